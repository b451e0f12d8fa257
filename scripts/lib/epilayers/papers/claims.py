"""A published statement, set against what this build finds."""

from collections.abc import Iterable
from enum import StrEnum
from typing import NamedTuple

import pandas as pd

BEYOND = "Beyond the papers"  # the source of a statement of our own


class Verdict(StrEnum):
    HOLDS = "holds"
    FAILS = "does not hold"
    UNDECIDED = "undecided"  # within the sampling error, too few results, or an unclear scan
    MISPRINT = "misprint"  # a slip in a formula or a printed digit
    NOT_COMPARABLE = "not comparable"  # rests on the authors' code, machine or unpublished ranges
    FINDING = "finding"  # what we ask beyond the source; no verdict on it


class Claim(NamedTuple):
    claim: str
    source: str
    published: str
    reproduced: str
    criterion: str
    verdict: Verdict | bool | None  # computed by the criterion; None is undecided
    figure: str = ""  # the name of the figure or table that shows it


def claims_table(claims: Iterable[Claim]) -> pd.DataFrame:
    rows = [claim._replace(verdict=_verdict(claim.verdict)) for claim in claims]
    return pd.DataFrame(rows, columns=Claim._fields)


def _verdict(verdict: Verdict | bool | None) -> Verdict:
    if isinstance(verdict, Verdict):
        return verdict
    if verdict is None:
        return Verdict.UNDECIDED
    return Verdict.HOLDS if verdict else Verdict.FAILS
