"""One epidemic, as stretches with a switch of the measures between them."""

import numpy as np

from epilayers.kernels.jit import inline, kernel, subroutine
from epilayers.kernels.random import State, below
from epilayers.model.periods import draw_period
from epilayers.simulation.cases import INITIAL
from epilayers.simulation.clocks import Setup, record_infection, start_run
from epilayers.simulation.measures.census import must_count, take_census
from epilayers.simulation.measures.run import Run, Variant
from epilayers.simulation.measures.schedule import Schedule, reset, review
from epilayers.simulation.measures.stretch import spread, wind_clocks
from epilayers.simulation.measures.telework import (
    Ranks,
    count_seated_at_home,
    move_seated,
    move_unseated,
    rejoin,
)
from epilayers.simulation.network.links import begin_epoch
from epilayers.simulation.network.seating import draw_anyone, fill_layers, reach, tie
from epilayers.simulation.peak import find_peak
from epilayers.simulation.routes import NEAR_LAYERS, NO, Rates
from epilayers.simulation.seats import random_susceptible
from epilayers.support.arrays import Floats, Integers


@kernel
def run_epidemics(
    setup: Setup,
    rates: Rates,
    schedule: Schedule,
    ranks: Ranks,
    run: Run,
    seeds: State,
    counts: Integers,
    times: Floats,
    keep: bool,
) -> int:
    """Run one epidemic per seed, and fill a row of ``counts`` and of ``times`` as in ``Summaries``.

    The peak uses up the record, and is left out to ``keep`` that. Return the number of runs that
    are done: fewer than asked for if the next one had no room for its spells or its epochs.
    """
    population, cases, initial = run.population, run.cases, setup.initial
    for row in range(len(seeds)):
        run.state[0] = seeds[row]
        fill_layers(population, run.people, run.state)
        run.progress.tied = tie(population, run.people)
        _first_cases(setup, run)
        at_home = _go_through(setup, rates, schedule, ranks, run)
        if at_home < 0:
            return row
        total, times[row, 1] = run.progress.cases, run.progress.duration
        counts[row, 1] = total - initial
        for layer in range(len(population.layers)):
            counts[row, 2 + layer] = population.layers[layer].infections
            counts[row, 1] -= population.layers[layer].infections
            if keep:
                rejoin(population, cases, layer, total)
        if not keep:
            counts[row, 0], times[row, 0] = find_peak(
                cases.onset[initial:total], cases.recovery[:total], initial
            )
        for column in range(2, times.shape[1]):
            times[row, column] = at_home if column == 2 else np.nan
        for index in range(schedule.outlook.spells - 1, -1, -1):
            spell = cases.spells[index]
            times[row, 3 + 2 * spell.measure] = spell.start
            times[row, 4 + 2 * spell.measure] = spell.end if spell.end < np.inf else np.nan
    return len(seeds)


@subroutine
def _first_cases(setup: Setup, run: Run) -> None:
    progress, population, people, cases = run.progress, run.population, run.people, run.cases
    progress.cases = progress.reached = setup.initial
    progress.reviewed = progress.current = progress.rings = progress.epochs = progress.duration = 0
    for case in range(setup.initial):
        tied = below(run.state, population.size - case) < progress.tied
        if tied:
            person = draw_anyone(people, run.state)
            reach(people, person, case)
            progress.tied -= 1
        for layer in range(len(population.layers)):
            if tied:
                group = people.group[person, layer]
                population.groups[layer, group].tied -= 1
            else:
                group = random_susceptible(population, layer, run.state, True)
                population.groups[layer, group].susceptible -= 1
            cases.groups[case, layer] = group
        if len(cases.layer):
            record_infection(cases, case, 0.0, INITIAL, case)
        cases.onset[case], cases.recovery[case] = 0.0, draw_period(run.state, setup.infectious)
        progress.duration = max(progress.duration, cases.recovery[case])
    start_run(setup, run.calendar)


@inline
def _go_through(setup: Setup, rates: Rates, schedule: Schedule, ranks: Ranks, run: Run) -> float:
    """Return the time at home, or −1 for lack of room."""
    progress, cases, outlook, links = run.progress, run.cases, schedule.outlook, run.links
    layers, recorded = len(rates.layers), len(cases.layer) > 0
    seated, thinned = progress.tied > 0, len(links.density) > 0
    reset(schedule)
    for seat in range(len(ranks.taken)):
        ranks.taken[seat] = 0
    now, immune, ranked, at_home, spent, counted = 0.0, setup.immune, 0, 0, 0.0, False
    while True:
        full = outlook.spells + len(schedule.measures) > len(cases.spells)
        if full or (thinned and progress.epochs == len(links.start)):
            return -1.0
        census = take_census(run, setup.infectious, now)
        if not counted:
            progress.infectious = census.infectious
        susceptible = setup.population - immune - progress.cases
        immune += review(schedule, cases.spells, now, progress.infectious, susceptible, run.state)
        for layer in range(layers):
            if schedule.moved[layer]:
                at_home = _move(schedule.on_site[layer], ranks, run, layer, ranked)
                ranked = progress.cases
            for size in range(rates.by_size.shape[1] if outlook.changed else 0):
                rates.by_size[layer, size] = schedule.factors[layer + 1] * links.rate[layer, size]
        if thinned and outlook.changed:
            begin_epoch(links, progress.epochs, now, schedule.factors, schedule.on_site)
            progress.epochs += 1
        rates.lost[0] = general = rates.general * schedule.factors[0]
        scaled = Rates(general, *rates[1:])
        current = Setup(setup.population, setup.initial, immune, *setup[3:])
        before, counted = counted, setup.sublinear or must_count(outlook, progress, census, now)
        variant = Variant(layers, setup.sublinear, counted, recorded, immune > 0, seated, thinned)
        if outlook.rose or counted != before:
            wind_clocks(variant, scaled, run, now)
        end = _spread(variant, current, scaled, run, outlook, now)
        spent += at_home * (min(end, progress.duration) - now)
        if end >= progress.duration or run.calendar.state.halted:
            return spent / setup.population
        now = end


@subroutine
def _spread(
    variant: Variant, setup: Setup, rates: Rates, run: Run, outlook: np.void, now: float
) -> float:
    """The usual runs get their own copies of the loop."""
    rest = (setup, rates, run, outlook, now)
    if variant.layers != NEAR_LAYERS or variant.recorded or variant.counted:
        return spread(variant, *rest)
    if variant.seated or variant.thinned:
        return spread(Variant(NEAR_LAYERS, NO, NO, NO, *variant[4:]), *rest)
    return spread(Variant(NEAR_LAYERS, NO, NO, NO, variant.immune, NO, NO), *rest)


@subroutine
def _move(on_site: Integers, ranks: Ranks, run: Run, layer: int, ranked: int) -> int:
    """Send people home or bring them back, and return how many are then at home."""
    population, people, cases = run.population, run.people, run.cases
    if len(people.of_case) == 0:
        return move_unseated(run, ranks, layer, on_site, ranked)
    move_seated(population, people, layer, on_site)
    for case in run.current[: run.progress.current]:
        cases.groups[case, layer] = people.group[people.of_case[case], layer]
    return count_seated_at_home(population, people)
