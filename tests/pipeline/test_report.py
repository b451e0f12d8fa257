"""The report, as a browser with no network shows it."""

import gzip
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from docutils.core import publish_doctree
from PIL import Image

from browser import chromium
from epilayers.papers.catalog import PAPERS, Figure
from epilayers.papers.claims import BEYOND, Claim, Verdict, claims_table
from epilayers.pipeline.report.answers import StudyLabel
from epilayers.pipeline.report.attachments import attach_picture
from epilayers.pipeline.report.claims import join_claims
from epilayers.pipeline.report.page import render
from epilayers.support.files import write_table, write_text
from epilayers.support.sources import PACKAGE
from shared_data import ROOT

pytestmark = pytest.mark.xdist_group("report")

NAME = """=<b>R&amp;D</b> "école" </pre><i>*{{ 7 * 7 }}*""" + "w" * 60
CONFIG = {"seed": 8128, "footprint": {"runs": 4}, "studies": {NAME: {"runs": 3}}}
NAMED = Figure("named", "limit", "", NAME, "", parts=("", "large"), caption="any")
THRESHOLD = Figure("threshold", "footprint", "3.2", "The threshold", "", caption="any")
OURS = Figure("ours", "beyond", "", "Our own", "", caption="any")
ASKED = Figure("asked", "questions", "", "A question", "", caption="any")
SIZE_LAWS = pd.DataFrame({"set": ["A"], "laws": 160, "largest": 50, "least_mean": 3.04}).assign(
    greatest_mean=30, least_variance=9.8, greatest_variance=554.3, printed_least_mean=3
)
RUNS = Figure("study_x_trajectories", "studies", "", "Runs", "", caption="any")
ROWS = [
    Claim(claim, source, "0.50", "-x", "NA", verdict, figure)
    for claim, source, verdict, figure in [
        ("True of R_I", "Figure 3.2", True, "threshold"),
        ("False", "Figure 3.2", False, "threshold"),
        ("False elsewhere", "Section 4", False, "not_built"),
        ("Slip", "Table 4", Verdict.MISPRINT, "alone"),
        ("Noisy", "Figure 2", None, ""),
        ("Their code", "Figure 2", Verdict.NOT_COMPARABLE, ""),
        ("Asked by us", "Figure 3.2", Verdict.FINDING, "threshold"),
        ("Our mistake", f"{BEYOND}, control", False, "ours"),
    ]
]
# The figures, the parts of the claims, the tables and the studies of each kind of build.
STUDY = StudyLabel(NAME, "x", None, plain=True)
BUILDS = {
    "full": ([NAMED, RUNS, OURS, THRESHOLD], ["first", "second"], ["alone"], [STUDY]),
    "paper": ([THRESHOLD], ["first"], [], []),
    "questions": ([THRESHOLD, ASKED], ["first", "answer"], ["size_laws"], []),
    "studies": ([RUNS], [], ["study_x_summary"], [STUDY]),
    "beyond": ([OURS, RUNS], ["own"], [], [STUDY]),
    "empty": ([], [], [], []),
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Every input in one folder, which is neither results/ nor the working directory."""
    folder = tmp_path_factory.mktemp("inputs")
    small = pd.DataFrame({NAME: [NAME, "two\nlines"], "share": [1 / 3, 0.5]})
    write_table(small, folder / "alone.csv")
    for figure in (NAMED, THRESHOLD, OURS, RUNS, ASKED):
        write_table(small, folder / f"{figure.name}.csv")
        Image.new("RGB", (1440, 600), "teal").save(folder / f"{figure.name}.png")
    write_text(
        "reproduction_number,outbreak\n0.9,False\n1.2,True\n1.3,False\n", folder / "threshold.csv"
    )
    write_table(SIZE_LAWS, folder / "size_laws.csv")
    large = pd.DataFrame(np.random.default_rng(0).random((5_000, 4)))
    write_table(large, folder / "named.large.csv")
    write_text("quantity,value\nreproduction_number,1.5\n", folder / "study_x_summary.csv")
    write_text("Final size against *R*, with :math:`\\gamma = 1`.", folder / "any.rst")
    asked = [Claim("Is it so?", BEYOND, "", "It is.", "", Verdict.FINDING, "asked")]
    parts = {"first": ROWS[:1], "second": ROWS[1:], "own": ROWS[-1:], "answer": asked}
    for part, rows in parts.items():
        write_table(claims_table(rows), folder / f"{part}.csv")
    return folder


@pytest.fixture(scope="module")
def reports(folder, tmp_path_factory):
    pages = tmp_path_factory.mktemp("pages")
    for kind, (figures, parts, tables, studies) in BUILDS.items():
        joined = [pages / kind / "claims.csv", pages / kind / "findings.csv"]
        for table, path in zip(
            join_claims(folder / f"{x}.csv" for x in parts), joined, strict=True
        ):
            write_table(table, path)
        page = render(
            files=[*folder.iterdir(), *joined, *(PACKAGE / "pipeline/report/templates").iterdir()],
            figures=figures,
            tables=[folder / f"{name}.csv" for name in tables],
            studies=studies,
            config=CONFIG if kind == "full" else {"seed": 1},
        )
        write_text(page, pages / f"{kind}.html")
    return pages


@pytest.fixture(scope="module")
def tab(tmp_path_factory):
    with chromium(tmp_path_factory.mktemp("profile")) as tab:
        yield tab


@pytest.fixture
def page(request, tab, reports):
    """The full build's report on a laptop, unless a test names another."""
    tab.resize(1366, 768)
    tab.open(reports / f"{getattr(request, 'param', 'full')}.html")
    return tab


def words(page, selector):
    return [" ".join(text.split()) for text in page.each(selector)]


def test_claims_and_findings_are_joined_cell_for_cell(reports):
    claims = (reports / "full/claims.csv").read_text().splitlines()
    assert claims[:3] == [
        "claim,source,published,reproduced,criterion,verdict,figure",
        "True of R_I,Figure 3.2,0.50,'-x,NA,holds,threshold",
        "False,Figure 3.2,0.50,'-x,NA,does not hold,threshold",
    ]
    assert len(claims) == 8 and not any("Asked by us" in line for line in claims)
    assert (reports / "full/findings.csv").read_text().splitlines() == [
        "finding,source,result,method,figure",
        "Asked by us,Figure 3.2,'-x,NA,threshold",
    ]


FOUND, STATED, MINE = "What this build finds", "Claims and findings", "Your studies"


@pytest.mark.parametrize(
    ("page", "headings"),
    [
        (
            "full",
            [
                FOUND,
                "Key",
                "Gallery",
                "Footprint paper",
                "Limit paper",
                BEYOND,
                MINE,
                STATED,
                "Tables",
            ],
        ),
        ("paper", [FOUND, "Key", "Gallery", "Footprint paper", STATED]),
        ("questions", [FOUND, "Key", "Gallery", "Footprint paper", PAPERS["questions"], STATED]),
        ("studies", [MINE, "Tables"]),
        ("beyond", [MINE, FOUND, "Gallery", BEYOND, STATED]),
        ("empty", []),
    ],
    indirect=["page"],
)
def test_each_build_has_its_own_sections_and_needs_no_other_file(page, headings):
    assert page.each("h2") == [*headings, "This build"]
    assert all(page.each("h2, h3", "!!element.nextElementSibling?.textContent.trim()"))
    assert all(page.each("ul, dl, tbody", "element.childElementCount"))
    assert all(page.each("a[href^='#']", "document.querySelectorAll(element.hash).length == 1"))
    assert all(page.each("img", "element.naturalWidth"))
    addresses = [event["request"]["url"] for event in page.reported("Network.requestWillBeSent")]
    assert [Path(address).suffix for address in addresses if address[:5] != "data:"] == [".html"]
    assert not page.reported("Log.entryAdded")
    for width in (1366, 390):
        page.resize(width, 800)
        page.each("details", "element.open = true")
        assert page.each("html", "element.scrollWidth - element.clientWidth") == [0]


def test_the_summary_tells_the_verdicts_apart_and_counts_only_published_claims(page):
    assert words(page, ".tally") == [
        "Of the 3 published claims that this build can decide, 1 holds. "
        "The table of claims has 6 rows in all."
    ]
    assert page.each("#summary details:not(.smaller) strong") == [
        "2 do not hold",
        "1 is a misprint",
        "1 is undecided",
        "1 is not comparable",
    ]
    assert page.each("#summary [open] a") == ["False", "False elsewhere"]
    targets = page.each("#summary details li a", "document.querySelector(element.hash).textContent")
    for name, target in zip(page.each("#summary details li a"), targets, strict=True):
        assert name in target
    assert words(page, ".own") == [
        "Apart from the published claims, this project checks 1 statement of its own, of which "
        "0 hold, and reports 1 finding, with no verdict on a source."
    ]
    assert page.each(".smaller li") == ["footprint.runs is 4, against 10"]


@pytest.mark.parametrize("page", ["paper"], indirect=True)
def test_a_summary_says_nothing_of_what_is_absent(page):
    assert words(page, "#summary h3")[1:] == ["What differs"]
    assert not page.each("#summary details, #answers, .own")


@pytest.mark.parametrize("page", ["questions"], indirect=True)
def test_the_page_opens_on_the_main_results_then_what_differs_then_what_is_new(page):
    assert words(page, "#summary h3")[1:] == ["What differs", "What is new"]
    assert words(page, "#headlines h4, #headlines p") == [
        "Outbreaks start where RI passes 1",
        "One case starts an outbreak in 0 of 1 runs with RI below 1, and in 1 of 2 above it.",
        "Claims: holds: 1",
    ]
    assert words(page, "#answers h4, #answers p") == ["Is it so?", "It is."]
    assert page.each(".preview", "element.hash") == ["#figure-threshold", "#figure-asked"]


@pytest.mark.parametrize("page", ["questions"], indirect=True)
def test_the_key_links_the_sources_and_sets_printed_values_beside_ours(page):
    assert "https://doi.org/10.1007/s00285-024-02147-z" in page.each("#sources a", "element.href")
    cells = dict(zip(words(page, ".compared th"), words(page, ".compared td"), strict=True))
    assert (cells["Least mean"], cells["Greatest mean"]) == ("3.0 (3.0)", "30.0")
    inputs = words(page, "#reconstructed td:first-child")
    assert "Sets A, B and C" in inputs and "Last horizon of Table A1" not in inputs


@pytest.mark.parametrize("width", [1366, 390])
def test_a_click_enlarges_a_figure_and_another_goes_back(page, width):
    page.resize(width, 800)
    picture, shown = "#figure-threshold img", "element.getBoundingClientRect().width"
    (before,) = page.each(picture, shown)
    page.each(picture, "element.click()")
    assert page.each(picture, shown)[0] > 1.5 * before
    assert page.evaluate("!!document.elementFromPoint(5, 5).closest('.picture')")
    page.each(picture, "element.click()")
    assert page.each(picture, shown) == [before]


def test_the_gallery_leads_to_each_figure_by_its_number(page):
    titles = ["Figure 3.2 The threshold", NAME, "Our own", "Runs"]
    assert words(page, "#gallery a") == words(page, "article h3") == titles
    assert page.each("#gallery a", "element.hash.slice(1)") == page.each("article", "element.id")
    assert page.each("figure img", "element.naturalWidth") == [1440] * 4


def test_a_thumbnail_is_a_small_part_of_its_picture():
    picture = attach_picture(ROOT / "docs/images/reduction_trajectories.png")
    assert len(picture.thumbnail) < 0.1 * len(picture.address)


def test_each_claim_stands_beside_its_figure_or_table(page):
    assert words(page, "#figure-threshold .card p") == [
        "holds True of RI",
        "does not hold False",
        "finding Asked by us",
    ]
    assert page.each("#table-alone .card dd") == ["Table 4", "0.50", "-x", "NA"]
    assert page.each("#figure-threshold .card sub") == ["I"]
    assert words(page, "#table-alone .card p") == ["misprint Slip"]
    assert words(page, "#figure-ours .card p") == ["does not hold Our mistake"]
    right, left = "element.getBoundingClientRect().right", "element.getBoundingClientRect().left"
    assert page.each("#figure-threshold img", right)[0] < min(page.each("#footprint .card", left))
    assert page.each("#claims .verdict") == claims_table(ROWS[:6]).verdict.tolist()
    assert page.each("#own-claims td:first-child, #findings td:first-child") == [
        "Our mistake",
        "Asked by us",
    ]
    assert page.each("#footprint figcaption em") == ["R"]
    assert page.each("#footprint figcaption math mi") == ["γ"]


@pytest.mark.parametrize("page", ["full", "studies"], indirect=True)
def test_answers_head_the_studies(page):
    assert page.each("#studies h2 + .study h3") == [NAME]
    assert page.each(".answers dd") == [
        "The reproduction number RI is 1.5, so an outbreak can occur."
    ]


def test_the_build_is_recorded(page):
    assert yaml.safe_load(page.each("#config")[0]) == CONFIG
    assert f"numpy{np.__version__}" in page.each("#versions tr")


def test_a_name_stays_plain_text(page):
    assert page.each("#limit h3", "element.innerText") == [NAME]
    assert page.each("#limit img", "element.alt") == [NAME]
    assert page.each("#tables th") == [NAME, "share"]
    assert page.each("#tables td") == [NAME, "0.33333", "two\nlines", "0.5"]
    assert not page.each("b, i")


def test_tables_are_saved_whole(page, folder, tmp_path):
    assert page.download("threshold.csv", tmp_path) == (folder / "threshold.csv").read_bytes()
    packed = page.download("named.large.csv.gz", tmp_path)
    assert gzip.decompress(packed) == (folder / "named.large.csv").read_bytes()


def test_every_caption_is_valid():
    captions = list((ROOT / "workflow/report").glob("*.rst"))
    assert captions
    for caption in captions:
        text = caption.read_text(encoding="utf-8")
        assert publish_doctree(text, str(caption), settings_overrides={"halt_level": 2}).astext()
