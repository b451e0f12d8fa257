"""Studies of models with stages and kinds, and of models that the limit refuses."""

import pytest

from epilayers import InputError, Model, analyze
from epilayers.pipeline.config.loading import load_config
from epilayers.pipeline.report.answers import StudyLabel, answers
from epilayers.plots.measures import variants
from epilayers.plots.studies import study_trajectories
from epilayers.studies.epidemics import Runs, runs_and_limit
from epilayers.studies.tables import summary
from epilayers.studies.variant_tables import compare_variants
from epilayers.studies.variants import NONE, OWN
from epilayers.support.files import read_table, write_table
from shared_data import ROOT

STAGES = {
    "ill": {"mean": 3, "infectivity": 1, "next": {"hospital": {"adult": 0.2, "child": 0.02}}},
    "hospital": {"mean": 20, "next": {"dead": 0.3}},
    "dead": {},
}
KEYS = {
    "general_rate": 0.6,
    "epsilon": 0.01,
    "kinds": {"adult": {"share": 0.75}, "child": {"share": 0.25, "susceptibility": 0.5}},
    "stages": STAGES,
    "layers": {"workplace": {"rate": 0.15, "sizes": {4: 1}, "members": {"adult": 0.8}}},
}
MODEL, RUNS = Model(**KEYS), Runs(population=20_000, replicates=12, seed=0)
HELD = {
    "quarantine": {"layer": "workplace", "stage": "ill", "duration": 9, "scale": {"general": 0.6}}
}
WANING = {"stages": STAGES | {"hospital": {"mean": 20, "next": {"dead": 0.3, "susceptible": 0.7}}}}
LABEL = StudyLabel("mine", "mine", None, True)


@pytest.fixture
def stored(tmp_path):
    """Tables as the report's rules read them."""

    def through_files(*tables):
        for number, table in enumerate(tables):
            write_table(table, tmp_path / f"{number}.csv")
        return [read_table(tmp_path / f"{number}.csv") for number in range(len(tables))]

    return through_files


def titles(figure):
    return [axes.get_title() for axes in figure.axes]


def test_the_report_and_its_figure_show_the_stages_and_kinds(stored):
    (table,), exact = stored(summary(MODEL, RUNS, 1, {})), analyze(MODEL)
    values = table.set_index("quantity").value
    assert values.mean_outbreak_entered_dead == pytest.approx(exact.entered["dead"], rel=0.1)
    said = answers(LABEL, {"summary": table})
    assert f"{exact.final_size_by_kind['child']:.1%} (child)" in said["Kinds"]
    assert f"{exact.entered['hospital']:.1%} (hospital)" in said["Stages"]
    assert "at its peak; dead: " in said["Simulation"]

    runs, limit, spells = stored(*runs_and_limit(MODEL, RUNS)[:3])
    assert limit.in_hospital.iloc[-1] < 0.002 * limit.in_hospital.max()  # it outlasts the cases
    figure = study_trajectories(runs, limit, spells)
    assert {"hospital", "dead", "Ever infected"} <= set(titles(figure))


@pytest.mark.parametrize("t_max", [None, 12])
def test_variants_are_compared_by_their_hospital_peak(t_max, stored):
    model = MODEL.replace(measures={"masks": {"start": 5, "scale": {"general": 0.6}}})
    found = stored(*compare_variants(model, {}, RUNS._replace(t_max=t_max)))
    table = found[0].set_index("variant")
    for key in ("peak_hospital", "entered_dead", "final_size_child"):
        gap = table[key] - table[f"simulated_{key}"]
        assert (gap.abs() < 4 * table[f"simulated_{key}_error"] + 0.02 * table[key]).all(), key
    assert table.peak_hospital[OWN] < table.peak_hospital[NONE]
    assert "hospital,\nat its peak" in titles(variants(*found))


@pytest.mark.parametrize(
    ("changes", "t_max", "cause"),
    [({"measures": {"held": HELD}}, None, "measures.held.quarantine"), (WANING, 80, "waning")],
)
def test_what_the_limit_refuses_is_simulated(changes, t_max, cause, stored):
    model, runs = MODEL.replace(**changes), RUNS._replace(population=3000, t_max=t_max)
    epidemic = runs_and_limit(model, runs)
    assert epidemic.limit.empty and epidemic.runs.cumulative.max() > 0.2
    assert "hospital" in titles(study_trajectories(*stored(*epidemic[:3])))
    compared = compare_variants(model, {}, runs)
    assert compared[0].final_size.equals(compared[0].simulated_final_size)
    own, table, curves = stored(summary(model, runs, 1, epidemic.notes), *compared)
    said = answers(LABEL, {"summary": own, "variants": table})
    assert cause in said["Scope"] and "the mean of the runs" in said["Measures"]
    assert "dead" in titles(variants(table, curves))


def study(**keys):
    return load_config([{"seed": 1, "studies": {"mine": keys}}], ROOT).studies["mine"]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [({"import_rate": 1e-5}, "import_rate"), (WANING, r"stages\.hospital\.next\.susceptible")],
)
def test_the_config_asks_for_t_max_where_an_epidemic_need_not_end(changes, cause):
    with pytest.raises(InputError, match=rf"studies\.mine: t_max is missing; .*{cause}"):
        study(model=KEYS | changes)
    assert study(model=KEYS | changes, t_max=100).t_max == 100


def test_the_config_thins_no_layer_that_telework_refuses():
    groups = {"rate": 0.1, "compositions": [{"adult": 3, "child": 1, "weight": 1}]}
    for changes in ({"layers": {"workplace": groups}}, {"local_exponent": 0.5}):
        assert study(model=KEYS | changes).thinned_layer is None
        with pytest.raises(InputError, match="telework_layer is 'workplace', but"):
            study(model=KEYS | changes, telework_layer="workplace")


def test_a_variants_final_size_counts_nobody_twice():
    stages = {"ill": {"mean": 3, "infectivity": 1, "next": "susceptible"}}
    model, runs = MODEL.replace(stages=stages), Runs(1000, replicates=4, seed=0, t_max=20)
    table, curves = compare_variants(model, {}, runs)
    simulated = runs.outcomes(model).mean()
    assert simulated.infections > 1.5
    for key in ("final_size", "final_size_adult", "final_size_child"):
        assert table[key][0] == pytest.approx(simulated[key], abs=0.05)
    assert table.final_size[0] == pytest.approx(curves.cumulative.iloc[-1])
