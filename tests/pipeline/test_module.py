"""The workflow inside another one, and in a working directory of the user's choice."""

import fcntl
import re
import shutil
import subprocess
import sys

import pandas as pd
import pytest

from builds import copy_project, environment, planned, snakemake
from epilayers.support.cache import cache_root
from shared_data import ROOT

PARENT = """
configfile: "config.yaml"

rule own:
    output: touch("own.txt")

module epi:
    snakefile: {snakefile}
    config: config["epilayers"]
    prefix: "epi demics"

use rule * from epi as epi_*
"""
CONFIG = """
epilayers:
  seed: 1
  studies:
    mine: {model: mine.yaml, population: 500, runs: 4, trajectory_runs: 2}
"""
MODEL = "{general_rate: 2, recovery_rate: 1, layers: {home: {rate: 0, sizes: france}}}"


def run(folder, *arguments, status=0):
    command = [sys.executable, "-m", "snakemake", "--cores", "2", *arguments]
    # The parent has no engine of its own: it runs the installed one, which is this checkout.
    variables = environment() | {"PYTHONPATH": str(ROOT / "scripts/lib")}
    variables["XDG_CACHE_HOME"], variables["EPILAYERS_CACHE"] = (
        str(folder / ".cache"),
        str(cache_root()),
    )
    done = subprocess.run(command, cwd=folder, env=variables, capture_output=True, text=True)
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout + done.stderr


def visible(folder):
    return sorted(path.name for path in folder.iterdir() if not path.name.startswith("."))


@pytest.mark.skipif(not shutil.which("git"), reason="git is not on PATH")
def test_a_module_from_git_builds_under_its_prefix(tmp_path):
    source, parent = copy_project(tmp_path / "source"), tmp_path / "parent"
    author = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
    commit = [*author, "commit", "--no-gpg-sign", "-m", "Test"]
    for arguments in (["init"], ["add", "."], commit, ["tag", "--no-sign", "v"]):
        subprocess.run(["git", *arguments], cwd=source, check=True, capture_output=True)
    parent.mkdir()
    address = f"git+file://{source}/workflow/Snakefile@v"
    (parent / "Snakefile").write_text(PARENT.format(snakefile=repr(address)))
    (parent / "config.yaml").write_text(CONFIG)
    (parent / "mine.yaml").write_text(MODEL)

    run(parent, "epi_all")
    results = parent / "epi demics/results"
    summary = pd.read_csv(results / "tables/study_mine_summary.csv", index_col=0).value
    assert summary["reproduction_number"] == 2
    assert "data:image/" in (results / "report.html").read_text(encoding="utf-8")

    # With a part of a config, the defaults give the rest. This script writes several tables.
    (parent / "config.yaml").write_text("epilayers: {footprint: {runs: 2}}")
    run(parent, "epi demics/results/tables/infection_generations.csv")
    assert (results / "tables/household_generations.csv").exists()
    assert visible(parent) == ["Snakefile", "config.yaml", "epi demics", "mine.yaml"]
    plan = run(parent, "epi_all", "--dry-run")
    assert "epi_plot_threshold" in plan
    assert not re.findall(r"(?:put: |, )(?:results|logs)/\S+", plan)


def test_a_deployed_workflow_is_locked(tmp_path):
    """snakedeploy writes a Snakefile that uses ours as a module, and copies our profiles."""
    shutil.copytree(ROOT / "profiles", tmp_path / "profiles")
    module = PARENT.format(snakefile=repr(str(ROOT / "workflow/Snakefile")))
    twice = module[module.index("module epi") :].replace(" epi", " two").replace('"epi ', '"two ')
    (tmp_path / "Snakefile").write_text(module + twice)
    (tmp_path / "config.yaml").write_text(CONFIG)
    (tmp_path / "mine.yaml").write_text(MODEL)
    (tmp_path / ".snakemake").mkdir()
    with (tmp_path / ".snakemake/build.lock").open("w") as running:
        fcntl.flock(running, fcntl.LOCK_EX)
        assert "another build is running" in run(tmp_path, "own", status=1)
    assert not (tmp_path / "own.txt").exists()
    run(tmp_path, "own")
    assert (tmp_path / "own.txt").exists()


def test_no_script_names_a_path_of_its_own():
    for source in (ROOT / "scripts").rglob("*.py"):
        if source.name not in ("catalog.py", "leftovers.py", "scaffold.py", "upgrade.py"):
            assert not re.search(r"""["'](results|logs)/""", source.read_text("utf-8")), source


def test_a_working_directory_may_hold_its_own_config_and_models(tmp_path):
    (tmp_path / "config").mkdir()
    (tmp_path / "config/config.yaml").write_text("studies: {mine: mine.yaml}")
    (tmp_path / "mine.yaml").write_text(MODEL)
    jobs = planned(ROOT, "--directory", tmp_path)
    assert {("study_epidemic", "study=mine"), ("study_epidemic", "study=school")} <= set(jobs)


def test_a_workflow_of_another_release_names_the_remedy(tmp_path):
    common = copy_project(tmp_path) / "workflow/rules/common.smk"
    common.write_text(common.read_text("utf-8").replace('RELEASE = "', 'RELEASE = "0.'), "utf-8")
    assert "epilayers init --upgrade" in snakemake(tmp_path, "--dry-run", check=False)
