"""What to simulate: the caller's arguments, or else the model's own population and ε."""

import logging
from typing import TYPE_CHECKING, Any

from epilayers.model import Model
from epilayers.model.initial import say_assumed
from epilayers.simulation.interface import immune_people
from epilayers.simulation.replicates import Replicates
from epilayers.support.bounds import MAX_POPULATION, whole_number
from epilayers.support.errors import InputError

if TYPE_CHECKING:
    from epilayers.tables.people import People

_log = logging.getLogger("epilayers")


def requested(
    model: Model,
    population: int | None,
    initial: int | None,
    people: "People | None" = None,
    **options: Any,
) -> Replicates:
    """``options`` are those of ``Replicates``."""
    if people is not None:
        if population not in (None, len(people.kind)):
            raise InputError(
                f"population is {population!r}, but the table of people has "
                f"{len(people.kind):,}; it is simulated as it is, so leave the population out"
            )
        population = len(people.kind)
    elif population is None and model.population is None:
        raise InputError(
            "the population is missing; give --population (population in Python), or set "
            "population in the model"
        )
    population = model.population if population is None else population
    population = whole_number("population", population, 1, MAX_POPULATION)
    if initial is None:
        initial = _initial_cases(model, population)
    if people is not None:
        from epilayers.simulation.general.populations import with_own_people

        for name in (name for name, layer in model.layers.items() if layer.overlap):
            _log.warning("layers.%s.overlap is left out: the table says who shares groups.", name)
        model, options["people"] = with_own_people(model, people.kind, people.groups)
    return Replicates(model, population, initial=initial, **options)


def initial_cases(model: Model, population: int, epsilon: float) -> int:
    """The whole number of people nearest to that share. Only imports can do without any."""
    least, most = int(not model.import_rate), population - immune_people(model, population)
    return min(max(round(epsilon * population), least), most)


def _initial_cases(model: Model, population: int) -> int:
    if model.start == "eigenvector":
        _log.warning(
            "A simulation cannot follow start: eigenvector. Its initial cases are chosen at random "
            "and have just become infectious, so its epidemic is not on the limit's timetable."
        )
    if model.epsilon is None:
        say_assumed(model, "1 person is infectious")
        return 1
    wanted, cases = model.epsilon * population, initial_cases(model, population, model.epsilon)
    if abs(cases - wanted) > wanted / 10:
        _log.warning(
            "The model's epsilon, %.3g, is %.3g of %s people. Each run starts from %d instead, "
            "which is an epsilon of %.3g.",
            *(model.epsilon, wanted, f"{population:,}", cases, cases / population),
        )
    return cases
