"""Install a wheel and a git URL, lay out a working copy, and build in it.

Every path holds a space, there is no display, and the installed package is read-only. The new
environments borrow this one's dependencies, so nothing is downloaded.
"""

import json
import os
import shutil
import site
import subprocess
import sys
import venv

import pytest

import epilayers
from epilayers.scaffold import project_files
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


@pytest.fixture
def source(tmp_path):
    """The checkout as it stands, committed or not."""
    folder = epilayers.init(tmp_path / "source code")
    shutil.copytree(ROOT / "scripts/lib", folder / "scripts/lib")
    for name in ("pyproject.toml", "hatch_build.py", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    return folder


def built_wheel(source):
    run(sys.executable, "-m", "hatchling", "build", "--target", "wheel", cwd=source)
    return next(source.glob("dist/*.whl"))


def git_url(source):
    if not shutil.which("git"):
        pytest.skip("git is not on PATH")
    author = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
    for arguments in (["init"], ["add", "."], [*author, "commit", "--no-gpg-sign", "-m", "Test"]):
        run("git", *arguments, cwd=source)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("requirement", [built_wheel, git_url])
def test_an_install_builds_a_working_copy(requirement, source, tmp_path):
    environment, copy = tmp_path / "an environment", tmp_path / "my étude"
    venv.create(environment, symlinks=True)
    packages = next(environment.glob("lib/python*/site-packages"))
    (packages / "dependencies.pth").write_text("\n".join(site.getsitepackages()))
    python = [*UNPRIVILEGED, environment / "bin/python"]
    offline = ["--no-deps", "--no-index", "--no-build-isolation", "--no-cache-dir"]
    pip = ["-m", "pip", "install", "--ignore-installed", "--disable-pip-version-check", *offline]
    run(*python, *pip, requirement(source), cwd=tmp_path)
    shutil.rmtree(source)
    package = packages / "epilayers"
    run("chmod", "-R", "a-w", package, cwd=tmp_path)
    probe = "import epilayers as e, os; print(e.__path__[0], os.access(e.__path__[0], os.W_OK))"
    assert run(*python, "-c", probe, cwd=tmp_path) == f"{package} False\n"

    command = [*UNPRIVILEGED, environment / "bin/epilayers"]
    run(*command, "init", copy, cwd=tmp_path)
    assert files_in(copy) == project_files()
    assert all((copy / file).stat().st_mode & 0o200 for file in project_files())

    (copy / "model.yaml").write_text(MODEL)
    answer = json.loads(run(*command, "analyze", "model.yaml", "--json", cwd=copy))
    expected = epilayers.analyze(epilayers.Model.load(copy / "model.yaml"))
    assert answer["reproduction_number"] == pytest.approx(expected.reproduction_number)

    snakemake = [*python, "-m", "snakemake", "--cores", "1"]
    (copy / "config/config.yaml").write_text("seed: 8128\n")
    run(*snakemake, cwd=copy)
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
