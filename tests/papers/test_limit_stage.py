"""The limit paper's tables, its claims and its config."""

import numpy as np
import pandas as pd
import pytest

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


@pytest.fixture(scope="module")
def tables():
    setting = PAPER.setting.replace(points=31)
    comparison = PAPER.comparison.replace(
        epidemics=PAPER.comparison.epidemics[:1], edge_based_epsilons=[0.001, 0.05]
    )
    runs, limit = limit_comparison(setting, comparison, 0)
    single = single_case(setting, PAPER.single_case.replace(start_runs=200), 0)
    scenarios, _ = scenario_tables(setting, PAPER.scenarios, PUBLISHED["scenarios"])
    convergence = PAPER.convergence.replace(
        populations=[1000, 30_000], runs=40, infectious_shapes=[1], latent_rates=[]
    )
    timing = PAPER.timing.replace(calls=1, repeats=1)
    return {
        "runs": runs,
        "limit": limit,
        "edge_based": edge_based_comparison(setting, comparison.replace(runs=2), 0).curves,
        "single_runs": single.runs,
        "single_curves": single.curves,
        "scenarios": scenarios,
        "convergence": convergence_tables(setting, convergence, 0, cores=1)[1],
        "ratios": runtime_ratios(setting, timing, scenarios[:2], 0.005, 0),
        "edge_based_runtime": edge_based_runtime(setting, timing, convergence.rates, 0.005),
    }


def verdict(tables, words):
    (claim,) = (c for c in limit_claims(tables, PUBLISHED["runtimes"]) if words in c.claim)
    return claim.holds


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


@pytest.mark.parametrize(
    ("words", "table", "spoil"),
    [
        ("follow the limit", "limit", lambda x: x.assign(s=x.s - 0.03)),
        ("converge", "convergence", lambda x: x.assign(slope=-0.3)),
        ("averaged simulated", "single_curves", lambda x: x.assign(i=x.i * 1.05)),
        ("eigenvector", "single_curves", lambda x: x.assign(i=x.i * 1.05)),
        (
            "uniform start",
            "single_runs",
            lambda x: x.assign(s=x.s + (x.run == x.run.min()), i=x.i + (x.run == x.run.min())),
        ),
        ("horizons", "scenarios", lambda x: x.assign(horizon=x.horizon + 5)),
        ("shares of infection", "scenarios", lambda x: x.assign(share_general=0.3)),
        ("final size", "scenarios", lambda x: x.assign(final_size=x.final_size + 1e-5)),
        ("very small", "edge_based", lambda x: x.assign(s=1, i=0)),
        ("start alone", "edge_based", lambda x: x.assign(s=x.s + 1e-6 * (x.curve == "limit"))),
    ],
)
def test_a_claim_holds_and_fails_on_spoilt_results(tables, words, table, spoil):
    assert verdict(tables, words) is True
    assert verdict({**tables, table: spoil(tables[table])}, words) is False


def test_timing_claims_follow_the_times_but_do_not_quote_them(tables):
    def rows(ratio, seconds):
        timed = {
            "ratios": tables["ratios"].assign(ratio=ratio),
            "edge_based_runtime": tables["edge_based_runtime"].assign(least_seconds=[1, seconds]),
        }
        return list(limit_claims({**tables, **timed}, PUBLISHED["runtimes"]))[-2:]

    assert rows(2, 15) == rows(3, 20)
    assert [claim.holds for claim in rows(2, 15) + rows(0.1, 5000)] == [False, False, True, True]


def test_other_rates_have_no_printed_values_and_a_small_epidemic_no_horizon(tables):
    rates = {"general": 0.01, "household": 0.01, "workplace": 0}
    own = PAPER.scenarios.replace(families={"own": [rates], "none": None})
    table, _ = scenario_tables(PAPER.setting, own, PUBLISHED["scenarios"])
    assert verdict({**tables, "scenarios": table}, "horizons") is None
    ratios = runtime_ratios(PAPER.setting, PAPER.timing.replace(calls=1), table, 0.005, 0)
    assert set(ratios.horizon_kind) == {"fixed"}


def test_impossible_designs_are_refused():
    with pytest.raises(InputError, match=r"comparison\.epsilons has 0\.001, which is no case"):
        PAPER.replace(setting=PAPER.setting.replace(population=100))
    with pytest.raises(InputError, match="at least epsilon"):
        PAPER.single_case.replace(align=0.001)
    with pytest.raises(InputError, match=r"align is 0\.5"):
        limit_comparison(PAPER.setting, PAPER.comparison.replace(align=0.5, runs=2), 0)
