"""The docs' examples run, and print what the docs say."""

import re
import shlex
import shutil

import pytest

from epilayers.cli.main import main
from shared_data import ROOT, shared_file

PAGES = [ROOT / "README.md", ROOT / "config" / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", ["README.md", "tutorial.md", "model-file.md", "commands.md"])
def test_the_examples_of_a_page_run_in_order(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "examples", "examples")
    if page == "tutorial.md":
        shutil.copy(shared_file("inputs/eurostat_ilc_lvph03_sdmx.csv"), "ilc_lvph03.csv")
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
