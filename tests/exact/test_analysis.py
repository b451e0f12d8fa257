import io
import logging
import math

import numpy as np
import pandas as pd
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from epilayers import Layer, Model, analyze
from epilayers.exact.outbreaks import local_outbreaks
from epilayers.exact.reproduction import growth_root
from epilayers.exact.routes import routes_of
from epilayers.model.laws.bundled import bundled_law
from epilayers.papers.footprint.scenario_tables import scenario_table
from epilayers.papers.footprint.scenarios import scenario_model
from epilayers.support.yaml_files import read_yaml
from models import french, small_groups
from shared_data import ROOT, shared_file
from stats import Z_LIMIT

# From a separate program, for French households and Île-de-France workplaces.
SEPARATE = """\
general_rate,household_rate,workplace_rate,infectious_shape,latent_rate,local_exponent,R,r,G,H,W,z
1,11.852,0.00906,1,,1,2.50242,2.4890534,0.3996132,0.4216864,0.1787004,0.9086611
1,11.852,0.00906,1,0.5,1,2.50242,0.4190551,0.3996132,0.4216864,0.1787004,0.9086611
0.421,0.653,0.01162,1,,0.5,1.4274928,0.4092891,0.2949227,0.3980795,0.3069978,
0.421,0.653,0.01162,2,,1,1.6522732,0.700481,0.2548005,0.4066274,0.3385721,0.5918443
"""


@pytest.mark.parametrize("whole", [False, True])
def test_every_reference_value_is_matched(whole):
    source = shared_file("reference/exact_values.csv") if whole else io.StringIO(SEPARATE)
    for row in pd.read_csv(source).itertuples():
        model = french(
            row.general_rate,
            row.household_rate,
            row.workplace_rate,
            infectious_shape=row.infectious_shape,
            latent_rate=None if math.isnan(row.latent_rate) else row.latent_rate,
            local_exponent=row.local_exponent,
        )
        result = analyze(model)
        found = [result.reproduction_number, result.growth_rate, *result.shares.values()]
        assert found == pytest.approx(row[7:12], abs=1e-6)
        assert (result.final_size or math.nan) == pytest.approx(row[12], abs=1e-6, nan_ok=True)
        assert not result.estimated


def test_the_scenarios_match_table_four():
    config = yaml.safe_load((ROOT / "config" / "config.yaml").read_text(encoding="utf-8"))
    laws = bundled_law("france"), bundled_law("ile-de-france")
    models = {
        str(name): scenario_model({"workplace_rate": None, **rates}, *laws)
        for name, rates in config["footprint"]["scenarios"].items()
    }
    published = read_yaml(ROOT / "resources" / "footprint_published.yaml")
    table = scenario_table(models, published).set_index("scenario")
    tolerances = {"growth_rate": 0.01, "reproduction_number": 0.01, "workplace_rate": 0.0005}
    tolerances |= {"share_general": 0.002, "share_household": 0.002, "share_workplace": 1e-8}
    assert len(table) == 11
    for column, tolerance in tolerances.items():
        assert (table[column] - table[f"printed_{column}"]).abs().max(skipna=False) <= tolerance
    assert table.final_size[["1", "6"]].tolist() == pytest.approx([0.90868, 0.55232], abs=5e-6)
    assert table.growth_rate_from_printed_matrix["11"] == pytest.approx(0.51, abs=0.005)


def test_the_growth_rate_gives_the_household_matrix_a_radius_of_one():
    model = french()
    rate = analyze(model).growth_rate
    home, work = (x.mean(rate) for x in local_outbreaks(routes_of(model)))
    general = model.general_rate / (rate + 1) * (1 + home)
    matrix = [[general, work * (1 + home)], [general, work * home]]
    assert max(abs(np.linalg.eigvals(matrix))) == pytest.approx(1, abs=1e-10)


@given(st.floats(0.01, 50), st.floats(0.01, 50))
def test_without_layers_it_is_the_classical_sir(contact, recovery):
    result = analyze(Model(general_rate=contact, recovery_rate=recovery))
    number, size = contact / recovery, result.final_size
    assert result.reproduction_number == pytest.approx(number)
    assert result.growth_rate == pytest.approx(contact - recovery, abs=1e-9)
    assert 1 - size == pytest.approx(math.exp(-number * size), abs=1e-9)
    assert (size > 0) == (number > 1)


@given(st.floats(0, 2), st.floats(0, 2), st.floats(0, 0.05), st.sampled_from([None, 0.3]))
def test_the_three_thresholds_agree(general, household, workplace, latent):
    result = analyze(french(general, household, workplace, latent_rate=latent))
    if abs(result.reproduction_number - 1) > 1e-6:
        grows = result.reproduction_number > 1
        assert (result.growth_rate > 0) == grows == (result.final_size > 0)
    assert result.growth_rate >= -(latent or 1)
    if result.reproduction_number > 1e-9:
        assert sum(result.shares.values()) == pytest.approx(1)


def test_a_change_of_time_unit_scales_the_growth_rate_alone():
    days = analyze(french(0.421 / 8, 0.653 / 8, 0.01162 / 8, recovery_rate=1 / 8, latent_rate=0.25))
    periods = analyze(french(latent_rate=2))
    assert days.growth_rate == pytest.approx(periods.growth_rate / 8)
    assert days.reproduction_number == pytest.approx(periods.reproduction_number)


def test_an_outbreak_that_cannot_leave_its_group_decays_like_one_case():
    model = Model(general_rate=0, recovery_rate=2, layers={"a": Layer(rate=1, sizes=[0, 1])})
    assert (analyze(model).reproduction_number, analyze(model).growth_rate) == (0, -2)


@pytest.mark.parametrize("history", [{}, {"latent_rate": 1.5}, {"local_exponent": 0.5}])
def test_estimates_agree_with_the_exact_chain_next_to_them(history):
    exact = analyze(small_groups(3, infectious_shape=2, **history))
    model = small_groups(3, infectious_shape=2 + 1e-9, **history)
    estimate = analyze(model)
    assert estimate.estimated and not exact.estimated
    assert estimate == analyze(model) != analyze(model, seed=1)
    assert 0 < estimate.growth_rate_error < 0.002 * estimate.growth_rate
    assert estimate.reproduction_number_error < 0.002 * estimate.reproduction_number
    for key in ("growth_rate", "reproduction_number"):
        margin = Z_LIMIT * getattr(estimate, f"{key}_error") + 1e-8
        assert getattr(estimate, key) == pytest.approx(getattr(exact, key), abs=margin)


def test_the_reported_error_is_the_spread_over_seeds():
    model = small_groups(infectious_shape=0.5).replace(general_rate=3)
    results = [growth_root(model, 10 * seed) for seed in range(40)]
    spread = np.std([result.value for result in results], ddof=1)
    assert spread == pytest.approx(np.mean([x.error for x in results]), rel=0.4)


def test_a_network_model_is_analysed_as_plain_and_says_so(caplog):
    with caplog.at_level(logging.WARNING):
        assert analyze(french().replace_layer("workplace", mean_degree=5)) == analyze(french())
    assert caplog.text.count("plain model") == 1
