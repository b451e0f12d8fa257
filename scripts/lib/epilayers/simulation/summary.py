"""The columns that describe runs."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from epilayers.model import Model
from epilayers.simulation.interface import AnySimulator, Summaries
from epilayers.simulation.peak import find_peak
from epilayers.simulation.replicates import Replicates
from epilayers.support.arrays import Floats, Integers
from epilayers.support.errors import InputError

OUTBREAK = 0.03  # an outbreak infects more than this share of the population
IMPORT = "import"  # in place of a route

Column = tuple[str, np.ndarray]


def summary_columns(replicates: Replicates) -> dict[str, np.ndarray]:
    model, population, initial = replicates.model, replicates.population, replicates.initial
    counts, times, tallies = summaries = replicates.summaries()
    new = counts[:, 1:].sum(axis=1)
    infections = ever = initial + new
    if tallies is not None:
        new = tallies["by_route"].sum(axis=1)
        infections, ever = tallies["progress"]["infections"], tallies["ever"].sum(axis=1)
    as_published = initial == 1 and 1 / population <= OUTBREAK
    columns = [
        ("run", np.arange(len(counts))),
        ("final_size", ever / population),
        ("peak_size", counts[:, 0] / population),
        ("peak_time", times[:, 0]),
        ("duration", times[:, 1]),
        ("outbreak", (infections if as_published else new) / population > OUTBREAK),
        *named("infected_", model.arrays.routes, counts[:, 1:] / population),
        *_of_measures(model, tallies, population),
        ("infections", infections / population),
    ]
    if model.import_rate:
        columns.append((f"infected_{IMPORT}", tallies["by_route"][:, -1] / population))
    if model.kinds:
        columns += named("final_size_", model.kinds, share(tallies["ever"], tallies["kind_sizes"]))
    if reports_stages(model):
        stages = model.arrays.disease.stages
        entered, peaks = _by_stage(replicates, summaries)
        columns += named("entered_", stages, entered[:, : len(stages)] / population)
        columns += named("peak_", stages, peaks[:, : len(stages)] / population)
    return distinct(columns)


def reports_stages(model: Model) -> bool:
    """Whether tables have columns by stage. For the papers' model, e and i say as much."""
    return bool(model.stages or model.kinds) or not model.arrays.is_simple


def named(prefix: str, names: Iterable[str], table: np.ndarray) -> list[Column]:
    return [(prefix + name, column) for name, column in zip(names, table.T, strict=True)]


def share(count: Integers, among: Integers) -> Floats:
    """NaN among nobody, as a kind can be in a small population."""
    with np.errstate(invalid="ignore"):
        return count / among


def distinct(columns: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    table = {}
    for name, column in columns:
        if name in table:
            raise InputError(
                f"two results would both be called {name}; rename the stage, kind, layer or "
                "measure that gives one of them its name"
            )
        table[name] = column
    return table


def _of_measures(model: Model, tallies: Any, population: int) -> Iterator[Column]:
    if not model.measures:
        return
    measures, progress = tallies["measures"], tallies["progress"]
    for name, own in zip(model.measures, measures.T, strict=True):
        yield from ((f"start_{name}", own["first_start"]), (f"end_{name}", own["first_end"]))
    yield "time_at_home", progress["time_at_home"] / population
    yield from named("time_in_force_", model.measures, measures["time_in_force"])
    if model.arrays.quarantines:
        yield "time_held", progress["time_held"] / population
    if any(measure.rollout.share for measure in model.measures.values()):
        yield "doses", progress["doses"]


def _by_stage(replicates: Replicates, summaries: Summaries) -> tuple[Integers, Integers]:
    """[run, stage]: how many entered it, and the most who were in it."""
    counts, _, tallies = summaries
    if tallies is not None:
        return tallies["entered"], tallies["peaks"]
    new, initial = counts[:, 1:].sum(axis=1), replicates.initial
    if len(replicates.model.arrays.disease.stages) == 1:
        return (initial + new)[:, None], counts[:, :1]

    def most_latent(simulator: AnySimulator, seed: int) -> int:
        cases = simulator.cases(seed)
        return find_peak(cases.infection[initial:], cases.onset[initial:], 0)[0]

    latent = replicates.map_runs(most_latent, record=True)  # the special loops do not count them
    return np.column_stack([new, initial + new]), np.column_stack([latent, counts[:, 0]])
