"""``epilayers init --upgrade``, on the working copies that releases laid out: mostly 0.1.0's."""

import fcntl
import io
import json
import os
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
import yaml

import epilayers
from epilayers.cli.main import main
from epilayers.pipeline import scaffold
from epilayers.pipeline.config.loading import load_config
from epilayers.pipeline.record import RECORD, Record, read_record
from epilayers.support.yaml_files import read_yaml
from releases.archives import since, unpack
from shared_data import ROOT

ARCHIVE = Path(__file__).parent / "0.1.0" / "working_copy.tar.xz"
SLURM, CONFIG = "workflow/profiles/slurm/config.yaml", "config/config.yaml"
ASIDE = f"upgrade-{epilayers.__version__}"
# The command, which is sent a signal after its first rename.
KILLED = """
import pathlib, signal, sys
from epilayers.cli.main import main
signal.signal(signal.{0}, signal.SIG_DFL)
real = pathlib.Path.replace
def replace(*paths):
    real(*paths)
    pathlib.Path.replace = real
    signal.raise_signal(signal.{0})
pathlib.Path.replace = replace
sys.exit(main())
"""


def contents(folder):
    files = (path for path in folder.glob("**/*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def python(*arguments, cwd, engine=ROOT):
    environment = {**os.environ, "PYTHONPATH": str(engine / "scripts/lib")}
    command = [sys.executable, "-m", *arguments]
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
    return done.returncode, done.stdout + done.stderr


@pytest.fixture
def old(tmp_path):
    return unpack(tmp_path / "my étude", name=ARCHIVE)


@pytest.fixture(scope="module")
def fresh(tmp_path_factory):
    return contents(epilayers.init(tmp_path_factory.mktemp("fresh")))


@pytest.fixture
def upgrade(capsys):
    def upgrade(folder, status=0):
        assert main(["init", "--upgrade", str(folder)]) == status
        return capsys.readouterr().err

    return upgrade


@pytest.fixture
def next_release(tmp_path, monkeypatch):
    """The files of a release after this one, for a test to change, and a copy of this one."""
    copy, root = epilayers.init(tmp_path / "copy"), epilayers.init(tmp_path / "next")
    monkeypatch.setattr(scaffold, "project_root", lambda: root)
    monkeypatch.setattr(scaffold, "__version__", "0.10.0")
    return root, copy


def test_the_samples_are_those_of_the_released_commit(old, tmp_path):
    command = ["git", "-C", ROOT, "archive", "f61b952"]
    if not shutil.which("git") or (done := subprocess.run(command, capture_output=True)).returncode:
        pytest.skip("the commit of 0.1.0 is not in this clone")
    release = unpack(tmp_path / "release", fileobj=io.BytesIO(done.stdout))
    assert python("epilayers", "init", "real", cwd=tmp_path, engine=release)[0] == 0
    real = contents(tmp_path / "real")
    assert contents(old).items() <= real.items()
    assert read_record(old) == Record.of("0.1.0", {Path(name): x for name, x in real.items()})


def test_an_old_copy_stops_with_one_message_then_upgrades_and_builds(old, upgrade):
    edit(old / CONFIG, "examples/school.yaml", "examples/influenza.yaml\n    target: 1.2")
    edit(old / "examples/influenza.yaml", "general_rate:", "latent_shape: 1\ngeneral_rate:")
    edit(old / SLURM, "# default-resources:\n#   slurm_a", "default-resources:\n  slurm_a")
    status, said = python("snakemake", "--cores", "1", cwd=old)
    lines = [line for line in said.splitlines() if not line.startswith("Using ")]
    assert (status, len(lines)) == (1, 1), said
    assert "`epilayers init --upgrade .`" in lines[0]

    config = (old / CONFIG).read_bytes()
    upgrade(old)
    assert (old / CONFIG).read_bytes() == config
    cluster = ["--profile", "workflow/profiles/slurm", "--configfile", "config/quick.yaml"]
    status, said = python("snakemake", "--dry-run", *cluster, cwd=old)
    assert status == 0, said
    needs = re.findall(r"rule (?!all:)\w+:\n(?: +\w+: .*\n)*? +resources: (.*)", said)
    assert len(needs) > 100
    assert all("slurm_account=ACCOUNT" in each and "runtime=" in each for each in needs)

    table = "results/tables/study_school_telework.least.csv"
    status, said = python("snakemake", "--cores", "1", table, cwd=old)
    assert status == 0, said
    expected = epilayers.telework(epilayers.Model.load(old / "examples/influenza.yaml"), target=1.2)
    assert list(pd.read_csv(old / table).parameter) == pytest.approx(list(expected.least.parameter))


@pytest.mark.parametrize("newline", [b"\n", b"\r\n"])
def test_an_unedited_copy_becomes_a_fresh_one(newline, old, fresh, upgrade):
    before = contents(old)
    for name, content in before.items():
        (old / name).write_bytes(content.replace(b"\n", newline))
    assert "Your" not in upgrade(old)
    after = {k: x.replace(b"\r\n", b"\n") for k, x in contents(old).items() if ASIDE not in k}
    examples = {name: x for name, x in before.items() if name.startswith("examples/")}
    assert after == {name: x.replace(b"\r\n", b"\n") for name, x in fresh.items()} | examples
    assert "workflow/rules/footprint_tables.smk" in before.keys() - after.keys()


@pytest.mark.parametrize("release", since("0.2.0"), ids=lambda folder: folder.name)
def test_a_copy_with_a_record_gets_this_releases_code_and_its_config_still_serves(
    release, fresh, upgrade, tmp_path
):
    copy = unpack(tmp_path / "copy", name=release / "working_copy.tar.xz")
    assert read_record(copy).release == release.name
    edit(copy / CONFIG, "examples/school.yaml", "examples/school.yaml\n    target: 1.2")
    edit(copy / SLURM, "jobs: 100", "jobs: 7")
    (copy / "scripts/figure.py").write_text("mine")
    before = contents(copy)
    upgrade(copy)
    after = {name: x for name, x in contents(copy).items() if ASIDE not in name}
    assert yaml.safe_load(after.pop(SLURM)) == yaml.safe_load(fresh[SLURM]) | {"jobs": 7}
    kept = {k: x for k, x in before.items() if re.match(r"examples/|config/.*yaml", k)}
    assert after == {name: x for name, x in fresh.items() if name != SLURM} | kept
    aside = set(contents(copy / ASIDE / "old")) - {SLURM}
    assert aside == {"scripts/figure.py"}  # no other file was taken for edited

    configs = [read_yaml(copy / x) for x in (CONFIG, "config/quick.yaml", "examples/studies.yaml")]
    config = load_config(configs, copy)
    assert config.studies["school"].target == 1.2
    assert config.studies["influenza"].fit and config.footprint and config.limit and config.sobol


def test_nothing_of_the_users_is_lost_and_a_repeat_changes_nothing(old, fresh, upgrade):
    code = ["scripts/figure.py", "workflow/rules/footprint_tables.smk", "resources/size_laws.yaml"]
    clash = "workflow/rules/footprint/runs.smk"  # the user's own, at a path that is now ours
    own = ["data/x.csv", "results/x.csv", "results/README.md", "scripts/mine.py", "config/x.yaml"]
    kept = [CONFIG, "examples/school_sizes.csv", *own]
    for name in (*code, clash, *kept):
        (old / name).parent.mkdir(exist_ok=True)
        with (old / name).open("a") as file:
            file.write("# mine\n")
    before, said = contents(old), upgrade(old)
    after = contents(old)
    for name in (*kept, "config/quick.yaml"):
        assert after[name] == before[name]
    assert str(old / ASIDE / "old") in said
    for name in (*code, clash):
        assert (after[f"{ASIDE}/old/{name}"], after.get(name)) == (before[name], fresh.get(name))
        assert f"\n  {name}\n" in said

    times = {name: (old / name).stat().st_mtime_ns for name in after}
    assert upgrade(old).count("\n") == 1
    assert {name: (old / name).stat().st_mtime_ns for name in contents(old)} == times
    (old / code[0]).write_text("again")
    upgrade(old)
    assert contents(old) == {**after, f"{ASIDE}-2/old/{code[0]}": b"again"}


def test_a_profile_keeps_the_users_settings_and_gains_ours(old, fresh, upgrade):
    edit(old / SLURM, "# default-resources:\n#   slurm_a", "default-resources:\n  slurm_a")
    edit(old / SLURM, "jobs: 100", "jobs: 7")
    edit(old / SLURM, "retries: 1\n", "")
    theirs, expected = (old / SLURM).read_bytes(), yaml.safe_load(fresh[SLURM]) | {"jobs": 7}
    expected["default-resources"]["slurm_account"] = "ACCOUNT"
    del expected["retries"]
    assert SLURM in upgrade(old)
    assert yaml.safe_load((old / SLURM).read_bytes()) == expected
    assert (old / ASIDE / "old" / SLURM).read_bytes() == theirs
    assert SLURM not in upgrade(old)


def test_a_profile_that_is_no_yaml_stays(old, fresh, upgrade):
    (old / SLURM).write_text("jobs: [")
    assert SLURM in upgrade(old)
    assert (old / SLURM).read_text() == "jobs: ["
    assert (old / ASIDE / "new" / SLURM).read_bytes() == fresh[SLURM]


@pytest.mark.parametrize("edited", [False, True])
def test_a_later_release_moves_no_example_and_no_edited_config(edited, next_release, caplog):
    root, copy = next_release
    for name in ("examples/school.yaml", "config/quick.yaml", "scripts/figure.py"):
        (root / name).write_text("next")
    (root / "examples/influenza.yaml").unlink()
    shutil.rmtree(root / "scripts/network")
    if edited:
        edit(copy / CONFIG, "seed:", "seed: ")
    before = contents(copy)
    assert epilayers.init(copy, upgrade=True) == copy
    after = contents(copy)
    for name in ("examples/school.yaml", "examples/influenza.yaml", CONFIG):
        assert after[name] == before[name]
    assert after["scripts/figure.py"] == after["upgrade-0.10.0/new/examples/school.yaml"] == b"next"
    assert (after["config/quick.yaml"] == b"next") != edited
    assert f"upgrade-0.10.0/{'new' if edited else 'old'}/config/quick.yaml" in after
    assert "config/quick.yaml" in caplog.text
    assert not (copy / "scripts/network").exists()
    assert read_record(copy).release == "0.10.0"


@pytest.mark.parametrize("method", ["write_bytes", "replace"])
@pytest.mark.parametrize("error", [OSError(28, "No space left"), KeyboardInterrupt()], ids=repr)
def test_a_failure_at_any_step_changes_nothing(method, error, old, upgrade, tmp_path, monkeypatch):
    (old / "scripts/figure.py").write_text("mine")
    before, paths = contents(old), set(old.glob("**/*"))
    real, calls, failing = getattr(Path, method), [], None

    def fragile(*arguments):
        calls.append(arguments)
        if len(calls) == failing:
            raise error
        return real(*arguments)

    monkeypatch.setattr(Path, method, fragile)
    upgrade(shutil.copytree(old, tmp_path / "counted"))
    for failing in (1, len(calls) // 2, len(calls) // 2 + 1, len(calls)):  # noqa: B007
        calls.clear()
        upgrade(old, 2 if isinstance(error, OSError) else 130)
        assert (contents(old), set(old.glob("**/*"))) == (before, paths)


def hidden(folder):
    return [path.name for path in folder.glob("**/.*")]


@pytest.mark.parametrize(
    "again", [None, OSError(28, "No space left"), KeyboardInterrupt()], ids=repr
)
def test_ctrl_c_right_after_a_rename_loses_no_edit(again, old, upgrade, monkeypatch):
    """Nor does an undo that fails, or is itself interrupted."""
    (mine := old / "scripts/figure.py").write_text("mine")
    mine.chmod(0o700)
    before, status, real, errors = contents(old), mine.stat(), Path.replace, [KeyboardInterrupt()]

    def interrupted(path, target):
        if mine in (path, target) and not errors and again:
            raise again
        real(path, target)
        if mine in (path, target) and errors:
            raise errors.pop()

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", interrupted)
        upgrade(old, 2 if isinstance(again, OSError) else 130)
    if not again:
        assert contents(old) == before
        assert (mine.stat().st_mode, mine.stat().st_mtime) == (status.st_mode, status.st_mtime)
    upgrade(old)
    assert (old / ASIDE / "old/scripts/figure.py").read_text() == "mine"
    assert hidden(old) == []


@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_a_plain_kill_changes_nothing(name, old):
    before, number = contents(old), getattr(signal, name)
    command = [sys.executable, "-c", KILLED.format(name), "init", "--upgrade", old]
    assert subprocess.run(command).returncode == 128 + number
    assert contents(old) == before


def states_after(method, names, folder, action, monkeypatch):
    """Copies of the folder as `kill -9` would leave it, after such a step on each of the files."""
    real, states = getattr(Path, method), []

    def watched(path, argument):
        real(path, argument)
        if path.name in [f".{name}.epilayers-new" for name in names]:
            states.append(shutil.copytree(folder, folder.with_name(f"{method}{len(states)}")))

    with monkeypatch.context() as patch:
        patch.setattr(Path, method, watched)
        action(folder)
    return states


@pytest.mark.parametrize("method", ["write_bytes", "replace"])
def test_the_next_upgrade_completes_one_that_was_killed(method, old, upgrade, monkeypatch):
    (old / "scripts/figure.py").write_text("mine")
    names = ["figure.py", "common.smk", "release.json"]
    states = states_after(method, names, old, upgrade, monkeypatch)
    assert len(states) == 4
    for state in states:
        upgrade(state)
        # What the first had not yet put aside is in the second's folder.
        found = {(re.sub(r"-2/", "/", name), x) for name, x in contents(state).items()}
        assert found == set(contents(old).items())


@pytest.mark.parametrize("method", ["write_bytes", "replace"])
def test_the_next_init_completes_one_that_was_killed(method, fresh, tmp_path, monkeypatch):
    (state,) = states_after(method, ["figure.py"], tmp_path / "new", epilayers.init, monkeypatch)
    assert main(["init", str(state)]) == 0
    assert contents(state) == fresh


def test_an_edit_that_an_earlier_release_had_hidden_is_recovered(old, fresh, upgrade):
    (old / "scripts/figure.py").unlink()
    (old / "scripts/.figure.py.epilayers-old").write_text("mine")
    (old / "workflow/Snakefile").rename(old / "workflow/.Snakefile.epilayers-old")
    assert f"{old / ASIDE / 'recovered'}:\n  scripts/figure.py\n" in upgrade(old)
    assert contents(old / ASIDE / "recovered") == {"scripts/figure.py": b"mine"}
    assert hidden(old) == []


def test_a_second_upgrade_at_the_same_time_is_refused(old, upgrade, monkeypatch):
    real, said = Path.replace, []

    def overtaken(path, target):
        monkeypatch.setattr(Path, "replace", real)
        said.append(upgrade(old, 2))
        real(path, target)

    monkeypatch.setattr(Path, "replace", overtaken)
    upgrade(old)
    assert "another upgrade is running" in said[0]


def test_a_link_is_never_written_through(old, upgrade, tmp_path):
    (shared := tmp_path / "shared.py").write_text("the lab's")
    (old / "scripts/figure.py").unlink()
    (old / "scripts/figure.py").symlink_to(shared)
    (old / "workflow").rename(tmp_path / "workflow")
    (old / "workflow").symlink_to(tmp_path / "workflow")
    assert "leads out of the working copy" in upgrade(old, 2)
    (old / "workflow").unlink()
    (tmp_path / "workflow").rename(old / "workflow")
    upgrade(old)
    assert shared.read_text() == (old / ASIDE / "old/scripts/figure.py").read_text() == "the lab's"


def test_what_is_no_older_working_copy_is_refused(tmp_path, upgrade):
    assert "is no working copy" in upgrade(tmp_path / "absent", 2)
    (tmp_path / "workflow/rules").mkdir(parents=True)
    for name in ("workflow/Snakefile", "workflow/rules/common.smk"):
        (tmp_path / name).write_text("import epilayers  # in a workflow of the user's")
    assert "is no working copy" in upgrade(tmp_path, 2)
    assert len(contents(tmp_path)) == 2

    copy = epilayers.init(tmp_path / "copy")
    record = json.loads((copy / RECORD).read_text())
    assert record["release"] == epilayers.__version__
    for text, message in [
        (json.dumps(record | {"release": "0.10.0"}), "install 0.10.0 or later"),
        (json.dumps(record | {"hashes": {"../workflow/Snakefile": ""}}), "is damaged"),
        ("<<<<<<< HEAD", "is damaged"),
    ]:
        (copy / RECORD).write_text(text)
        before = contents(tmp_path)
        assert message in upgrade(copy, 2)
        assert contents(tmp_path) == before
    (copy / RECORD).unlink()
    (copy / "workflow/rules/common.smk").write_text('RELEASE = "1.0.0"\n')
    assert "install 1.0.0 or later" in upgrade(copy, 2)
    (copy / "scripts/lib/epilayers").mkdir(parents=True)
    assert "is a checkout" in upgrade(copy, 2)


def test_a_running_build_is_not_upgraded(old, upgrade):
    (old / ".snakemake").mkdir()
    with (old / ".snakemake/build.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        assert "a build is running" in upgrade(old, 2)
    upgrade(old)
