"""The limit ODE when each layer has at most one spell of telework.

Between switches it is the plain ODE, in which those on site make an ordinary group and each person
at home is a group of one. That ODE pools sizes and forgets who belongs with whom. So when people
go home or come back, the groups of each size are taken through the same steps, to find its new
state.
"""

import math
from dataclasses import dataclass

import numpy as np

from epilayers.deterministic.counts.solver import Counts, route_factors
from epilayers.deterministic.counts.starts import uniform_start
from epilayers.deterministic.counts.system import build_system
from epilayers.deterministic.driver import Solution, follow
from epilayers.deterministic.integrator.control import Work
from epilayers.deterministic.layers import active_layers, blocks, largest_group, sendings
from epilayers.deterministic.request import Request
from epilayers.deterministic.telework.at_home import lone_people, moved_on
from epilayers.deterministic.telework.parts import Parts
from epilayers.deterministic.telework.replay import Replay, Steps, Term
from epilayers.model import Model
from epilayers.model.arrays import LayerArrays
from epilayers.model.schedule import Schedule
from epilayers.support.arrays import Floats, Integers

_CORRELATION = 100  # times the tolerance: the error of the parts' joint law, which matters less
_LEAD = 1e-6  # from a uniform start at this share of ε, an epidemic has turned to the eigenvector


def solve(model: Model, request: Request, end: float = math.inf) -> Solution:
    assert request.tolerance
    initial = request.epsilon * (_LEAD if request.start == "eigenvector" else 1.0)
    return follow(_Parted(model, initial, request.tolerance), model, request, "ode", end)


@dataclass
class _Thinned:
    """A layer whose spell has not ended."""

    index: int  # among the system's layers
    arrays: LayerArrays
    # By size, in groups per person who is not immune: one law, or the factors of those on site.
    groups: dict[int, list[Term]]
    since: list[Steps | float]  # what they have yet to go through: steps, or a vaccination's chance
    at_home: dict[int, Floats]  # by size, the factors of the others, as they left; or empty


class _Parted(Counts):
    """From a uniform ``epsilon``."""

    def __init__(self, model: Model, epsilon: float, tolerance: float) -> None:
        system, largest = build_system(model), largest_group(model)
        super().__init__(model, system, uniform_start(model, system, epsilon), tolerance, epsilon)
        phases, count = len(system.chain.rates), len(system.force_bounds)
        self.noted = phases + 1 + 2 * count + np.arange(count)  # the forces from outside
        self._parts = Parts(phases, largest, min(_CORRELATION * tolerance, 0.01))
        self._replay = Replay(system.chain, largest, tolerance)
        self._factors, sending = np.ones(len(model.arrays.routes)), sendings(model)
        self._thinned = {
            route: _Thinned(index, layer, self._first_groups(layer, epsilon), [], {})
            for index, (route, layer) in enumerate(active_layers(model).items())
            if layer.name in sending
        }

    def apply(self, schedule: Schedule) -> None:
        for route, layer in list(self._thinned.items()):
            law = layer.arrays.sizes
            kept = schedule.on_site[route - 1, 1 : law.largest + 1].astype(np.int64)
            if law.probabilities[kept < law.sizes].any() != bool(layer.at_home):
                if layer.at_home:
                    del self._thinned[route]
                    self._bring_back(layer)
                else:
                    self._send_home(layer, kept)
            if chance := float(schedule.vaccinated[0]):
                layer.since.append(chance)
        self._factors = route_factors(schedule)
        super().apply(schedule)

    def _keep(self, work: Work, taken: int) -> None:
        super()._keep(work, taken)
        lengths = np.diff(work.times[:taken], prepend=self.time)
        for route, layer in self._thinned.items():
            forces = work.notes[layer.index, :taken].copy()
            layer.since.append(Steps(lengths, forces, self._factors[route]))

    def _first_groups(self, layer: LayerArrays, epsilon: float) -> dict[int, list[Term]]:
        immune, law = self._model.arrays.people.immune_share, layer.sizes
        spared = self._parts.binomial(law.largest, immune) / law.mean / (1 - immune)
        phase, chance, groups = self.system.chain.latent_phases, epsilon / (1 - immune), {}
        for size in (np.flatnonzero(law.probabilities) + 1).tolist():
            susceptibles = law.probabilities[size - 1] * spared[size, : size + 1]
            whole = self._parts.infected(susceptibles, phase, chance)
            groups[size] = [Term(whole, layer.pair_rates[size - 1], 1.0)]
        return groups

    def _catch_up(self, layer: _Thinned, lone: list[Floats]) -> list[Floats]:
        """Take the groups through what has happened since, and these lone people too."""
        terms = [term for own in layer.groups.values() for term in own]
        terms += [Term(law, 0.0, 1.0) for law in lone]
        for event in layer.since:
            if isinstance(event, Steps):
                terms = self._replay(terms, event)
            else:
                spared = self._parts.binomial(layer.arrays.sizes.largest, event)
                for law, _, _ in terms:
                    law[:] = law @ spared[: law.shape[1], : law.shape[1]]
        moved = iter(terms)
        layer.groups = {size: [next(moved) for _ in own] for size, own in layer.groups.items()}
        layer.since.clear()
        return [term.law for term in moved]

    def _send_home(self, layer: _Thinned, kept: Integers) -> None:
        self._catch_up(layer, [])
        laws = {}
        for size, (whole,) in layer.groups.items():
            laws[size], present = whole.law, int(kept[size - 1])
            if present == size:
                continue
            on_site, at_home, shares = self._parts.split(whole.law, present)
            rate, layer.at_home[size] = layer.arrays.pair_rates[present - 1], np.dstack(at_home)
            layer.groups[size] = [Term(x, rate, y) for x, y in zip(on_site, shares, strict=True)]
            u, v = np.array(on_site), np.sum(at_home, axis=1)  # the latter is [r, susceptibles]
            laws[size] = np.tensordot(v.sum(axis=1), u, 1)
            # Each susceptible at home is a group of one.
            laws[size][0, 1] += u.sum(axis=(1, 2)) @ v @ np.arange(v.shape[1])
        self._lay_out(layer, laws)

    def _bring_back(self, layer: _Thinned) -> None:
        chain = self.system.chain
        lone = self._catch_up(layer, lone_people(len(chain.rates)))
        laws = {size: terms[0].law for size, terms in layer.groups.items()}
        for size, at_home in layer.at_home.items():
            on_site = [term.law for term in layer.groups[size]]
            laws[size] = self._parts.join(on_site, moved_on(chain, at_home, lone, self.tolerance))
        self._lay_out(layer, laws)

    def _lay_out(self, layer: _Thinned, laws: dict[int, Floats]) -> None:
        """Put these ``laws``, by size, in place of the layer's groups in the plain ODE."""
        system, ends = self._unscaled, self._unscaled.chain.ends
        sizes, rates = system.sizes.copy(), system.rates.copy()
        pieces = np.split(self.state, system.offsets[:-1])  # the head, and then each block
        for index, block in enumerate(blocks(layer.arrays), system.first_blocks[layer.index]):
            own = [law for size, law in laws.items() if block.smallest <= size <= block.largest]
            sizes[index] = most = max(law.shape[1] for law in own) - 1
            rates[index] = layer.arrays.pair_rates[most - 1]
            pooled = np.zeros((most + 1, ends[most]))
            for law in own:
                pooled[: law.shape[1], : len(law)] += law.T
            pieces[1 + index] = pooled[:0:-1][np.arange(ends[most]) < ends[:most, None]]
        self.state = np.concatenate(pieces)
        self._unscaled = system._replace(
            force_bounds=np.maximum.reduceat(rates * sizes, system.first_blocks[:-1]),
            sizes=sizes,
            rates=rates,
            offsets=np.cumsum([len(piece) for piece in pieces]),
        )
