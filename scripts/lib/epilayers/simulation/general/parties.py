"""Overlap: some members of each group of one layer, a party, share a group in another layer."""

from typing import Any

import numpy as np

from epilayers.kernels.jit import inline, subroutine
from epilayers.kernels.random import State, below, uniform
from epilayers.simulation.general.plan import Plan
from epilayers.support.arrays import ONE, Integers

# A person's mark, while a layer is filled. Those who do not belong to it count as seated.
SEATED, UNSEATED, _IN_PARTY = range(3)
_NO_PARTY = 2**32 - 1


@subroutine
def seat_parties(plan: Plan, occupant: Integers, step: Any, state: State) -> None:
    """Seat the largest parties first, each at a uniform free seat of the groups that have room.

    A party for which no group has room shrinks to the most that fits.
    """
    origins = plan.groups[step.origin, : plan.group_count[step.origin] + 1]
    hosts, members = plan.groups[step.layer, : plan.group_count[step.layer]], occupant[step.origin]
    _draw_parties(plan, origins, members, step.overlap, state)
    listed = rejections = 0
    least = len(plan.heads)  # the pool has all the groups with this many free seats
    for size in range(len(plan.heads) - 1, 1, -1):
        party, room = plan.heads[size], size
        while party != _NO_PARTY and room > 1:
            if room < least or 8 * rejections > listed:
                listed, least, rejections = _list_seats(hosts, plan.pool, room), room, 0
            if listed == 0:
                room = _most_free(hosts)
                continue
            host = hosts[plan.pool[below(state, listed)]]
            if host.free < room or below(state, host.listed) >= host.free:
                rejections += 1
                continue
            wanted, left = room, size  # a uniform choice of the party, if not all of it fits
            for seat in range(origins[party].first, origins[party + 1].first):
                if plan.marks[members[seat]] == _IN_PARTY:
                    if wanted == left or below(state, left) < wanted:
                        host.free, wanted = host.free - 1, wanted - 1
                        occupant[step.layer, host.first + host.free] = members[seat]
                        plan.marks[members[seat]] = SEATED
                    left -= 1
            party = plan.following[party]


@inline
def _draw_parties(plan: Plan, origins: Any, members: Integers, chance: float, state: State) -> None:
    """Mark the parties' members, and link their groups in one list for each size of party."""
    for size in range(len(plan.heads)):
        plan.heads[size] = _NO_PARTY
    for group in range(np.uint64(len(origins) - 1)):
        count = np.uint64(0)
        for seat in range(origins[group].first, origins[group + ONE].first):
            joins = np.uint8((plan.marks[members[seat]] == UNSEATED) & (uniform(state) < chance))
            plan.marks[members[seat]] += joins
            count += joins
        plan.following[group], plan.heads[count] = plan.heads[count], group


@subroutine
def _list_seats(groups: Any, pool: Integers, room: int) -> int:
    """Enter a group once for each free seat, if it has ``room``. Return the number of entries."""
    listed = np.uint64(0)
    for group in range(len(groups)):
        groups[group].listed = free = groups[group].free
        if free >= room:
            for index in range(listed, listed + free):
                pool[index] = group
            listed += free
    return int(np.int64(listed))


@subroutine
def _most_free(groups: Any) -> int:
    most = 0
    for group in range(len(groups)):
        most = max(most, int(np.int64(groups[group].free)))
    return most
