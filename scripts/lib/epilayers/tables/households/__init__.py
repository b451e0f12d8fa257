"""Household studies: how many of each household's susceptibles were infected in the end.

A table has a row for each outcome or household (``columns``), a row for each person (``persons``),
or a cell for each outcome (``matrix``).
"""

from epilayers.tables.households.options import HouseholdOptions
from epilayers.tables.households.reader import Households, read_households

__all__ = ["HouseholdOptions", "Households", "read_households"]
