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


@pytest.fixture(params=["rebuilt", "as published"])
def france(request, tmp_path):
    """Households of France in 2018, in percent (Eurostat, table ilc_lvph03), in SDMX-CSV."""
    if request.param == "as published":
        return shared_file(SDMX)
    shares = {1: 35.8, 2: 32.8, 3: 13.3, 4: 12.6, 5: 3.9, "GE6": 1.5}
    lines = ["DATAFLOW,freq,unit,n_person,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG"]
    for size, share in shares.items():
        for geo, year, value in (("FR", 2018, share), ("FR", 2017, 1), ("XX", 2018, 2)):
            lines.append(f"ESTAT:ILC_LVPH03(1.0),A,PC,{size},{geo},{year},{value},")
    (table := tmp_path / "sdmx.csv").write_text("\n".join(lines))
    return table


def test_the_command_prints_france_and_says_what_it_understood(capsys, france):
    table = str(france)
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


@pytest.mark.parametrize("is_published", [False, True])
def test_classes_in_words(tmp_path, is_published):
    """Households of Albania, in percent (Eurostat, table ilc_lvph03)."""
    weights = np.array([6.5, 20.9, 18.7, 24.2, 16.3, 13.4])
    labels = ["1 person", *(f"{size} persons" for size in range(2, 6)), "6 persons or more"]
    lines = [f'"Albania","{label}","{n}"' for label, n in zip(labels, weights, strict=True)]
    (table := tmp_path / "worded.csv").write_text("\n".join(['"GEO","N_PERSON","Value"', *lines]))
    found = epilayers.sizes(
        shared_file(WORDED) if is_published else table, where={"GEO": "Albania"}
    )
    assert_allclose(found["probability"], weights / weights.sum())


def test_a_country_without_values_is_refused():
    kosovo = "Kosovo (under United Nations Security Council Resolution 1244/99)"
    with pytest.raises(epilayers.InputError, match=r"line 14.*missing \(':'\)"):
        law(WORDED, where={"GEO": kosovo})


def test_fractions_in_a_column_called_percent():
    name = "inputs/seattle_metro_household_size_distr.dat"
    weights = np.loadtxt(shared_file(name), delimiter=",", skiprows=1)[:, 1]
    assert_allclose(law(name), weights / weights.sum())


@pytest.mark.parametrize("is_published", [False, True])
def test_two_columns_of_bounds_past_the_cap(tmp_path, is_published):
    """Workplaces of Malawi (SynthPops, Institute for Disease Modeling)."""
    table = tmp_path / "bounds.csv"
    table.write_text("size_min,size_max,share\n1,4,0.417\n5,20,0.34\n21,100,0.185\n101,200,0.058")
    table = shared_file("inputs/Malawi_workplace_sizes.csv") if is_published else table
    groups = np.repeat([0.417 / 4, 0.34 / 16, 0.185 / 80, 0.058 / 100], [4, 16, 80, 100])
    assert_allclose(epilayers.sizes(table, cap=200)["probability"], groups)
    capped = groups[:50].copy()
    capped[-1] += groups[50:] @ np.arange(51, 201) / 50
    assert_allclose(epilayers.sizes(table)["probability"], capped / capped.sum())
