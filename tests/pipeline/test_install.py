"""Install a wheel and a git URL, lay out a working copy, and build in it.

Every path holds a space, there is no display, and the installed package is read-only. The new
environments link to this one's packages, so nothing is downloaded. They get only those that the
package depends on, and none of the dev extra.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
import venv
import zipfile
from functools import partial
from importlib.metadata import distribution

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import epilayers
from epilayers.pipeline.record import RECORD
from epilayers.pipeline.scaffold import project_files
from shared_data import ROOT

MODEL = "{general_rate: 1, recovery_rate: 1, layers: {work: {rate: 0.01, sizes: ile-de-france}}}"

# Root ignores a folder's permissions, unless it gives up that power.
UNPRIVILEGED = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []


def run(*command, cwd):
    hidden = ("DISPLAY", "WAYLAND_DISPLAY", "PYTHONPATH", "VIRTUAL_ENV")
    environment = {name: value for name, value in os.environ.items() if name not in hidden}
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def files_in(folder):
    return sorted(path.relative_to(folder) for path in folder.glob("**/*") if path.is_file())


def dependencies():
    """The distributions that pip would install with the package, by name."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    found, wanted = {}, list(project["dependencies"])
    while wanted:
        needed = Requirement(wanted.pop())
        name = canonicalize_name(needed.name)
        if name not in found and (not needed.marker or needed.marker.evaluate({"extra": ""})):
            found[name] = distribution(name)
            wanted += found[name].requires or []
    return found


def link_dependencies(packages):
    entries = {
        name: each.locate_file(name)
        for each in dependencies().values()
        for name in set(re.findall(r"^[^/,\r\n]+", each.read_text("RECORD"), re.MULTILINE))
        if name not in ("..", "__pycache__")
    }
    for name, original in entries.items():
        (packages / name).symlink_to(original)


def test_the_pins_hold_all_that_the_package_depends_on():
    """./run installs them and nothing else."""
    lines = (ROOT / "requirements.txt").read_text(encoding="utf-8").splitlines()
    assert dependencies().keys() <= {line.partition("==")[0] for line in lines}


@pytest.fixture
def source(tmp_path):
    """The checkout as it stands, committed or not."""
    folder = epilayers.init(tmp_path / "source code")
    shutil.copytree(ROOT / "scripts/lib", folder / "scripts/lib")
    for name in ("pyproject.toml", "hatch_build.py", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    return folder


def working_copy(requirement, source):
    """Install, and lay out a working copy. Return it, and a function that runs Python in it."""
    base = source.parent
    environment, copy = base / "an environment", base / "my étude"
    venv.create(environment, symlinks=True)
    packages = next(environment.glob("lib/python*/site-packages"))
    tools = packages / "build_tools.pth"
    tools.write_text(
        "\n".join({str(distribution(x).locate_file("")) for x in ("pip", "hatchling")})
    )
    python = [*UNPRIVILEGED, environment / "bin/python"]
    offline = ["--no-deps", "--no-index", "--no-build-isolation", "--no-cache-dir"]
    pip = ["-m", "pip", "install", "--ignore-installed", "--disable-pip-version-check", *offline]
    run(*python, *pip, requirement, cwd=base)
    shutil.rmtree(source)
    tools.unlink()
    link_dependencies(packages)

    package = packages / "epilayers"
    run("chmod", "-R", "a-w", package, cwd=base)
    probe = "import epilayers as e, os; print(e.__path__[0], os.access(e.__path__[0], os.W_OK))"
    assert run(*python, "-c", probe, cwd=base) == f"{package} False\n"

    run(*python, "-c", "import importlib.util as u; assert not u.find_spec('pytest')", cwd=base)

    run(*UNPRIVILEGED, environment / "bin/epilayers", "init", copy, cwd=base)
    (copy / RECORD).unlink()  # so that the first release's record, in the package, is read
    run(*UNPRIVILEGED, environment / "bin/epilayers", "init", "--upgrade", copy, cwd=base)
    assert files_in(copy) == sorted([*project_files(), RECORD])
    assert all((copy / file).stat().st_mode & 0o200 for file in project_files())
    return copy, partial(run, *python, "-m", cwd=copy)


def test_a_wheel_compiles_kernels_and_builds_a_figure(source, tmp_path, monkeypatch):
    run(sys.executable, "-m", "hatchling", "build", "--target", "wheel", cwd=source)
    copy, python = working_copy(next(source.glob("dist/*.whl")), source)

    (copy / "model.yaml").write_text(MODEL)
    expected = epilayers.analyze(epilayers.Model.load(copy / "model.yaml"))
    monkeypatch.setenv("EPILAYERS_CACHE", str(tmp_path / "a cache"))
    answer = json.loads(python("epilayers", "analyze", "model.yaml", "--json"))
    assert answer["reproduction_number"] == pytest.approx(expected.reproduction_number)
    assert files_in(tmp_path / "a cache")

    figure = "results/figures/workplace_sizes.png"
    python("snakemake", figure, "--cores", "2", "--configfile", "config/quick.yaml")
    assert (copy / figure).read_bytes().startswith(b"\x89PNG")
    python("snakemake", figure, "--report", "report.zip", "--configfile", "config/quick.yaml")
    with zipfile.ZipFile(copy / "report.zip") as report:
        assert any(name.endswith("/workplace_sizes.png") for name in report.namelist())


@pytest.mark.skipif(not shutil.which("git"), reason="git is not on PATH")
def test_a_git_url_plans_everything_and_builds_a_report(source):
    author = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
    for arguments in (["init"], ["add", "."], [*author, "commit", "--no-gpg-sign", "-m", "Test"]):
        run("git", *arguments, cwd=source)
    copy, python = working_copy(f"git+{source.as_uri()}", source)

    assert "plot_threshold" in python("snakemake", "--dry-run", "--cores", "2")
    (copy / "config/config.yaml").write_text("seed: 8128\n")
    python("snakemake", "--cores", "2")
    assert "with seed 8128" in (copy / "results/report.html").read_text(encoding="utf-8")


def test_init_keeps_other_files_and_replaces_none(tmp_path):
    (tmp_path / "census.csv").write_text("mine")
    epilayers.init(tmp_path)
    assert (tmp_path / "census.csv").read_text() == "mine"
    assert not (tmp_path / "scripts/lib").exists()

    shutil.rmtree(tmp_path / "config")
    with pytest.raises(epilayers.InputError, match="exists, and is never replaced"):
        epilayers.init(tmp_path)
    assert not (tmp_path / "config").exists()


def test_init_leaves_no_half_copy(tmp_path):
    (tmp_path / "workflow").write_text("a file in the way")
    with pytest.raises(epilayers.InputError, match="cannot be written"):
        epilayers.init(tmp_path)
    assert [str(file) for file in files_in(tmp_path)] == ["workflow"]
