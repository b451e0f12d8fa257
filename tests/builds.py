"""Run the workflow in a scratch copy of the checkout, whose code and config a test may edit."""

import os
import re
import shutil
import subprocess
import sys
from collections import Counter

from shared_data import ROOT

COMMAND = [sys.executable, "-m", "snakemake", "--cores", "2", "--configfile", "config/quick.yaml"]


def copy_project(folder):
    skip = shutil.ignore_patterns("__pycache__")
    for name in ("config", "examples", "resources", "scripts", "workflow"):
        shutil.copytree(ROOT / name, folder / name, ignore=skip)
    for name in ("Snakefile", "environment.yml"):
        shutil.copy(ROOT / name, folder)
    (folder / "profiles").symlink_to("workflow/profiles")
    return folder


def command(*arguments, targets=()):
    """The quick build, of everything or of some files."""
    return [*COMMAND, *arguments, "--", *targets]


def environment():
    """Without a display, and without this checkout on the path."""
    return {key: value for key, value in os.environ.items() if key not in ("DISPLAY", "PYTHONPATH")}


def snakemake(folder, *arguments, targets=(), check=True):
    """Snakemake's messages."""
    result = subprocess.run(
        command(*arguments, targets=targets),
        cwd=folder,
        env=environment(),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    assert (result.returncode == 0) == check, result.stdout[-5000:]
    return result.stdout


def planned(folder, *arguments, targets=()):
    """How often each (rule, wildcards) would run."""
    messages = snakemake(folder, "--dry-run", *arguments, targets=targets)
    jobs = re.findall(r"^ *(?:local)?rule (\w+):\n((?: +\w+: .*\n)*)", messages, re.MULTILINE)
    return Counter(
        (rule, "".join(re.findall(r"^ +wildcards: (.*)", body, re.MULTILINE)))
        for rule, body in jobs
    )
