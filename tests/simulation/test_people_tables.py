"""What the three tables say of stages, kinds, imports and a model's own epidemic."""

import json

import numpy as np
import pandas as pd
import pytest

from epilayers import InputError, Model, limit, simulate, trajectories, transmissions
from epilayers.cli.main import main
from epilayers.simulation.replicates import Replicates
from epilayers.support.sources import project_root
from models import french
from shared_data import shared_file
from stats import Z_LIMIT, assert_same_mean, z_score

COVID = Model.load(project_root() / "examples/covid_france.yaml").replace(measures={})
WANING = Model(
    general_rate=1.5,
    import_rate=1e-3,
    stages={
        "latent": {"mean": 0.5, "next": {"ill": 0.9}},
        "ill": {"mean": 1, "infectivity": 1, "next": "immune"},
        "immune": {"mean": 2, "next": "susceptible"},
    },
    kinds={"young": {"share": 0.6}, "old": {"share": 0.4, "immune": 0.25}},
    layers={"work": {"rate": 0.2, "sizes": {5: 1, 100: 0.05}, "members": {"young": 0.8}}},
    measures={
        "hold": {
            "quarantine": {"layer": "work", "stage": "ill", "duration": 1, "scale": {"work": 0.5}}
        }
    },
)


@pytest.mark.parametrize(
    ("model", "options"),
    [(COVID, {"initial": 20}), (WANING, {"initial": 0, "t_max": 20})],
    ids=["covid", "waning"],
)
def test_the_three_tables_describe_the_same_runs(model, options):
    size, stages = 2000, model.arrays.disease.stages
    same = {"population": size, "runs": 3, "seed": 5, **options}
    runs, cases = simulate(model, **same), transmissions(model, **same)
    assert simulate(model, cores=2, **same).equals(runs)
    times = [options.get("t_max", np.inf), 0, *runs.peak_time]
    table = trajectories(model, times=times, cores=2, **same)
    assert table[list("seir")].sum(axis=1).to_numpy() == pytest.approx(1)
    assert list(table.groupby("run").i.max()) == list(runs.peak_size)
    for run, own in cases.groupby("run"):
        row, last = runs.iloc[run], table[table.run == run].iloc[0]
        assert len(own) / size == row.infections
        assert len(own.get("person", own.case).unique()) / size == row.final_size == last.cumulative
        for route, count in own.layer.value_counts().items():
            assert count / size == row[f"infected_{route}"]
        for kind in model.kinds:
            assert row[f"final_size_{kind}"] == last[f"cumulative_{kind}"]
        for name in (f"entered_{stage}" for stage in stages):
            assert own[name].count() / size == row[name] == last[name]
        ill = own[own.onset_time.notna()]
        steps = pd.Series(np.repeat([1, -1], len(ill)), [*ill.onset_time, *ill.recovery_time])
        assert steps.groupby(level=0).sum().cumsum().max() / size == row.peak_size
        local = own[own.infector.notna()].reset_index()
        source = own.iloc[local.infector].reset_index()
        assert local.infection_time.between(
            source.onset_time, source.recovery_time.fillna(99e9)
        ).all()
        for layer in model.layers:
            here, column = local.layer == layer, f"group_{layer}"
            assert here.any() and local[column][here].equals(source[column][here])


def test_waning_and_imports_are_in_the_record():
    cases = transmissions(WANING, population=1000, initial=0, t_max=30)
    assert len(cases) > 2000 and cases.layer[0] == "import" and cases.infection_time.max() <= 30
    assert cases.infector.isna().equals(cases.layer == "import")
    assert cases.group_work[cases.kind == "old"].isna().all()
    assert cases[cases.kind == "old"].person.nunique() <= 300
    before = cases.groupby("person").entered_immune.shift()
    assert (cases.infection_time > before)[cases.duplicated("person")].all()


def test_counts_by_kind_and_stage_add_up():
    tallies = Replicates(COVID, 3000, runs=2, initial=30).summaries().tallies
    by_kind, stages = tallies["by_kind"], len(COVID.stages)
    assert np.array_equal(by_kind["entered"].sum(axis=1), tallies["entered"])
    assert (by_kind["peak"].max(axis=1) <= tallies["peaks"])[:, :stages].all()
    assert (by_kind["peak"].sum(axis=1) >= tallies["peaks"])[:, :stages].all()


def test_aligned_runs_cross_the_level_at_time_zero_and_end_at_t_max():
    same = {"population": 2000, "runs": 20, "initial": 1, "t_max": 400}
    model = COVID.replace(general_rate=0.1)
    table = trajectories(model, times=[0, -1e-9, 400], align=0.01, **same)
    reached = simulate(model, **same).query("peak_size >= 0.01")
    assert 0 < len(reached) < 20 and list(table.run.unique()) == list(reached.run)
    assert (table.i * 2000).round().fillna(-1).tolist() == [20, 19, -1] * len(reached)


def test_measures_go_on_to_t_max_when_no_case_is_left():
    rollout = {"share": 0.6, "over": 30, "rounds": 3}
    model = french(0, 0, 0, measures={"doses": {"start": 100, "vaccinate": rollout}})
    run = simulate(model, population=1000, initial=1, t_max=115).iloc[0]
    assert run.duration < 100 and (run.time_in_force_doses, run.doses) == pytest.approx((15, 0.4))
    table = trajectories(model, population=100_000, initial=1, times=[99, 100, 130], t_max=130)
    assert list(table.s) == pytest.approx([1, 0.8, 0.4], abs=0.007)


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        (WANING, {}, "has an import_rate, so a run may never end; .* --t-max"),
        (WANING.replace(import_rate=0), {}, "has immunity that wanes"),
        (WANING, {"t_max": 0}, "t_max is 0"),
        (COVID, {"initial": 0}, "initial is 0; .* no import_rate"),
        (french(), {"population": None}, "population is missing"),
        (
            COVID.replace_layer("household", overlap={"layer": "school", "probability": 0.1}),
            {},
            "both overlap and compositions",
        ),
        (
            WANING.replace(measures={}, layers={"import": WANING.layers["work"]}),
            {"t_max": 1},
            "both be called infected_import",
        ),
    ],
)
def test_what_cannot_be_simulated_is_refused_by_name(model, options, message):
    with pytest.raises(InputError, match=message):
        simulate(model, **{"population": 100, "initial": 1, **options})


def test_times_after_the_end_are_refused():
    with pytest.raises(InputError, match="times go up to 6, but the runs end at t_max, 5"):
        trajectories(WANING, population=100, times=[6], t_max=5)


def test_parties_are_of_a_layers_members_only():
    """Two adults fit a workplace of two, though their whole household would not."""
    homes = {"rate": 0, "compositions": [{"adult": 2, "child": 3, "weight": 1}]}
    work = {
        "rate": 0,
        "sizes": {2: 1},
        "members": {"adult": 1},
        "overlap": {"layer": "home", "probability": 1},
    }
    model = Model(
        general_rate=0,
        recovery_rate=1,
        kinds={"adult": {}, "child": {}},
        layers={"home": homes, "work": work},
    )
    adults = transmissions(model, population=500, initial=500).dropna(subset="group_work")
    assert set(adults.kind) == {"adult"} and len(adults) == 200
    assert (adults.groupby("group_home").group_work.nunique() == 1).all()
    with pytest.raises(InputError, match="have no room"):
        simulate(model.replace_layer("work", members={"adult": 1, "child": 0.5}), population=500)


@pytest.mark.parametrize(
    ("keys", "cases", "said"),
    [
        ({"epsilon": 0.0204}, 20, None),
        ({"epsilon": 0.0014}, 1, "is 1.4 of 1,000 people. Each run starts from 1 instead"),
        ({"epsilon": 1e-7}, 1, "an epsilon of 0.001"),
        ({"epsilon": 0.02, "start": "eigenvector"}, 20, "cannot follow start: eigenvector"),
        ({"measures": {"late": {"start": 3, "vaccinate": 0.1}}}, 1, "1 person is infectious"),
    ],
)
def test_a_model_knows_its_population_and_its_start(keys, cases, said, caplog):
    model = french(0, 0, 0, population=1000, **keys)
    assert simulate(model).final_size[0] == cases / 1000
    assert [said in message for message in caplog.messages] == ([True] if said else [])
    assert trajectories(model, times=[0]).i[0] == cases / 1000
    assert len(transmissions(model)) == cases
    assert simulate(model, population=50, initial=5).final_size[0] == 0.1


def test_the_command_takes_a_table_of_people(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    COVID.replace(general_rate=0).replace_layer("household", rate=1e4).save("model.yaml")
    rows = [f"{40 if k % 3 else 7},{'01' if k < 4 else '1'},," for k in range(9)]
    (tmp_path / "people.csv").write_text("\n".join(["age,home,school,workplace", *rows]))
    flags = "simulate model.yaml --column household=home --initial 1 --runs 20 --out runs.csv"
    outputs = "--transmissions cases.csv --trajectories course.csv --t-max 300"
    assert main(f"{flags} --people people.csv {outputs}".split()) == 0
    assert set((pd.read_csv("runs.csv").final_size * 9).round()) == {4, 5}
    cases = pd.read_csv("cases.csv")
    assert (cases.kind == "child").equals(cases.person % 3 == 0)
    assert set(cases.groupby("run").person.apply(frozenset)) == {
        frozenset(range(4)),
        frozenset(range(4, 9)),
    }
    assert pd.read_csv("course.csv").t.max() == 300
    for extra, message in [("", "need --people"), ("--people people.csv --population 8", "has 9")]:
        assert main(f"{flags} {extra}".split()) == 2
        assert message in capsys.readouterr().err


LOCKDOWN = {"start": {"infectious": 0.02}, "scale": {"general": 0.2, "workplace": 0.2}}
CURB = {"start": {"infectious": 0.02}, "duration": 14, "scale": {"workplace": 0.5}}


@pytest.mark.parametrize(
    "measure",
    [
        LOCKDOWN | {"end": {"infectious": 0.02}},
        CURB | {"repeat": True},
        CURB | {"repeat": "always"},
    ],
    ids=["same_threshold", "repeat_on_decline", "always"],
)
def test_one_persons_jitter_fires_no_threshold(measure):
    model = french(0.2, 0.16, 0.003, recovery_rate=0.25, epsilon=0.002, measures={"m": measure})
    solved, same = limit(model), {"population": 200_000, "runs": 6}
    assert simulate(model, **same).final_size.mean() == pytest.approx(
        solved.cumulative.iloc[-1], abs=0.006
    )
    spells = trajectories(model, times=[0], **same).attrs["in_force"]
    assert len(spells) == 6 * len(solved.attrs["in_force"])


@pytest.mark.parametrize("name", ["stages", "kinds", "both", "hilton"])
def test_large_runs_meet_the_reference_limit(name):
    model = Model.load(shared_file(f"reference/people/{name}.yaml"))
    expected = pd.read_csv(shared_file(f"reference/people/{name}.csv")).set_index("t")
    initial = 200 if name == "hilton" else 400
    table = trajectories(model, population=200_000, initial=initial, times=expected.index, runs=12)
    for time in expected.index[[len(expected) // 4, len(expected) // 2, -1]]:
        for column, value in expected.loc[time].items():
            if value > 1e-4:
                assert_same_mean(table[column][table.t == time], value, f"{column} at {time}")


@pytest.mark.parametrize("name", ["stages", "kinds", "both", "finalsize"])
def test_large_runs_meet_the_reference_final_sizes(name):
    model = Model.load(shared_file(f"reference/people/{name}.yaml")).replace(
        measures={}, import_rate=0
    )
    expected = json.loads(shared_file(f"reference/people/{name}.json").read_text())
    values = {"final_size": expected["final_size"]} if "final_size" in expected else {}
    values |= {f"final_size_{k}": x for k, x in expected.get("final_size_by_kind", {}).items()}
    values |= {f"entered_{k}": x for k, x in expected.get("entered", {}).items()}
    same = {"population": 200_000, "initial": 20, "runs": 12}
    runs = simulate(model, **same).query("outbreak")
    for column, value in values.items():
        assert_same_mean(runs[column], value, column)
    wrong = simulate(model.replace(general_rate=1.05 * model.general_rate), **same)
    column, value = next(iter(values.items()))
    assert abs(z_score(wrong.query("outbreak")[column], value)) > Z_LIMIT
