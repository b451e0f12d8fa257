"""The samples of each release, as make_samples.py stored them."""

import pickle
import tarfile
from pathlib import Path

from epilayers.pipeline.record import release_order

RELEASES = sorted(Path(__file__).parent.glob("[0-9]*"), key=lambda x: release_order(x.name))


def since(release):
    return [folder for folder in RELEASES if release_order(folder.name) >= release_order(release)]


def objects_of(folder):
    return pickle.loads((folder / "objects.pickle").read_bytes())


def unpack(folder, **source):
    with tarfile.open(**source) as archive:
        archive.extraction_filter = lambda member, _: member  # our own, links included
        archive.extractall(folder)
    return folder
