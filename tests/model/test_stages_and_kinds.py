"""Stages and kinds in a model file, and the arrays that they compile to."""

import pickle
import re

import numpy as np
import pytest

from epilayers import InputError, Model
from epilayers.model.in_force import effect, under
from epilayers.model.numbers import check_numbers, number_names, with_numbers

STAGES = {
    "latent": {"mean": 3, "shape": 3, "next": {"early": 0.6, "silent": 0.3}},
    "ill": {
        "mean": {"adult": 4, "child": 2},
        "infectivity": {"household": 1, "general": 0.3},
        "next": {"hospital": {"adult": 0.04, "child": 0.002}},
    },
    "early": {"mean": 2, "infectivity": 1, "next": "ill"},
    "silent": {"mean": 6, "infectivity": 0.5},
    "hospital": {"mean": 9, "next": {"dead": 0.2}},
    "dead": None,
}
HOMES = [{"adult": 1, "weight": 2}, {"adult": 2, "child": 2, "weight": 1}]
KEYS = {
    "general_rate": 0.2,
    "stages": STAGES,
    "kinds": {"adult": {}, "child": {"susceptibility": 0.5, "infectivity": 0.8, "immune": 0.1}},
    "contacts": {"adult": {"adult": 7, "child": 1}, "child": {"adult": 3, "child": 5}},
    "layers": {
        "household": {"rate": 0.2, "compositions": HOMES},
        "school": {"rate": 0.01, "sizes": {20: 1}, "members": {"child": 0.9}},
    },
    "population": "1e6",
    "reports": {"beds": {"present": "hospital", "kinds": "adult", "reporting": 0.9}},
    "measures": {
        "isolate": {"start": {"hospital": 300}, "stages": ["ill"], "scale": {"general": 0.2}},
        "shield": {"kinds": ["adult"], "scale": {"general": 0.5}, "vaccinate": 0.4},
        "halve": {"telework": {"layer": "school", "exponent": 1, "parameter": 0.5}},
        "hold": {
            "quarantine": {"layer": "school", "stage": "ill", "duration": 7, "scale": {"school": 0}}
        },
        "jab": {"vaccinate": {"share": 0.4, "over": 60, "efficacy": 0.7}},
    },
}
MODEL = Model(**KEYS)
SEIR = Model(general_rate=1, recovery_rate=0.25, infectious_shape=2, latent_rate=0.5)


def test_stages_compile_in_forward_order():
    disease = MODEL.arrays.disease
    assert disease.stages == ("latent", "early", "ill", "silent", "hospital", "dead")
    assert disease.mean[:, 2].tolist() == [4, 2] and np.isinf(disease.mean[:, -1]).all()
    assert disease.infectious.tolist() == [0, 1, 1, 1, 0, 0]
    assert disease.exposed.tolist() == [1, 0, 0, 0, 0, 0]
    assert disease.infectivity[1, 2] == pytest.approx([0.24, 0.8, 0])
    assert disease.visits[0] == pytest.approx([1, 0.6, 0.6, 0.3, 0.024, 0.0048])
    assert disease.initial[1] == pytest.approx([0, 2 / 3, 0, 1 / 3, 0, 0])
    assert disease.initial_visits[0, :3] == pytest.approx([0, 2 / 3, 2 / 3])
    assert disease.simple is None and not MODEL.arrays.is_simple


def test_compositions_set_the_shares_and_contacts_are_made_reciprocal():
    people, homes = MODEL.arrays.people, MODEL.arrays.layers[0]
    assert people.share == pytest.approx([2 / 3, 1 / 3])
    assert homes.sizes.probabilities == pytest.approx([2 / 3, 0, 0, 1 / 3])
    assert people.share[:, None] * people.mixing == pytest.approx(np.array([[28, 5], [5, 10]]) / 48)
    assert people.immune.tolist() == [0, 0.1]
    assert MODEL.replace(contacts=None).arrays.people.mixing[1] == pytest.approx(people.share)


def test_the_older_keys_are_shorthand_for_two_stages():
    stages = {
        "latent": {"mean": 2, "next": "infectious"},
        "infectious": {"mean": 4, "shape": 2, "infectivity": 1},
    }
    staged = Model(general_rate=1, stages=stages)
    assert staged.arrays == SEIR.arrays and staged.arrays.is_simple
    assert staged.arrays.disease.simple == SEIR.history


def test_a_model_is_saved_and_pickled_whole(tmp_path):
    MODEL.save(tmp_path / "model.yaml")
    for copy in (
        Model.load(tmp_path / "model.yaml"),
        Model(**MODEL.model_dump(mode="json")),
        pickle.loads(pickle.dumps(MODEL)),
        MODEL.replace_layer("household", rate=0.2),
    ):
        assert (copy, hash(copy)) == (MODEL, hash(MODEL))
        assert copy.arrays.disease == MODEL.arrays.disease


def test_measures_reach_their_stages_and_kinds():
    found = effect(MODEL, ["isolate", "shield", "halve"])
    assert found.transmit[:, 1:3, 0] == pytest.approx(np.array([[0.5, 0.1], [1, 0.2]]))
    assert found.catch[:, 0].tolist() == [0.5, 1]
    assert found.at_home == pytest.approx(0.9 / 3 / 2)
    assert under(MODEL, ["shield", "jab"]).people.immune == pytest.approx(
        [1 - 0.6 * 0.72, 1 - 0.9 * 0.72]
    )


def _stage(name, **changes):
    return {"stages": {**STAGES, name: {**(STAGES.get(name) or {}), **changes}}}


def _layer(name, **changes):
    return {"layers": {**KEYS["layers"], name: {**KEYS["layers"][name], **changes}}}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"recovery_rate": 1}, "recovery_rate and stages are both given"),
        ({"latent_shape": 2}, "latent_shape and stages are both given"),
        ({"stages": {}}, "recovery_rate is missing"),
        (_stage("lost", mean=1), "stages.lost cannot be reached"),
        (_stage("size", mean=1), "'size' would give a second column peak_size"),
        (
            _stage("early", next={"ill": 0.8, "dead": 0.3}),
            "stages.early.next: the chances of adult",
        ),
        (_stage("early", next="il"), "stages.early.next: no stage is called 'il'"),
        (_stage("early", next="recovered"), "stages.early.next: leave 'recovered' out"),
        (_stage("early", next=["ill"]), "stages.early.next is ['ill']"),
        (_stage("early", next={"ill": 70}), "stages.early.next.ill is 70"),
        (_stage("hospital", next={"dead": 0.1, "early": 0.1}), "leads back to"),
        (_stage("dead", infectivity=1), "stages.dead: mean is missing; an infectious stage must"),
        (_stage("dead", next="susceptible"), "stages.dead: mean is missing"),
        (_stage("early", mean=0), "stages.early.mean is 0"),
        (_stage("early", mean={"adult": 1}), "stages.early.mean.child is missing"),
        (_stage("early", infectivity={"work": 1}), "early.infectivity: no route is called 'work'"),
        ({"stages": {"only": {"mean": 1}}}, "no stage has an infectivity"),
        ({"kinds": {"adult": {"share": 0.5}, "child": {}}}, "the compositions of household give"),
        ({"kinds": {"adult": {"ages": [18, 99]}, "child": {"ages": [0, 18]}}}, "age 18 belongs to"),
        ({"contacts": {"adult": {"adult": 1, "child": 1}}}, "contacts.child is missing"),
        (_layer("household", compositions=None, sizes=[1]), "kinds.adult.share is missing"),
        (_layer("household", compositions=None), "layers.household.sizes is missing"),
        (_layer("household", sizes=[1]), "household.sizes is given beside compositions"),
        (_layer("household", compositions=[{"adult": 1}]), "weight is missing"),
        (_layer("household", compositions=HOMES[:1]), "no group holds a 'child'"),
        (_layer("school", members={"kid": 1}), "school.members: no kind is called 'kid'"),
        ({"population": None}, "isolate.start.hospital is 300; it must be a share under 1, or"),
        ({"reports": {"beds": {"present": "icu"}}}, "beds.present: no stage is called 'icu'"),
        ({"reports": {"in_ill": {}}}, "reports.in_ill: every forecast has a target of that name"),
        ({"population": 200}, "it must be under the population, 200"),
        ({"epsilon": 0.99}, "epsilon is 0.99; it must be from 1e-15 to below 0.966667"),
        ({"measures": {"m": {"start": {"icu": 0.1}}}}, "m.start: no stage is called 'icu'"),
        ({"measures": {"m": {"stages": ["ill"]}}}, "measures.m: stages needs a scale"),
        ({"measures": {"m": {"kinds": ["old"]}}}, "m.kinds: no kind is called 'old'"),
        ({"measures": {"m": {"vaccinate": {"share": 1, "rounds": 3}}}}, "over is missing"),
        (_stage("silent", next="susceptible"), "jab.vaccinate: a rollout in several rounds is not"),
    ],
)
def test_a_bad_model_is_named_with_its_key(changes, message):
    with pytest.raises(InputError, match=re.escape(message)):
        Model(**{**KEYS, **changes})


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("hospital.mean", _stage("hospital", mean=0.25)),
        ("hospital.mean.child", _stage("hospital", mean={"adult": 9, "child": 0.25})),
        (
            "ill.next.hospital.adult",
            _stage("ill", next={"hospital": {"adult": 0.25, "child": 2e-3}}),
        ),
        ("ill.infectivity.general", _stage("ill", infectivity={"household": 1, "general": 0.25})),
        ("adult.immune", {"kinds": {**KEYS["kinds"], "adult": {"immune": 0.25}}}),
        ("school.members.adult", _layer("school", members={"child": 0.9, "adult": 0.25})),
        ("epsilon", {"epsilon": 0.25}),
    ],
)
def test_a_number_gives_the_model_that_a_file_would(name, changes):
    check_numbers(MODEL, {name: (0.25, 0.3)})
    assert with_numbers(MODEL, {name: 0.25}) == Model(**{**KEYS, **changes})


def test_every_number_can_be_set():
    for name in number_names(MODEL):
        if not name.startswith(("school.mean", "school.variance", "school.weight")):
            changed = with_numbers(MODEL, {name: 0.0625})
            assert Model(**changed.model_dump()) == changed != MODEL, name


def test_ranges_whose_chances_can_sum_to_over_1_are_refused():
    with pytest.raises(InputError, match=r"latent\.next: the chances of adult sum to 1\.1"):
        check_numbers(MODEL, {"latent.next.early": (0, 0.7), "latent.next.silent": (0, 0.4)})


def test_replace_takes_dotted_names():
    changed = MODEL.replace({"hospital.mean": 5}, immune=0.2, **{"school.rate": 0.5})
    keys = {**KEYS, **_stage("hospital", mean=5), **_layer("school", rate=0.5), "immune": 0.2}
    assert changed == Model(**keys)
    for changes, message in [
        ({"hospital.men": 5}, "unknown number 'hospital.men'"),
        ({"hospital.mean": -5}, "hospital.mean is -5"),
        ({"hospital.mean": "long"}, "hospital.mean is 'long'; it must be a number"),
    ]:
        with pytest.raises(InputError, match=re.escape(message)):
            MODEL.replace(changes)


def test_a_file_with_both_forms_is_refused_even_at_a_default(tmp_path):
    (tmp_path / "model.yaml").write_text(MODEL.to_yaml() + "infectious_shape: 1\n")
    with pytest.raises(InputError, match="infectious_shape and stages are both given"):
        Model.load(tmp_path / "model.yaml")
