"""Explicit people: each has a kind, and a seat in every layer that they belong to.

People are numbered by kind. A layer is a row of seats, cut into groups. Under telework, the first
seats of a group are on site.

A person is *open* for as long as they could still be infected, now or after their immunity wanes.
Contacts are aimed at open people only, whose number never rises. Each seat has a bit for that, so
the open members of a group are counted, and one is chosen, in memory that stays in the cache.
"""

from typing import Any, NamedTuple

import numpy as np

from epilayers.kernels.bitsets import flip, is_set, word_count
from epilayers.kernels.intrinsics import few_turns, rarely
from epilayers.kernels.jit import inline, subroutine
from epilayers.kernels.random import State, below
from epilayers.kernels.references import by_reference
from epilayers.support.arrays import Integers

# A group's first seat, a person's place after it, and the group's size. Someone who does not belong
# to the layer is in a group of size 0, beyond its last seat.
SEAT = np.dtype([("first", np.uint32), ("rank", np.uint16), ("size", np.uint16)])
# ``listed`` is how many of the kind a general contact chooses among: all, or those in the frame.
KIND = np.dtype([(name, np.int64) for name in ("first", "size", "open", "listed")])
_MOST_TRIES = 8  # to find an open person, on average, before the frame is written anew


@by_reference
class People(NamedTuple):
    open: Integers  # a bit for each person
    infected: Integers  # likewise, where immunity wanes: those who are on a course,
    ever: Integers  # and those who have begun one
    seat: Any  # [person, layer]: records of SEAT
    occupant: Integers  # [layer, seat]
    open_seats: Integers  # [layer]: a row of bits
    kinds: Any  # records of KIND
    frame: Integers  # from each kind's first place: its people who were open at some time


def new_people(population: int, layers: int, kinds: int) -> People:
    """Room for any groups. Memory is only touched where it is used."""
    return People(
        open=np.empty(word_count(population), np.uint64),
        infected=np.empty(word_count(population), np.uint64),
        ever=np.empty(word_count(population), np.uint64),
        seat=np.empty((population, layers), SEAT),
        occupant=np.empty((layers, population), np.uint32),
        open_seats=np.empty((layers, word_count(population)), np.uint64),
        kinds=np.zeros(kinds, KIND),
        frame=np.empty(population, np.uint32),
    )


def group_numbers(people: People, chosen: Any = slice(None)) -> Integers:
    """[person, layer]: from 0 in the order of the seats, and −1 outside the layer."""
    seats = people.seat[chosen]
    numbers = np.empty(seats.shape, np.int32)
    for into, own, everyone in zip(numbers.T, seats.T, people.seat.T, strict=True):
        starts = np.zeros(len(everyone) + 1, np.int32)
        starts[everyone["first"]] = 1
        into[:] = np.where(own["size"], starts.cumsum(out=starts)[own["first"]] - 1, -1)
    return numbers


def kinds_of(people: People, chosen: Integers) -> Integers:
    return people.kinds["first"].searchsorted(chosen, side="right") - 1


@inline
def kind_of(people: People, person: Any) -> np.uint64:
    kind = np.uint64(0)
    for later in range(1, len(people.kinds)):
        few_turns()
        kind += np.uint64(people.kinds[later].first <= person)
    return kind


@inline
def is_susceptible(people: People, person: Any) -> bool:
    return is_set(people.open, person) & (not is_set(people.infected, person))


@inline
def flip_seats(rows: Integers, people: People, person: Any) -> None:
    """In a row of bits for each layer."""
    for layer in range(len(rows)):
        few_turns()
        seat = people.seat[person, layer]
        flip(rows[layer], seat.first + seat.rank)


@inline
def close(people: People, person: Any, kind: Any) -> None:
    """An open person can never be infected again."""
    flip(people.open, person)
    people.kinds[kind].open -= 1
    flip_seats(people.open_seats, people, person)


@inline
def draw_open_person(people: People, kind: Any, state: State) -> np.uint32:
    """A uniform open person of a kind. There must be one."""
    own = people.kinds[kind]
    if _MOST_TRIES * own.open < own.listed:
        rarely()
        _write_frame(own, people.frame, people.open)
    while True:
        person = np.uint32(own.first + below(state, own.listed))
        if own.listed < own.size:
            person = people.frame[person]
        if is_set(people.open, person):
            return person


@subroutine
def _write_frame(own: Any, frame: Integers, still_open: Integers) -> None:
    end = np.uint64(own.first)
    for place in range(np.uint64(own.first), np.uint64(own.first + own.listed)):
        frame[end] = person = frame[place] if own.listed < own.size else np.uint32(place)
        end += np.uint64(is_set(still_open, person))
    own.listed = own.open
