"""The least telework over the draws of a fit."""

import json
import math
import re
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import yaml

from epilayers import InputError, limit, telework
from epilayers.cli.main import main
from epilayers.control.telework.draws import over_draws
from models import french, small_groups

RATES = np.linspace(0.35, 0.5, 79)  # 2.5% of the 80 gaps between them are two


def least_rates(general):
    return telework(french(general), points=2).least.telework_rate.tolist()


def test_the_interval_is_that_of_the_single_draws():
    draws = pd.DataFrame({"general_rate": np.random.default_rng(0).permutation(RATES)})
    least = telework(french(), draws=draws, points=2).least
    for column, index in {"low": 1, "median": 39, "safe_rate": 75, "high": 77}.items():
        assert least[column].tolist() == pytest.approx(least_rates(RATES[index])), column
    assert (least.reached_share == 1).all() and (least.draws == 79).all()


def test_the_command_reads_a_fits_file_and_says_it_in_words(tmp_path, capsys, caplog):
    french().save(model := tmp_path / "model.yaml")
    others = {"escape": 0.9, "epsilon": 1e-5, "reporting": 0.1, "outbreak_probability": math.nan}
    rates = np.repeat([0.4, 0.421, 0.45, 0.9], [10, 20, 9, 1])
    pd.DataFrame({"general_rate": rates, **others}).to_csv(path := tmp_path / "draws.csv")
    assert main(["telework", str(model), "--draws", str(path)]) == 0
    low, safe = least_rates(0.4)[0], least_rates(0.45)[0]
    assert (
        f"linear     telework of 59.8%, between {low:.1%} and out of reach; {safe:.1%} suffices in "
        "95% of the draws; in 1 of the 40 no rate is enough\n"
    ) in capsys.readouterr().out
    assert main(["telework", str(model), "--draws", str(path), "--json"]) == 0
    row = json.loads(capsys.readouterr().out)["least"][0]
    assert (row["high"], row["reached_share"]) == (None, 0.975) and not caplog.text


def test_a_rate_that_suffices_in_most_draws_is_not_said_to_fail_in_most(tmp_path, capsys):
    french().save(model := tmp_path / "model.yaml")
    rates = np.repeat([0.421, 0.9], [42, 8])
    pd.DataFrame({"general_rate": rates}).to_csv(path := tmp_path / "draws.csv")
    assert main(["telework", str(model), "--draws", str(path)]) == 0
    assert (
        "linear     telework of 59.8%, between 59.8% and out of reach; some rate is enough in 84% "
        "of the draws, short of the 95% that a safe rate needs\n"
    ) in capsys.readouterr().out


@pytest.mark.parametrize("layer", ["=home", "-home", "'home"])
def test_a_fits_own_draws_are_read_whatever_a_layer_is_called(layer, tmp_path, capsys):
    layers = {layer: {"rate": 1, "sizes": [0, 1]}, "workplace": {"rate": 0.3, "sizes": {5: 1}}}
    keys = {
        "model": {"general_rate": 0.3, "recovery_rate": 1, "layers": layers},
        "households": {"table": "study.csv", "layer": layer},
        "parameters": {f"{layer}.rate": [0.01, 10]},
        "draws": 100,
    }
    fit, model, draws = (str(tmp_path / name) for name in ("fit.yaml", "model.yaml", "draws.csv"))
    (tmp_path / "fit.yaml").write_text(yaml.safe_dump(keys))
    (tmp_path / "study.csv").write_text("susceptibles,index,infected,households\n1,1,0,6\n1,1,1,4")
    assert main(["fit", fit, "--out", model, "--draws", draws]) == 0
    assert main(["telework", model, "--draws", draws]) == 0
    assert "Over 100 draws" in capsys.readouterr().out


def test_draws_that_are_few_many_or_of_another_model_get_a_warning(caplog):
    fit = SimpleNamespace(draws=pd.DataFrame({"general_rate": [0.2, 0.3, 0.9, 0.3, 0.25]}))
    least = telework(french(), draws=fit, max_draws=2, points=2).least
    assert least.high.tolist() == pytest.approx(least_rates(0.25))
    for words in ("2 of the 5 draws", "too few", "Is it the fitted model"):
        assert words in caplog.text


class Windows:
    """A draw in which only some of the rates 0, 0.1, … 1 are enough."""

    rates = np.linspace(0, 1, 11)

    def __init__(self, good):
        self.good = good

    def value(self, step):
        return float(step not in self.good)

    def enough(self, step, target):
        return step in self.good

    def least(self, target, effort):
        return self.good[0], True


@pytest.mark.parametrize(("first", "safe"), [([2, 3, 8, 9], 0.8), ([2, 3], math.inf)])
def test_the_safe_rate_suffices_where_more_telework_can_do_worse(first, safe):
    found = over_draws([first] * 20 + [[5, 6, 7, 8]] * 20, Windows, 0.5, 1, False)
    assert [found[key] for key in ("low", "high", "safe_rate")] == pytest.approx([0.2, 0.5, safe])


def test_for_a_peak_each_draw_starts_from_its_own_epsilon(caplog):
    spell = {"start": 1.7, "telework": {"layer": "work", "strategy": "cap", "rate": 0}}
    model = small_groups().replace(measures={"home": spell})
    asked = {"measure": "home", "max_peak": 0.11, "points": 2}
    draws = pd.DataFrame({"general_rate": 0.7, "epsilon": [1e-4, 1e-4, 0.006]})
    least = telework(model, draws=draws, **asked).least
    for column, epsilon in {"telework_rate": 1e-4, "low": 1e-4, "high": 0.006}.items():
        alone = telework(model, epsilon=epsilon, **asked).least
        assert alone.reached.all() and least[column].tolist() == pytest.approx(alone.telework_rate)
    assert (least.low < least.high).all() and least.safe_rate.equals(least.high)
    assert "its own epsilon" in caplog.text
    spell["telework"]["rate"] = least.safe_rate.iloc[-1]
    assert limit(model.replace(measures={"home": spell}), epsilon=0.006).attrs["peak_size"] < 0.11
    given = telework(model, draws=draws, epsilon=0.006, **asked).least
    assert given.low.equals(least.high)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("general_rat\n0.4\n", "unknown column 'general_rat'; the columns are general_rate"),
        ("general_rate,general_rate\n0.4,0.5\n", "two columns are called 'general_rate'"),
        ("general_rate,immune\n0.4,0\n0.5,\n", "immune is '' in draw 2"),
        ("general_rate\n0.4\ninf\n", "general_rate is 'inf' in draw 2"),
        ("household.rate\n0.4\n-1\n", "in draw 2, household.rate"),
        ("general_rate,epsilon\n0.4,0\n", "in draw 1, epsilon is 0"),
        ("escape,reporting\n0.4,0.5\n", "no draw of a number of the model"),
        ("general_rate\n", "no draw of a number of the model"),
        ("general_rate\n0,4\n", "no CSV file of draws"),
        ("", "no CSV file of draws"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(text, message, tmp_path):
    (path := tmp_path / "draws.csv").write_text(text)
    with pytest.raises(InputError, match=rf"draws\.csv: .*{re.escape(message)}"):
        telework(french(), draws=path)


def test_other_objects_are_refused():
    with pytest.raises(InputError, match="draws is a list"):
        telework(french(), draws=[0.4])
    with pytest.raises(InputError, match="max_draws is 5, but it needs draws"):
        telework(french(), max_draws=5)
