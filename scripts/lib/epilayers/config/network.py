"""The ``network`` section."""

from epilayers.schema import Schema


class NetworkConfig(Schema):
    pass
