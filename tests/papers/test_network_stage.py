"""The comparison with the plain limit, its claims, its drawing and its config."""

import itertools

import pandas as pd
import pytest

from epilayers.model import Layer, Model
from epilayers.papers.slides.network_claims import network_claims
from epilayers.papers.slides.network_examples import example_tables
from epilayers.papers.slides.network_runs import Experiment
from epilayers.pipeline.config.network import NetworkConfig
from epilayers.support.errors import InputError
from epilayers.support.sources import project_root
from epilayers.support.yaml_files import read_yaml

PAIRS = Model(
    general_rate=0.5,
    recovery_rate=1,
    layers={
        "household": Layer(rate=1, sizes=[0, 1]),
        "workplace": Layer(rate=0.2, sizes=[0] * 9 + [1]),
    },
)


def experiment(overlaps, degrees, model=PAIRS):
    return Experiment("flu", model, overlaps, degrees, 20_000, epsilon=0.01, seed=0, cores=1)


def test_the_plain_corner_has_no_error_and_the_others_are_overestimated():
    table = experiment([0, 1], [9, 1]).errors(runs=20)
    final = table[table["outcome"] == "final_size"].set_index(["overlap", "mean_degree"])
    z = final["error"] / final["standard_error"]
    assert abs(z[0, 9]) < 4 and z.drop((0, 9)).min() > 4


def test_thinned_workplaces_have_the_final_size_of_their_links():
    # A pair is linked with chance 1/2 at rate 2λ: it infects with chance 1/2 · 2/3, as at λ = 1/2.
    pairs = PAIRS.replace_layer("workplace", rate=1, sizes=[0, 1]).replace(general_rate=1)
    thinned = experiment([0], [0.5], pairs).errors(runs=40).iloc[0]
    slower = experiment([0], [1], pairs.replace_layer("workplace", rate=0.5)).errors(runs=2).iloc[0]
    assert abs(thinned["simulated"] - slower["limit"]) < 4 * thinned["standard_error"] < 0.008


def test_a_cell_does_not_depend_on_the_rest_of_the_grid():
    alone, among = experiment([0.5], [3]).errors(2), experiment([0, 0.5], [9, 3]).errors(2)
    assert list(alone["simulated"]) == list(among["simulated"][-2:])


def test_courses_cover_the_corners_and_the_whole_epidemic():
    runs, limit = experiment([0, 0.2, 0.4], [9, 5, 3]).courses(runs=2, points=50)
    corners = runs.groupby(["overlap", "mean_degree"]).size().to_dict()
    assert corners == dict.fromkeys(itertools.product([0, 0.4], [9, 3]), 100)
    assert limit["i"].iloc[-1] < 0.05 * limit["i"].max()
    assert list(runs.loc[runs["t"] == 0, "i"]) == [0.01] * 8


def test_our_grid_is_reported_and_judges_nothing():
    def found(error, overlaps=(0, 1)):
        rows = [("flu", q, d, "final_size", 0.5, error(q, d)) for q in overlaps for d in (0, 1)]
        columns = ["disease", "overlap", "mean_degree", "outcome", "simulated", "error"]
        claims = network_claims(pd.DataFrame(rows, columns=columns))
        assert {claim.verdict for claim in claims} == {"not comparable"}
        return [claim.reproduced for claim in claims]

    within, density = found(lambda q, d: 0.02 * q + 0.04 * d)
    assert "in 3 of 4 settings" in within and "1 of 1" in density and "4.0% of N" in density
    within, density = found(lambda q, d: -0.06 * q + 0.001 * d)
    assert "in 2 of 4 settings" in within and "0 of 1" in density
    assert "does not vary" in found(lambda q, d: 0.04 * d, overlaps=[0])[1]


def test_the_drawn_population_has_its_density_and_overlap():
    people, links = example_tables(6, 30, overlap=1, mean_degree=10, seed=0)
    counts = links.groupby(["overlap", "mean_degree", "kind"]).size().unstack(fill_value=0)
    assert counts.loc[(0, 29), "workplace"] == 6 * 435
    assert counts.loc[(0, 10), "workplace"] == pytest.approx(6 * 435 * 10 / 29, abs=4 * 24.3)
    assert counts.loc[(1, 10), "household"] == 0 < counts.loc[(0, 10), "household"]
    assert (counts["household"] + counts["both"]).nunique() == 1
    assert len(people) == 4 * 180


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"overlaps": [0, 1.5]}, "overlaps.1 is 1.5"),
        ({"mean_degrees": [5, 5]}, "different values"),
        ({"scenarios": {"a": 1, "b": "1"}}, "scenario 1 has 2 labels"),
        ({"scenarios": {"a": None}}, "at least 1"),
        ({"epsilon": 1e-7}, "no case at all"),
    ],
)
def test_bad_config_is_refused(changes, message):
    values = read_yaml(project_root() / "config" / "config.yaml")["network"]
    with pytest.raises(InputError, match=message):
        NetworkConfig(**{**values, **changes})
