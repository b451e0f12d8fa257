import pytest

from epilayers.cli.main import main


@pytest.fixture
def run(tmp_path, capsys):
    """``epilayers limit`` on a model: its status, output and messages."""

    def call(model, *arguments):
        model.save(tmp_path / "model.yaml")
        status = main(["limit", str(tmp_path / "model.yaml"), *map(str, arguments)])
        return status, *capsys.readouterr()

    return call
