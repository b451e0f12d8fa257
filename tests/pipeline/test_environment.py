"""The pins, the floors, and the Python that ./run picks."""

import os
import re
import shutil
import subprocess
import tomllib

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import epilayers
from shared_data import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]

# Answers like a Python of some version, and logs what else it is asked.
STAND_IN = """#!/bin/sh
case "$1 $2" in
-c*) echo {version}; exit ;;
"-m venv") mkdir -p "$4/bin"; cp "$0" "$4/bin/python"; cp "$0" "$4/bin/snakemake" ;;
"-m pip") [ -z "$NO_WHEEL" ] || exit 1 ;;
esac
echo "{version} $*" >>"$LOG"
"""


def applying(lines, system, machine, python):
    there = {"sys_platform": system, "platform_machine": machine, "python_full_version": python}
    wanted = (Requirement(line) for line in lines if not line.startswith("#"))
    return [each for each in wanted if not each.marker or each.marker.evaluate(there)]


def pins(*platform):
    lines = (ROOT / "requirements.txt").read_text(encoding="utf-8").splitlines()
    pairs = [(x.name, str(x.specifier).removeprefix("==")) for x in applying(lines, *platform)]
    assert len(dict(pairs)) == len(pairs)
    return dict(pairs)


@pytest.mark.parametrize("python", ["3.11.0", "3.13.0"])
@pytest.mark.parametrize("system", ["linux x86_64", "darwin arm64", "darwin x86_64"])
def test_every_dependency_has_a_floor_that_its_pin_meets(system, python):
    pinned = pins(*system.split(), python)
    for needed in applying(PROJECT["dependencies"], *system.split(), python):
        assert ">=" in str(needed.specifier), needed
        assert pinned[canonicalize_name(needed.name)] in needed.specifier, needed


def test_an_intel_mac_gets_the_last_numba_that_has_a_wheel_for_it():
    mac = ("darwin", "x86_64", "3.13.0")
    for name, series in {"numba": "0.62.", "llvmlite": "0.45.", "numpy": "2.3."}.items():
        assert pins(*mac)[name].startswith(series)
    allowed = [x.specifier for x in applying(PROJECT["dependencies"], *mac) if x.name == "numba"]
    assert not all("0.63.0" in each for each in allowed)


def test_conda_is_given_only_channels_that_exist():
    """It looks for `nodefaults` on the server, like any other name."""
    assert yaml.safe_load((ROOT / "environment.yml").read_bytes())["channels"] == ["conda-forge"]


@pytest.mark.parametrize(
    ("name", "broken"),
    [("docutils", "0.21.2"), ("salib", "1.5.2"), ("snakemake-executor-plugin-slurm", "2.0.0")],
)
def test_versions_known_to_fail_are_left_out(name, broken):
    (needed,) = (x for x in map(Requirement, PROJECT["dependencies"]) if x.name == name)
    assert broken not in needed.specifier


def test_the_release_and_the_pythons_are_stated_alike_everywhere():
    assert PROJECT["version"] == epilayers.__version__
    rules = (ROOT / "workflow/rules/common.smk").read_text(encoding="utf-8")
    assert f'\nRELEASE = "{epilayers.__version__}"\n' in rules
    minors = re.search(r"supported=\(3\.(\d+) .*3\.(\d+)\)", (ROOT / "setup-env").read_text())
    assert PROJECT["requires-python"] == f">=3.{minors[2]}"
    assert (
        f"python>=3.{minors[2]},<3.{int(minors[1]) + 1}" in (ROOT / "environment.yml").read_text()
    )


@pytest.fixture
def run(tmp_path):
    """./run with only these Pythons on PATH: its status, its message, and what they were asked."""
    (clone := tmp_path / "a clone").mkdir()
    (tools := tmp_path / "bin").mkdir()
    for name in ("run", "setup-env", "requirements.txt", "pyproject.toml"):
        shutil.copy(ROOT / name, clone)
    for name in ("bash", "cat", "cmp", "cp", "dirname", "mkdir"):
        (tools / name).symlink_to(shutil.which(name))

    def run(pythons, **variables):
        for name, version in pythons.items():
            (tools / name).write_text(STAND_IN.format(version=version))
            (tools / name).chmod(0o755)
        (log := tmp_path / "log").write_text("")
        environment = {"PATH": os.fspath(tools), "LOG": os.fspath(log), **variables}
        done = subprocess.run(
            [clone / "run", "-n"], env=environment, capture_output=True, text=True
        )
        return done.returncode, done.stderr, log.read_text().splitlines()

    return run


@pytest.mark.parametrize("version", ["3.14", "3.13t", "3.10", "3.1"])
def test_a_python_without_wheels_gets_one_message(version, run):
    status, said, calls = run({"python3": version})
    assert (status, said.count("\n"), calls) == (1, 1, [])
    assert f"need Python 3.11 to 3.13, and python3 is {version}." in said


def test_a_supported_python_is_preferred_and_compiles_nothing(run):
    status, _, calls = run({"python3": "3.14", "python3.12": "3.12"})
    assert (status, calls[-1]) == (0, "3.12 -n")
    (install,) = (call for call in calls if "--requirement" in call)
    assert "--only-binary :all:" in install
    assert run({}) == (0, "", ["3.12 -n"])


def test_a_named_python_is_not_passed_over_in_silence(run):
    status, said, calls = run({"python3": "3.12", "mine": "3.14"}, PYTHON="mine")
    assert (status, calls) == (1, [])
    assert "mine is 3.14" in said


def test_an_environment_of_a_python_without_wheels_is_made_again(run, tmp_path):
    run({"python3": "3.13"})
    (tmp_path / "a clone/.venv/bin/python").write_text(STAND_IN.format(version="3.14"))
    assert run({})[2][0].startswith("3.13 -m venv --clear")


def test_a_failed_install_stops_and_is_tried_again(run):
    status, said, calls = run({"python3": "3.13"}, NO_WHEEL="1")
    assert (status, "3.13 -n" in calls) == (1, False)
    assert "docs/install.md" in said
    assert any("--requirement" in call for call in run({})[2])
