"""A build that is killed midway resumes with the same command."""

import os
import signal
import subprocess
import time

from builds import command, environment, snakemake
from shared_data import ROOT

FIGURE = "results/figures/telework_outcomes.png"
TABLE = "results/tables/telework_outcomes.csv"
LOG = "logs/footprint/telework_outcomes.log"
FINISHED = "results/work/footprint/scenarios/1.yaml"


def wait_for(condition):
    deadline = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def tables(folder):
    return {path.name: path.read_bytes() for path in folder.glob("results/tables/*.csv")}


def test_a_killed_build_resumes(tmp_path):
    whole, killed = tmp_path / "whole", tmp_path / "killed"
    snakemake(ROOT, "--directory", whole, targets=[TABLE])

    build = subprocess.Popen(
        command("--directory", killed, targets=[FIGURE]),
        cwd=ROOT,
        env=environment(),
        start_new_session=True,
    )
    try:
        # Freeze Snakemake while a job runs. That job writes its table, which is never marked done.
        wait_for(lambda: (killed / LOG).exists() or build.poll() is not None)
        build.send_signal(signal.SIGSTOP)
        wait_for(lambda: "usage:" in (killed / LOG).read_text())
        refusal = snakemake(ROOT, "--directory", killed, targets=[FIGURE], check=False)
        assert "another build is running" in refusal
    finally:
        os.killpg(build.pid, signal.SIGKILL)
        build.wait()
    assert not (killed / FIGURE).exists()
    os.truncate(killed / TABLE, 100)  # as a power cut may leave it
    finished_at = (killed / FINISHED).stat().st_mtime_ns

    snakemake(ROOT, "--directory", killed, targets=[FIGURE])
    assert tables(killed) == tables(whole)
    assert (killed / FINISHED).stat().st_mtime_ns == finished_at
