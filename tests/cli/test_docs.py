"""The docs' examples run, and print what the docs say."""

import re
import shlex
import shutil

import pytest

from epilayers import sizes
from epilayers.cli.main import main
from shared_data import ROOT, shared_file

PAGES = [ROOT / "README.md", ROOT / "config" / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def eurostat_extract():
    """Four series of Eurostat's table ilc_lvph03, laid out as its SDMX-CSV download."""
    percents = {
        "DE,2017": [41.4, 33.8, 12.1, 9.3, 2.5, 0.9],
        "DE,2018": [41.5, 34.0, 12.0, 9.1, 2.5, 0.9],
        "FR,2017": [35.8, 33.1, 13.1, 12.6, 3.9, 1.4],
        "FR,2018": [35.8, 32.8, 13.3, 12.6, 3.9, 1.5],
    }
    return "DATAFLOW,LAST UPDATE,freq,n_person,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG\n" + "".join(
        f"ESTAT:ILC_LVPH03(1.0),15/11/21 23:00:00,A,{size},{series},{values[index]},\n"
        for index, size in enumerate([1, 2, 3, 4, 5, "GE6"])
        for series, values in percents.items()
    )


def test_the_extract_reads_as_the_whole_download_does(tmp_path):
    (tmp_path / "extract.csv").write_text(eurostat_extract(), encoding="utf-8")
    where = {"geo": "FR", "TIME_PERIOD": 2018}
    whole = sizes(shared_file("inputs/eurostat_ilc_lvph03_sdmx.csv"), where=where)
    assert sizes(tmp_path / "extract.csv", where=where).equals(whole)


@pytest.mark.parametrize(
    "page",
    [
        *("README.md", "tutorial.md", "model-file.md", "commands.md", "measures.md"),
        *("telework.md", "stages-and-kinds.md", "comparing.md"),
    ],
)
def test_the_examples_of_a_page_run_in_order(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "examples", "examples")
    if page == "tutorial.md":
        (tmp_path / "ilc_lvph03.csv").write_text(eurostat_extract(), encoding="utf-8")
    text = next(path for path in PAGES if path.name == page).read_text(encoding="utf-8")
    blocks = re.findall(r"^```(yaml|python|console)\n(.*?)^```", text, re.MULTILINE | re.DOTALL)
    assert any(kind == "console" for kind, _ in blocks)
    for kind, block in blocks:
        if kind == "yaml":  # its first line names the file
            (tmp_path / block.split()[1]).write_text(block, encoding="utf-8")
        elif kind == "python":
            exec(block, {})
        else:
            for command, shown in re.findall(r"^\$ epilayers (.*)\n((?:[^$].*\n)*)", block, re.M):
                capsys.readouterr()
                assert main(shlex.split(command)) == 0
                assert not shown or capsys.readouterr().out == shown


def test_links_lead_somewhere():
    for page in PAGES:
        for link in re.findall(r"\]\((?!https?:)([^)]+)\)", page.read_text(encoding="utf-8")):
            name, _, anchor = link.partition("#")
            target = page.parent / name if name else page
            assert target.exists(), f"{page.name}: {link}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
                slugs = [re.sub(r"[^\w -]", "", x).lower().replace(" ", "-") for x in headings]
                assert anchor in slugs, f"{page.name}: {link}"


@pytest.mark.parametrize(("command", "takes_several"), [("sizes", False), ("counts", True)])
def test_the_help_offers_several_values_only_where_they_are_taken(
    command, takes_several, tmp_path, capsys
):
    (table := tmp_path / "table.csv").write_text(
        "geo,size,day,cases\nFR,1,0,30\nFR,2,1,20\nDE,3,2,10\n", encoding="utf-8"
    )
    summed = ["--time-column=day", "--count-column=cases", "--combine=sum", "--missing=zero"]
    status = main(
        [command, str(table), "--where=geo=FR", "--where=geo=DE", *summed * takes_several]
    )
    assert (status == 0) == takes_several
    with pytest.raises(SystemExit):
        main([command, "--help"])
    assert ("other values" in " ".join(capsys.readouterr().out.split())) == takes_several
