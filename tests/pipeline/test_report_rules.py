"""The report's rules, run by Snakemake in a workflow that takes ours as a module."""

import html
import json
import re
import subprocess
import sys
import zipfile

import pytest
from PIL import Image

from builds import environment
from epilayers.pipeline.config.studies import file_stem
from epilayers.support.files import write_text
from shared_data import ROOT

pytestmark = pytest.mark.xdist_group("report")

NAME = "{a} {{b}} { c,\\d+} </script> {"
CONFIG = {
    **dict.fromkeys(["footprint", "limit", "sobol", "network"]),
    "seed": 1,
    "studies": {NAME: {"model": {"general_rate": 2, "recovery_rate": 1}}},
}
SNAKEFILE = f"""
module theirs:
    snakefile: {str(ROOT / "workflow/Snakefile")!r}
    config: {CONFIG!r}
    prefix: "inner"

use rule * from theirs
"""


def snakemake(folder, *arguments):
    command = [sys.executable, "-m", "snakemake", "inner/results/report.html", *arguments]
    done = subprocess.run(command, cwd=folder, env=environment(), capture_output=True, text=True)
    assert done.returncode == 0, (done.stdout + done.stderr)[-5000:]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The study's files are stand-ins, so that only the report's rules run."""
    folder = tmp_path_factory.mktemp("outer")
    results, study = folder / "inner/results", f"study_{file_stem(NAME)}"
    write_text(SNAKEFILE, folder / "Snakefile")
    for table in ("summary", "trajectories", "trajectories.limit"):
        write_text(
            "quantity,value\nreproduction_number,2.5\n", results / f"tables/{study}_{table}.csv"
        )
    write_text("", results / f"figures/{study}_trajectories.pdf")
    Image.new("RGB", (8, 8)).save(results / f"figures/{study}_trajectories.png")
    snakemake(folder, "--cores", "1", "--allowed-rules", "join_claims", "report_page")
    return folder


def test_a_prefix_moves_all_that_the_report_reads_and_writes(folder):
    page = html.unescape((folder / "inner/results/report.html").read_text(encoding="utf-8"))
    assert f"<h3>{NAME}</h3>" in page
    assert "is 2.5, so an outbreak can occur" in page
    assert (folder / "inner/results/tables/findings.csv").read_text().startswith("finding,")
    assert {path.name for path in folder.iterdir()} == {".snakemake", "Snakefile", "inner"}


def test_snakemakes_own_report_shows_any_name(folder, tmp_path):
    snakemake(folder, "--report", tmp_path / "report.zip")
    with zipfile.ZipFile(tmp_path / "report.zip") as archive:
        page = archive.read("report/report.html").decode()
    script = re.search(r'id="results">\s*var results = (.*?);?\s*</script>', page, re.DOTALL)[1]
    (labels,) = filter(None, (result["labels"] for result in json.loads(script).values()))
    assert labels["title"].replace("\u2060", "") == f"{NAME}: runs against the limit"
