"""A model's numbers by name."""

import pytest

from epilayers import InputError, Model
from epilayers.model.numbers import check_numbers, number_names, with_numbers
from epilayers.sensitivity.box import Box

LAYERS = {"workplace": {"rate": 0.01, "sizes": [1, 1, 1, 1]}}
TELEWORK = {"strategy": "linear", "rate": 0.3}
LOCKDOWN = {"start": 10, "duration": 20, "scale": {"workplace": 0.5}, "telework": TELEWORK}
MODEL = Model(general_rate=1, recovery_rate=1, layers=LAYERS, measures={"stay.in": LOCKDOWN})


@pytest.mark.parametrize(
    ("key", "changes"),
    [
        ("scale.general", {"scale": {"workplace": 0.5, "general": 0.25}}),
        ("scale.workplace", {"scale": {"workplace": 0.25}}),
        ("start", {"start": 0.25}),
        ("start.infectious", {"start": {"infectious": 0.25}}),
        ("end.infectious", {"end": {"infectious": 0.25}, "duration": None}),
        ("duration", {"duration": 0.25}),
        ("vaccinate", {"vaccinate": 0.25}),
        ("telework.rate", {"telework": {"strategy": "linear", "rate": 0.25}}),
        ("telework.parameter", {"telework": {"strategy": "linear", "parameter": 0.25}}),
    ],
)
def test_a_measures_number_gives_the_model_that_a_file_would(key, changes):
    name = f"stay.in.{key}"
    assert name in number_names(MODEL)
    box = Box(model=MODEL, inputs={name: (0.1, 0.5)})
    assert box.model_at({name: 0.25}) == MODEL.replace_measure("stay.in", **changes)
    assert MODEL.measures["stay.in"].scale == {"workplace": 0.5}


@pytest.mark.parametrize(
    ("ends", "message"),
    [
        ({"start": (0, 30), "end": (20, 40)}, "stay.in: end is 20; it must come after the start"),
        ({"end": (20, 40), "duration": (1, 2)}, "exclude each other"),
        ({"scale.general": (-1, 1)}, "scale.general is -1"),
        ({"start.infectious": (0, 0.1)}, "infectious is 0"),
        ({"telework.parameter": (0.5, 2)}, "parameter is 2"),
        ({"scale.school": (0, 1)}, "unknown number 'stay.in.scale.school'"),
    ],
)
def test_ranges_that_hold_an_invalid_measure_are_refused(ends, message):
    with pytest.raises(InputError, match=message):
        check_numbers(MODEL, {f"stay.in.{key}": pair for key, pair in ends.items()})


def test_an_unknown_name_is_never_ignored():
    with pytest.raises(InputError, match="unknown number 'escape'"):
        with_numbers(MODEL, {"escape": 0.5})
