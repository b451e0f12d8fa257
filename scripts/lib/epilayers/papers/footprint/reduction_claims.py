"""What the paper concludes on the parsimonious reduction (sections 4.3 and 4.4)."""

from collections.abc import Iterator

import pandas as pd

from epilayers.papers.claims import Claim, Verdict
from epilayers.papers.footprint.design import COVID
from epilayers.papers.footprint.figures import FIGURES
from epilayers.papers.parts import Tables
from epilayers.papers.verdicts import STRONG, correlated, every, finding

_BOUND = 0.05
_GENERALLY = 0.75  # the share of cases that the word "generally" asks for
_GAMMA = ("reduction_error_gamma_half", "reduction_error_gamma_two")
_SEIR = "reduction_error_seir"
_SUBLINEAR = "reduction_error_sublinear"


def reduction_claims(tables: Tables) -> Iterator[Claim]:
    accuracy = tables["reduction_accuracy"]

    def rows(figure: str, against: str) -> pd.DataFrame:
        return accuracy[
            accuracy.history.isin(tables[figure].history) & (accuracy.against == against)
        ]

    covid = tables["scenarios"].set_index("scenario").loc[COVID]
    markov = rows("reduction_error", "limit")
    yield example(covid)
    yield agreement(markov, "reduction_error")
    yield overestimate(markov)
    yield from (bound(markov, output, covid) for output in ("peak_size", "final_size"))
    yield generally(markov)
    yield gamma_agreement(pd.concat(rows(name, "runs") for name in _GAMMA))
    yield agreement(rows(_SEIR, "runs"), _SEIR)
    yield less_accurate(rows(_SUBLINEAR, "limit"), markov)
    for name in ("reduction_error_gamma_size_four", "reduction_error_seir_size_four"):
        yield Claim(
            f"The reduction predicts peak and final size well ({_history(name)})",
            f"Bansaye et al., preprint Figure {FIGURES[name].number.split()[-1]}",
            "“good predictions”, on rates that are not given",
            f"on our own grid of rates, {_spread(tables[name])}",
            "none: the errors depend on the rates",
            Verdict.NOT_COMPARABLE,
            name,
        )
    for name in (*_GAMMA, _SEIR, _SUBLINEAR):
        yield finding(
            f"How often the reduction misses by 5% of the population ({_history(name)})",
            _spread(tables[name]),
            "simulated outbreaks on set A; the paper states that bound for the Markov SIR only",
            name,
        )


def example(covid: pd.Series) -> Claim:
    return Claim(
        f"In scenario {COVID} the reduction overestimates both the peak and the final size",
        "Bansaye et al., Figure 4.2",
        "both are “overestimated”",
        f"peak {_against(covid, 'peak_size')}; final size {_against(covid, 'final_size')}",
        "both exceed those of the limit from a single case, on the reference laws",
        bool(
            covid.reduced_peak_size > covid.peak_size
            and covid.reduced_final_size > covid.final_size
        ),
        "reduction_trajectories",
    )


def agreement(rows: pd.DataFrame, figure: str) -> Claim:
    """Pearson's correlation would be as high for any reduction that rises with the growth rate."""
    markov = figure == "reduction_error"
    worst = rows.groupby("output", sort=False, as_index=False).agg(
        {"concordance": "min", "mean_absolute": "max"}
    )
    return Claim(
        f"The reduction's peak and final size follow the full model's ({_history(figure)})",
        f"Bansaye et al., Figure {FIGURES[figure].number}",
        "they are “largely correlated” and “remain close”"
        if markov
        else "“good predictions”, with no bound on the error",
        _by_output(
            worst, "concordance {concordance:.3f}, off by {mean_absolute:.1%} of N on average"
        ),
        f"Lin's concordance, a correlation that counts any departure from equality, is at least "
        f"{STRONG} for both, over the outbreaks of "
        f"{'the limit' if markov else 'the runs, for each history'}, on set A in all scenarios",
        every(_concordant(rows)),
        figure,
    )


def gamma_agreement(rows: pd.DataFrame) -> Claim:
    """The paper says this of both its examples together, and allows for exceptions."""
    verdicts, verdict = _concordant(rows), Verdict.UNDECIDED
    if verdicts.count(Verdict.FAILS) > (1 - _GENERALLY) * len(rows):
        verdict = Verdict.FAILS
    elif verdicts.count(Verdict.HOLDS) >= _GENERALLY * len(rows) > 0:
        verdict = Verdict.HOLDS
    return Claim(
        "The reduction's peak and final size generally follow the full model's (gamma periods)",
        "Bansaye et al., section 4.4 and Figures S8 and S9",
        "it “generally provides a good prediction”, though “less accurate in some cases”",
        _by_output(
            rows,
            "concordance {concordance:.3f} for {history}, off by {mean_absolute:.1%} of N",
        ),
        f"Lin's concordance with the runs on set A is at least {STRONG} in three of the four pairs "
        "of a shape and an outcome",
        verdict,
        _GAMMA[0],
    )


def _concordant(rows: pd.DataFrame) -> list[Verdict]:
    pairs = zip(rows.concordance, rows.settings, strict=True)
    return [correlated(value, count, STRONG) for value, count in pairs]


def overestimate(markov: pd.DataFrame) -> Claim:
    return Claim(
        "The reduction tends to overestimate the peak and the final size (SIR)",
        "Bansaye et al., Figure 4.3",
        "a “slight tendency to overestimate”",
        _by_output(
            markov, "too high in {share_overestimated:.0%} of settings; mean error {mean:.1%} of N"
        ),
        "against the limit on set A, the error is positive in most settings, and on average "
        "positive and under the paper's 5% of N",
        _all(markov, markov["mean"].between(0, _BOUND) & (markov.share_overestimated > 0.5)),
        "reduction_error",
    )


def bound(markov: pd.DataFrame, output: str, covid: pd.Series) -> Claim:
    """The laws of set A are our own draw, so a few that miss refute nothing."""
    rows, verdict = markov[markov.output == output], Verdict.UNDECIDED
    if (rows.its_median_absolute >= _BOUND).any():
        verdict = Verdict.FAILS
    elif _all(rows, rows.share_beyond_5_percent == 0):
        verdict = Verdict.HOLDS
    found = _by_output(
        rows,
        "errors from {least:z.1%} to {most:.1%} of N, and 5% or more in "
        "{share_beyond_5_percent:.1%} of {settings:,} settings; the worst scenario, "
        "{worst_scenario}, has a median of {its_median_absolute:.1%}",
    )
    return Claim(
        f"A uniformly mixing SIR model with the same growth rate predicts the {_words(output)} to "
        "within 5% of the population",
        "Bansaye et al., section 4.3 and Figure 4.3",
        "differences of “less than 5% of the total number of individuals”",
        f"{found.partition(': ')[2] or found}; on the reference laws, "
        f"scenario {COVID} has {_against(covid, output)}",
        "against the limit on set A, every error is under 5% of N; fails if half of the "
        "laws miss that in some scenario",
        verdict,
        "reduction_error",
    )


def generally(markov: pd.DataFrame) -> Claim:
    return Claim(
        "The reduction's errors in peak and final size are generally under 5% of N (SIR)",
        "Thesis slides, parsimonious reduced model",
        "“error generally < 5%”",
        _by_output(markov, "5% or more in {share_beyond_5_percent:.1%} of settings"),
        "against the limit on set A, each error is under 5% of N in three settings of four",
        _all(markov, markov.share_beyond_5_percent <= 1 - _GENERALLY),
        "reduction_error",
    )


def less_accurate(sublinear: pd.DataFrame, markov: pd.DataFrame) -> Claim:
    both = sublinear.merge(markov, on="output", suffixes=("", "_linear"))
    return Claim(
        "The reduction is less accurate with sublinear rates than with linear ones",
        "Bansaye et al., section 5 and Figure S12",
        "its accuracy is “lower with sublinear infection rates”",
        _by_output(both, "off by {mean_absolute:.1%} of N against {mean_absolute_linear:.1%}"),
        "against the limit on set A, both mean absolute errors are larger",
        _all(both, both.mean_absolute > both.mean_absolute_linear),
        _SUBLINEAR,
    )


def _all(rows: pd.DataFrame, met: pd.Series) -> bool | None:
    return bool(met.all()) if len(rows) else None


def _words(output: object) -> str:
    return str(output).replace("_", " ")


def _history(figure: str) -> str:
    return FIGURES[figure].title.partition(": ")[2]


def _against(scenario: pd.Series, output: str) -> str:
    return f"{scenario[f'reduced_{output}']:.4f} against {scenario[output]:.4f}"


def _by_output(rows: pd.DataFrame, template: str) -> str:
    texts = (f"{_words(row.output)}: {template.format_map(row)}" for _, row in rows.iterrows())
    return "; ".join(texts) or "no outbreak"


def _spread(boxes: pd.DataFrame) -> str:
    """Of the errors against simulated outbreaks."""
    totals = (
        boxes[boxes.outbreaks > 0]
        .groupby("output", sort=False, as_index=False)
        .agg(
            {"least": "min", "most": "max", "outbreaks": "sum", "outbreaks_beyond_5_percent": "sum"}
        )
    )
    return _by_output(
        totals.assign(missed=totals.outbreaks_beyond_5_percent / totals.outbreaks),
        "errors from {least:z.1%} to {most:z.1%} of N, and 5% or more in {missed:.1%} of outbreaks",
    )
