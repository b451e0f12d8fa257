"""The ``sobol`` section."""

from epilayers.schema import Schema


class SobolConfig(Schema):
    pass
