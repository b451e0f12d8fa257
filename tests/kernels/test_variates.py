"""The kernels' random variates, the calendar and the population, each on its own."""

import heapq

import numba
import numpy as np
import pytest
from scipy import stats

from epilayers import Layer, Model
from epilayers.kernels import calendar as queue
from epilayers.kernels.random import binomial, exponential, gamma
from epilayers.model.history import Period
from epilayers.simulation.population import draw_groups, new_population, set_laws
from epilayers.simulation.replicates import run_seeds
from epilayers.simulation.seats import random_susceptible, seat_groups
from epilayers.simulation.simulator import Simulator
from epilayers.simulation.variates import for_case, new_buffer
from stats import P_LIMIT, assert_same_law, assert_same_mean

pytestmark = pytest.mark.xdist_group("variates")


@numba.njit
def draw(kind, first, second, count):
    state, values = np.ones(1, np.uint64), np.empty(count)
    for index in range(count):
        if kind == 0:
            values[index] = exponential(state)
        elif kind == 1:
            values[index] = gamma(state, second)
        else:
            values[index] = binomial(state, first, second)
    return values


def test_exponentials_have_their_law_far_into_the_tail():
    values = draw(0, 0, 0.0, 8_000_000)
    assert stats.kstest(values, "expon").pvalue > P_LIMIT
    assert stats.kstest(values[values > 7] - 7, "expon").pvalue > P_LIMIT
    assert_same_mean(values > 8, np.exp(-8))
    assert_same_mean(values > 10, np.exp(-10))  # beyond the ziggurat's lowest strip


@pytest.mark.parametrize("shape", [0.05, 0.5, 1.0, 2.0, 2.3, 2.5, 7.0, 1e4])
def test_gammas_have_their_law(shape):
    assert stats.kstest(draw(1, 0, shape, 300_000), stats.gamma(shape).cdf).pvalue > P_LIMIT


@numba.njit
def buffered(buffer, latent, infectious, count):
    state, values = np.ones(1, np.uint64), np.empty((2, count))
    for case in range(count):
        index = for_case(buffer, case, latent, infectious, state)
        values[:, case] = buffer.latency[index], buffer.period[index]
    return values


@pytest.mark.parametrize("shapes", [(0.5, 1.0), (3.0, 2.5), (0.3, 7.0)])
def test_periods_that_are_drawn_ahead_have_their_law(shapes):
    periods = [Period(shape, 1.7) for shape in shapes]
    for shape, values in zip(shapes, buffered(new_buffer(), *periods, 300_000), strict=True):
        assert stats.kstest(1.7 * values, stats.gamma(shape).cdf).pvalue > P_LIMIT


@pytest.mark.parametrize(("trials", "chance"), [(5, 0.5), (40, 0.99), (300, 0.2), (10**9, 1e-3)])
def test_binomials_have_their_law(trials, chance):
    expected = np.random.default_rng(1).binomial(trials, chance, 200_000)
    assert_same_law(draw(2, trials, chance, 200_000), expected)


@numba.njit
def ring(calendar, first, delays):
    queue.clear(calendar, 1.0)
    for time in first:
        queue.set_clock(calendar, queue.new_clock(calendar), time)
    times = np.empty(len(first) + len(delays))
    for event in range(len(times)):
        clock = queue.next_clock(calendar)
        times[event] = calendar.clocks[clock].time
        delay = delays[event] if event < len(delays) else np.inf
        queue.set_clock(calendar, clock, times[event] + delay)
    return times, queue.next_clock(calendar)


@pytest.mark.parametrize("clocks", [1, 30, 3000])
@pytest.mark.parametrize("spread", [0, 1, 12])
def test_the_calendar_rings_in_the_order_of_a_heap(clocks, spread):
    rng = np.random.default_rng(2)
    first, delays = (rng.lognormal(0, spread, count) for count in (clocks, 20_000))
    heap, expected = sorted(first), []
    while heap:
        expected.append(heapq.heappop(heap))
        if len(expected) <= len(delays):
            heapq.heappush(heap, expected[-1] + delays[len(expected) - 1])
    times, last = ring(queue.new_calendar(clocks, queue.clock_type()), first, delays)
    assert (times.tolist(), last) == (expected, queue.NONE)


@pytest.mark.parametrize("population", [3, 25, 300])
def test_groups_are_drawn_as_if_one_by_one(population):
    weights = np.array([0.3, 0, 0.4, 0, 0, 0, 0, 0.3])
    model = Model(general_rate=0, recovery_rate=1, layers={"a": Layer(rate=0, sizes=weights)})
    simulator, rng, ours, plain = Simulator(model, population, 1), np.random.default_rng(3), [], []
    for seed in run_seeds(4, 6000):
        simulator.summaries([seed])
        ours.append(np.bincount(simulator.group_sizes(0), minlength=9))
        ends = np.cumsum(rng.choice(8, population, p=weights) + 1).clip(max=population)
        plain.append(np.bincount(np.diff(np.unique(ends), prepend=0), minlength=9))
    assert (np.array(ours) @ np.arange(9) == population).all()
    for size in range(1, 9):
        assert_same_law(np.array(ours)[:, size], np.array(plain)[:, size], f"size {size}")


@numba.njit
def take_every_seat(population, seed):
    state = np.full(1, seed, np.uint64)
    draw_groups(population, 0, state)
    seat_groups(population, 0, np.bool_(False))
    sizes = population.groups[0]["susceptible"].copy()
    taken = np.empty(population.size, np.int64)
    for turn in range(population.size):
        group = random_susceptible(population, 0, state, np.bool_(True))
        population.groups[0, group].susceptible -= 1
        taken[turn] = sizes[group]
    return taken


@pytest.mark.parametrize("large", [3, 20, 900])
def test_seats_are_taken_in_uniform_order_down_to_the_last(large):
    law = np.zeros(large)
    law[[0, -1]] = large, 1
    population = new_population(4000, 1, large)
    set_laws(population, [law / law.sum()])
    seeds = np.array(run_seeds(5, 4000), np.uint64)
    alone = np.array([take_every_seat(population, seed) == 1 for seed in seeds])
    for turns in (slice(20), slice(300, 320), slice(2000, 2020), slice(-20, None), slice(-1, None)):
        assert_same_mean(alone[:, turns].mean(axis=1) - alone.mean(axis=1), 0)
