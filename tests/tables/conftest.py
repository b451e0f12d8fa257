import pytest

from epilayers import SizeLaw
from epilayers.tables.options import as_flag
from epilayers.tables.sizes.options import Options
from epilayers.tables.sizes.reader import read_sizes


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    """The probabilities in a table, given as text or bytes. Messages spell options as flags."""
    path = tmp_path_factory.mktemp("tables") / "table"

    def read(content, **options):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return SizeLaw(read_sizes(path, Options(**options), as_flag)).probabilities

    return read
