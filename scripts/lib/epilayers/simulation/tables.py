"""Runs as tables of counts over time, and of cases. ``api`` says what the columns mean."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from epilayers.model.spells import time_attrs
from epilayers.simulation.cases import Cases
from epilayers.simulation.interface import Samples
from epilayers.simulation.replicates import Replicates
from epilayers.simulation.summary import IMPORT, Column, distinct, named, reports_stages, share
from epilayers.simulation.timeline import BYTES_PER_CASE
from epilayers.support.arrays import Floats
from epilayers.support.memory import require_memory

_BYTES_PER_SPELL = 250


def trajectory_table(
    replicates: Replicates, times: Floats, align: float | None = None
) -> pd.DataFrame:
    model, size, runs = replicates.model, replicates.population, replicates.runs
    names, stages = list(model.measures), len(model.arrays.disease.stages)
    row = 180 + 30 * len(model.kinds) + 50 * stages * reports_stages(model)
    table = (row * len(times) + 600 + _BYTES_PER_SPELL * len(names)) * runs
    require_memory(
        table, f"a table of {runs:,} runs at {len(times):,} times", "ask for fewer runs or times"
    )

    def read(simulator: Any, seed: int) -> tuple[Floats, list[tuple[str, float, float]]] | None:
        samples = simulator.samples(seed, times, None if align is None else align * size)
        if samples is None:
            return None
        shares, origin = np.array([x for _, x in _shares(replicates, samples)]), samples.origin
        shares[:, times + origin > (replicates.t_max or np.inf)] = np.nan
        return shares, [
            (names[k], start - origin, end - origin) for k, start, end in samples.spells
        ]

    none = [np.zeros((0, width), np.int64) for width in (stages, model.arrays.people.count)]
    empty = Samples(0, none[0][:, 0], none[0], none[0], none[1], np.ones(1, np.int64), [])
    columns = distinct(_shares(replicates, empty))
    record = replicates.simulator_class().samples_need_record
    results = replicates.map_runs(
        read, record, table + record * BYTES_PER_CASE * size * replicates.cores
    )
    kept = {run: each for run, each in enumerate(results) if each is not None}
    states = np.hstack([np.empty((len(columns), 0)), *(shares for shares, _ in kept.values())])
    index = {"run": np.array(list(kept), int).repeat(len(times)), "t": np.tile(times, len(kept))}
    frame = pd.DataFrame({**index, **dict(zip(columns, states, strict=True))})
    frame.attrs.update(time_attrs(model))
    if names:
        frame.attrs["in_force"] = [(run, *spell) for run in kept for spell in kept[run][1]]
    return frame


def _shares(replicates: Replicates, samples: Samples) -> Iterator[Column]:
    model, size, disease = replicates.model, replicates.population, replicates.model.arrays.disease
    s, e, i = (
        samples.susceptible,
        *(samples.present @ x for x in (disease.exposed, disease.infectious)),
    )
    counts = {"s": s, "e": e, "i": i, "r": size - s - e - i, "cumulative": samples.ever.sum(axis=1)}
    yield from ((name, count / size) for name, count in counts.items())
    if model.kinds:
        yield from named("cumulative_", model.kinds, share(samples.ever, samples.kind_sizes))
    if reports_stages(model):
        yield from named("in_", disease.stages, samples.present / size)
        yield from named("entered_", disease.stages, samples.entered / size)


def case_table(replicates: Replicates) -> pd.DataFrame:
    model = replicates.model
    routes = pd.Index(
        distinct((x, 0) for x in (*model.arrays.routes, *[IMPORT] * bool(model.import_rate)))
    )
    row = 48 + 5 * len(model.layers)
    row += (9 + 8 * len(model.arrays.disease.stages)) * (
        reports_stages(model) or bool(replicates.people)
    )
    rows, frames = replicates.runs * replicates.population, 15_000 * replicates.runs
    remedy = "lower the population or the number of runs"
    require_memory(frames + 3 * rows * row, f"a table of up to {rows:,} cases", remedy)
    found = 0

    def read(simulator: Any, seed: int) -> pd.DataFrame:
        nonlocal found
        cases = simulator.cases(seed)
        if (found := found + len(cases.layer)) > rows:  # only where immunity wanes
            require_memory(frames + 3 * found * row, f"a table of over {found:,} cases", remedy)
        columns = [
            ("case", np.arange(len(cases.layer))),
            ("infector", pd.arrays.IntegerArray(cases.infector, cases.infector < 0)),
            ("layer", pd.Categorical.from_codes(cases.layer, routes)),
            ("infection_time", cases.infection),
            ("onset_time", cases.onset),
            ("recovery_time", cases.recovery),
            *_groups(replicates, cases),
            *_details(replicates, simulator, cases),
        ]
        return pd.DataFrame(distinct(columns), copy=True)

    tables = replicates.map_runs(read, True, frames + rows * row)
    table = pd.concat(dict(enumerate(tables)), names=["run", None])
    return table.reset_index("run").reset_index(drop=True)


def _groups(replicates: Replicates, cases: Cases) -> Iterator[tuple[str, Any]]:
    for layer, groups in zip(replicates.model.arrays.layers, cases.groups.T, strict=True):
        if replicates.people or (layer.members < 1).any():
            groups = pd.arrays.IntegerArray(groups, groups < 0)
        yield f"group_{layer.name}", groups


def _details(replicates: Replicates, simulator: Any, cases: Cases) -> Iterator[tuple[str, Any]]:
    model, disease = replicates.model, replicates.model.arrays.disease
    if replicates.is_general:
        person, kind, entered = simulator.people_of_cases()
        if replicates.people or disease.wanes.any():
            yield "person", person.astype(np.int64)
        if model.kinds:
            yield "kind", pd.Categorical.from_codes(kind, pd.Index(list(model.kinds)))
    else:
        latent = np.where(cases.layer < 0, np.nan, cases.infection)
        entered = np.column_stack([latent, cases.onset][-len(disease.stages) :])
    if reports_stages(model):
        yield from named("entered_", disease.stages, entered)
