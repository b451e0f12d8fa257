"""How a comparison is cut into jobs, and what a study's config refuses."""

import json
import re
from itertools import chain

import pandas as pd
import pytest
import yaml

from epilayers import InputError, Model, compare
from epilayers.comparison.result import summarize
from epilayers.comparison.stored import as_tables
from epilayers.pipeline.batches import MAX_JOBS, planned_batches
from epilayers.pipeline.config.loading import load_config
from epilayers.studies.batches import evaluate, key_of, list_path, read_batches
from epilayers.studies.subject import stated_draws, stated_model
from epilayers.support.yaml_files import read_yaml
from shared_data import ROOT

MODEL = {
    "population": 1000,
    "epsilon": 0.01,
    "general_rate": 2,
    "recovery_rate": 1,
    "layers": {"home": {"rate": 0.5, "sizes": [0, 1]}},
    "measures": {"masks": {"start": 1, "duration": 2, "scale": {"general": 0.5}}},
}
HELD = {"layer": "home", "stage": "infectious", "duration": 2, "scale": {"general": 0.1}}


def study(folder, *layers):
    configs = [{"seed": 1, "studies": {"mine": keys}} for keys in layers]
    return load_config(configs, folder).studies["mine"]


def plan(folder, model=MODEL, **comparison):
    mine = study(folder, {"model": model, "comparison": comparison})
    return planned_batches("mine", mine, "code", f"{folder}/{{basis}}/{{batch}}.npz")


def finish(folder, batches, names):
    """What their jobs leave for the next plan."""
    (folder / batches.basis).mkdir(exist_ok=True)
    for name in names:
        list_path(folder / batches.basis / name).write_text(json.dumps(batches.entries[name]))


def points(entries):
    return [tuple(entry["point"].values()) for entry in chain(*entries)]


def test_a_value_added_anywhere_leaves_every_batch_of_a_large_sweep_as_it_is(tmp_path):
    starts, durations = list(range(1, 51)), list(range(1, 51))
    first = plan(tmp_path, sweep={"masks.start": starts, "masks.duration": durations})
    assert 100 < len(first.entries) <= MAX_JOBS
    assert len(set(points(first.entries.values()))) == len(points(first.entries.values())) == 2500
    finish(tmp_path, first, first.entries)

    sweep = {"masks.start": [0.5, *starts], "masks.duration": [*durations[:9], 9.5, *durations[9:]]}
    second = plan(tmp_path, sweep=sweep, costs={"infections": 1}, limits={"peak_size": 5})
    assert second.basis == first.basis and second.entries.items() >= first.entries.items()
    new = [name for name in second.entries if name not in first.entries]
    added = points(second.entries[name] for name in new)
    assert len(added) == 101 and all(start == 0.5 or length == 9.5 for start, length in added)

    finish(tmp_path, second, new[::2])  # a job on a cluster plans again, while others finish
    assert plan(tmp_path, sweep=sweep).entries == second.entries
    fewer = plan(tmp_path, sweep={"masks.duration": [3], "masks.start": [7]})
    assert len(fewer.entries) == 1 and fewer.entries.items() <= first.entries.items()


def test_whatever_changes_the_epidemics_computes_them_again(tmp_path):
    (tmp_path / "draws.csv").write_text("general_rate\n1\n2\n")
    changes = [{"until": 9}, {"seed": 1}, {"runs": 5}, {"tolerance": 1e-4}, {"draws": "draws.csv"}]
    changes += [{}, {"model": MODEL | {"general_rate": 3}}, {"limits": {"peak_infectious": 9}}]
    changes += [{"variants": {"A": {"held": {"quarantine": HELD}}}}]  # all are then simulated
    bases = [plan(tmp_path, **keys).basis for keys in changes]
    (tmp_path / "draws.csv").write_text("general_rate\n1\n3\n")
    bases.append(plan(tmp_path, draws="draws.csv").basis)
    assert len(set(bases)) == len(bases)

    before, after = (plan(tmp_path, variants={"A": {"general_rate": x}}) for x in (1, 1.5))
    finish(tmp_path, before, before.entries)
    (new,) = (x for name, x in after.entries.items() if name not in before.entries)
    assert [entry["variant"] for entry in new] == ["A"]
    assert key_of(new[0]) not in map(key_of, chain(*before.entries.values()))


@pytest.mark.parametrize("epsilon", [0.01, None])
def test_simulated_choices_are_the_same_alone_as_in_their_comparison(tmp_path, epsilon):
    model = MODEL | {"epsilon": epsilon}
    variants = {"Hold": {"held": {"quarantine": HELD}, "epsilon": 0.05}, "Free": {"masks": None}}
    keys = {"variants": variants, "runs": 3, "limits": {"peak_infectious": 200}}
    batches, question = (
        plan(tmp_path, model, **keys),
        study(tmp_path, {"model": model, "comparison": keys}).question(),
    )
    for number, entry in enumerate(chain(*batches.entries.values())):
        own = question.model
        evaluate(own, [own], batches.settings["keys"], [entry], tmp_path / f"{number}.npz")
    found = summarize(question, read_batches(question, tmp_path.glob("*.npz")))
    for name, table in as_tables(compare(Model(**model), **keys)).items():
        pd.testing.assert_frame_equal(as_tables(found)[name], table, check_exact=True)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"variants": {"A": {"masks": {"duration": -1}}}}, "variants.A: measures.masks.duration"),
        ({"variants": {"A": {"general_rat": 1}}}, "variants.A: unknown number 'general_rat'"),
        ({"comparison": {"variants": {"A": {"mask": None}}}}, "variants.A: the model has no"),
        ({"comparison": {"sweep": {"masks.duration": [1, -1]}}}, "baseline (masks.duration -1)"),
        ({"comparison": {"sweep": {"masks.duration": list(range(99))}}}, "(masks.duration 0)"),
        ({"comparison": {"sweep": {"import_rate": list(range(99))}}}, "until is missing"),
        ({"comparison": {"limits": {"peak_icu": 1}}}, "limits: no outcome is called 'peak_icu'"),
        ({"comparison": {"swep": {}}}, "comparison: unknown key 'swep'"),
        ({"comparison": "absent.yaml"}, "absent.yaml: cannot be read"),
        ({"comparison": "examples/school.yaml"}, "school.yaml is a model file"),
        ({"comparison": {"model": "examples/school.yaml"}}, "is not the study's model"),
        ({"comparison": {"draws": "examples/fit_cases.csv"}}, "fit_cases.csv: this is no CSV"),
        (
            {
                "comparison": {
                    "runs": 9999,
                    "sweep": {"immune": {"low": 0, "high": 0.5, "points": 300}},
                }
            },
            "epidemics",
        ),
        ({"forecast": {"until": "2020-01-01"}}, "forecast: until is the date 2020-01-01"),
        ({"forecast": {"until": 9, "draws": "absent.csv"}}, "absent.csv: cannot be read"),
        ({"forecast": {"until": 9}, "model": "examples/school.yaml"}, "forecast: it counts people"),
        ({"forecast": {"until": 9}, "model": {"measures": {"x": {"quarantine": HELD}}}}, "x.quara"),
    ],
)
def test_bad_input_is_refused_before_any_job(keys, message):
    with pytest.raises(InputError, match=rf"^config: studies\.mine.*{re.escape(message)}"):
        planned_batches("mine", study(ROOT, {"model": MODEL}, keys), "", "{basis}/{batch}.npz")


def test_a_later_config_amends_a_comparison_file(tmp_path):
    (tmp_path / "inner").mkdir()
    Model(**MODEL).save(tmp_path / "inner/model.yaml")
    keys = {
        "model": "model.yaml",
        "variants": {"A": {"masks": {"end": 5}}, "B": {"masks": None}},
        "sweep": {"general_rate": [1, 2], "home.rate": {"low": 0, "high": 1, "points": 2}},
        "costs": {"infections": 1, "doses": 2},
    }
    (tmp_path / "inner/comparison.yaml").write_text(yaml.safe_dump(keys))
    later = {
        "variants": {"A": {"masks": {"duration": 9}}, "B": None},
        "sweep": {"general_rate": None, "home.rate": {"points": 3}},
        "costs": {"doses": None},
    }
    mine = study(tmp_path, {"comparison": "inner/comparison.yaml"}, {"comparison": later})
    question = mine.question()
    assert (mine.model, question.costs) == (Model(**MODEL), {"infections": 1})
    assert question.variants == {"A": {"masks": {"duration": 9}}}
    assert question.sweep == {"home.rate": [0, 0.5, 1]}
    assert study(ROOT, mine.model_dump(mode="json")) == mine


def test_a_studys_epsilon_replaces_the_drawn_one_and_its_population_only_fills_in(tmp_path):
    (tmp_path / "draws.csv").write_text("epsilon,general_rate\n0.2,3\n")
    for population, counted in ((1000, 1000), (None, 500)):
        keys = {"model": MODEL | {"population": population}, "population": 500, "epsilon": 0.1}
        subject = study(tmp_path, keys).subject
        (drawn,) = stated_draws(subject, stated_model(subject, []), [tmp_path / "draws.csv"], 1)
        assert (drawn.population, drawn.epsilon, drawn.general_rate) == (counted, 0.1, 3)


def test_a_comparison_of_a_fit_does_not_warn_of_the_epsilon_that_is_yet_to_be_fitted(caplog):
    keys = read_yaml(ROOT / "examples/studies.yaml")["studies"]["influenza"]
    batches = planned_batches("mine", study(ROOT, keys), "", "{basis}/{batch}.npz")
    assert batches.epidemics == keys["comparison"]["max_draws"]
    assert "no epsilon" not in caplog.text
