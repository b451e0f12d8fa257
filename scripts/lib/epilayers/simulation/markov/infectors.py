"""Who infected whom in groups, drawn once the epidemic is over.

Given all the times, the infector is a uniform choice of the group's infectious members. Drawing it
last leaves a recorded run the same as one that is not.
"""

import numpy as np

from epilayers.kernels.allocation import empty, zeros
from epilayers.kernels.jit import kernel
from epilayers.kernels.random import State, below
from epilayers.simulation.cases import Cases


@kernel
def draw_infectors(cases: Cases, layer: int, groups: int, state: State) -> None:
    first = zeros(groups + 1, np.int32)  # a group's cases so far are members[first:end]
    for case in range(len(cases.layer)):
        first[cases.groups[case, layer] + 1] += 1
    for group in range(groups):
        first[group + 1] += first[group]
    members, end = empty(len(cases.layer), np.int32), first.copy()
    for case in range(len(cases.layer)):
        group = cases.groups[case, layer]
        while cases.layer[case] == layer + 1:
            place = first[group] + below(state, end[group] - first[group])
            if cases.recovery[members[place]] >= cases.infection[case]:
                cases.infector[case] = members[place]
                break
            end[group] -= 1  # whoever is found recovered is struck off
            members[place] = members[end[group]]
        members[end[group]] = case
        end[group] += 1
