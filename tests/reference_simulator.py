"""A plain Gillespie simulator, which shares no code with the engine's.

It builds the whole population, and recomputes every person's rate of being infected at every
step. Onsets and recoveries are scheduled, so that periods can follow any law. The immune are the
last people, whose seats are as random as anyone's.
"""

import numba
import numpy as np
import pandas as pd


def reference_runs(model, population, runs, initial=1, seed=0):
    layers = list(model.layers.values())
    largest = max((layer.sizes.largest for layer in layers), default=1)
    cumulative = np.ones((len(layers), largest))
    for row, layer in zip(cumulative, layers, strict=True):
        row[: layer.sizes.largest - 1] = np.cumsum(layer.sizes.probabilities)[:-1]
    rates = np.zeros((len(layers), largest + 1))  # of a pair, by the size of its group
    for row, layer in zip(rates, layers, strict=True):
        row[2:] = layer.rate / np.arange(1.0, largest) ** layer.size_exponent
    disease = (
        float(model.general_rate),
        float(model.recovery_rate),
        float(model.infectious_shape),
        float(model.latent_rate or 0),
        float(model.latent_shape),
        float(model.local_exponent),
        round(model.immune * population),
    )
    rows = _runs(
        np.random.default_rng(seed), population, runs, initial, cumulative, rates, *disease
    )
    routes = [f"infected_{name}" for name in ("general", *model.layers)]
    table = pd.DataFrame(
        rows, columns=["final_size", "peak_size", "peak_time", "duration", *routes]
    )
    table[["final_size", "peak_size", *routes]] /= population
    counted = table.final_size if initial == 1 and population > 33 else table[routes].sum(axis=1)
    return table.assign(outbreak=np.rint(counted * population) * 100 > 3 * population)


@numba.njit
def _earliest(times):
    first = 0
    for index in range(len(times)):
        if times[index] < times[first]:
            first = index
    return first


@numba.njit
def _runs(rng, n, runs, initial, cumulative, rates, beta, gamma, shape, mu, latent, theta, immune):
    layers = len(rates)
    rows = np.zeros((runs, 5 + layers))
    power = np.arange(n + 1.0) ** theta
    for row in rows:
        group = np.empty((n, layers), np.int64)
        for layer in range(layers):
            number, room = -1, 0
            for person in np.argsort(rng.random(n)):
                if room == 0:
                    number, room, point = number + 1, 1, rng.random()
                    while cumulative[layer, room - 1] <= point:
                        room += 1
                group[person, layer] = number
                room -= 1

        pair = np.empty((n, layers))
        for layer in range(layers):
            size = np.zeros(n, np.int64)
            for person in range(n):
                size[group[person, layer]] += 1
            for person in range(n):
                pair[person, layer] = rates[layer, size[group[person, layer]]]

        state = np.zeros(n, np.int64)  # 0 susceptible, 1 exposed, 2 infectious, 3 recovered
        state[n - immune :] = 4
        due = np.full(n, np.inf)
        state[:initial], due[:initial] = 1, 0.0
        sick = np.zeros((n, layers), np.int64)
        hazard = np.zeros((n, layers + 1))
        now, infectious = 0.0, 0
        while due[_earliest(due)] < np.inf:
            total, general = 0.0, beta * infectious / (n - 1)
            for person in range(n):
                open_ = state[person] == 0
                hazard[person, 0] = open_ * general
                total += hazard[person, 0]
                for layer in range(layers):
                    pressure = pair[person, layer] * power[sick[group[person, layer], layer]]
                    hazard[person, layer + 1] = open_ * pressure
                    total += hazard[person, layer + 1]
            contact = now + rng.exponential() / total if total > 0 else np.inf
            person = _earliest(due)
            if contact < due[person]:
                point, pick = rng.random() * total, -1
                while point >= 0:
                    pick += 1
                    point -= hazard[pick // (layers + 1), pick % (layers + 1)]
                person, now = pick // (layers + 1), contact
                state[person], due[person] = 1, now + (rng.gamma(latent) / latent / mu if mu else 0)
                row[4 + pick % (layers + 1)] += 1
                continue
            now = due[person]
            change = 1 if state[person] == 1 else -1
            due[person] = now + rng.gamma(shape) / (shape * gamma) if change == 1 else np.inf
            state[person] += 1
            infectious += change
            for layer in range(layers):
                sick[group[person, layer], layer] += change
            if infectious > row[1]:
                row[1], row[2] = infectious, now
        row[0], row[3] = np.sum(state == 3), now
    return rows
