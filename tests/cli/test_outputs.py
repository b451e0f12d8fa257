"""No command writes over what it reads, and none works for an output that it cannot write."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from epilayers import Model
from epilayers.cli.main import main
from epilayers.support.files import write_text

MODEL = "general_rate: 2\nrecovery_rate: 1\nlayers: {workplace: {rate: 1, sizes: sizes.csv}}\n"
FIT = """
model: m.yaml
parameters: {workplace.rate: {low: 0.01, high: 5}}
households: {table: study.csv, layer: workplace}
"""
SIMULATE = "simulate m.yaml --population 100"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("m.yaml").write_text(MODEL)
    Path("fit.yaml").write_text(FIT)
    Path("sizes.csv").write_text("size,count\n1,3\n4,7\n")
    Path("study.csv").write_text("susceptibles,infected,households\n2,0,9\n2,1,5\n2,2,4\n")
    Path("draws.csv").write_text("general_rate\n2\n2.1\n")
    Path("symbolic.svg").symlink_to("m.yaml")
    Path("hard.csv").hardlink_to("sizes.csv")
    Path("here").symlink_to(".")
    Path("dangling.csv").symlink_to("new.csv")
    Path("loop").symlink_to("loop")


def contents():
    return {path: path.is_file() and path.read_bytes() for path in Path().iterdir()}


def refusal(command, capsys):
    before = contents()
    assert main(command.split()) == 2
    assert contents() == before
    printed = capsys.readouterr()
    assert printed.out == ""
    return printed.err


@pytest.mark.parametrize(
    ("command", "source"),
    [
        ("limit m.yaml --out m.yaml", "m.yaml"),
        ("limit m.yaml --out here/m.yaml", "m.yaml"),
        ("limit m.yaml --out absent/../m.yaml", "m.yaml"),
        ("limit m.yaml --plot symbolic.svg", "m.yaml"),
        ("limit symbolic.svg --out m.yaml", "symbolic.svg"),
        ("limit m.yaml --out sizes.csv", "sizes.csv"),
        ("limit m.yaml --out hard.csv", "sizes.csv"),
        (f"{SIMULATE} --trajectories m.yaml", "m.yaml"),
        (f"{SIMULATE} --transmissions sizes.csv", "sizes.csv"),
        ("telework m.yaml --draws draws.csv --out draws.csv", "draws.csv"),
        ("calibrate m.yaml --r0 2 --share workplace=0.3 --out sizes.csv", "sizes.csv"),
        ("fit fit.yaml --draws study.csv", "study.csv"),
        ("people sizes.csv --out hard.csv", "sizes.csv"),
        ("fit fit.yaml --out fit.yaml", "fit.yaml"),
        ("fit fit.yaml --out m.yaml", "m.yaml"),
        ("fit fit.yaml --draws sizes.csv", "sizes.csv"),
    ],
)
def test_an_output_that_is_an_input_is_refused(command, source, capsys):
    message = refusal(command, capsys)
    assert " ".join(command.split()[-2:]) + " would overwrite the input" in message
    assert f"{source}; give the output another name" in message


@pytest.mark.parametrize(
    ("command", "reason"),
    [
        (f"{SIMULATE} --out new.csv --trajectories here/new.csv", "are the same file"),
        (f"{SIMULATE} --out new.csv --transmissions dangling.csv", "are the same file"),
        (f"{SIMULATE} --out new --trajectories new/t.csv", "the folder of another"),
        ("fit fit.yaml --out new --draws new", "are the same file"),
        (f"{SIMULATE} --trajectories here", "here: cannot be written: it is a folder"),
        (f"{SIMULATE} --out new/a.csv --plot m.yaml/a.png", "a.png: cannot be written"),
        (f"{SIMULATE} --trajectories loop", "loop: cannot be written"),
        pytest.param(f"{SIMULATE} --trajectories {'x' * 300}", "cannot be written", id="long"),
    ],
)
def test_outputs_are_checked_before_any_work(command, reason, capsys):
    assert reason in refusal(command, capsys)


def test_an_output_that_a_command_does_not_declare_spares_its_inputs_too(monkeypatch, capsys):
    def run(arguments):
        write_text(Model.load(arguments.model).to_yaml(), "hard.csv")

    monkeypatch.setattr("epilayers.cli.analyze.run", run)
    assert "would overwrite the input" in refusal("analyze m.yaml", capsys)


def test_calibrate_may_rewrite_its_model():
    assert main(["calibrate", "m.yaml", "--r0=2", "--share=workplace=0.3", "--out=m.yaml"]) == 0
    assert Model.load("m.yaml").general_rate != 2


def test_a_device_takes_several_outputs_and_an_old_result_is_replaced():
    discarded = ["--trajectories", os.devnull, "--transmissions", os.devnull]
    assert main([*SIMULATE.split(), "--out", "draws.csv", *discarded]) == 0
    assert Path("draws.csv").read_text().startswith("run,")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="no device stands for a full disk")
def test_a_full_disk_behind_standard_output_gives_one_message():
    with Path("/dev/full").open("w") as full:
        command = [sys.executable, "-m", "epilayers", "sizes", "sizes.csv"]
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, "Traceback" in done.stderr) == (2, False)
    assert done.stderr.endswith("the output cannot be written: No space left on device\n")


def test_the_scratch_file_of_a_killed_command_is_removed_by_the_next():
    before = set(contents())
    killed = (
        "import os; from epilayers.support.files import atomic\n"
        "with atomic('new.csv') as scratch: scratch.touch(); os.kill(os.getpid(), 9)"
    )
    assert subprocess.run([sys.executable, "-c", killed]).returncode == -signal.SIGKILL
    assert len(contents()) == len(before) + 1
    assert main([*SIMULATE.split(), "--out", "new.csv"]) == 0
    assert set(contents()) == before | {Path("new.csv")}
