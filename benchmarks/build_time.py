"""Clean builds in scratch copies: their time beside the release's, and where it goes."""

import heapq
import os
import re
import shutil
import sys
import tempfile
from functools import cache
from pathlib import Path
from typing import NamedTuple

import pandas as pd

import cpu_profile
from release import ROOT, checkout
from turns import Command, finish

_USAGE = re.compile(r"usage: rule=\w+ threads=\d+ cpu_seconds=(\S+) work_seconds=\S+ peak_mb=(\d+)")


class Job(NamedTuple):
    rule: str
    inputs: frozenset[str]
    outputs: frozenset[str]
    alone: bool  # a timing job, which takes every core
    cpu_seconds: float
    peak_mb: int


def build(folder: Path, *arguments: str) -> Command:
    """One call of Snakemake, with a cache of its own."""
    command = [sys.executable, "-m", "snakemake", "--cores", "2", *arguments]
    environment = {**os.environ, "EPILAYERS_CACHE": str(folder / "cache")}
    environment["PYTHONPATH"] = str(folder / "scripts" / "lib")
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # each job would parse the engine again
    return Command(command, folder, environment)


def seconds_to_build(folder: Path, *arguments: str) -> float:
    finish(command := build(folder, *arguments))
    return command.seconds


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


def copy_project(source: Path, folder: Path) -> Path:
    for name in ("config", "examples", "resources", "scripts", "workflow"):
        shutil.copytree(source / name, folder / name)
    for name in ("Snakefile", "environment.yml"):
        shutil.copy(source / name, folder)
    return folder


def by_rule(jobs: list[Job]) -> pd.DataFrame:
    table = pd.DataFrame(jobs)
    return table.groupby(table.rule.str.replace("^plot_.*", "plot_*", regex=True)).agg(
        jobs=("rule", "size"),
        cpu_seconds=("cpu_seconds", "sum"),
        longest=("cpu_seconds", "max"),
        peak_mb=("peak_mb", "max"),
    )


@cache
def paper_scale() -> pd.DataFrame:
    """Build the default config twice, in turns. Return the CPU seconds of both, by rule."""
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        folder, samples = copy_project(ROOT, scratch / "paper"), scratch / "perf.data"
        former = copy_project(checkout(), scratch / "release")
        with cpu_profile.recording(samples) as recorded:
            finish(now := build(folder), release := build(former))
        jobs, old = (read_jobs(each.folder, each.messages) for each in (now, release))
        table = by_rule(jobs).join(by_rule(old).cpu_seconds.rename("release"), how="outer")
        print(table.to_string(float_format="{:.0f}".format))
        print(f"Paper scale: {now.seconds:.0f} s, against the release's {release.seconds:.0f} s")
        print(f"{len(jobs)} jobs use {table.cpu_seconds.sum():.0f} CPU s")
        if recorded:
            cpu_profile.print_shares(samples, now.turns)
        else:
            print("The kernels' share needs perf, and the right to sample the whole machine")
        print(f"Estimate for 16 cores: {schedule(jobs, 16):.0f} s")
        print(f"Nothing to do: {seconds_to_build(folder):.1f} s", flush=True)
    return table[["release", "cpu_seconds"]]


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        quick = copy_project(ROOT, Path(scratch))
        print(f"Quick config: {seconds_to_build(quick, '--configfile', 'config/quick.yaml'):.0f} s")
    paper_scale()


if __name__ == "__main__":
    main()
