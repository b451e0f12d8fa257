"""Tables as Eurostat and SynthPops publish them."""

import csv
import io
from collections import defaultdict

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import epilayers
from epilayers.cli.main import main
from shared_data import shared_file

SDMX = "inputs/eurostat_ilc_lvph03_sdmx.csv"
WORDED = "inputs/eurostat_ilc_lvph03_1_Data.csv"


def law(name, **options):
    return epilayers.sizes(shared_file(name), **options)["probability"].to_numpy()


def test_the_command_prints_france_and_says_what_it_understood(capsys):
    table = str(shared_file(SDMX))
    assert main(["sizes", table, "--where", "geo=FR", "--where", "TIME_PERIOD=2018"]) == 0
    printed = capsys.readouterr()
    result = pd.read_csv(io.StringIO(printed.out))
    assert list(result) == ["size", "probability"]
    assert list(result["size"]) == [1, 2, 3, 4, 5, 6]
    assert_allclose(result["probability"], np.array([35.8, 32.8, 13.3, 12.6, 3.9, 1.5]) / 99.9)
    for fact in ("'n_person'", "'OBS_VALUE'", "mean size 2.204", "6+ stands at size 6"):
        assert fact in printed.err


def test_every_country_in_one_year_matches_a_plain_reading():
    series = defaultdict(dict)
    with shared_file(SDMX).open() as file:
        for row in csv.DictReader(file):
            if row["TIME_PERIOD"] == "2018":
                series[row["geo"]][int(row["n_person"].removeprefix("GE"))] = row["OBS_VALUE"]
    assert len(series) > 30
    for country, cells in series.items():
        weights = np.array([float(cells[size]) for size in range(1, 7)])
        found = law(SDMX, where={"geo": country, "TIME_PERIOD": 2018})
        assert_allclose(found, weights / weights.sum())


@pytest.mark.parametrize(
    ("name", "flags", "advice"),
    [
        (SDMX, [], "--where geo=AT --where TIME_PERIOD=2011"),
        (SDMX, ["--where", "geo=FR"], "--where TIME_PERIOD="),
        (WORDED, [], "--where 'GEO=North Macedonia'"),
        (WORDED, ["--where", "GEO=Albanie"], "--where GEO=Albania"),
    ],
)
def test_a_choice_of_series_is_asked_for(name, flags, advice, capsys):
    assert main(["sizes", str(shared_file(name)), *flags]) == 2
    printed = capsys.readouterr()
    assert advice in printed.err
    assert not printed.out


def test_classes_in_words():
    weights = np.array([6.5, 20.9, 18.7, 24.2, 16.3, 13.4])
    assert_allclose(law(WORDED, where={"GEO": "Albania"}), weights / weights.sum())


def test_a_country_without_values_is_refused():
    kosovo = "Kosovo (under United Nations Security Council Resolution 1244/99)"
    with pytest.raises(epilayers.InputError, match=r"line 14.*missing \(':'\)"):
        law(WORDED, where={"GEO": kosovo})


def test_fractions_in_a_column_called_percent():
    name = "inputs/seattle_metro_household_size_distr.dat"
    weights = np.loadtxt(shared_file(name), delimiter=",", skiprows=1)[:, 1]
    assert_allclose(law(name), weights / weights.sum())


def test_two_columns_of_bounds_past_the_cap():
    groups = np.repeat([0.417 / 4, 0.34 / 16, 0.185 / 80, 0.058 / 100], [4, 16, 80, 100])
    assert_allclose(law("inputs/Malawi_workplace_sizes.csv", cap=200), groups)
    capped = groups[:50].copy()
    capped[-1] += groups[50:] @ np.arange(51, 201) / 50
    assert_allclose(law("inputs/Malawi_workplace_sizes.csv"), capped / capped.sum())
