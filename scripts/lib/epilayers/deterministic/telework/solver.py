"""The limit ODE when each layer has at most one spell of telework.

Before its spell, a layer's groups are kept apart by size. During it, each size has a table for
those on site, who make an ordinary group of f(k). Those at home feel the outside force alone, so
one table of single people gives the chances of their moves. When they come back, sizes are pooled.
"""

import math
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from epilayers.deterministic.counts.solver import chain_readout, route_factors
from epilayers.deterministic.counts.system import history_of, phase_rates
from epilayers.deterministic.driver import Solution, follow
from epilayers.deterministic.integrator.solver import Integrator, Norm, Readout
from epilayers.deterministic.layers import active_layers, blocks, largest_group, sendings
from epilayers.deterministic.request import Request
from epilayers.deterministic.telework.equations import Tables, take_steps
from epilayers.deterministic.telework.members import members, move, move_on
from epilayers.deterministic.telework.parts import join, split
from epilayers.model import Model
from epilayers.model.schedule import Schedule
from epilayers.support.arrays import Floats, Integers

_CORRELATION = 100  # times the tolerance: the error of the parts' joint law, which matters less
_LEAD = 1e-6  # from a uniform start at this share of ε, an epidemic has turned to the eigenvector


def solve(model: Model, request: Request, end: float = math.inf) -> Solution:
    assert request.tolerance
    initial = request.epsilon * (_LEAD if request.start == "eigenvector" else 1.0)
    return follow(_Parted(model, initial, request.tolerance), model, request, "ode", end)


@dataclass
class _Table:
    size: int  # of its largest group, with those at home
    present: int  # of them
    laws: Floats  # [row, column]: groups per person; then, if some are at home, the factors u_r
    at_home: Floats | None = None  # the factors v_r, as they were when the spell began


class _Parted(Integrator):
    """From a uniform ``epsilon``."""

    def __init__(self, model: Model, epsilon: float, tolerance: float) -> None:
        arrays, (rates, latent) = model.arrays, phase_rates(history_of(model))
        self._model, self._error = model, min(_CORRELATION * tolerance, 0.01)
        self._members = members(tuple(rates), latent, arrays.local_exponent, largest_group(model))
        self._apart: set[int] = set()
        sending = sendings(model)
        self._layers = {
            route: [
                self._susceptible(block.smallest, weights[: block.largest])
                for block in blocks(layer, by_size=layer.name in sending)
            ]
            for route, layer in active_layers(model).items()
            for weights in [layer.sizes.probabilities / layer.sizes.mean]
        }
        self._people = self._susceptible(1, np.ones(1))
        self._immunise(arrays.people.immune_share)
        start = epsilon / (1 - arrays.people.immune_share)
        for table in self._tables():
            move(self._members, table.laws, 0, 1 + latent, start, 1 - start)
        # The population's rows run backwards, from the recovered to the susceptibles.
        weights, offsets = chain_readout(len(rates), latent, epsilon)
        readout, norm = Readout(weights[:, ::-1], offsets), Norm(shares=len(rates) + 1, rates=0)
        fastest = max(arrays.general_rate, *rates, *(layer.rate for layer in arrays.layers))
        system, state = self._packed(np.ones(len(arrays.routes)))
        super().__init__(model, take_steps, system, state, readout, norm, tolerance, fastest)

    def apply(self, schedule: Schedule) -> None:
        for route, layer in active_layers(self._model).items():
            kept = schedule.on_site[route - 1, 1 : layer.sizes.largest + 1].astype(np.int64)
            sent = layer.sizes.probabilities[kept < layer.sizes.sizes].any()
            if sent and route not in self._apart:
                self._send_home(route, kept)
            elif route in self._apart and not sent:
                self._bring_back(route)
        self._immunise(float(schedule.vaccinated[0]))
        self.system, self.state = self._packed(route_factors(schedule))
        self.changed()

    def _susceptible(self, smallest: int, weights: Floats) -> _Table:
        ends = self._members.ends[smallest : len(weights) + 1]
        laws = np.zeros((ends[-1], 1))
        laws[ends - 1, 0] = weights[smallest - 1 :]
        return _Table(len(weights), len(weights), laws)

    def _immunise(self, chance: float) -> None:
        self._people.laws[-1] *= 1 - chance  # its first row is for the recovered alone
        for table in self._tables()[1:]:
            move(self._members, table.laws, 0, len(self._members.rates), chance, 1 - chance)

    def _send_home(self, route: int, kept: Integers) -> None:
        phases = len(self._members.rates)
        # A column for the people at home, then one for a person from each phase.
        singles = np.eye(phases + 1)[::-1].take([phases, *range(phases)], axis=1)
        singles[0, 0] = 0
        for table in self._layers[route]:
            if (present := int(kept[table.size - 1])) < table.size:
                u, v = split(self._members, table.laws[:, 0], table.size, present, self._error)
                table.present, table.at_home = present, v
                table.laws = np.column_stack([u @ v.sum(axis=0), u])
                singles[-1, 0] += self._members.counts[: len(v), 0] @ v @ u.sum(axis=0)
        self._layers[route].append(_Table(1, 1, singles))
        self._apart.add(route)

    def _bring_back(self, route: int) -> None:
        *tables, singles = self._layers[route]
        moves = singles.laws[::-1, 1:].T.clip(0)
        for table in tables:
            if table.at_home is not None:
                move_on(self._members, table.at_home, moves)
                law = join(self._members, table.laws[:, 1:], table.at_home, table.size, self._error)
                table.present, table.laws, table.at_home = table.size, law[:, None], None
        if not self._model.arrays.layers[route - 1].size_exponent:
            for table in tables[:-1]:
                tables[-1].laws[: len(table.laws)] += table.laws
            tables = tables[-1:]
        self._layers[route] = tables
        self._apart.remove(route)

    def _tables(self) -> list[_Table]:
        return [self._people, *(table for tables in self._layers.values() for table in tables)]

    def _packed(self, factors: Floats) -> tuple[Tables, Floats]:
        """Lay the tables out in one vector, of which they become views."""
        arrays, tables, rates, bounds = self._model.arrays, self._tables(), [], []
        for route, own in self._layers.items():
            sizes = np.array([table.present for table in own])
            rates.append(factors[route] * arrays.layers[route - 1].pair_rates[sizes - 1])
            bounds.append(max(rates[-1] * sizes))
        offsets = [*accumulate((table.laws.size for table in tables), initial=0)]
        state = np.concatenate([*(table.laws.ravel() for table in tables), np.zeros(len(bounds))])
        for table, start, end in zip(tables, offsets, offsets[1:], strict=False):
            table.laws = state[start:end].reshape(table.laws.shape)
        system = Tables(
            members=self._members,
            general_rate=float(factors[0] * arrays.general_rate),
            force_bounds=np.array(bounds, float),
            first_tables=np.array([*accumulate(map(len, self._layers.values()), initial=1)]),
            offsets=np.array(offsets),
            widths=np.array([table.laws.shape[1] for table in tables]),
            rates=np.concatenate([[0.0], *rates]),
        )
        return system, state
