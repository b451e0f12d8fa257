"""Join each stage's claims into one table."""

from collections.abc import Iterable

import pandas as pd

from epilayers.papers.claims import claims_table
from epilayers.support.files import PathLike


def join_claims(parts: Iterable[PathLike]) -> pd.DataFrame:
    """Cells are read as text, so that 0.50 stays 0.50. With no part, only the header is left."""
    tables = [pd.read_csv(part, dtype=str, keep_default_na=False) for part in parts]
    return pd.concat(tables) if tables else claims_table([])
