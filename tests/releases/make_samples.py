"""Store what a user of the importable release may have kept, in a folder named after it.

Run it once for each release: `PYTHONPATH=RELEASE/scripts/lib python make_samples.py`.
"""

import pickle
import tarfile
import tempfile
from pathlib import Path

import pandas as pd

import epilayers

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


def anonymous(member):
    """Only the text of a working copy, with nothing of this machine."""
    if not member.name.startswith("./docs/") or member.name == "./docs/install.md":
        return member.replace(uid=0, gid=0, uname="", gname="", mtime=0, deep=False)
    return None


if __name__ == "__main__":
    folder = Path(__file__).parent / epilayers.__version__
    folder.mkdir(exist_ok=True)
    samples = objects()
    (folder / "objects.pickle").write_bytes(pickle.dumps(samples, protocol=4))
    samples["network"].save(folder / "network.yaml")
    samples["measures"].save(folder / "measures.yaml")
    archive = folder / "working_copy.tar.xz"
    with tempfile.TemporaryDirectory() as copy, tarfile.open(archive, "w:xz") as tar:
        tar.add(epilayers.init(copy), ".", filter=anonymous)
