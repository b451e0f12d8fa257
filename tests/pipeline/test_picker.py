"""The report's comparison, as a reader uses it in a browser with no network."""

import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from browser import chromium
from epilayers import Model, compare
from epilayers.comparison.stored import as_tables
from epilayers.papers.catalog import Figure
from epilayers.pipeline.report.answers import StudyLabel
from epilayers.pipeline.report.claims import join_claims
from epilayers.pipeline.report.page import render
from epilayers.support.files import write_table, write_text
from epilayers.support.sources import PACKAGE

pytestmark = pytest.mark.xdist_group("picker")

ODD = "=</script><b>Jab</b> & 'co'"
MODEL = Model(
    population=100_000,
    epsilon=0.002,
    origin="2020-03-01",
    general_rate=0.3,
    stages={
        "ill": {"mean": 4, "infectivity": 1, "next": {"hospital": 0.1}},
        "hospital": {"mean": 8},
    },
    layers={"household": {"rate": 0.15, "sizes": [1, 1]}},
)
KEYS = {
    "until": "2020-08-31",
    "variants": {
        "Close": {"closure": {"start": 10, "duration": 20, "scale": {"general": 0.6}}},
        ODD: {"campaign": {"vaccinate": 0.1}},
    },
    "sweep": {
        "closure.start": ["2020-03-10", "2020-04-01"],
        "closure.duration": [20, 60, 200],
        "campaign.vaccinate": [0.1, 0.3],
    },
    "limits": {"peak_hospital": 500},
    "costs": {"time_in_force_closure": 1e4, "doses": 30},
}


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    draws = tmp_path_factory.mktemp("draws") / "draws.csv"
    draws.write_text("general_rate\n0.29\n0.31\n")
    return compare(MODEL, draws=draws, **KEYS)


def report(result, folder):
    """With a paper's figure too, which the decision must come before."""
    for part, table in as_tables(result).items():
        name = "study_x_comparison" + ("" if part == "outcomes" else f".{part}")
        write_table(table, folder / f"{name}.csv")
    for name, table in zip(("claims", "findings"), join_claims([]), strict=True):
        write_table(table, folder / f"{name}.csv")
    write_text("quantity,value\nreproduction_number,1.5\n", folder / "study_x_summary.csv")
    write_text("a\n1\n", folder / "paper.csv")
    write_text("A caption.", folder / "any.rst")
    papers = {"paper": "limit", "study_x_comparison": "studies"}
    for name in papers:
        Image.new("RGB", (144, 60)).save(folder / f"{name}.png")
    page = render(
        files=[*folder.iterdir(), *(PACKAGE / "pipeline/report/templates").iterdir()],
        figures=[Figure(name, x, "", name, "", caption="any") for name, x in papers.items()],
        tables=[],
        studies=[StudyLabel("Mine", "x", None, plain=True)],
        config={"seed": 1},
    )
    write_text(page, folder / "report.html")
    return folder / "report.html"


@pytest.fixture(scope="module")
def tab(tmp_path_factory):
    with chromium(tmp_path_factory.mktemp("profile")) as tab:
        tab.call("Runtime.enable")
        yield tab


@pytest.fixture(scope="module")
def path(result, tmp_path_factory):
    return report(result, tmp_path_factory.mktemp("report"))


@pytest.fixture
def page(tab, path):
    tab.resize(1366, 768)
    tab.open(path)
    yield tab
    assert not tab.reported("Runtime.exceptionThrown") + tab.reported("Log.entryAdded")


def choose(page, menu, text):
    """In the menu whose label begins with ``menu``."""
    page.evaluate(f"""{{
        const labels = [...document.querySelectorAll(".menus label")];
        const menu = labels.find(x => x.textContent.startsWith({json.dumps(menu)})).control;
        menu.value = {json.dumps(text)};
        menu.dispatchEvent(new Event("change"));
    }}""")


def click(page, selector, index=0):
    """With the mouse, so that whatever covers the element would take the click."""
    x, y = page.evaluate(f"""{{
        const element = document.querySelectorAll({json.dumps(selector)})[{index}];
        element.scrollIntoView({{block: "center"}});
        const box = element.getBoundingClientRect();
        [box.x + box.width / 2, box.y + box.height / 2]
    }}""")
    for kind in ("mousePressed", "mouseReleased"):
        page.call("Input.dispatchMouseEvent", type=kind, x=x, y=y, button="left", clickCount=1)


def picked(page):
    """The curve, the marked row and the sentence agree on it."""
    (name,) = page.each(".chosen title")
    assert page.each("tr[aria-current=true] button") == [name]
    assert page.each(".picked")[0].startswith(f"{name}: ")
    return name


def drawn_people(page, selector):
    """A line's values, read off the chart by its limit line."""
    heights = np.array(page.each(selector, "Array.from(element.points, point => point.y)")[-1])
    zero = page.each(".curves .grid", "element.y1.baseVal.value")[0]
    (limit,) = page.each(".curves .limit", "element.y1.baseVal.value")
    return 500 * (zero - heights) / (zero - limit)


def test_the_page_opens_on_the_decision_and_needs_no_other_file(page, result):
    assert page.each("h2")[:2] == ["Comparisons", "What this build finds"]
    assert page.each(".decision") == [result.decision]
    assert page.each(".choices button") == result.choices.choice.tolist()
    assert picked(page) == result.choices.choice[0]
    assert {"Apr 2020", "Aug 2020", "Limit: 500"} <= set(page.each(".curves text"))
    assert page.each(".curves svg", "element.getBoundingClientRect().bottom")[0] < 768
    addresses = [event["request"]["url"] for event in page.reported("Network.requestWillBeSent")]
    assert [Path(x).suffix for x in addresses if not x.startswith("data:")] == [".html"]
    assert not page.each("b")


def test_the_menus_show_the_curves_of_a_point(page, result):
    choose(page, "Variant", "Close")
    choose(page, "closure.start", "2020-04-01")
    choose(page, "closure.duration", "60")
    name = picked(page)
    assert name == "Close (closure.start 2020-04-01, closure.duration 60)"
    curves = result.curves[result.curves.quantity == "in_hospital"]
    own, baseline = (curves[curves.choice == x] for x in (name, "baseline"))
    for selector, people in (
        (".chosen", own["median"]),
        (".band", [*own.low, *own.high[::-1]]),
        (".curve:not(.chosen)", baseline["median"]),
    ):
        assert drawn_people(page, selector) == pytest.approx(np.array(people), abs=1)

    choose(page, "Variant", ODD)
    assert picked(page).startswith(ODD)
    shown = page.each(".menus label", "element.offsetWidth > 0")
    assert shown == [True, False, False, True, True]
    choose(page, "Curve", "People infectious")
    assert not page.each(".curves .limit") and page.each(".chosen")


@pytest.mark.parametrize("width", [1366, 390])
def test_a_click_on_a_row_a_cell_or_a_dot_picks_its_choice(page, path, result, width):
    page.resize(width, 800)
    page.open(path)
    closed = result.choices[result.choices.variant == "Close"]
    click(page, ".choices button", closed.index[-1])
    assert picked(page) == closed.choice.iloc[-1]
    assert len(page.each(".cell")) == 6
    assert sum("✓" in x for x in page.each(".heat text")) == (closed.within_limits == 1).sum() > 0
    for selector, index in ((".cell", 1), (".cell", 4), (".dot", len(result.choices) - 1)):
        title = page.each(f"{selector} title")[index]
        click(page, selector, index)
        assert title.startswith(f"{picked(page)}: ")
    assert page.each("html", "element.scrollWidth - element.clientWidth") == [0]
    assert all(
        page.each(".chart svg", "Math.abs(element.viewBox.baseVal.width - element.clientWidth) < 2")
    )


def test_a_comparison_with_no_dates_limits_costs_or_sweep_has_a_picker_too(page, tmp_path):
    plain = compare(MODEL.replace(origin=None), variants={"1.10": {"general_rate": 0.25}})
    page.open(report(plain, tmp_path))
    choose(page, "Variant", "1.10")
    assert picked(page) == "1.10"
    assert len(page.each(".dot")) == 2 and not page.each(".band, .limit, .heat")
    assert "NaN" not in page.each(".comparison", "element.innerHTML")[0].partition("<script")[0]
