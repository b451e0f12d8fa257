"""The report, as a browser with no network shows it."""

import gzip
import shutil
from contextlib import chdir
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from docutils.core import publish_doctree
from PIL import Image

from browser import chromium
from epilayers.papers.catalog import Figure, table_path
from epilayers.papers.claims import Claim, claims_table
from epilayers.pipeline.report.claims import join_claims
from epilayers.pipeline.report.page import render
from epilayers.support.files import write_table, write_text
from shared_data import ROOT

pytestmark = pytest.mark.xdist_group("report")

NAME = """<b>R&amp;D</b> "école" </pre><i>*{{ 7 * 7 }}*"""
CONFIG = {"seed": 8128, "studies": {NAME: {"runs": 3}}}
FIGURES = [
    Figure("named", "limit", "", NAME, "", parts=("", "large")),
    Figure("threshold", "footprint", "3.2", "The threshold", ""),
]


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("build")
    with chdir(folder):
        small = pd.DataFrame({NAME: [NAME, "two\nlines"], "share": [1 / 3, 0.5]})
        for name in ("threshold", "named", "alone"):
            write_table(small, table_path(name))
        large = pd.DataFrame(np.random.default_rng(0).random((100_000, 4)))
        write_table(large, table_path("named", "large"))
        Path("results/figures").mkdir()
        for figure in FIGURES:
            Image.new("RGB", (1440, 600), "teal").save(f"results/figures/{figure.name}.png")
        write_text("Final size against *R*, with :math:`\\gamma = 1`.", "caption.rst")
        for part, holds in enumerate([True, False]):
            claim = Claim(f"Claim {part}", "Figure 1", "0.50", "NA", "gap < 0.1", holds)
            write_table(claims_table([claim]), f"{part}.csv")
        write_table(join_claims(["0.csv", "1.csv"]), table_path("claims"))
        page = render(
            claims=table_path("claims"),
            figures=FIGURES,
            captions=["caption.rst"] * 2,
            tables=[table_path("alone")],
            config=CONFIG,
        )
        write_text(page, "results/report.html")
    return folder / "results"


@pytest.fixture(scope="module")
def page(results, tmp_path_factory):
    alone = Path(shutil.copy(results / "report.html", tmp_path_factory.mktemp("elsewhere")))
    with chromium(tmp_path_factory.mktemp("profile")) as page:
        page.open(alone)
        yield page


def test_claims_are_joined_cell_for_cell(results):
    assert (results / "tables/claims.csv").read_text().splitlines() == [
        "claim,source,published,reproduced,criterion,verdict",
        "Claim 0,Figure 1,0.50,NA,gap < 0.1,holds",
        "Claim 1,Figure 1,0.50,NA,gap < 0.1,does not hold",
    ]


def test_the_page_needs_no_other_file(page):
    addresses = [event["request"]["url"] for event in page.reported("Network.requestWillBeSent")]
    assert [address[-11:] for address in addresses if address[:5] != "data:"] == ["report.html"]
    assert not page.reported("Log.entryAdded")
    assert page.each("img", "element.naturalWidth") == [1440, 1440]
    assert all(page.each("a[href^='#']", "!!document.querySelector(element.hash)"))


def test_claims_come_first_then_figures_by_paper(page):
    assert page.each("h2") == ["Claims", "Footprint paper", "Limit paper", "Tables", "This build"]
    assert page.each(".claims .verdict") == ["holds", "does not hold"]
    assert page.each("#footprint h3", "element.innerText") == ["Figure 3.2 The threshold"]
    assert page.each("#footprint figcaption em") == ["R"]
    assert page.each("#footprint figcaption math mi") == ["γ"]


def test_the_build_is_recorded(page):
    assert yaml.safe_load(page.each("#config")[0]) == CONFIG
    assert f"numpy{np.__version__}" in page.each("#versions tr")


def test_a_name_stays_plain_text(page):
    assert page.each("#limit h3", "element.innerText") == [NAME]
    assert page.each("#limit img", "element.alt") == [NAME]
    assert page.each("#tables th") == [NAME, "share"]
    assert page.each("#tables td") == [NAME, "0.33333", "two\nlines", "0.5"]
    assert not page.each("b, i")


def test_tables_are_saved_whole(page, results, tmp_path):
    tables = results / "tables"
    assert page.download("threshold.csv", tmp_path) == (tables / "threshold.csv").read_bytes()
    packed = page.download("named.large.csv.gz", tmp_path)
    assert gzip.decompress(packed) == (tables / "named.large.csv").read_bytes()


def test_every_caption_is_valid():
    captions = list((ROOT / "workflow/report").glob("*.rst"))
    assert captions
    for caption in captions:
        text = caption.read_text(encoding="utf-8")
        assert publish_doctree(text, str(caption), settings_overrides={"halt_level": 2}).astext()
