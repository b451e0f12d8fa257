"""One function draws any result, and a notebook can show them."""

import pandas as pd
import pytest
from matplotlib.figure import Figure

import epilayers
from epilayers import InputError, Model, plot
from epilayers.cli.main import main
from epilayers.plots.dates import with_dates
from releases.archives import objects_of, since

MODEL = Model(
    general_rate=0.4,
    recovery_rate=0.25,
    population=5000,
    epsilon=0.01,
    origin="2020-02-15",
    layers={"workplace": {"rate": 0.05, "sizes": [1, 1, 1, 1]}},
    measures={
        "stay": {"start": 10, "duration": 10, "scale": {"general": 0.5}},
        "jab": {"start": 25, "vaccinate": 0.2},
    },
)
COUNTS = pd.DataFrame({"date": pd.date_range("2020-03-01", periods=9), "cases": range(9)})
RESULTS = {
    "analyze": lambda: epilayers.analyze(MODEL),
    "reduce": lambda: epilayers.reduce(MODEL, t_max=50),
    "simulate": lambda: epilayers.simulate(MODEL, runs=3),
    "telework": lambda: epilayers.telework(MODEL, points=3),
    "forecast": lambda: epilayers.forecast(MODEL, until="2020-03-01"),
    "compare": lambda: epilayers.compare(MODEL, variants={"Free": {"stay": None}}),
    "sobol": lambda: epilayers.sobol(
        MODEL.replace(measures={}),
        {"general_rate": (0.3, 0.5), "workplace.rate": (0, 0.1), "epsilon": (1e-3, 1e-2)},
        outputs=["reproduction_number", "entered_infectious"],
        base_samples=32,
    ),
    "sizes": lambda: epilayers.sizes(pd.Series({1: 3, 2: 5})),
    "counts": lambda: epilayers.counts(COUNTS, cumulative=False),
}


@pytest.mark.parametrize("name", RESULTS)
def test_every_result_has_a_figure_and_a_notebook_form(name):
    result = RESULTS[name]()
    figure = plot(result)
    assert isinstance(figure, Figure) and all(axes.has_data() for axes in figure.axes[:1])
    assert "<table" in result._repr_html_()


@pytest.mark.parametrize("runs", [False, True])
def test_a_model_with_an_origin_is_drawn_against_dates(runs):
    times = list(range(61))
    table = (epilayers.trajectories if runs else epilayers.limit)(MODEL, times=times)
    figure = plot(table)
    assert figure._repr_png_().startswith(b"\x89PNG")
    states, infected = figure.axes
    labels = dict(zip(states.get_xticks(), states.get_xticklabels(), strict=True))
    assert labels[15].get_text() == "Mar"  # 2020 was a leap year
    assert infected.get_ylim()[1] < 0.5
    # The campaign is a line at its date, and not a band to the end.
    assert [(x.get_x(), x.get_width()) for x in states.patches] == [(10, 10)]


def test_anything_else_is_refused():
    for other in (MODEL, pd.DataFrame({"t": [1]})):
        with pytest.raises(InputError, match="plot cannot draw"):
            plot(other)


def test_simulate_sums_up_the_table_that_it_writes(tmp_path, capsys):
    MODEL.save(tmp_path / "model.yaml")
    out = tmp_path / "runs.csv"
    assert main(["simulate", str(tmp_path / "model.yaml"), "--runs", "5", "--out", str(out)]) == 0
    printed = capsys.readouterr().err
    assert "An outbreak in 5 of 5 runs." in printed
    assert f"{pd.read_csv(out).final_size.median():.4g}" in printed


@pytest.mark.filterwarnings("error")
def test_a_narrow_panel_shows_twenty_months_without_a_warning():
    figure = Figure()
    axes = figure.subplots(1, 3)[0]
    axes.set_xlim(0, 620)
    with_dates(figure, "2020-01-01")
    assert list(axes.get_xticks()) == [0, 182, 366, 547]


def test_a_comparisons_labels_are_within_its_figure():
    figure = plot(objects_of(since("0.3.0")[0])["comparison"])
    figure.draw_without_rendering()
    assert all(axes.yaxis.label.get_window_extent().x0 >= 0 for axes in figure.axes)
