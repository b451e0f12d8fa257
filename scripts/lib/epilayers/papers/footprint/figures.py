"""The paper's figures, in its order."""

import fnmatch

from epilayers.papers.catalog import Figure


def _figure(
    name: str, number: str, title: str, plot: str, *parts: str, caption: str = ""
) -> Figure:
    return Figure(name, "footprint", number, title, f"footprint.{plot}", ("", *parts), caption)


def _variance(name: str, number: str) -> Figure:
    _, law_set, speed, *sublinear = name.split("_")
    title = f"Workplace variance: set {law_set.upper()}, {speed} epidemics"
    title += ", sublinear rates" if sublinear else ""
    return _figure(
        name, number, title, "variance:variance", "growth", "fits", "limit", caption="variance"
    )


def _errors(name: str, number: str, history: str) -> Figure:
    size_four = name.endswith("size_four")
    return _figure(
        name,
        number,
        f"Error of the reduction: {history}",
        "reduction:errors_by_history" if size_four else "reduction:errors_by_scenario",
        "runs",
        "curve",
        caption="reduction_error_size_four" if size_four else "reduction_error",
    )


def _boxes(name: str, number: str, history: str) -> Figure:
    title = f"Error of the reduction: {history}"
    return _figure(name, number, title, "reduction:error_boxes", caption="reduction_error")


FIGURES = {
    figure.name: figure
    for figure in (
        _figure("workplace_sizes", "2.1", "Workplace sizes", "laws:workplace_sizes"),
        _figure("telework_headcount", "2.2", "Who stays on site", "telework:headcount"),
        _figure("infection_generations", "3.1", "Generations of cases", "generations:cases"),
        _figure("threshold", "3.2", "The epidemic threshold", "scatter:threshold"),
        _figure("workplace_outbreak_size", "3.3", "Outbreaks in a workplace", "laws:outbreak_size"),
        _variance("variance_b_fast", "3.4"),
        _figure("telework_reproduction", "3.5", "Telework and R", "telework:reproduction", "least"),
        _figure("telework_outcomes", "3.6", "Telework and outbreaks", "telework:outcomes", "means"),
        _variance("variance_b_fast_sublinear", "3.7"),
        _figure(
            "household_generations", "4.1", "Generations of households", "generations:households"
        ),
        _figure(
            "reduction_trajectories",
            "4.2",
            "The reduction over time",
            "reduction:trajectories",
            "reduced",
        ),
        _errors("reduction_error", "4.3", "SIR"),
        _figure(
            "scenario_map",
            "B.1",
            "The scenarios",
            "scatter:scenario_map",
            "reference",
            "literature",
        ),
        _figure(
            "final_size_by_general_share",
            "S1",
            "Final size and general mixing",
            "scatter:final_size_by_general_share",
        ),
        _variance("variance_b_slow", "S2"),
        _variance("variance_c_fast", "S3"),
        _variance("variance_c_slow", "S4"),
        _variance("variance_b_slow_sublinear", "S5"),
        _variance("variance_c_fast_sublinear", "S6"),
        _variance("variance_c_slow_sublinear", "S7"),
        _errors("reduction_error_gamma_half", "S8", "more variable infectious periods"),
        _errors("reduction_error_gamma_two", "S9", "less variable infectious periods"),
        _boxes("reduction_error_seir", "S10", "SEIR"),
        _figure(
            "final_vs_peak_seir",
            "S11",
            "Final against peak size: SEIR",
            "reduction:final_vs_peak",
            "curve",
            "counts",
        ),
        _boxes("reduction_error_sublinear", "S12", "sublinear rates"),
        _errors("reduction_error_gamma_size_four", "preprint 6.8", "gamma periods, groups of 4"),
        _errors("reduction_error_seir_size_four", "preprint 6.9", "SEIR, groups of 4"),
    )
}


def tables(*patterns: str) -> list[str]:
    """The tables of the figures whose names match these shell patterns."""
    names = [name for pattern in patterns for name in fnmatch.filter(FIGURES, pattern)]
    return [path for name in names for path in FIGURES[name].tables]
