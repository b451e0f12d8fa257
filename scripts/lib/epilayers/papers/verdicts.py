"""How a measurement becomes a verdict."""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from epilayers.model.laws.bundled import bundled_law
from epilayers.papers.claims import BEYOND, Claim, Verdict

MARGIN = 3  # standard errors
# What "largely correlated", "linear" and "a good indicator" ask of a correlation or an R². No
# criterion rests on it alone, as most rising curves reach it.
STRONG = 0.9


def judged(excess: float, error: float = 0.0) -> Verdict:
    """For a result that is ``excess`` beyond its bound, with a standard error of ``error``."""
    if excess <= 0:
        return Verdict.HOLDS
    return Verdict.FAILS if excess > MARGIN * error else Verdict.UNDECIDED


def correlated(correlation: float, count: int, least: float) -> Verdict:
    """Whether ``count`` sampled points reach a correlation of ``least``, by Fisher's z."""
    if count <= 3 or math.isnan(correlation):
        return Verdict.UNDECIDED
    bounded = max(min(correlation, least), -least)
    return judged(math.atanh(least) - math.atanh(bounded), (count - 3) ** -0.5)


def every(verdicts: Iterable[Verdict]) -> Verdict:
    """The verdict on a claim that has several parts."""
    found = set(verdicts)
    if Verdict.FAILS in found:
        return Verdict.FAILS
    return Verdict.HOLDS if found == {Verdict.HOLDS} else Verdict.UNDECIDED


def misprinted(right_as_printed: bool, right_once_corrected: bool) -> Verdict:
    if right_as_printed:
        return Verdict.HOLDS
    return Verdict.MISPRINT if right_once_corrected else Verdict.FAILS


def scanned(right_as_printed: bool, right_once_corrected: bool) -> Verdict:
    """For a correction of one character, which our scanned copy of a paper may have misread."""
    verdict = misprinted(right_as_printed, right_once_corrected)
    return Verdict.UNDECIDED if verdict is Verdict.MISPRINT else verdict


def finding(claim: str, reproduced: str, method: str, figure: str) -> Claim:
    return Claim(claim, BEYOND, "not claimed", reproduced, method, Verdict.FINDING, figure)


def on_design(
    claims: Iterable[Claim], paper: Mapping[str, Any], build: Mapping[str, Any]
) -> Iterator[Claim]:
    """A build whose model is not the paper's cannot refute the paper."""
    changed = [key for key, value in paper.items() if not _same(value, build.get(key))]
    for claim in claims:
        refuted = claim.verdict is not None and (
            claim.verdict is Verdict.FAILS or not claim.verdict
        )
        if changed and refuted:
            reproduced = f"{claim.reproduced}; but this build changes {', '.join(changed)}"
            yield claim._replace(reproduced=reproduced, verdict=Verdict.NOT_COMPARABLE)
        else:
            yield claim


def _same(paper: Any, build: Any) -> bool:
    if isinstance(paper, str):  # a bundled size law
        return _same(bundled_law(paper).probabilities.tolist(), build)
    if isinstance(paper, Mapping):
        given = {key: value for key, value in (build or {}).items() if value is not None}
        return paper.keys() == given.keys() and all(_same(paper[key], given[key]) for key in paper)
    if isinstance(paper, list):
        return len(paper) == len(build or ()) and all(map(_same, paper, build))
    return build is not None and math.isclose(paper, build)
