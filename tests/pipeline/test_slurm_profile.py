"""What can be checked of the Slurm profile without Slurm. ./check-slurm runs it for real."""

import re

import yaml

from builds import snakemake
from shared_data import ROOT

PROFILE = ROOT / "workflow/profiles/slurm"


def test_short_jobs_are_grouped_and_every_job_states_its_needs(tmp_path):
    account = ("--default-resources", "slurm_account=mine")  # takes the place of the profile's
    plan = snakemake(ROOT, "--dry-run", "--directory", tmp_path, "--profile", PROFILE, *account)
    jobs = re.findall(
        r"^( *)rule (\w+):\n(?:\1    .*\n)*?\1    resources: (.*)", plan, re.MULTILINE
    )
    grouped = {rule for indent, rule, _ in jobs if indent}
    named = set(yaml.safe_load((PROFILE / "config.yaml").read_text())["groups"])
    assert {rule for rule in grouped if not rule.startswith("plot_")} == named
    assert "plot_threshold" in grouped

    submissions = plan.count("] Group job ") + sum(not indent for indent, _, _ in jobs)
    assert submissions < len(jobs) / 3
    for _, rule, resources in jobs:
        assert rule == "default" or re.search(r"\bruntime=\d+", resources), rule
