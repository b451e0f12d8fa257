"""Seeds that follow from a root seed and the names of what is drawn, and from nothing else."""

import hashlib
import json


def derive_seed(root: int, *names: str | int | float) -> int:
    """A 64-bit seed, the same in every process, and unrelated for different names."""
    text = json.dumps([int(root), *map(str, names)])
    return int.from_bytes(hashlib.blake2b(text.encode(), digest_size=8).digest(), "little")
