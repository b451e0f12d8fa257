"""Limits on input. They lie above real use, and refuse what would exhaust time or memory."""

import numbers

from epilayers.support.errors import InputError

MAX_GROUP_SIZE = 10_000
MAX_LAYERS = 32
MAX_MEASURES = 2000
MAX_STAGES = 64
MAX_KINDS = 100
MAX_COMPOSITIONS = 10_000
MAX_ROUNDS = 10_000  # of one vaccine rollout
MAX_POPULATION = 2_000_000_000
MAX_RUNS = 10_000_000
MAX_POINTS = 1_000_000
MAX_CORES = 4096
MAX_SEED = 2**64 - 1
MIN_RATE, MAX_RATE = 1e-9, 1e9
MIN_SHAPE, MAX_SHAPE = 1e-3, 1e6
MAX_YAML_BYTES = 4 * 2**20
MAX_TABLE_BYTES = 100 * 2**20


def whole_number(name: str, value: object, low: int, high: int) -> int:
    """``value`` as an int, if it is a whole number from ``low`` to ``high``; 1e5 is one."""
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        number: float = value  # type: ignore[assignment]
        if low <= number <= high and number == int(number):
            return int(number)
    raise InputError(f"{name} is {value!r}; it must be a whole number from {low:,} to {high:,}")


def positive_number(name: str, value: object) -> float:
    """``value`` as a float, if it is finite and above 0."""
    real = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if real and 0 < (number := float(value)) < float("inf"):  # type: ignore[arg-type]
        return number
    raise InputError(f"{name} is {value!r}; it must be a finite number above 0")
