"""A command that is short of memory says so in one message."""

import subprocess
import sys

import pytest

from epilayers.cli import shortage
from epilayers.cli.main import main
from shared_data import ROOT

MODEL = str(ROOT / "examples" / "influenza.yaml")


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces ulimit -v")
@pytest.mark.parametrize(
    ("kilobytes", "message"),
    [
        (250_000, "out of memory under `ulimit -v` of 0.26 GB"),
        (1_500_000, "of memory, and this process, under `ulimit -v`, has"),
    ],
)
def test_a_ulimit_gives_a_message(kilobytes, message):
    command = [sys.executable, "-m", "epilayers", "simulate", MODEL, "--population", "1e8"]
    limited = ["sh", "-c", f'ulimit -v {kilobytes}; exec "$@"', "sh", *command]
    done = subprocess.run(limited, capture_output=True, text=True, timeout=300)
    assert (done.returncode, "Traceback" in done.stderr) == (2, False), done.stderr
    assert message in done.stderr


def failing_with(error, monkeypatch):
    def run(_):
        raise error

    monkeypatch.setattr("epilayers.cli.analyze.run", run)
    return main(["analyze", MODEL])


def test_an_array_that_does_not_fit_gives_a_message(monkeypatch, capsys):
    assert failing_with(MemoryError(), monkeypatch) == 2
    assert "out of memory" in capsys.readouterr().err


def test_another_fault_is_not_blamed_on_an_ample_limit(monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    monkeypatch.setattr(shortage, "process_limits", lambda: {"-v": 10**11})
    with pytest.raises(RuntimeError):
        failing_with(RuntimeError(), monkeypatch)
