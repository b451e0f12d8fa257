"""Clean builds in a scratch copy: their time, where it goes, and what 16 cores would make of it."""

import heapq
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import pandas as pd

import cpu_profile

ROOT = Path(__file__).resolve().parents[1]
_USAGE = re.compile(r"usage: rule=\w+ threads=\d+ cpu_seconds=(\S+) work_seconds=\S+ peak_mb=(\d+)")


class Job(NamedTuple):
    rule: str
    inputs: frozenset[str]
    outputs: frozenset[str]
    alone: bool  # a timing job, which takes every core
    cpu_seconds: float
    peak_mb: int


def build(folder: Path, *arguments: str, before: tuple[str, ...] = ()) -> tuple[float, str]:
    """The wall time and the messages of one call of Snakemake, with a cache of its own."""
    command = [*before, sys.executable, "-m", "snakemake", "--cores", "2", *arguments]
    environment = {**os.environ, "EPILAYERS_CACHE": str(folder / "cache")}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # each job would parse the engine again
    start = time.perf_counter()
    result = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    if result.returncode:
        raise SystemExit(result.stderr[-3000:])
    return time.perf_counter() - start, result.stderr


def read_jobs(folder: Path, messages: str) -> list[Job]:
    jobs = []
    for rule, body in re.findall(r"^(?:local)?rule (\w+):\n((?:    .*\n)*)", messages, re.M):
        fields = dict(re.findall(r"^    (\w+): (.*)", body, re.M))
        if "log" in fields and (
            usage := _USAGE.search((folder / fields["log"]).read_text("utf-8"))
        ):
            files = [frozenset(fields.get(key, "").split(", ")) for key in ("input", "output")]
            jobs.append(
                Job(
                    rule,
                    files[0],
                    files[1],
                    rule == "limit_runtimes",
                    float(usage[1]),
                    int(usage[2]),
                )
            )
    return jobs


def schedule(jobs: list[Job], cores: int) -> float:
    """When the build would end if each job took its CPU time on one core, longest first."""
    waiting = sorted(jobs, key=lambda job: -job.cpu_seconds)
    unmade = {path for job in jobs for path in job.outputs}
    running: list[tuple[float, Job]] = []
    now = 0.0
    while waiting or running:
        for job in [job for job in waiting if not job.inputs & unmade]:
            if len(running) < cores:
                waiting.remove(job)
                heapq.heappush(running, (now + (0 if job.alone else job.cpu_seconds), job))
        now, done = heapq.heappop(running)
        unmade -= done.outputs
    return now + sum(job.cpu_seconds for job in jobs if job.alone)


def copy_project(folder: Path) -> Path:
    for name in ("config", "examples", "resources", "scripts", "workflow"):
        shutil.copytree(ROOT / name, folder / name)
    for name in ("Snakefile", "environment.yml"):
        shutil.copy(ROOT / name, folder)
    return folder


def paper_scale(folder: Path) -> None:
    samples = folder / "perf.data"
    record, before = cpu_profile.recorder(samples), os.times()
    elapsed, messages = build(folder, "--keep-going", before=record)
    used = sum(os.times()[2:4]) - sum(before[2:4])
    jobs = read_jobs(folder, messages)
    table = pd.DataFrame(jobs)
    print(
        table.groupby(table.rule.str.replace("^plot_.*", "plot_*", regex=True))
        .agg(
            jobs=("rule", "size"),
            cpu_seconds=("cpu_seconds", "sum"),
            longest=("cpu_seconds", "max"),
            peak_mb=("peak_mb", "max"),
        )
        .to_string(float_format="{:.0f}".format)
    )
    print(f"Paper scale: {elapsed:.0f} s; {len(jobs)} jobs use {table.cpu_seconds.sum():.0f} CPU s")
    if record:
        cpu_profile.print_shares(samples, used)
    else:
        print("The kernels' share needs perf, and the right to sample the whole machine")
    print(f"Estimate for 16 cores: {schedule(jobs, 16):.0f} s")
    print(f"Nothing to do: {build(folder)[0]:.1f} s")


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        quick = copy_project(Path(scratch) / "quick")
        print(f"Quick config: {build(quick, '--configfile', 'config/quick.yaml')[0]:.0f} s")
        paper_scale(copy_project(Path(scratch) / "paper"))


if __name__ == "__main__":
    main()
