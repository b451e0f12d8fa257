"""The best of a comparison's choices, in words that say how sure that is."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

LEVEL = 0.95  # the share of the draws in which the limits must hold
_Z = 1.96


class Candidate(NamedTuple):
    name: str
    samples: pd.DataFrame  # a row for each draw or run, the same ones for every candidate
    noise: float  # the relative standard error that a sampled limit leaves in every outcome


class Decision(NamedTuple):
    ranking: list[int]  # the candidates' places, the best first
    sentences: list[str]


def decide(
    candidates: list[Candidate], limits: Mapping[str, float], has_costs: bool, unit: str
) -> Decision:
    """``unit`` is what a sample is: "draws" or "runs"."""
    chances = [x.samples.within_limits.mean() if limits else 1.0 for x in candidates]
    costs = [x.samples.cost.mean() if has_costs else 0.0 for x in candidates]
    keeps = [chance >= LEVEL - 1e-12 for chance in chances]

    def rank(index: int) -> tuple[float, ...]:
        if keeps[index]:
            return 0, costs[index]
        return 1, -chances[index], _excess(candidates[index].samples, limits), costs[index]

    ranking = sorted(range(len(candidates)), key=rank)
    if not (limits or has_costs):
        return Decision(ranking, ["Give limits or costs to have the best choice named."])
    best, count = candidates[ranking[0]], len(candidates[0].samples)
    kept = [candidates[index] for index in ranking if keeps[index]]
    surely = f" in 95% of the {unit}" if count > 1 else ""
    how_often = f" in {_percent(chances[ranking[0]])} of the {count:,} {unit}" if count > 1 else ""
    price = f"Its cost is {figure(costs[ranking[0]])}" if has_costs else ""
    if not kept:
        sentences = [f"No choice keeps the limits{surely}. The nearest is {best.name}."]
        sentences += [f"It keeps them{how_often}."] if count > 1 else []
    elif not limits:
        sentences = [f"The cheapest choice is {best.name}."]
    elif has_costs:
        sentences = [f"The cheapest choice that keeps the limits{surely} is {best.name}."]
        sentences += [f"It keeps them{how_often}."] if count > 1 else []
    else:
        names = "; ".join(x.name for x in kept[:8]) + ("; and others" if len(kept) > 8 else "")
        sentences = [f"These keep the limits{surely}: {names}. Give costs to choose among them."]
    if has_costs or not kept:
        facts = [
            f"{name} is {figure(best.samples[name].median())} against a limit of {figure(limit)}"
            for name, limit in limits.items()
        ]
        in_median = "In the median, " if count > 1 else "There, "
        sentences += [f"{in_median}{'; '.join(facts)}."] if facts else []
        sentences += [f"{price}{' on average' if count > 1 else ''}."] if price else []
    if has_costs and len(kept) > 1 and _tied(best, kept[1]):
        same = best.samples.cost.equals(kept[1].samples.cost)
        sentences.append(
            f"{kept[1].name} has the same cost."
            if same
            else f"The sampling error cannot tell its cost from that of {kept[1].name}."
        )
    # A choice on the edge of the limits matters if it is the best, or would be if it kept them.
    rivals = [i for i in ranking if not keeps[i] and not (kept and costs[i] > costs[ranking[0]])]
    for index in dict.fromkeys([ranking[0], *rivals]):
        if limits and _on_the_edge(candidates[index], limits):
            sentences.append(
                f"The sampling error cannot tell whether {candidates[index].name} keeps the "
                f"limits{surely}."
            )
            break
    return Decision(ranking, sentences)


def _excess(samples: pd.DataFrame, limits: Mapping[str, float]) -> float:
    """By how much the worst outcome passes its limit, relatively, on average."""
    ratios = [samples[name] / max(limit, 1e-9) for name, limit in limits.items()]
    return float(np.max(ratios, axis=0).mean())


def _tied(best: Candidate, other: Candidate) -> bool:
    """The samples are paired, so what they share cancels in the difference."""
    gaps = other.samples.cost - best.samples.cost
    error = gaps.sem() if len(gaps) > 1 else 0.0
    sampled = (x.noise * x.samples.cost.mean() for x in (best, other))
    return bool(abs(gaps.mean()) <= _Z * math.hypot(error, *sampled))


def _on_the_edge(candidate: Candidate, limits: Mapping[str, float]) -> bool:
    from scipy.special import bdtr

    samples, margin = candidate.samples, _Z * candidate.noise
    fewest, most = (
        int(np.all([samples[x] * factor <= limit for x, limit in limits.items()], axis=0).sum())
        for factor in (1 + margin, 1 - margin)
    )
    if (count := len(samples)) == 1:
        return fewest != most
    # One-sided binomial tests at 5%, of a true chance of exactly LEVEL.
    clearly_under = bdtr(most, count, LEVEL) < 0.05
    clearly_over = fewest > 0 and bdtr(fewest - 1, count, LEVEL) > 0.95
    return not (clearly_under or clearly_over)


def figure(value: float) -> str:
    """Three or four significant digits, with separators where people read them."""
    if abs(value) >= 1e9:
        return f"{value:.3e}".replace("e+0", "e").replace("e+", "e")
    return f"{float(f'{value:.4g}'):,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def _percent(share: float) -> str:
    """Rounded down, so that 94.96% does not read as 95%."""
    return f"{math.floor(1000 * share + 1e-9) / 10:g}%"
