"""The work that people wait for, in CPU seconds, beside the last release.

The model is an SEIR with French households and workplaces, in days.
"""

import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import yaml

import build_time
from epilayers import Model
from fit_data import case_curve
from release import ROOT, Engine, checkout, engines

SEIR: dict[str, Any] = {
    "general_rate": 0.2,
    "recovery_rate": 0.25,
    "latent_rate": 0.5,
    "layers": {
        "household": {"rate": 0.16, "sizes": "france"},
        "workplace": {"rate": 0.003, "sizes": "ile-de-france"},
    },
}
_SPELL = {
    "start": {"infectious": 0.005},
    "duration": 70,
    "telework": {"strategy": "linear", "rate": 0.7},
}
_REPEAT = {
    "start": {"infectious": 0.01},
    "end": {"infectious": 0.005},
    "repeat": True,
    "telework": {"strategy": "linear", "rate": 0.9},
}
SPELL = {**SEIR, "measures": {"telework": _SPELL}}
# At this general rate telework can bring the cases down, and it has three spells.
REPEAT = {**SEIR, "general_rate": 0.12, "measures": {"telework": _REPEAT}}
MAX_PEAK = 0.04
_FIRST_USE = [
    "analyze plain.yaml",
    *(f"limit {name}.yaml --out limit.csv" for name in ("plain", "spell")),
    *(f"simulate {name}.yaml --population 100000 --initial 100" for name in ("plain", "spell")),
]


def report(name: str, seconds: Any, wanted: float) -> None:
    """``seconds`` are the release's, and then this checkout's."""
    release, now = seconds
    verdict = "met" if release / now >= wanted else "NOT met"
    times = f"{now:7.1f} s against {release:6.1f} s"
    print(f"{name:34}{times}: {release / now:5.2f} × as fast; {wanted:g} is {verdict}", flush=True)


def first_use(rounds: int = 3) -> None:
    """Five real commands on an empty cache. The two engines take turns at each."""
    roots, seconds = (checkout(), ROOT), np.zeros((rounds, 2))
    for turn in seconds:
        with tempfile.TemporaryDirectory() as folder:
            for name, keys in {"plain": SEIR, "spell": SPELL}.items():
                Path(folder, f"{name}.yaml").write_text(yaml.safe_dump(keys), "utf-8")
            for words in _FIRST_USE:
                turn += [_command(x, words, Path(folder), str(i)) for i, x in enumerate(roots)]
    report("First use, on a cold cache", seconds.mean(axis=0), wanted=2)


def _command(root: Path, words: str, folder: Path, cache: str) -> float:
    environment = {**os.environ, "EPILAYERS_CACHE": str(folder / cache)}
    environment["PYTHONPATH"] = str(root / "scripts" / "lib")
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    command = [sys.executable, "-m", "epilayers", *words.split()]
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def fit_keys() -> dict[str, Any]:
    """90 days of one simulated epidemic with a lockdown, and an infectious period of shape 2."""
    lockdown = {"lockdown": {"start": 45, "scale": {"general": 0.4}}}
    model = {**SEIR, "infectious_shape": 2, "measures": lockdown}
    reports: dict[str, Any] = {"population": 1_000_000, "delay": {"mean": 4, "shape": 3}}
    drawn: dict[str, Any] = {"initial": 100, "days": 90, "reporting": 0.1, "dispersion": 25}
    table = case_curve(Model(**model), np.random.default_rng(0), **drawn, **reports)
    return {
        "model": model,
        "cases": {"table": table.to_dict("list"), "cumulative": False, **reports},
        "parameters": {
            "general_rate": (0.01, 2),
            "lockdown.scale.general": (0, 1),
            "epsilon": (1e-7, 0.01),
            "reporting": (0.001, 1),
        },
    }


def _compare(pair: tuple[Engine, Engine], name: str, work: str, wanted: float) -> list[Any]:
    """The release's one turn lies between two of this checkout's."""
    old, new = pair
    before, release, after = (engine.time(work) for engine in (new, old, new))
    report(name, (release.seconds, (before.seconds + after.seconds) / 2), wanted)
    return [release.value, after.value]


def search(pair: tuple[Engine, Engine]) -> None:
    asked = f"measure='telework', max_peak={MAX_PEAK}, points=2"  # as the command asks
    work = f"telework(Model(**{SPELL}), {asked}).least[['telework_rate', 'peak_size']].to_numpy()"
    for engine in pair:
        engine.run(f"limit(Model(**{SPELL}), tolerance=1e-3); limit(Model(**{SEIR}))")
    old, new = _compare(pair, "telework --max-peak, for one spell", work, 5)
    print(f"    least rates {new[:, 0].round(4)}, against {old[:, 0].round(4)}")
    print(f"    their peaks differ by {abs(new - old)[:, 1].max():.1g}")


def repeated(pair: tuple[Engine, Engine]) -> None:
    for engine in pair:
        engine.run(f"limit(Model(**{REPEAT}), tolerance=0.01)")
    work = f"limit(Model(**{REPEAT}), t_max=300)"
    old, new = _compare(pair, "The limit under repeated telework", work, 5)
    gap = (new - old)[["s", "i"]].abs().to_numpy().max()
    errors = [each.attrs["standard_error"] for each in (new, old)]
    print("    standard error {:.2g}, against {:.2g};".format(*errors), f"they differ by {gap:.1g}")


def fitted(pair: tuple[Engine, Engine]) -> None:
    keys = fit_keys()
    for engine in pair:
        engine.run(f"keys = {keys}; table = keys['cases']['table']")
        engine.run("keys['cases']['table'] = __import__('pandas').DataFrame(table)")
        engine.run("limit(Model(**keys['model']), epsilon=0.001); import epilayers.fitting.api")
    old, new = _compare(pair, "A fit of 90 days, κ = 2", "fit(keys).estimates", 3)
    gap = (new - old).abs().div(old.high - old.low, axis=0).to_numpy().max()
    print(f"    estimates and their ends differ by {gap:.1%} of an interval")


def calls() -> None:
    with engines() as pair:
        for row in (search, repeated, fitted):
            row(pair)


def main() -> None:
    table = build_time.paper_scale()
    first_use()
    calls()
    report("The Sobol evaluations", table.loc["sobol_evaluate"], wanted=2)
    report("The default build", table.sum(), wanted=1)


if __name__ == "__main__":
    main()
