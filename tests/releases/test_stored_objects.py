"""What users of earlier releases have stored still opens. make_samples.py wrote the samples."""

import dataclasses
import lzma
import pickle
import re
import subprocess
import sys

import pandas as pd
import pytest

import epilayers
from epilayers import Model
from releases.archives import RELEASES, objects_of, since
from releases.make_samples import KEYS, LINKS, MODEL, fit


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def folder(request):
    return request.param


@pytest.fixture
def stored(folder):
    return objects_of(folder)


def test_a_pickle_opens_before_epilayers_is_imported():
    folder = RELEASES[0]  # whose modules have moved the most
    code = "import pickle, sys; print(pickle.load(open(sys.argv[1], 'rb'))['model'].immune)"
    command = [sys.executable, "-c", code, folder / "objects.pickle"]
    assert subprocess.check_output(command, text=True) == "0.0\n"


def test_a_stored_model_is_a_fresh_one(stored, folder):
    plain = Model(**MODEL)
    network = plain.replace_layer("workplace", **LINKS)
    for old, fresh in [(stored["model"], plain), (stored["network"], network)]:
        assert (old.latent_shape, old.immune, old.layers["household"].size_exponent) == (1, 0, 0)
        assert (old, hash(old), repr(old)) == (fresh, hash(fresh), repr(fresh))
        assert old.to_yaml() == fresh.to_yaml()
        assert old.replace(immune=0.1) == fresh.replace(immune=0.1) != old
    assert len({plain, stored["model"], network, stored["network"]}) == 2
    assert Model.load(folder / "network.yaml") == network
    assert stored["history"] == plain.history


def test_a_new_key_survives_a_pickle():
    model = Model(**MODEL, immune=0.2, latent_shape=3).replace_layer("household", size_exponent=1)
    assert pickle.loads(pickle.dumps(model)) == model


def test_a_stored_model_runs(stored):
    old, fresh = stored["model"], Model(**MODEL)
    now, then = epilayers.analyze(old), stored["analysis"]
    for key in ("reproduction_number", "growth_rate", "shares", "final_size"):
        assert getattr(now, key) == pytest.approx(getattr(then, key), rel=1e-9)
    pd.testing.assert_frame_equal(epilayers.limit(old), epilayers.limit(fresh))
    runs = [epilayers.simulate(model, population=500, runs=5) for model in (old, fresh)]
    pd.testing.assert_frame_equal(*runs)


def test_stored_results_have_every_field(stored):
    for name in ("analysis", "telework", "sensitivity"):
        result = stored[name]
        assert set(dataclasses.asdict(result)) >= set(vars(result))
        assert repr(result).startswith(name.title())
    assert type(stored["analysis"]) is epilayers.Analysis
    assert list(stored["telework"].least.strategy) == ["linear", "sublinear", "cap"]
    assert type(stored["error"]) is epilayers.InputError
    assert "general_rate is -1" in str(stored["error"])


@pytest.mark.parametrize("folder", since("0.2.0"), ids=lambda folder: folder.name)
def test_stored_measures_and_fits_are_fresh_ones(stored, folder):
    assert stored["measures"] == Model.load(folder / "measures.yaml") == Model(**MODEL, **KEYS)
    fresh = fit()
    assert type(stored["fit"]) is type(fresh)
    pd.testing.assert_frame_equal(stored["fit"].estimates, fresh.estimates, rtol=1e-4)
    assert "safe_rate" in epilayers.telework(stored["fit"].model, draws=stored["fit"]).least


def test_every_public_name_is_the_present_one(stored):
    assert stored["public"] == {name: getattr(epilayers, name) for name in stored["public"]}


def test_no_sample_names_the_machine_that_made_it(folder):
    for path in folder.iterdir():
        content = lzma.decompress(path.read_bytes()) if path.suffix == ".xz" else path.read_bytes()
        assert not re.search(rb"(?<![\w/}])/(tmp|home|root|Users|work)/\w", content), path.name


def test_a_module_that_never_was_is_still_missing():
    with pytest.raises(ModuleNotFoundError):
        import epilayers.laws.nothing  # noqa: F401
