"""A published statement, set against what this build finds."""

from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd


class Claim(NamedTuple):
    claim: str
    source: str
    published: str
    reproduced: str
    criterion: str
    holds: bool | None  # computed by the criterion; None where the results cannot decide


def claims_table(claims: Iterable[Claim]) -> pd.DataFrame:
    rows = [
        (*claim[:-1], "undecided" if claim.holds is None else _verdict(claim.holds))
        for claim in claims
    ]
    return pd.DataFrame(rows, columns=[*Claim._fields[:-1], "verdict"])


def _verdict(holds: bool) -> str:
    return "holds" if holds else "does not hold"
