"""Put the population and the expanded layers into the arrays that the kernels read."""

from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from epilayers.deterministic.moments.arrays import Cells, Layout, Population, System, Tables
from epilayers.deterministic.moments.layers import Layer, local_rates
from epilayers.deterministic.moments.phases import legendre_modes, phases
from epilayers.deterministic.moments.pruning import unpack
from epilayers.deterministic.moments.regimes import Regime
from epilayers.deterministic.moments.step import move_part
from epilayers.deterministic.moments.terms import TERMS, Algebra
from epilayers.kernels.simd import WIDTH
from epilayers.model.arrays import DiseaseArrays, ModelArrays
from epilayers.support.arrays import Floats, Integers

LONGEST_CHAIN = 1000  # a larger shape has Legendre modes, for the cases of the whole population
POPULATION_MODES = 40
_UNDERSHOOT = 0.3  # infections per case, over the length of an infection


class Expansion(NamedTuple):
    """How one layer is expanded."""

    layer: Layer
    algebra: Algebra  # which serves any order whose terms it has
    capacities: Floats  # [order]: see ``pruning``; infinite from the layer's own order on
    error: float = 0.0  # of the layer's infections, relative to all infections

    @property
    def order(self) -> int:
        return int(np.isfinite(self.capacities).sum())

    @property
    def is_exact(self) -> bool:
        """Whether its case has one phase, and so its cells are the groups' very states."""
        return len(self.layer.case.basis) == 1


def fixed_order(order: int) -> Floats:
    """The capacities that give every cell this order."""
    return np.where(np.arange(len(TERMS)) < order, -1.0, np.inf)


class Equations:
    """A ``system``, and what fills in its rates.

    Nearly fixed periods get so many ``modes``. With none, the population's cases are left out.
    ``unit`` is as in ``Population``.
    """

    def __init__(
        self, arrays: ModelArrays, expansions: list[Expansion], modes: int = 0, unit: float = 1.0
    ) -> None:
        self.arrays, self.expansions = arrays, expansions
        kinds, stages = arrays.disease.mean.shape
        self.channels = kinds * (1 + 2 * stages)  # their number
        population = _population(arrays.disease, self.channels, modes, unit)
        tables, cells = _tables(arrays, expansions), _cells(arrays, expansions)
        each = kinds * len(expansions)
        *head, end = accumulate([int(population.first_phases[-1]), each, each, each, kinds])
        head, self._first_term = [kinds, kinds * (1 + stages), *head], end
        work = stages + population.generators[0].size
        for index, expansion in enumerate(expansions):
            widths = tables.widths[tables.first_tables[index] : tables.first_tables[index + 1], -1]
            widths = widths[np.arange(expansion.layer.most_cases + 1).clip(max=len(widths) - 1)]
            rows = widths.cumsum()[expansion.layer.groups.rows.lengths - 1]
            end, work = end + int(rows.sum()), max(work, int(2 * rows.max() + widths[-1] ** 2))
        scratch = accumulate(
            [end, 2 * kinds, (3 + 2 * tables.entry_vectors.shape[2]) * kinds, work]
        )
        *starts, self.length = scratch
        self.system = System(Layout(*head, *starts), population, cells, tables)
        self._infectivity: list[Any] = [None] * len(expansions)

    def empty_state(self) -> Floats:
        """Zeros, with all the terms of each layer's order."""
        state = np.zeros(self.length)
        self.system.cells.places[:] = self._first_term
        unpack(self.system, state)
        return state

    def set_rates(self, regime: Regime) -> None:
        arrays, (_, population, cells, tables) = self.arrays, self.system
        people = arrays.people
        population.infectivity[:] = (arrays.disease.infectivity * regime.transmit)[:, :, 0].ravel()
        catching = people.susceptibility * people.catch[:, 0] * regime.catch[:, 0]
        met = people.mixing / np.where(people.share > 0, people.share, np.inf)
        population.contact[:] = arrays.general_rate * met * catching
        population.imports[:] = arrays.import_rate * people.susceptibility
        for index, (layer, algebra, *_) in enumerate(self.expansions):
            (infectivity,), (catching,) = local_rates(arrays, [regime], layer.route)
            class_of = layer.groups.class_of
            cells.catching[index, class_of[class_of >= 0]] = catching[class_of >= 0]
            most = (layer.arrays.pair_rates * layer.arrays.sizes.sizes).max()
            cells.force_bounds[index] = most * infectivity.max() * catching.max()
            if not np.array_equal(infectivity, self._infectivity[index]):
                pressure = _flat(algebra.on_each(layer.case.pressure(infectivity)))
                first = tables.first_entries[tables.first_tables[index]]
                tables.pressure[:, first:][:, : pressure.shape[1]] = pressure
                self._infectivity[index] = infectivity

    def move(self, state: Floats, layer: int, forces: Floats, steps: Floats) -> Floats:
        """[index, column]: ``state`` after one implicit step of a layer, or −1 for the population.

        Each of ``WIDTH`` columns has its own length of step, and its ``forces`` [kind, column].
        """
        kinds, used = self.arrays.people.count, int(self.system.cells.places[-1])
        trial = np.empty((self.length + 1, WIDTH))
        trial[:used], trial[-1] = state[:used, None], steps
        trial[self.system.layout.forces + kinds :][:kinds] = forces
        move_part(self.system, trial, layer)
        return trial[:used]

    def infecting(self, state: Floats, layer: int) -> Floats:
        """A layer's τ [kind, …]."""
        kinds = self.arrays.people.count
        return state[self.system.layout.infecting + layer * kinds :][:kinds].copy()


def _population(disease: DiseaseArrays, first: int, modes: int, unit: float) -> Population:
    kinds, stages = disease.mean.shape
    fixed = (disease.shape > LONGEST_CHAIN) & disease.exit_rate.any(axis=0) & (modes > 0)
    generators = np.zeros((stages, *[modes * fixed.any()] * 2))
    rates, chances, alternatives = [np.zeros(first)], [np.zeros(first)], []
    for (_, stage), exit_rate in np.ndenumerate(disease.exit_rate):
        if fixed[stage]:
            generators[stage], entry = legendre_modes(float(disease.shape[stage]), modes)
            own = np.ones(modes)
        else:
            own, entry = phases(float(disease.shape[stage]) if exit_rate and modes else 1.0)
        rates.append(own * exit_rate)
        chances.append(np.append(entry if len(entry) else 1.0, 0 * own)[: len(own)])
        alternatives.append(-1 if fixed[stage] else len(entry))
    cases = (disease.exposed | disease.infectious) & (disease.exit_rate > 0)
    return Population(
        first_phases=np.cumsum([len(x) for x in rates]),
        alternatives=np.array(alternatives),
        rates=np.concatenate(rates),
        chances=np.concatenate(chances),
        generators=generators,
        next=np.array(disease.next),
        undershoot=_UNDERSHOOT * cases.ravel() / (disease.mean[cases].sum() / kinds or 1),
        unit=float(unit),
        infectivity=np.zeros(kinds * stages),
        contact=np.zeros((kinds, kinds)),
        imports=np.zeros(kinds),
    )


def _tables(arrays: ModelArrays, expansions: list[Expansion]) -> Tables:
    modes = max((x.algebra.mode_count for x in expansions), default=1)
    entry_vectors = np.zeros((len(expansions), arrays.people.count, modes))
    generators, recovery = [], []
    for entries, (layer, algebra, *_) in zip(entry_vectors, expansions, strict=True):
        entries[:, : algebra.mode_count] = layer.case.entry_vectors[:, : algebra.mode_count]
        generators += algebra.on_each(layer.case.generator)
        for _, links in algebra.shapes:
            rates = -layer.case.generator[0, links.mode]
            recovery.append(np.column_stack([rates * links.power, rates * (links.mode == 0)]))
    shapes = [shape for x in expansions for shape in x.algebra.shapes]
    per_term = [np.bincount(x.links.high, minlength=len(x.chosen)) for x in shapes]
    largest = max((x.layer.most_cases for x in expansions), default=0)
    generator = _flat(generators)
    return Tables(
        first_tables=_starts([len(x.algebra.shapes) for x in expansions]),
        widths=_joined([x.chosen.searchsorted(TERMS)[None] for x in shapes], np.uint64, len(TERMS)),
        first_entries=_starts([len(x.chosen) ** 2 for x in shapes]),
        generator=generator,
        pressure=np.zeros_like(generator),
        first_terms=_starts([len(x.chosen) for x in shapes]),
        first_links=_starts(_joined(per_term, np.int64)),
        links=_joined([np.column_stack(x.links[:3]) for x in shapes], np.uint32, 3),
        recovery=_joined(recovery, float, 2),
        entry_vectors=entry_vectors,
        damping=np.arange(largest + 1.0).clip(1) ** (arrays.local_exponent - 1),
    )


def _cells(arrays: ModelArrays, expansions: list[Expansion]) -> Cells:
    layers, kinds = [x.layer for x in expansions], arrays.people.count
    rows = [layer.groups.rows for layer in layers]
    first_rows = _starts([len(x.lengths) for x in rows]).astype(np.int64)
    classes = np.array([x.susceptibles.shape[1] for x in rows], np.int64)
    susceptibles = np.zeros((first_rows[-1], classes.max(initial=1)))
    after = np.full(susceptibles.shape, -1)
    for own, first, count in zip(rows, first_rows, classes, strict=False):
        here = np.s_[first : first + len(own.lengths), :count]
        susceptibles[here], after[here] = own.susceptibles, own.after + first * (own.after >= 0)
    first_cells = _starts(_joined([x.lengths for x in rows], np.int64))
    return Cells(
        class_of=_joined([x.groups.class_of[None] for x in layers], np.int64, kinds),
        members=_joined([x.arrays.members[None] for x in layers], float, kinds),
        classes=classes,
        first_rows=first_rows,
        first_cells=first_cells,
        susceptibles=susceptibles,
        rates=_joined([x.arrays.pair_rates[x.groups.rows.sizes - 1] for x in layers], float),
        after=after,
        capacities=_joined([x.capacities[None] for x in expansions], float, len(TERMS)),
        catching=np.zeros((len(layers), kinds)),
        force_bounds=np.zeros(len(layers)),
        places=np.zeros(int(first_cells[-1]) + 1, np.uint64),
        orders=np.zeros(first_cells[-1], np.uint8),
        wanted=np.zeros(first_cells[-1], np.uint8),
    )


def _starts(lengths: Any) -> Integers:
    """Of parts laid end to end, and the end. An unsigned index needs no test of its sign."""
    return np.append(0, np.cumsum(lengths)).astype(np.uint64)


def _joined(parts: list[Any], dtype: Any, *columns: int) -> Any:
    """There may be no parts."""
    return np.concatenate([np.zeros((0, *columns), dtype), *parts], dtype=dtype, casting="unsafe")


def _flat(matrices: list[Floats]) -> Floats:
    return _joined([matrix.reshape(-1, 2) for matrix in matrices], float, 2).T.copy()
