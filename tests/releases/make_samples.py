"""Store what a user of the importable release may have kept, in a folder named after it.

Run it once for each release, on its final code: `python tests/releases/make_samples.py`.

`user_files/` holds what a user writes, and in `commands.txt` what they type. Add to it what a
release makes possible. It is stored in `files.tar.xz`, with what those commands wrote in `out/`.
"""

import io
import pickle
import shutil
import tarfile
import tempfile
from contextlib import chdir, redirect_stdout
from pathlib import Path

import pandas as pd

import epilayers
from epilayers.cli.main import main

MODEL = {
    "general_rate": 0.8,
    "recovery_rate": 1.0,
    "latent_rate": 2.0,
    "layers": {
        "household": {"rate": 0.5, "sizes": [3, 4, 2, 1]},
        "workplace": {"rate": 0.2, "sizes": [1, 0, 1, 0, 2]},
    },
}
LINKS = {"mean_degree": 2, "overlap": {"layer": "household", "probability": 0.2}}
KEYS = {
    "immune": 0.1,
    "latent_shape": 2,
    "origin": "2020-02-15",
    "measures": {
        "lockdown": {
            "start": {"infectious": 0.01},
            "duration": 5,
            "scale": {"general": 0.5},
            "telework": {"strategy": "cap", "parameter": 3},
        },
        "campaign": {"start": "2020-03-01", "vaccinate": 0.2},
    },
}
STUDY = {"susceptibles": 2, "index": 1, "infected": [0, 1, 2], "households": [30, 20, 15]}
LIMIT = {"t_max": 60, "points": 7, "tolerance": 1e-5}
FORECAST = {"since": "2020-03-22", "until": "2020-04-18", "step": 7, "max_draws": 10}
OUTPUTS = ("--out", "--curves", "--trajectories", "--transmissions")


def fit():
    return epilayers.fit(
        {
            "model": MODEL,
            "households": {"table": pd.DataFrame(STUDY)},
            "parameters": {"household.rate": {"low": 0.1, "high": 2}},
            "draws": 100,
        }
    )


def objects():
    model = epilayers.Model(**MODEL)
    inputs = {"general_rate": {"low": 0.5, "high": 2}, "household.rate": {"low": 0.1, "high": 1}}
    try:
        model.replace(general_rate=-1)
    except epilayers.InputError as caught:
        error = caught
    return {
        "model": model,
        "network": model.replace_layer("workplace", **LINKS),
        "measures": epilayers.Model(**MODEL, **KEYS),
        "fit": fit(),
        "history": model.history,
        "analysis": epilayers.analyze(model),
        "telework": epilayers.telework(model, points=3),
        "sensitivity": epilayers.sobol(model, inputs, outputs=["final_size"], base_samples=8),
        "error": error,
        "public": {name: getattr(epilayers, name) for name in epilayers.__all__},
    }


def run_commands(folder, work):
    """The commands of `folder`, which read from it and write to `work` in place of its `out/`."""
    work.mkdir(exist_ok=True)
    with chdir(folder):
        for line in Path("commands.txt").read_text().splitlines():
            words = line.split()
            for index, flag in enumerate(words):
                if flag in OUTPUTS or (words[0], flag) == ("fit", "--draws"):
                    words[index + 1] = str(work / Path(words[index + 1]).name)
            with redirect_stdout(io.StringIO()) as printed:
                assert main(words) == 0, line
            if "--json" in words:
                (work / f"{words[0]}.json").write_text(printed.getvalue())


def objects_from(folder):
    """What the functions return for the user's files."""
    with chdir(folder):
        town, held = epilayers.Model.load("town.yaml"), epilayers.Model.load("held.yaml")
        series = epilayers.fit("fit.yaml")
        town.save("out/town.yaml")
        held.save("out/held.yaml")
        return {
            "town": town,
            "held": held,
            "town_analysis": epilayers.analyze(town),
            "town_limit": epilayers.limit(town, **LIMIT),
            "held_trajectories": epilayers.trajectories(held, runs=2, times=[0, 10, 20], t_max=20),
            "series_fit": series,
            "forecast": epilayers.forecast(series, **FORECAST),
            "comparison": epilayers.compare("choices.yaml"),
        }


def anonymous(member):
    """With nothing of this machine, and of the docs only one page."""
    if not member.name.startswith("./docs/") or member.name == "./docs/install.md":
        return member.replace(uid=0, gid=0, uname="", gname="", mtime=0, deep=False)
    return None


def pack(folder, archive):
    with tarfile.open(archive, "w:xz") as tar:
        tar.add(folder, ".", filter=anonymous)


if __name__ == "__main__":
    here = Path(__file__).resolve().parent
    folder = here / epilayers.__version__
    with tempfile.TemporaryDirectory() as scratch:
        files = shutil.copytree(here / "user_files", Path(scratch, "files"))
        run_commands(files, files / "out")
        samples = objects() | objects_from(files)
        folder.mkdir(exist_ok=True)
        (folder / "objects.pickle").write_bytes(pickle.dumps(samples, protocol=4))
        samples["network"].save(folder / "network.yaml")
        samples["measures"].save(folder / "measures.yaml")
        pack(files, folder / "files.tar.xz")
        pack(epilayers.init(Path(scratch, "copy")), folder / "working_copy.tar.xz")
