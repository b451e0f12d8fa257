"""The ``limit`` section."""

from epilayers.schema import Schema


class LimitConfig(Schema):
    pass
