"""The names that a model gives to its layers, stages, kinds and measures."""

from collections.abc import Collection, Iterable
from typing import Annotated

from pydantic import AfterValidator

GENERAL = "general"  # the route of the general population
INFECTIOUS = "infectious"  # in a threshold: every stage with some infectivity
SUSCEPTIBLE = "susceptible"  # as a next stage: the end of immunity


def _one_line(name: str) -> str:
    if not name.strip() or len(name) > 100 or any(c < " " or c == "\x7f" for c in name):
        raise ValueError("a name must be one line of 1 to 100 characters")
    return name


def _reserved(**reasons: str) -> AfterValidator:
    def check(name: str) -> str:
        if name in reasons:
            raise ValueError(f"{name!r} {reasons[name]}; choose another name")
        return name

    return AfterValidator(check)


Text = Annotated[str, AfterValidator(_one_line)]
Name = Annotated[Text, _reserved(general="stands for the general population")]
StageName = Annotated[
    Text,
    _reserved(
        susceptible="stands for those who can be infected",
        size="would give a second column peak_size",
        time="would give a second column peak_time",
    ),
]
KindName = Annotated[
    Text, _reserved(weight="is a composition's weight", table="is the key of a table's path")
]


def check_known(key: str, names: Iterable[str], noun: str, known: Collection[str]) -> None:
    """Refuse a name under ``key`` that is none of the model's routes, stages or the like."""
    for name in names:
        if name not in known:
            listed = f"the {noun}s are {', '.join(known)}" if known else f"the model has no {noun}s"
            raise ValueError(f"{key}: no {noun} is called {name!r}; {listed}")


def check_every_kind(key: str, value: object, kinds: Collection[str]) -> None:
    """A number that is given by kind must be given for all of them."""
    if isinstance(value, dict):
        check_known(key, value, "kind", kinds)
        if missing := [kind for kind in kinds if kind not in value]:
            raise ValueError(f"{key}.{missing[0]} is missing; give a number for every kind")
