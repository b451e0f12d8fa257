"""A study's measures beside their variants."""

import pandas as pd
import pytest

from epilayers import InputError, Model, trajectories
from epilayers.cli.main import main
from epilayers.model.spells import median_spells
from epilayers.plots.studies import simulated_runs
from epilayers.studies.variants import NONE, OWN, as_comparison, as_read
from shared_data import ROOT

LOCKDOWN = Model.load(ROOT / "examples/lockdown.yaml")
SMALL = {
    "general_rate": 1.5,
    "recovery_rate": 1,
    "layers": {"work": {"rate": 0.3, "sizes": [0, 0, 0, 1]}},
    "measures": {
        "home": {
            "start": {"infectious": 0.03},
            "duration": 4,
            "telework": {"layer": "work", "strategy": "cap", "parameter": 2},
        },
        "campaign": {"start": 3, "vaccinate": 0.1},
    },
}


def test_a_variant_amends_adds_and_drops_measures_and_changes_numbers():
    changes = {"end": 100, "telework": {"parameter": 2}, "scale": {"household": 1.2}}
    variant = {"lockdown": changes, "campaign": None, "masks": {}, "household.rate": "0.5"}
    variants = as_read(LOCKDOWN, {"baseline": variant, "dropped": None})
    question, names = as_comparison(model := LOCKDOWN.replace(population=1000), variants)
    assert list(names) == [NONE, OWN, "baseline"]  # a name that a comparison keeps for itself
    none, own, varied = (question.variant_models[name] for name in names.values())
    assert (none.measures, own, list(varied.measures)) == ({}, model, ["lockdown", "masks"])
    found = varied.measures["lockdown"]
    assert (found.end, found.duration, found.telework.rate) == (100, None, None)
    assert found.scale == {"general": 0.6, "household": 1.2}
    assert varied.layers["household"].rate == variants["baseline"]["household.rate"] == 0.5
    with pytest.raises(InputError, match=r"variants\.b: the model has no measure 'campain'"):
        as_read(LOCKDOWN, {"b": {"campain": None}})


def test_many_runs_are_bands_under_the_median_spell(tmp_path):
    model, scale = Model(**SMALL), {"population": 2000, "initial": 20}
    runs = trajectories(model, times=[0, 5, 30], runs=21, **scale)
    spells = median_spells(runs).set_index("measure")
    assert spells.loc["campaign"].tolist() == [3, 3]
    assert spells.end["home"] - spells.start["home"] == pytest.approx(4)
    summary = pd.DataFrame({"outbreak": [True] * 21, "final_size": 0.5})
    axes = simulated_runs(runs, summary, spells.reset_index()).axes[0]
    assert (len(axes.collections), len(axes.patches)) == (2 * 3, 1)

    model.save(tmp_path / "model.yaml")
    for command in (["simulate", "--population", "500", "--runs", "3"], ["limit", "--points", "9"]):
        assert (
            main([*command, str(tmp_path / "model.yaml"), "--plot", str(tmp_path / "a.svg")]) == 0
        )
        assert "<!-- campaign -->" in (tmp_path / "a.svg").read_text()
