"""A fitted model describes the fitted epidemic in every command that takes it."""

import json

import numpy as np
import pandas as pd
import pytest
import yaml

from epilayers import InputError, Model, limit
from epilayers.cli.main import main
from epilayers.fitting.file import as_problem
from epilayers.pipeline.config.loading import load_config
from epilayers.studies.epidemics import Runs, runs_and_limit
from epilayers.studies.subject import study_model
from epilayers.studies.variant_tables import compare_variants
from epilayers.studies.variants import OWN

POPULATION, DAYS = 2_000_000, np.arange(61)
START = {"epsilon": 1.3e-5, "start": "eigenvector"}
# The lockdown has a date, so the size of the epidemic depends on how it starts.
MODEL = {
    "general_rate": 0.5,
    "recovery_rate": 0.3,
    "layers": {"workplace": {"rate": 0.1, "sizes": {3: 1}}},
    "measures": {"lockdown": {"start": 20, "scale": {"general": 0.2}}},
}
CASES = {"table": "cases.csv", "cumulative": False}
FIT = {
    "model": MODEL,
    "cases": {**CASES, "population": POPULATION, "start": "eigenvector"},
    "parameters": {"lockdown.scale.general": [0, 1], "dispersion": 1000},
    "draws": 100,
    "starts": 2,
}


@pytest.fixture(scope="module")
def truth():
    return limit(Model(**MODEL), times=DAYS, **START)


@pytest.fixture(scope="module")
def folder(tmp_path_factory, truth):
    folder = tmp_path_factory.mktemp("chain")
    cases = pd.DataFrame(
        {"day": DAYS[:-1], "cases": np.diff(POPULATION * truth.cumulative).round()}
    )
    cases.to_csv(folder / "cases.csv", index=False)
    (folder / "fit.yaml").write_text(yaml.safe_dump(FIT))
    outputs = ["--out", str(folder / "fitted.yaml"), "--draws", str(folder / "draws.csv")]
    assert main(["fit", str(folder / "fit.yaml"), *outputs]) == 0
    return folder


def test_the_file_has_the_population_and_the_start(folder, truth):
    model = Model.load(folder / "fitted.yaml")
    assert (model.population, model.start) == (POPULATION, "eigenvector")
    assert model.epsilon == pytest.approx(START["epsilon"], rel=0.01)


def test_the_limit_of_the_file_is_the_fitted_curve(folder, truth):
    assert limit(Model(**MODEL)).attrs["final_size"] > 5 * truth.attrs["final_size"]
    grid = ["--t-max", "60", "--points", "61", "--out", str(folder / "limit.csv")]
    assert main(["limit", str(folder / "fitted.yaml"), *grid]) == 0
    found = pd.read_csv(folder / "limit.csv").cumulative
    assert found.to_numpy() == pytest.approx(truth.cumulative, rel=0.01)


def test_telework_bounds_the_fitted_peak(folder, truth, capsys):
    command = ["telework", str(folder / "fitted.yaml"), "--measure", "lockdown", "--json"]
    draws = ["--draws", str(folder / "draws.csv"), "--max-draws", "5"]
    for more in ([], draws):
        capsys.readouterr()
        assert main([*command, "--max-peak", "0.1", *more]) == 0
        row = json.loads(capsys.readouterr().out)["least"][0]
        for key in ("peak_size", "final_size"):
            assert row[key] == pytest.approx(truth.attrs[key], rel=0.005)
    assert row["safe_rate"] == 0


def test_a_study_never_rounds_the_start_of_the_limit(folder, truth):
    model = study_model({"epsilon": None}, [folder / "fitted.yaml"])
    runs = Runs(
        population=2000, replicates=2, seed=0
    )  # among so few, epsilon is a fortieth of a case
    epidemic = runs_and_limit(model, runs)
    table = compare_variants(model, {}, runs)[0].set_index("variant")
    for size in (epidemic.limit.cumulative.iloc[-1], table.final_size[OWN]):
        assert size == pytest.approx(truth.attrs["final_size"], rel=0.005)
    assert "1 of 2,000 people, where epsilon makes 0.026" in epidemic.notes["rounded_start"]
    assert study_model({"epsilon": 0.1}, [folder / "fitted.yaml"]).epsilon == 0.1


@pytest.mark.parametrize("study", [{"fit": "fit.yaml"}, {"model": "fitted.yaml"}])
def test_a_study_simulates_the_fitted_population(folder, study):
    config = load_config([{"seed": 1, "studies": {"mine": study}}], folder)
    assert config.studies["mine"].scale["population"] == POPULATION


def test_a_fit_reads_the_epidemic_from_a_fitted_model(folder):
    again = as_problem(FIT | {"model": "fitted.yaml", "cases": CASES}, folder)
    fitted = Model.load(folder / "fitted.yaml")
    assert again.model == fitted
    assert (again.bounds["epsilon"].low, again.bounds["epsilon"].varies) == (fitted.epsilon, False)
    with pytest.raises(InputError, match=r"cases\.population is missing"):
        as_problem(FIT | {"cases": CASES}, folder)
