"""The files and commands of a release's user still give what they gave, and its results still work.

Numbers are held to the accuracy of their method, and random ones only to their law.
"""

import dataclasses
import json

import numpy as np
import pandas as pd
import pytest
import yaml

import epilayers
from epilayers import Model
from epilayers.pipeline.config.loading import load_config
from epilayers.support.yaml_files import read_yaml
from releases.archives import objects_of, since, unpack
from releases.make_samples import FORECAST, LIMIT, run_commands

SOLVED = {"rtol": 2e-3, "atol": 2e-4}
SAMPLED = {"rtol": 0.02, "atol": 2e-4}  # the quantiles of a report


@pytest.fixture(scope="module", params=since("0.3.0"), ids=lambda folder: folder.name)
def folder(request):
    return request.param


@pytest.fixture(scope="module")
def stored(folder):
    return objects_of(folder)


@pytest.fixture(scope="module")
def files(folder, tmp_path_factory):
    """With the stored results in out/, and in again/ what the same commands write today."""
    files = unpack(tmp_path_factory.mktemp("files"), name=folder / "files.tar.xz")
    run_commands(files, files / "again")
    return files


def both(files, name, read=pd.read_csv):
    return [read(files / place / name) for place in ("out", "again")]


def assert_holds(then, now, **tolerance):
    """A table may gain columns."""
    pd.testing.assert_frame_equal(now[then.columns], then, check_dtype=False, **tolerance)


def leaves(value, path=()):
    if not isinstance(value, dict | list):
        return {path: value}
    items = value.items() if isinstance(value, dict) else enumerate(value)
    return {place: x for key, each in items for place, x in leaves(each, (*path, key)).items()}


def assert_keys_hold(then, now):
    now = leaves(now)
    for key, value in leaves(then).items():
        expected = pytest.approx(value, rel=5e-3, abs=1e-9) if isinstance(value, float) else value
        assert now[key] == expected, key


@pytest.mark.parametrize(
    "name", ["sizes", "counts", "households", "contacts", "compositions", "limit", "forecast"]
)
def test_a_command_writes_the_table_that_it_wrote(files, name):
    assert_holds(*both(files, f"{name}.csv"), **SAMPLED if name == "forecast" else SOLVED)


@pytest.mark.parametrize("name", ["outcomes", "curves"])
def test_a_choices_file_gives_the_comparison_that_it_gave(files, name):
    assert_holds(*both(files, f"{name}.csv"), rtol=2e-3, atol=1)


@pytest.mark.parametrize("name", ["calibrated", "people", "fitted"])
def test_a_command_writes_the_keys_that_it_wrote(files, name):
    assert_keys_hold(*both(files, f"{name}.yaml", lambda path: yaml.safe_load(path.read_text())))


def test_json_has_the_values_that_it_had(files):
    assert_keys_hold(*both(files, "analyze.json", lambda path: json.loads(path.read_text())))
    then, now = both(files, "fit.json", lambda path: json.loads(path.read_text()))
    assert leaves(then).keys() <= leaves(now).keys()
    for key in ("estimates", "log_likelihood", "fixed"):  # the rest comes from random draws
        assert_keys_hold(then[key], now[key])


def test_random_tables_have_their_columns_and_their_law(files):
    for name in ("runs", "own_runs", "trajectories", "transmissions", "draws"):
        then, now = both(files, f"{name}.csv")
        assert set(then) <= set(now), name
    for name, columns in [
        ("runs.csv", ["final_size_child", "infections", "time_held", "time_in_force_brake"]),
        ("draws.csv", ["general_rate", "household.rate", "growth_rate"]),
    ]:
        then, now = (table[columns] for table in both(files, name))
        assert (abs(now.mean() - then.mean()) < 4 * np.hypot(now.sem(), then.sem())).all()


def test_a_pickled_model_is_the_one_that_was_saved_and_gives_its_numbers(stored, files):
    for name in ("town", "held"):
        old, saved = stored[name], Model.load(files / f"out/{name}.yaml")
        assert_keys_hold(old.model_dump(mode="json"), saved.model_dump(mode="json"))
    assert Model.load(files / "held.yaml") == stored["held"]
    town, then = stored["town"], stored["town_limit"]
    assert_keys_hold(*map(dataclasses.asdict, (stored["town_analysis"], epilayers.analyze(town))))
    now = epilayers.limit(town, **LIMIT)
    assert_holds(then, now, **SOLVED)
    assert then.attrs.keys() <= now.attrs.keys()
    for key in ("start_closure", "start_isolation", "doses"):
        assert now.attrs[key] == pytest.approx(then.attrs[key], rel=2e-3)
    assert epilayers.simulate(stored["held"], t_max=20).time_held[0] > 0


def test_a_pickled_fit_is_forecast_and_compared_as_it_was(stored, files):
    fit, then = stored["series_fit"], stored["forecast"]
    assert list(json.loads(fit.to_json())["holdout"]) == ["admissions", "beds"]
    now = epilayers.forecast(fit, **FORECAST)
    assert_holds(then.bands(), now.bands(), **SAMPLED)
    assert len(then.observed) == 2
    assert_holds(then.observed, now.observed)
    keys = {
        k: x for k, x in read_yaml(files / "choices.yaml").items() if k not in ("model", "draws")
    }
    compared = epilayers.compare(fit, **keys)
    assert_holds(stored["comparison"].choices, compared.choices, rtol=2e-3, atol=0.1)


@pytest.mark.parametrize(
    ("name", "drawn"),
    [
        ("forecast", lambda x: x.bands().query("target == 'beds'")["median"]),
        (
            "comparison",
            lambda x: x.curves.query("choice == 'baseline' & quantity != 'i'")["median"],
        ),
        ("series_fit", lambda x: x.cases.query("report == 'beds'").observed),
        ("town_limit", lambda x: x.i),
        ("held_trajectories", lambda x: x.groupby("t").i.mean()),
    ],
)
def test_a_pickled_result_is_plotted(stored, name, drawn):
    figure, values = epilayers.plot(stored[name]), list(drawn(stored[name]))
    lines = [list(line.get_ydata()) for axes in figure.axes for line in axes.lines]
    assert pytest.approx(values) in lines


@pytest.mark.parametrize(
    ("name", "word"), [("forecast", "beds"), ("comparison", "Vaccinate"), ("series_fit", "beds")]
)
def test_a_pickled_result_has_every_field_and_is_shown(stored, name, word):
    result = stored[name]
    assert set(dataclasses.asdict(result)) >= set(vars(result))
    assert word in repr(result) and word in result._repr_html_()


def test_a_config_of_studies_is_read(stored, files):
    studies = load_config([{"seed": 0}, read_yaml(files / "studies.yaml")], files).studies
    assert list(studies["town"].model.measures) == list(stored["town"].measures)
    assert list(studies["town"].variants) == ["Open"]
    choices = studies["choices"].question().choices
    assert sorted(map(str, choices)) == sorted(stored["comparison"].choices.choice)
    assert list(studies["ward"].fit.parameters)[:2] == ["general_rate", "household.rate"]
    assert (studies["ward"].forecast.until, studies["ward"].forecast.step) == ("2020-04-18", 7)
