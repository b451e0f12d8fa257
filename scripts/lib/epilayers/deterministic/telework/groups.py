"""The state of the limit when each layer has at most one spell of telework.

Before its spell, a layer's groups are kept apart by size. During it, each size has a table for
those on site, who make an ordinary group of f(k). Those at home feel the outside force alone, so
one table of single people gives the chances of their moves. When they come back, sizes are pooled.
"""

from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from epilayers.deterministic.blocks import active_layers, blocks, largest_group, non_immune_share
from epilayers.deterministic.telework import steps
from epilayers.deterministic.telework.members import follow, members, move
from epilayers.deterministic.telework.parts import join, split
from epilayers.deterministic.telework.spells import spells
from epilayers.model import GENERAL, Model
from epilayers.model.in_force import Effect
from epilayers.support.arrays import Floats, Integers


@dataclass
class _Table:
    size: int  # of its largest group, with those at home
    present: int  # of them
    laws: Floats  # [row, column]: groups per person; then, if some are at home, the factors u_r
    at_home: Floats | None = None  # the factors v_r, as they were when the spell began


class Groups:
    """From a uniform ``epsilon``. The parts of a group keep their joint law within ``error``."""

    def __init__(self, model: Model, epsilon: float, error: float) -> None:
        self._model, self._error = model, error
        self.members = members(model.history, model.local_exponent, largest_group(model))
        self._factors = dict.fromkeys([GENERAL, *model.layers], 1.0)
        self._apart: set[str] = set()
        sending = spells(model)
        self._layers = {
            name: [
                self._susceptible(block.smallest, weights[: block.largest])
                for block in blocks(layer, by_size=name in sending)
            ]
            for name, layer in active_layers(model).items()
            for weights in [layer.sizes.probabilities / layer.sizes.mean]
        }
        self._people = self._susceptible(1, np.ones(1))
        self._immunise(model.immune)
        start = non_immune_share(epsilon, model.immune)
        for table in self._tables():
            move(self.members, table.laws, 0, self.members.first_infectious, start, 1 - start)
        self._pack()

    @property
    def shares(self) -> Floats:
        """Ever infected, exposed and infectious."""
        return steps.shares(self.members, self._people.laws[:, 0])

    def trial(self, length: float) -> steps.Step:
        return steps.step(self.members, self._layout, self._state, length)

    def take(self, step: steps.Step) -> None:
        self._state[:] = step.state

    def switch(self, effect: Effect, vaccinated: float) -> None:
        self._factors = effect.factors
        for name in self._layers:
            if name in effect.on_site and name not in self._apart:
                self._send_home(name, effect.on_site[name])
            elif name in self._apart and name not in effect.on_site:
                self._bring_back(name)
        self._immunise(vaccinated)
        self._pack()

    def _susceptible(self, smallest: int, weights: Floats) -> _Table:
        ends = self.members.ends[smallest : len(weights) + 1]
        laws = np.zeros((ends[-1], 1))
        laws[ends - 1, 0] = weights[smallest - 1 :]
        return _Table(len(weights), len(weights), laws)

    def _immunise(self, chance: float) -> None:
        self._people.laws[-1] *= 1 - chance  # its first row is for the recovered alone
        for table in self._tables()[:-1]:
            move(self.members, table.laws, 0, len(self.members.rates), chance, 1 - chance)

    def _send_home(self, name: str, kept: Integers) -> None:
        stages = len(self.members.rates)
        # A column for the people at home, then one for a person from each stage.
        singles = np.eye(stages + 1)[::-1].take([stages, *range(stages)], axis=1)
        singles[0, 0] = 0
        for table in self._layers[name]:
            if (present := int(kept[table.size - 1])) < table.size:
                u, v = split(self.members, table.laws[:, 0], table.size, present, self._error)
                table.present, table.at_home = present, v
                table.laws = np.column_stack([u @ v.sum(axis=0), u])
                singles[-1, 0] += self.members.counts[: len(v), 0] @ v @ u.sum(axis=0)
        self._layers[name].append(_Table(1, 1, singles))
        self._apart.add(name)

    def _bring_back(self, name: str) -> None:
        *tables, singles = self._layers[name]
        moves = singles.laws[::-1, 1:].T.clip(0)
        for table in tables:
            if table.at_home is not None:
                follow(self.members, table.at_home, moves)
                law = join(self.members, table.laws[:, 1:], table.at_home, table.size, self._error)
                table.present, table.laws, table.at_home = table.size, law[:, None], None
        if not self._model.layers[name].size_exponent:
            for table in tables[:-1]:
                tables[-1].laws[: len(table.laws)] += table.laws
            tables = tables[-1:]
        self._layers[name] = tables
        self._apart.remove(name)

    def _tables(self) -> list[_Table]:
        return [*(table for tables in self._layers.values() for table in tables), self._people]

    def _pack(self) -> None:
        """Lay the tables out in one vector, of which they become views."""
        layers, tables, rates, bounds = self._model.layers, self._tables(), [], []
        for name, own in self._layers.items():
            sizes = np.array([table.present for table in own])
            rates.append(self._factors[name] * layers[name].pair_rates[sizes - 1])
            bounds.append(max(rates[-1] * sizes))
        offsets = [*accumulate((table.laws.size for table in tables), initial=len(bounds))]
        self._state = np.concatenate([np.zeros(len(bounds)), *(x.laws.ravel() for x in tables)])
        for table, start, end in zip(tables, offsets, offsets[1:], strict=False):
            table.laws = self._state[start:end].reshape(table.laws.shape)
        self._layout = steps.Layout(
            general_rate=float(self._factors[GENERAL] * self._model.general_rate),
            force_bounds=np.array(bounds, float),
            first_tables=np.array([*accumulate(map(len, self._layers.values()), initial=0)]),
            offsets=np.array(offsets),
            widths=np.array([table.laws.shape[1] for table in tables]),
            rates=np.concatenate([*rates, [0.0]]),
        )
        steps.refresh(self.members, self._layout, self._state)
