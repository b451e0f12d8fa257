"""Tables about kinds of people: ``contacts`` by age, ``compositions`` of groups, and ``persons``.

These readers take a column's role from its exact name, or from an option. They guess none.
"""

from epilayers.tables.people.ages import Kinds
from epilayers.tables.people.compositions import CompositionOptions, Compositions, read_compositions
from epilayers.tables.people.contacts import ContactOptions, Contacts, read_contacts
from epilayers.tables.people.persons import People, PeopleOptions, read_people

__all__ = [
    "CompositionOptions",
    "Compositions",
    "ContactOptions",
    "Contacts",
    "Kinds",
    "People",
    "PeopleOptions",
    "read_compositions",
    "read_contacts",
    "read_people",
]
