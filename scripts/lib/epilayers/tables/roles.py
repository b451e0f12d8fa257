"""The columns of each role: those that the option ``columns`` names, or else one of its name."""

from collections.abc import Mapping, Sequence

from epilayers.support.errors import InputError
from epilayers.tables.cells import fold, listing, quote
from epilayers.tables.grid import Row
from epilayers.tables.numerals import is_number
from epilayers.tables.selection import Where
from epilayers.tables.table import Table

Roles = dict[str, list[int]]


def find_roles(table: Table, roles: Sequence[str], stated: Mapping[str, Sequence[str]]) -> Roles:
    """The columns of each of ``roles`` that has some, in that order."""
    if unknown := [role for role in stated if role not in roles]:
        raise InputError(
            f"a column is named for {listing(unknown)}, but only {listing(roles, 20)} can have one"
        )
    found = {
        role: [table.find(name, "columns", role) for name in names]
        for role, names in stated.items()
    }
    used = [column for columns in found.values() for column in columns]
    if twice := [column for column in used if used.count(column) > 1]:
        raise InputError(f"the column {quote(table.name(twice[0]))} is named for two purposes")
    for role in (role for role in roles if role not in found):
        own = [
            c for c in table.columns if c not in used and fold(role) in map(fold, table.titles(c))
        ]
        if len(own) > 1:
            numbers = ", ".join(str(column + 1) for column in own)
            raise InputError(f"columns {numbers} are all called {role!r}; keep one")
        if own:
            found[role] = own
    return {role: found[role] for role in roles if role in found}


def spare_columns(table: Table, rows: list[Row], roles: Roles, where: Where) -> list[int]:
    """The other columns of numbers, but for the row numbers of pandas and R."""
    taken = {table.find(name, "where") for name in where}.union(*roles.values())
    return [
        column
        for column in table.columns
        if column not in taken and fold(table.title(column)) not in ("", "unnamed: 0")
        if any(is_number(row.cell(column)) for row in rows)
    ]


def describe_roles(table: Table, roles: Roles) -> str:
    """For the log: "infected from 'a' + 'b', index from 'c'"."""
    return ", ".join(
        f"{role} from {' + '.join(quote(table.name(column)) for column in columns)}"
        for role, columns in roles.items()
    )
