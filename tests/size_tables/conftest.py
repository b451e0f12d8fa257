import pytest

from epilayers.size_tables.options import Options, as_flag
from epilayers.size_tables.reader import read_law


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    """The probabilities in a table, given as text or bytes. Messages spell options as flags."""
    path = tmp_path_factory.mktemp("tables") / "table"

    def read(content, **options):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_law(path, Options(**options), as_flag).probabilities

    return read
