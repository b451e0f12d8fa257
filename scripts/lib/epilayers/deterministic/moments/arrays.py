"""What the kernels read: the population's cases, the cells of all layers, and their tables.

The vector of unknowns holds, as shares of the whole population:

    the channels: ever infected [kind], then present and entered [kind, stage]
    the phases of the population's cases
    τ [layer, kind]: the rate at which the layer infects that kind
    the susceptibles [layer, kind], as the layer counts them
    the susceptibles [layer, kind] that there would be if the layer infected nobody
    the susceptibles [kind]
    the terms in use of each cell, one after another
    scratch
"""

from typing import NamedTuple

from epilayers.kernels.references import by_reference
from epilayers.support.arrays import Floats, Integers

NEGLIGIBLE = 1e-250  # added to every state, it keeps clear of subnormal numbers, which are slow


@by_reference
class Layout(NamedTuple):
    """Where each part of the vector starts."""

    present: int
    entered: int
    infecting: int
    counted: int
    spared: int
    susceptible: int
    forces: int  # scratch: [kind] the general force, and then [kind] the force from outside a layer
    classes: int  # scratch: the inputs and the results of a sweep
    work: int  # scratch for the rest


@by_reference
class Population(NamedTuple):
    """The cases of the whole population. A *block* is one stage of one kind."""

    first_phases: Integers  # [block], and one past the last: places in the vector
    alternatives: Integers  # [block]: how many of its phases are such; −1 for Legendre modes
    rates: Floats  # [place]: of a phase; for Legendre modes, one over the mean
    chances: Floats  # [place]: of an alternative; for Legendre modes, the entry vector
    generators: Floats  # [stage, to, from]: of Legendre modes
    next: Floats  # [kind, stage, later stage]
    undershoot: Floats  # [block]: how far below 0 a force may go, for each such case
    unit: float  # the vector holds the phases times this, which is the weight of their errors
    # These change with the measures.
    infectivity: Floats  # [block]: in the general population
    contact: Floats  # [a, b]: the force on kind b of a unit of kind a's infectivity
    imports: Floats  # [kind]: their force


@by_reference
class Tables(NamedTuple):
    """A *table* is the terms of one number of cases in one layer; its last serves any more."""

    first_tables: Integers  # [layer], and one past the last
    widths: Integers  # [table, order]: its number of terms
    first_entries: Integers  # [table]: of its square matrices, of the last of those widths
    # [(value, gain per further case), entry]
    generator: Floats  # what time does to the terms
    pressure: Floats  # weighs the cases by their infectivity; it changes with the measures
    first_terms: Integers  # [table]
    first_links: Integers  # [term], and one past the table's last: those of which it is the high
    links: Integers  # [link, (high, low, mode)]: see ``terms.Links``
    recovery: Floats  # [link, (value, gain per further case)]
    entry_vectors: Floats  # [layer, kind, mode]
    damping: Floats  # [cases]: C^(θ − 1)


@by_reference
class Cells(NamedTuple):
    class_of: Integers  # [layer, kind], or −1
    members: Floats  # [layer, kind]
    classes: Integers  # [layer]: their number
    first_rows: Integers  # [layer], and one past the last
    first_cells: Integers  # [row], and one past the last
    susceptibles: Floats  # [row, class]
    rates: Floats  # [row]: of a pair
    after: Integers  # [row, class]: see ``cells.Rows``
    capacities: Floats  # [layer, order]: see ``pruning``
    # These change with the measures.
    catching: Floats  # [layer, class]: the chance that a contact infects
    force_bounds: Floats  # [layer]: no force from within it is larger
    # These change from step to step.
    places: Integers  # [cell]: where its terms start, and where the last cell's end
    orders: Integers  # [cell]
    wanted: Integers  # [cell]: the order for the next step


@by_reference
class System(NamedTuple):
    layout: Layout
    population: Population
    cells: Cells
    tables: Tables
