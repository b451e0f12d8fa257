"""Age bands, in whole years with both ends included, and the kinds to which they belong."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epilayers.support.errors import InputError
from epilayers.tables.cells import fold, listing
from epilayers.tables.sizes.classes import SizeClass, parse_class
from epilayers.tables.words import Words

MAX_AGE = 130
FORMS = "0-4, [5,10), under 5 or 75+"

Band = SizeClass
# The kinds' names in order, each with its first and last age if it has them. None is an open end.
Kinds = Mapping[str, tuple[int, int | None] | None]

_AGE_WORDS = Words("y years? yrs? old age[sd]? ans? jahren? anos? anni jaar 歳").pattern
_BELOW = re.compile(r"^(?:[<≤]|under|below|unter|less|moins|menos|up to|l[te])|(?:under|less)$")


@lru_cache(maxsize=4096)
def parse_band(label: str) -> Band | None:
    """The ages that a label names; None unless every word of it is understood."""
    text = _AGE_WORDS.sub("", fold(label)).strip()
    band = parse_class(re.sub(r"^\[(\d+) ?[,;] ?inf[)\]]$", r"\1+", text))
    if band is None or band.low > MAX_AGE:
        return None
    # A size below 5 is from 1 to 4, but an age is from 0.
    return Band(0, band.high) if _BELOW.search(text) else band


def bands_from(first_ages: Sequence[int]) -> list[Band]:
    """Each band lasts until the next, and the last has no end."""
    closed = [Band(low, following - 1) for low, following in pairwise(first_ages)]
    return [*closed, Band(first_ages[-1], None)]


def misfit(bands: Sequence[Band]) -> str:
    """What keeps these bands from following one another, if anything does."""
    for one, other in pairwise(sorted(bands, key=lambda band: (band.low, band.top))):
        if other.low <= one.top:
            return f"the ages {one} and {other} overlap"
        if other.low > one.top + 1:
            return f"no band has the ages {Band(int(one.top) + 1, other.low - 1)}"
    return ""


def band_of_each_age(bands: Sequence[Band]) -> NDArray[np.int64]:
    """For the ages 0 to ``MAX_AGE``, the index of their band, or -1."""
    index = np.full(MAX_AGE + 1, -1)
    for number, band in enumerate(bands):
        index[band.low : int(min(band.top, MAX_AGE)) + 1] = number
    return index


def bands_of_kinds(kinds: Kinds) -> list[Band]:
    if ageless := [name for name, ages in kinds.items() if ages is None]:
        raise InputError(
            f"the table goes by age, and no ages are given for {listing(ageless)}; give each kind "
            "its first and last age"
        )
    bands = [Band(*ages) for ages in kinds.values() if ages is not None]
    for one, other in pairwise(sorted(bands, key=lambda band: band.low)):
        if one.overlaps(other):
            raise InputError(f"the kinds' ages {one} and {other} overlap; both ends are included")
    return bands


def parse_kinds(kinds: Mapping[str, Any]) -> Kinds:
    """Ages as a user writes them: "0-17", "18+", (0, 17) or (18, None)."""
    if not hasattr(kinds, "items"):
        raise InputError(
            f"kinds is {kinds!r}; give each kind's ages, as in {{'child': '0-17', 'adult': '18+'}}"
        )
    found = {}
    for name, ages in kinds.items():
        label = ages
        if isinstance(ages, list | tuple) and len(ages) == 2:
            label = f"{ages[0]}+" if ages[1] in (None, np.inf) else f"{ages[0]}-{ages[1]}"
        if (band := parse_band(str(label))) is None:
            raise InputError(f"the ages of {name!r} are {ages!r}; give a band such as 0-17 or 18+")
        found[str(name)] = band
    return found
