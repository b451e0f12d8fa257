"""The kinds and layers of a model file that a population amounts to."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from epilayers.support.errors import InputError
from epilayers.tables.cells import listing, quote
from epilayers.tables.people.ages import Kinds
from epilayers.tables.people.compositions import WEIGHT, Compositions
from epilayers.tables.people.persons import People


def structure_of(people: People, kinds: Kinds | None, composed: str | None) -> dict[str, Any]:
    """The keys ``kinds`` and ``layers``, without rates. Weights are numbers of groups.

    The layer ``composed`` gets compositions: by default, the first in which everyone has a group.
    """
    layers = dict(zip(people.layers, people.groups, strict=True))
    totals = np.bincount(people.kind, minlength=len(people.kinds))
    if not totals.all():
        raise InputError(f"nobody is of the kind {quote(people.kinds[totals.argmin()])}")
    if WEIGHT in people.kinds:
        raise InputError(f"a kind is called {WEIGHT!r}, which is a key of compositions; rename it")
    if composed is not None and (composed not in layers or not people.kinds):
        raise InputError(
            f"compositions are asked for {quote(composed)}; they need kinds, and one of the "
            f"layers {listing(layers)}"
        )
    if composed is None and people.kinds:
        composed = next((name for name, groups in layers.items() if groups.min() >= 0), None)
    found: dict[str, Any] = {}
    for name, total in zip(people.kinds, totals.tolist(), strict=False):
        entry = {} if composed else {"share": total / len(people.kind)}
        ages = (kinds or {}).get(name)
        found.setdefault("kinds", {})[name] = entry | ({"ages": list(ages)} if ages else {})
    found["layers"] = {
        name: _composed(people, groups) if name == composed else _sized(people, groups, totals)
        for name, groups in layers.items()
    }
    return found


def _composed(people: People, groups: NDArray[np.int32]) -> dict[str, Any]:
    """Whoever has no group is a group of one."""
    count, alone = int(groups.max()) + 1, groups < 0
    groups = np.where(alone, count + np.cumsum(alone) - 1, groups)
    count += int(alone.sum())
    members, codes = [], np.zeros(count, dtype=np.int64)
    for kind in range(len(people.kinds)):
        members.append(np.bincount(groups[people.kind == kind], minlength=count).astype(np.int16))
        codes = codes * (int(members[-1].max()) + 1) + members[-1]
        _, first, codes = np.unique(codes, return_index=True, return_inverse=True)
    counts = np.column_stack([each[first] for each in members]).astype(np.int64)
    weights: Any = np.bincount(codes)
    return {"compositions": Compositions(counts, weights, people.kinds).as_entries()}


def _sized(people: People, groups: NDArray[np.int32], totals: NDArray[Any]) -> dict[str, Any]:
    """Without kinds a layer has no ``members``, and whoever has no group is a group of one."""
    belongs = groups >= 0
    counts = np.bincount(np.bincount(groups[belongs]), minlength=2)
    if not (people.kinds and belongs.any()):
        counts[1] += len(groups) - belongs.sum()
    entry: dict[str, Any] = {"sizes": {size: n for size, n in enumerate(counts.tolist()) if n}}
    if people.kinds and belongs.any() and not belongs.all():
        shares = np.bincount(people.kind[belongs], minlength=len(totals)) / totals
        entry["members"] = {k: x for k, x in zip(people.kinds, shares.tolist(), strict=True) if x}
    return entry
