"""The tables in the docs read as the docs say."""

import re
import shutil

import yaml

from epilayers import Model, households
from shared_data import ROOT


def blocks(page, kind):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return re.findall(rf"^```{kind}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def run_commands(page, command, **files):
    for block in blocks(page, "console"):
        for line, shown in re.findall(r"^\$ epilayers (.*)\n((?:[^$].*\n)*)", block, re.MULTILINE):
            assert command(line, **files) == shown


def test_the_tables_of_people(command):
    page = "people-tables.md"
    files = dict(zip(["matrix", "ages", "homes", "town"], blocks(page, "csv"), strict=True))
    run_commands(page, command, **files)
    by_age, by_home = (Model(**yaml.safe_load(block)) for block in blocks(page, "yaml"))
    assert by_age.contacts["child"] == {"child": 7.125, "adult": 2.25}
    assert by_home.layers["household"].sizes.probabilities.tolist() == [0.5, 0.3, 0, 0.2]


def test_the_data_files(command, tmp_path):
    page = "data-files.md"
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    files = dict(zip(["cases", "study", "matrix", "people"], blocks(page, "csv"), strict=True))
    run_commands(page, command, **files)
    assert command("counts cases.csv").count("\n") == 4
    assert households("study.csv")["households"].sum() == 47
    assert households("matrix.csv", matrix="infected-down")["households"].sum() == 96
    (keys,) = map(yaml.safe_load, blocks(page, "yaml"))
    assert households("people.csv", **keys).to_numpy().tolist() == [[2, 1, 1, 1]]
