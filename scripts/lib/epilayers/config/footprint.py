"""The ``footprint`` section."""

from epilayers.schema import Schema


class FootprintConfig(Schema):
    pass
