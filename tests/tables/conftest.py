import shlex

import pytest

from epilayers import InputError, SizeLaw
from epilayers.cli.main import main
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


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Run a command line among files of the given contents. A refusal raises ``InputError``."""
    monkeypatch.chdir(tmp_path)

    def run(line, **files):
        for name, content in files.items():
            data = content.encode() if isinstance(content, str) else content
            (tmp_path / f"{name}.csv").write_bytes(data)
        status = main(shlex.split(line))
        out, run.log = capsys.readouterr()
        if status:
            raise InputError(run.log)
        return out

    return run
