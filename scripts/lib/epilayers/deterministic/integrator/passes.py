"""The seven passes of a step (see ``weights``), side by side in the elements of a SIMD vector.

Each element takes seven Euler steps, one in each *turn*: 7, 6 + 1, 5 + 2 and 4 + 3. ``trial`` is
[index, element]: a state in each column, and in its last row the lengths of their Euler steps.
"""

from epilayers.deterministic.integrator.weights import ENDS, ORDER
from epilayers.kernels.jit import inline, subroutine
from epilayers.kernels.simd import WIDTH, as_vectors
from epilayers.support.arrays import Floats


@inline
def pass_of(element: int, turn: int) -> tuple[int, int]:
    """The number of Euler steps in an element's pass, and how many this turn completes."""
    first = ORDER - element
    return (first, turn) if turn <= first else (element, turn - first)


@subroutine
def begin_passes(state: Floats, trial: Floats, change: Floats, used: int) -> None:
    vectors = as_vectors(trial)
    for index in range(used):
        vectors[index], change[index] = state[index], 0.0


@inline
def begin_turn(trial: Floats, step: float, turn: int) -> None:
    """The Euler steps of turn 0 have no length."""
    for element in range(WIDTH):
        trial[-1, element] = step / pass_of(element, turn)[0] if turn else 0.0


@subroutine
def end_turn(state: Floats, trial: Floats, change: Floats, used: int, turn: int) -> None:
    """Add the passes that have ended to the extrapolated ``change``, and begin the next."""
    if turn == ORDER:  # a pass has ended in every element
        for index in range(used):
            start, total = state[index], change[index]
            for element in range(WIDTH):
                total += ENDS[pass_of(element, ORDER)[0]] * (trial[index, element] - start)
            change[index] = total
    elif turn >= WIDTH:
        weight, column = ENDS[turn], trial[:, ORDER - turn]
        for index in range(used):
            start = state[index]
            change[index] += weight * (column[index] - start)
            column[index] = start
