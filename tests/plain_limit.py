"""A plain solver of the limit under any thresholds, and random models to hold the engine to it.

It counts every state of every group, and shares no code with the engine or its schedule.
"""

import itertools
import math
from collections import Counter

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.integrate import solve_ivp

END, EPSILON = 60.0, 0.005
SUSCEPTIBLE, REMOVED = 0, -1


def drawn_model(seed):
    """The keys of a model file. Its infectious stage lasts 1, on average."""
    random = np.random.default_rng(seed)

    def one_of(*choices):
        return choices[random.integers(len(choices))]

    stages = {"infectious": {"mean": 1, "shape": one_of(1, 1, 2, 5, 20, 50), "infectivity": 1}}
    if one_of(True, False):
        latent = {"mean": random.uniform(0.2, 1), "shape": one_of(1, 3), "next": "infectious"}
        stages = {"latent": latent, **stages}
    if one_of(True, False, False):
        stages["infectious"]["next"] = {"hospital": 0.1}
        stages["hospital"] = {"mean": 1.5}
    largest = 3 if stages["infectious"]["shape"] <= 5 else 2
    layers = {
        name: {"rate": random.uniform(0.3, 1.5), "sizes": random.uniform(0.2, 1, largest).tolist()}
        for name in ("home", "work")[: one_of(1, 2)]
    }
    gauge = one_of("infectious", list(stages)[-1])
    level = random.uniform(0.01, 0.05) / (10 if gauge == "hospital" else 1)
    curb = {"general": random.uniform(0, 0.4), "home": random.uniform(0.2, 1)}
    start, duration = {gauge: level}, random.uniform(0.5, 3)
    stop = dict.fromkeys(["general", *layers], 0)
    rules = [
        {"start": random.uniform(0.5, 3), "duration": random.uniform(3, 20), "scale": stop},
        {"start": random.uniform(0.5, 3), "duration": random.uniform(3, 20), "scale": curb},
        {"start": random.uniform(0, 3), "end": start},
        {"start": start, "end": {gauge: level / 3}, "repeat": one_of(True, False)},
        {"start": start, "end": start},
        {"start": start, "end": {gauge: 1.3 * level}},
        {"start": start, "duration": duration, "repeat": True},
        {"start": start, "duration": duration, "repeat": "always"},
    ]
    measures = {"first": {"scale": curb, **rules[seed % len(rules)]}}
    if one_of(True, False):
        measures["second"] = {"start": {"infectious": 0.06}, "scale": {"home": 2}, "duration": 2}
    general_rate = random.uniform(1.2, 2.2)
    return {"general_rate": general_rate, "stages": stages, "layers": layers, "measures": measures}


class PlainLimit:
    """From the keys of a model file with a chain of stages. A state is a sorted group of phases."""

    def __init__(self, keys, epsilon):
        self.keys, self.routes = keys, ["general", *keys["layers"]]
        stage_of, moves = [None], []  # by phase; (phase, next phase, rate)
        for name, stage in keys["stages"].items():
            shape, onward = stage.get("shape", 1), stage.get("next", {})
            chance = 1 if isinstance(onward, str) else sum(onward.values())
            for left in reversed(range(shape)):
                phase, rate, going = len(stage_of), shape / stage["mean"], 1 if left else chance
                moves += [(phase, phase + 1, rate * going), (phase, REMOVED, rate * (1 - going))]
                stage_of.append(name)
        # The last layer is each person alone.
        laws = [*(layer["sizes"] for layer in keys["layers"].values()), [1]]
        states = [
            (layer, group)
            for layer, law in enumerate(laws)
            for size in range(1, len(law) + 1)
            for group in itertools.combinations_with_replacement(range(-1, len(stage_of)), size)
            if SUSCEPTIBLE in group or layer == len(laws) - 1
        ]
        self.layer = np.array([layer for layer, _ in states])
        self.counts = {
            name: np.array([sum(x >= 0 and stage_of[x] == name for x in y) for _, y in states])
            for name in (None, *keys["stages"])
        }
        self.ageing = _generator(states, moves)
        self.infecting = _generator(states, [(SUSCEPTIBLE, 1, 1.0)])
        self.alone, first = self.layer == len(laws) - 1, stage_of.index("infectious")
        self.n = np.zeros(len(states))
        for index, (layer, group) in enumerate(states):
            if set(group) <= {SUSCEPTIBLE, first}:
                law, size, cases = laws[layer], len(group), group.count(first)
                chance = math.comb(size, cases) * epsilon**cases * (1 - epsilon) ** (size - cases)
                self.n[index] = chance * law[size - 1] / np.dot(law, range(1, len(law) + 1))

    def count(self, stage, n):
        return (self.alone * self.counts[stage]) @ n if stage in self.counts else 0 * n[0]

    def solve(self, times):
        """The table at rising ``times``, and the spells."""
        measures, now, spells, rows = self.keys["measures"], 0.0, [], []
        waiting, in_force = set(measures), {}  # the latter holds each one's spell
        fired = [x for x in measures if self._reached(measures[x]["start"], now)]
        while now < times[-1]:
            for name in fired:
                if name in waiting:
                    waiting.remove(name)
                    spells.append(in_force.setdefault(name, [name, now, math.inf]))
                    continue
                in_force.pop(name)[2], repeat = now, measures[name].get("repeat")
                waiting |= {name} if repeat else set()
                if repeat == "always" and self._reached(measures[name]["start"], now):
                    fired.append(name)
            events = {name: self._event(measures[name]["start"], 1) for name in sorted(waiting)}
            for name, (_, since, _) in in_force.items():
                ending = measures[name].get("end", since + measures[name].get("duration", math.inf))
                events[name] = self._event(ending, -1)
            found = solve_ivp(
                self._derivative([measures[name]["scale"] for name in in_force]),
                (now, times[-1]),
                self.n,
                "DOP853",
                events=list(events.values()),
                dense_output=True,
                first_step=1e-6,
                rtol=1e-10,
                atol=1e-80,
            )
            now, self.n = found.t[-1], found.y[:, -1]
            rows += [found.sol(time) for time in times[len(rows) :] if time <= now]
            fired = [name for name, at in zip(events, found.t_events, strict=True) if len(at)]
        names = {"s": None, "e": "latent", "i": "infectious", "in_hospital": "hospital"}
        columns = {key: self.count(stage, np.transpose(rows)) for key, stage in names.items()}
        return pd.DataFrame(columns), spells

    def _reached(self, moment, now):
        if isinstance(moment, dict):
            return all(self.count(stage, self.n) >= level for stage, level in moment.items())
        return now >= moment

    def _event(self, moment, direction):
        def event(time, n):
            if not isinstance(moment, dict):
                return direction * (time - min(moment, 1e9))
            ((stage, level),) = moment.items()
            # A count that only touches an end threshold has not been above it.
            return self.count(stage, n) - level * (1 + 1e-9 * (direction < 0))

        event.terminal, event.direction = True, direction
        return event

    def _derivative(self, scales):
        general, *local = (math.prod(x.get(route, 1) for x in scales) for route in self.routes)
        rates = [*np.multiply(local, [x["rate"] for x in self.keys["layers"].values()]), 0]
        inside = np.array(rates)[self.layer] * self.counts["infectious"]
        general *= self.keys["general_rate"]

        def derivative(_, n):
            forces = np.bincount(self.layer, inside * self.counts[None] * n) / self.count(None, n)
            others = [np.delete(forces, layer).sum() for layer in range(len(forces))]
            outside = general * self.count("infectious", n) + np.take(others, self.layer)
            return self.ageing @ n + self.infecting @ ((inside + outside) * n)

        return derivative


def _generator(states, moves):
    """The matrix of these moves of one member. A state that is not listed is no longer followed."""
    where, entries = {state: index for index, state in enumerate(states)}, Counter()
    for (layer, group), index in where.items():
        for source, target, rate in moves:
            if rate and source in group:
                after = list(group)
                after[after.index(source)] = target
                entries[index, index] -= rate * group.count(source)
                if (reached := where.get((layer, tuple(sorted(after))))) is not None:
                    entries[reached, index] += rate * group.count(source)
    return sparse.csr_array(
        (list(entries.values()), np.transpose(list(entries))), (len(states),) * 2
    )


def gap(table, plain):
    columns = [name for name in plain if name in table]
    return np.abs(table[columns].to_numpy() - plain[columns].to_numpy()).max()


def outlasts_chance(plain, population):
    """Whether an epidemic among so many keeps enough cases to follow the limit until it is over."""
    cases, to_come = (plain.e + plain.i).to_numpy(), (plain.s - plain.s.iloc[-1]).to_numpy()
    return population * cases[to_come > 0.005].min(initial=1) > 500
