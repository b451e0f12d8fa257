"""The scheduler sleeps while jobs run, unless the user limits the rate of jobs."""

import subprocess
import sys

import pytest

SNAKEFILE = """
from epilayers.pipeline.scheduler import lift_default_rate_limit

onstart:
    lift_default_rate_limit(workflow)

rule all:
    input: "a", "b"

rule wait:
    output: touch("{name}")
    shell: "sleep 1.5"
"""


@pytest.mark.parametrize("limit", [(), ("--max-jobs-per-timespan", "50/1s")])
def test_the_scheduler_has_one_round_for_each_job_unless_a_limit_is_set(tmp_path, limit):
    (tmp_path / "Snakefile").write_text(SNAKEFILE)
    command = [sys.executable, "-m", "snakemake", "--cores", "1", "--verbose", *limit]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    rounds = result.stderr.count("Resources before job selection")
    assert rounds > 3 if limit else rounds == 3
