"""The footprint paper's criteria pass the true model, and fail what a mistaken one would give."""

import pandas as pd
import pytest

from epilayers.exact.risk import basic_reproduction_number
from epilayers.papers.claims import Verdict, claims_table
from epilayers.papers.footprint import printed_claims, reduction_claims, structure_claims
from epilayers.papers.footprint.error_tables import accuracy_table
from epilayers.papers.footprint.law_sets import law_set
from epilayers.papers.footprint.law_tables import law_tables
from epilayers.papers.footprint.limits import limit_table
from epilayers.papers.footprint.reductions import with_reductions
from epilayers.papers.footprint.scatter_tables import variance_tables
from epilayers.papers.footprint.scenario_tables import outbreak_size_table, scenario_table
from epilayers.papers.footprint.scenarios import scenario_model
from epilayers.papers.footprint.settings import Label, settings
from epilayers.papers.questions.moment_ratio import moment_claims, moment_tables
from epilayers.pipeline.config.footprint import FootprintConfig
from epilayers.support.yaml_files import read_yaml
from shared_data import ROOT

PUBLISHED = read_yaml(ROOT / "resources/footprint_published.yaml")
PAPER = FootprintConfig(**read_yaml(ROOT / "config/config.yaml")["footprint"]).model_dump(
    mode="json"
)
LAWS = {name: law_set(name, 0, **laws | {"count": 30}) for name, laws in PAPER["law_sets"].items()}
HOLDS, FAILS = Verdict.HOLDS, Verdict.FAILS


@pytest.fixture(scope="module")
def models():
    sizes = PAPER["household_sizes"], PAPER["workplace_sizes"]
    return {name: scenario_model(rates, *sizes) for name, rates in PAPER["scenarios"].items()}


@pytest.fixture(scope="module")
def limits(models):
    laws = LAWS | {"C": []}
    tables = (
        limit_table(settings(name, model, {"sir": [1.0]}, laws)).assign(scenario=name)
        for name, model in models.items()
    )
    return pd.concat(tables, ignore_index=True)


def verdicts(*claims):
    return claims_table(claims).verdict.tolist()


def accuracy(limits, factor):
    """Of the reduction whose reproduction number is 1 + factor · r."""
    keys, outcomes = list(Label._fields), ["scenario", "outbreak", "final_size", "peak_size"]
    table = pd.concat(
        with_reductions(
            own[keys].assign(growth_rate=factor * own.growth_rate), own[keys + outcomes]
        )
        for own in (rows.reset_index() for _, rows in limits.groupby("scenario"))
    )
    return accuracy_table(table[:0], table)


@pytest.mark.parametrize(("factor", "expected"), [(1, HOLDS), (2, FAILS), (0.5, FAILS)])
def test_a_reduction_with_another_growth_rate_fails_though_it_is_as_correlated(
    limits, factor, expected
):
    rows = accuracy(limits, factor)
    assert rows.correlation.min() > 0.9
    judged = (
        reduction_claims.agreement(rows, "reduction_error"),
        reduction_claims.overestimate(rows),
        reduction_claims.generally(rows),
        reduction_claims.bound(
            rows, "peak_size", pd.Series({"peak_size": 0, "reduced_peak_size": 0})
        ),
    )
    assert verdicts(*judged) == [expected] * 4


@pytest.mark.parametrize(
    ("concordances", "expected"),
    [
        ([0.863, 0.981, 0.977, 0.967], HOLDS),
        ([0.765, 0.769, 0.594, 0.947], FAILS),
        ([0.444, 0.912, 0.851, 0.706], FAILS),
    ],
    ids=["1 + r", "1 + r/2", "1 + 2r"],
)
def test_with_gamma_periods_too(concordances, expected):
    """The concordances are those of each reduction with the runs of a build at paper scale."""
    rows = pd.DataFrame({"output": ["peak_size", "final_size"] * 2, "concordance": concordances})
    rows = rows.assign(history="κ", settings=1000, mean_absolute=0)
    assert verdicts(reduction_claims.gamma_agreement(rows)) == [expected]


@pytest.mark.parametrize(("power", "expected"), [(None, HOLDS), (2, FAILS), (0.5, FAILS)])
def test_a_square_or_a_root_of_the_variance_is_not_a_line(limits, power, expected):
    fast = limits[limits.scenario.isin(["1", "2", "4", "5"])].assign(run=0)
    if power:
        curve = fast.variance**power
        fast = fast.assign(growth_rate=curve, final_size=curve, peak_size=curve)
    fits = variance_tables(fast, fast, "fast")["variance_b_fast"]["fits"]
    assert fits.r_squared.min() > 0.9
    assert verdicts(structure_claims.linearity(fits, "variance_b_fast")) == [expected]


@pytest.mark.parametrize(("power", "expected"), [(None, HOLDS), (2, FAILS), (0.5, FAILS)])
def test_nor_is_a_square_or_a_root_of_a_workplaces_size(models, power, expected):
    table = outbreak_size_table({name: models[name] for name in ("10", "4", "11", "2", "5")})
    table = table.assign(mean_outbreak=table["size"] ** power) if power else table
    assert verdicts(structure_claims.outbreak_size(table)) == [expected]


@pytest.mark.parametrize(("factor", "expected"), [(1, HOLDS), (1.05, FAILS), (0.95, FAILS)])
def test_a_reproduction_number_that_is_off_by_5_percent_misses_the_threshold(
    limits, factor, expected
):
    table = limits.assign(reproduction_number=factor * limits.reproduction_number)
    assert verdicts(structure_claims.threshold(table, table)) == [expected]


@pytest.mark.parametrize(
    ("driver", "expected"), [(None, HOLDS), ("variance", FAILS), ("mean", FAILS)]
)
def test_outcomes_that_follow_another_moment_do_not_follow_the_ratio(limits, driver, expected):
    table = limits[limits.scenario.isin(["1", "6"])]
    table = table.assign(growth_rate=table[driver]) if driver else table
    fits = moment_tables(table, LAWS["A"])["fits"]
    assert verdicts(*moment_claims(fits)) == [expected, Verdict.FINDING]


def test_the_third_moment_gets_no_credit_for_a_bend_in_the_second(limits):
    own = limits[(limits.scenario == "1") & (limits.set == "A")]
    laws = moment_tables(own, LAWS["A"])[""]
    law = LAWS["A"][7]
    assert laws.second_over_first.iloc[7] == pytest.approx(law.mean + law.variance / law.mean)
    bent = own.assign(
        growth_rate=laws.second_over_first**2, reproduction_number=laws.third_over_first
    )
    fits = moment_tables(bent, LAWS["A"])["fits"].set_index("output")
    assert fits.cubic.growth_rate == pytest.approx(1)
    assert fits.cubic.reproduction_number < 0.999
    assert fits.cubic_and_third.reproduction_number == pytest.approx(1)


def test_table_4_allows_for_its_rounding_and_for_no_real_error(models):
    def judged(change):
        table = scenario_table({x: change(models[x]) for x in ("2", "3", "7")}, PUBLISHED)
        return verdicts(*printed_claims.scenario_claims(table))

    def sizes_of_people(model):
        law = model.layers["household"].sizes
        return model.replace_layer("household", sizes=law.size_biased)

    assert judged(lambda model: model) == [HOLDS] * 3
    assert judged(lambda model: model.replace(general_rate=1.05 * model.general_rate))[0] == FAILS
    assert judged(sizes_of_people) == [FAILS, HOLDS, FAILS]


def test_the_reproduction_number_of_table_4_is_not_the_one_by_generations(models):
    table = scenario_table({x: models[x] for x in ("2", "3")}, PUBLISHED)
    other = [basic_reproduction_number(models[x]) for x in table.scenario]
    claims = printed_claims.scenario_claims(table.assign(printed_reproduction_number=other))
    assert verdicts(*claims)[0] == FAILS


def test_the_parameters_of_figure_2_2_do_not_suit_each_others_strategy(models):
    def judged(telework):
        law = models["1"].layers["workplace"].sizes
        tables = law_tables(law, law, {}, PUBLISHED | {"telework": telework})
        return verdicts(printed_claims.headcount(tables["telework_headcount"][""]))

    assert judged(PUBLISHED["telework"]) == [HOLDS]
    assert judged({"linear": 2.01, "sublinear": 0.46}) == [FAILS]
