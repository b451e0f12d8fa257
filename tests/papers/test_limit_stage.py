"""The limit paper's tables, its claims and its config."""

import numpy as np
import pandas as pd
import pytest

from epilayers import limit as solve_limit
from epilayers.papers.claims import Verdict, claims_table
from epilayers.papers.limit.claims import limit_claims
from epilayers.papers.limit.comparisons import edge_based_comparison, limit_comparison, single_case
from epilayers.papers.limit.config import LimitConfig
from epilayers.papers.limit.convergence import convergence_tables, power_law
from epilayers.papers.limit.runtimes import edge_based_runtime, runtime_ratios
from epilayers.papers.limit.scenarios import scenario_tables
from epilayers.support.errors import InputError
from epilayers.support.sources import project_root
from epilayers.support.yaml_files import read_yaml

PAPER = LimitConfig(**read_yaml(project_root() / "config" / "config.yaml")["limit"])
PUBLISHED = read_yaml(project_root() / "resources" / "limit_paper.yaml")
CONVERGENCE = PAPER.convergence.replace(
    populations=[1000, 300_000], runs=10, infectious_shapes=[1], latent_rates=[]
)
HOLDS, FAILS, UNDECIDED = list(Verdict)[:3]


@pytest.fixture(scope="module")
def tables():
    setting = PAPER.setting.replace(points=31)
    comparison = PAPER.comparison.replace(
        epidemics=PAPER.comparison.epidemics[:1], edge_based_epsilons=[0.001, 0.05]
    )
    runs, limit = limit_comparison(setting, comparison, 0)
    single = single_case(setting, PAPER.single_case.replace(start_runs=200), 0)
    scenarios, _ = scenario_tables(setting, PAPER.scenarios, PUBLISHED["scenarios"])
    timing = PAPER.timing.replace(calls=1, repeats=1)
    return {
        "runs": runs,
        "limit": limit,
        "edge_based": edge_based_comparison(setting, comparison.replace(runs=2), 0).curves,
        "single_runs": single.runs,
        "single_curves": single.curves,
        "scenarios": scenarios,
        "convergence": convergence_tables(setting, CONVERGENCE, 0, cores=1)[1],
        "ratios": runtime_ratios(setting, timing, scenarios[:2], 0.005, 0),
        "edge_based_runtime": edge_based_runtime(setting, timing, CONVERGENCE.rates, 0.005),
    }


def rows(tables, config=PAPER):
    return claims_table(limit_claims(tables, PUBLISHED, config.model_dump(mode="json")))


def verdict(tables, words, config=PAPER):
    (found,) = (row.verdict for row in rows(tables, config).itertuples() if words in row.claim)
    return found


def test_the_horizons_of_table_a1(tables):
    assert list(tables["scenarios"].horizon) == [130, 130, 105, 85, 75, 145, 130, 95, 80, 55]


def test_aligned_runs_and_curves_meet_at_time_zero(tables):
    assert tables["single_runs"].run.nunique() == PAPER.single_case.outbreaks
    for name in ("runs", "limit"):
        start = tables[name].query("t == 0")
        assert np.allclose(start.i, np.maximum(start.epsilon, 0.005), rtol=1e-9)


def test_the_power_law_of_known_gaps():
    sizes = np.repeat([1e3, 1e4, 1e6], 2)
    fit = power_law(pd.DataFrame({"population": sizes, "gap": sizes**-0.4 * np.tile([2, 0.5], 3)}))
    assert np.allclose(fit.slope, -0.4) and np.allclose(fit.gap, fit.fitted_gap)


def shifted(curve, by):
    return lambda x: x.assign(s=x.s + by * (x.curve == curve))


def general_contacts_only(scenarios):
    return scenarios.assign(reproduction_number=1 + scenarios.general_rate / 0.125)


def on_the_eigenvector(curves):
    exact = curves[curves.curve == "eigenvector"]
    return pd.concat([curves[curves.curve != "uniform"], exact.assign(curve="uniform")])


@pytest.mark.parametrize(
    ("words", "table", "spoil", "before", "after"),
    [
        ("epidemics follow", "limit", shifted("limit", 0.03), HOLDS, FAILS),
        ("epidemics follow", "runs", lambda x: x[x.epsilon > 0.001], HOLDS, UNDECIDED),
        ("converge", "convergence", lambda x: x.assign(slope_error=0.3), HOLDS, UNDECIDED),
        ("converge", "convergence", lambda x: x.assign(offset=0.03, runs=5), HOLDS, UNDECIDED),
        ("averaged simulated", "single_curves", shifted("simulated", 0.03), HOLDS, FAILS),
        ("averaged simulated", "single_curves", shifted("simulated", 0.012), HOLDS, UNDECIDED),
        ("random cases", "single_curves", on_the_eigenvector, HOLDS, FAILS),
        ("times T", "scenarios", lambda x: x.assign(horizon=x.horizon + 5), HOLDS, FAILS),
        ("last timed", "scenarios", lambda x: x.assign(horizon=95), UNDECIDED, HOLDS),
        ("shares of infection", "scenarios", lambda x: x.assign(share_general=0.3), HOLDS, FAILS),
        ("last timed", "scenarios", lambda x: x.assign(horizon=60), UNDECIDED, FAILS),
        ("reproduction numbers", "scenarios", general_contacts_only, HOLDS, FAILS),
        ("very few", "edge_based", lambda x: x.assign(s=1, i=0), HOLDS, FAILS),
        ("initial condition", "edge_based", shifted("limit", 0.002), HOLDS, FAILS),
        ("γi", "edge_based", lambda x: x.assign(s=-x.s - 2 * x.i), UNDECIDED, HOLDS),
        ("γi", "edge_based", lambda x: x.assign(i=x.i / 2), UNDECIDED, FAILS),
    ],
)
def test_a_verdict_follows_the_results(tables, words, table, spoil, before, after):
    assert verdict(tables, words) == before
    assert verdict({**tables, table: spoil(tables[table])}, words) == after


def test_runs_do_not_converge_to_a_limit_whose_general_rate_is_off_by_5_percent(
    tables, monkeypatch
):
    def wrong(model, **options):
        return solve_limit(model.replace(general_rate=1.05 * model.general_rate), **options)

    monkeypatch.setattr("epilayers.papers.limit.convergence.limit", wrong)
    fits = convergence_tables(PAPER.setting, CONVERGENCE, 0, cores=1)[1]
    assert fits.slope.iloc[0] < -0.1  # the gap still falls, from the noise of the smallest N
    assert verdict({**tables, "convergence": fits}, "converge") == FAILS


def test_runs_do_not_follow_a_limit_without_workplaces(tables):
    epidemic = PAPER.comparison.epidemics[0]
    wrong = epidemic.replace(rates=epidemic.rates.replace(workplace=0))
    comparison = PAPER.comparison.replace(epidemics=[wrong], runs=2)
    curves = limit_comparison(PAPER.setting.replace(points=31), comparison, 0).curves
    assert verdict({**tables, "limit": curves}, "epidemics follow") == FAILS


def test_a_small_population_or_another_model_refutes_nothing(tables):
    spoilt = {**tables, "limit": shifted("limit", 0.03)(tables["limit"])}
    for change, expected in [
        ({"points": 31}, FAILS),
        ({"population": 2000}, UNDECIDED),
        ({"recovery_rate": 0.1}, Verdict.NOT_COMPARABLE),
        ({"household_sizes": "france"}, Verdict.NOT_COMPARABLE),
    ]:
        config = PAPER.replace(setting=PAPER.setting.replace(**change))
        assert verdict(spoilt, "epidemics follow", config) == expected


def test_the_theorems_are_held_to_neither_a_rate_nor_latency(tables):
    slow = tables["convergence"].assign(slope=-0.3, slope_error=0.02)
    fits = pd.concat([slow, slow.assign(history="SEIR, μ = 1", slope=0)], ignore_index=True)
    found = rows({**tables, "convergence": fits}).query("figure == 'limit_convergence'")
    assert found.verdict.tolist() == [HOLDS, Verdict.FINDING]


def test_our_times_judge_nothing_and_are_not_quoted(tables):
    def timed(ratio, seconds):
        times = {
            "ratios": tables["ratios"].assign(ratio=ratio),
            "edge_based_runtime": tables["edge_based_runtime"].assign(least_seconds=[1, seconds]),
        }
        return rows({**tables, **times})[-2:]

    slow, fast = timed(2, 15), timed(0.1, 5000)
    assert slow.equals(timed(3, 20)) and (slow.reproduced != fast.reproduced).all()
    assert {*slow.verdict, *fast.verdict} == {Verdict.NOT_COMPARABLE}


def test_other_rates_have_no_printed_values_and_a_small_epidemic_no_horizon(tables):
    rates = {"general": 0.01, "household": 0.01, "workplace": 0}
    own = PAPER.scenarios.replace(families={"own": [rates], "none": None})
    table, _ = scenario_tables(PAPER.setting, own, PUBLISHED["scenarios"])
    assert verdict({**tables, "scenarios": table}, "times T") == UNDECIDED
    ratios = runtime_ratios(PAPER.setting, PAPER.timing.replace(calls=1), table, 0.005, 0)
    assert set(ratios.horizon_kind) == {"fixed"}


def test_impossible_designs_are_refused():
    with pytest.raises(InputError, match=r"comparison\.epsilons has 0\.001, which is no case"):
        PAPER.replace(setting=PAPER.setting.replace(population=100))
    with pytest.raises(InputError, match="at least epsilon"):
        PAPER.single_case.replace(align=0.001)
    with pytest.raises(InputError, match=r"align is 0\.5"):
        limit_comparison(PAPER.setting, PAPER.comparison.replace(align=0.5, runs=2), 0)
