"""The formulas with stages and kinds: published values, and each quantity by another route."""

import json
import math
from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq

from epilayers import InputError, Model, analyze, calibrate
from epilayers.cli.main import main
from epilayers.exact import risk
from epilayers.exact.final_size import final_size, final_size_by_kind
from epilayers.exact.reproduction import reproduction
from models import small_groups
from people_models import homes, with_everything, with_hospital, with_schools
from shared_data import shared_file


def flat(result):
    values = result if isinstance(result, dict) else asdict(result)
    return pd.json_normalize(values).iloc[0].to_dict()


def assert_same(result, other, without=(), **tolerance):
    found, expected = flat(result), flat(other)
    expected = {key: x for key, x in expected.items() if not key.startswith(without)}
    expected = {key: x for key, x in expected.items() if isinstance(x, float)}
    assert {key: found[key] for key in expected} == pytest.approx(expected, **tolerance)


def test_the_values_of_a_separate_program_are_met():
    expected = {"reproduction_number": 2.3120018, "basic_reproduction_number": 2.03044006}
    expected |= {"growth_rate": 0.17597383, "shares": {"school": 0.27147443}}
    expected |= {"final_size_by_kind": {"adult": 0.45491357, "child": 0.89561565}}
    assert_same(analyze(with_schools()), expected, abs=1e-7)
    expected = {"reproduction_number": 1.6272285, "basic_reproduction_number": 1.54811794}
    expected |= {"growth_rate": 0.06752734, "final_size": 0.61130813}
    expected |= {"entered": {"ill": 0.2863369, "hospital": 0.01104882, "dead": 0.00252909}}
    assert_same(analyze(with_hospital()), expected, abs=1e-7)


@pytest.mark.parametrize("name", ["stages", "kinds", "both", "finalsize"])
def test_every_reference_value_is_met(name, capsys):
    path = shared_file(f"reference/people/{name}.yaml")
    assert main(["analyze", str(path), "--json"]) == 0
    expected = json.loads(path.with_suffix(".json").read_text(encoding="utf-8"))
    assert_same(json.loads(capsys.readouterr().out), expected, abs=1e-6)


def test_the_example_of_the_r_package_finalsize_is_met():
    names, shares = ["young", "middle", "older"], [0.245481632, 0.274128257, 0.480390111]
    matrix = [
        [0.668124999, 0.264432505, 0.259659088],
        [0.236799093, 0.411438053, 0.389831881],
        [0.132687029, 0.222452402, 0.424212322],
    ]
    kinds = pd.DataFrame({"share": shares, "susceptibility": [1, 0.5, 0.5]}, names)
    contacts = pd.DataFrame(matrix, names, names).T.to_dict()
    model = Model(
        general_rate=1.427436305, recovery_rate=1, kinds=kinds.T.to_dict(), contacts=contacts
    )
    expected = [0.32849966, 0.10532481, 0.06995193]
    assert final_size_by_kind(model) == pytest.approx(expected, abs=2e-6)


# Pellis, Cauchemez, Ferguson and Fraser (2020): British households by adults (rows) and children,
# per billion; then R₀, the children's susceptibility and infectivity, the assortativity, λ_H, β,
# and the final sizes of all, of adults and of children.
BRITISH = [
    [0, 48003, 26957, 14841, 4276, 2012, 880, 252, 96006],
    [302787153, 30060924, 20298966, 7025286, 1831030, 567986, 119064, 187065],
    [310643456, 69051113, 86479669, 28930025, 7424570, 1321989, 497051],
    [65761631, 18317680, 8013016, 2552123, 640599, 349395],
    [21367399, 5382327, 1838493, 530087, 333841],
    [4597804, 877637, 321767, 243956],
    [794040, 152268, 149962],
    [175536, 60580],
    [121286],
]
PELLIS = [
    (1.5, 1.4, 1, 0.4, 0.3331928217, 1.117631617, 0.5732143472, 0.5366442405, 0.6975537358),
    (2, 3, 1.5, 0.5, 0.5409827548, 0.5581288791, 0.5143191815, 0.3992314678, 0.9056206368),
]


@pytest.mark.parametrize("whole", [False, True])
def test_the_results_by_age_of_pellis_and_others_are_met(whole):
    rows = PELLIS
    table = homes(*((a, c, x) for a, row in enumerate(BRITISH) for c, x in enumerate(row) if x))
    if whole:
        rows = pd.read_csv(shared_file("reference/pellis_2020_gb_ages.csv")).to_numpy().tolist()
        table = str(shared_file("reference/pellis_2020_gb_compositions.csv"))
    for number, catching, spreading, own, home, general, *sizes in rows:
        model = Model(
            general_rate=general,
            recovery_rate=1,
            infectious_shape=1e6,
            kinds={"adult": {}, "child": {"susceptibility": catching, "infectivity": spreading}},
            layers={"household": {"rate": home, "size_exponent": 1, "compositions": table}},
        )
        adults, children = model.arrays.people.share
        back = (1 - own) * children / adults
        contacts = {"child": {"child": own, "adult": 1 - own}}
        model = model.replace(contacts={**contacts, "adult": {"child": back, "adult": 1 - back}})
        found = risk.basic_reproduction_number(model), final_size(model), *final_size_by_kind(model)
        assert found == pytest.approx((number, *sizes), abs=5e-6)


@pytest.mark.parametrize("keys", [{}, {"local_exponent": 0.5}, {"infectious_shape": 2.5}])
def test_the_older_keys_and_their_stages_give_the_same(keys):
    model = small_groups(2, latent_rate=2, latent_shape=2, immune=0.1, **keys)
    stages = {
        "latent": {"mean": 0.5, "shape": 2, "next": "infectious"},
        "infectious": {"mean": 1 / 1.3, "shape": model.infectious_shape, "infectivity": 1},
    }
    shorthand = {"recovery_rate": None, "latent_rate": None, "latent_shape": 1}
    staged = model.replace(stages=stages, infectious_shape=1, **shorthand)
    assert_same(analyze(staged), analyze(model), rel=1e-9)


def test_a_period_cut_into_stages_gives_the_same():
    model = small_groups(3, infectious_shape=3)
    part = {"mean": 1 / 3.9, "infectivity": 1}
    stages = {"a": {**part, "next": {"b": 0.4, "c": 0.6}}, "b": {**part, "next": "d"}}
    stages |= {"c": {**part, "next": "d"}, "d": part}
    staged = model.replace(stages=stages, recovery_rate=None, infectious_shape=1)
    assert_same(analyze(staged), analyze(model), ("entered",), rel=1e-6)


@pytest.mark.parametrize("difference", [0, 1e-12])
def test_kinds_that_differ_in_nothing_give_the_results_of_one_kind(difference):
    """With the least difference, they are followed apart."""
    model = small_groups(3, latent_rate=2, immune=0.2)
    kinds = {"adult": {}, "child": {"susceptibility": 1 + difference}}
    family = homes((1, 0, 0.5), (0, 1, 0.5), (1, 1, 2), (1, 3, 1), (3, 1, 1))
    layers = {**model.layers, "home": {"rate": 1.1, "compositions": family}}
    one = analyze(model.replace(layers={**layers, "home": model.layers["home"]}))
    several = analyze(model.replace(kinds=kinds, layers=layers))
    assert_same(several, one, ("final_size_by_kind",), rel=1e-8)
    assert list(several.final_size_by_kind.values()) == pytest.approx([one.final_size] * 2)


def test_sixteen_age_bands_meet_the_classical_equations():
    rng, names = np.random.default_rng(0), [f"band{i}" for i in range(16)]
    kinds = pd.DataFrame(rng.uniform(0.3, 1, (16, 2)), names, ["susceptibility", "infectivity"])
    contacts = pd.DataFrame(rng.random((16, 16)) + 9 * np.eye(16), names, names)
    given = kinds.assign(share=1 / 16).T.to_dict()
    model = Model(general_rate=4, recovery_rate=1, kinds=given, contacts=contacts.to_dict())
    both = (contacts + contacts.T).to_numpy()
    matrix = 4 * 16 * both / both.sum() * np.outer(kinds.infectivity, kinds.susceptibility)
    size = survival = np.ones(16)
    for _ in range(500):
        size, survival = -np.expm1(-size @ matrix), 1 - 1 / (1 + matrix @ survival)
    result, number = analyze(model), np.linalg.eigvals(matrix).real.max()
    assert list(result.final_size_by_kind.values()) == pytest.approx(size)
    assert result.outbreak_probability == pytest.approx(survival.mean())
    assert (result.basic_reproduction_number, result.growth_rate) == pytest.approx(
        (number, number - 1)
    )
    assert result.critical_immunity == pytest.approx(1 - 1 / number)


def test_kinds_that_never_meet_each_have_their_own_outbreak():
    kinds = {"a": {"share": 0.5}, "b": {"share": 0.25}, "c": {"share": 0.25}}
    contacts = {
        x: {y: n * (x == y) for y in kinds} for x, n in zip(kinds, (4, 1.1, 0.5), strict=True)
    }
    result = analyze(Model(general_rate=2.4, recovery_rate=1, kinds=kinds, contacts=contacts))
    assert result.outbreak_probability == pytest.approx(0.5 * 3 / 4 + 0.25 * (1 - 1 / 1.1))
    assert list(result.final_size_by_kind.values()) == pytest.approx(
        [0.9801726, 0.1761341, 0], abs=1e-7
    )


def test_an_initial_case_has_a_course_that_transmits():
    stages = {"latent": {"mean": 1, "next": {"ill": 0.4}}, "ill": {"mean": 1, "infectivity": 1}}
    model = Model(general_rate=4, stages=stages)
    size = brentq(lambda z: 1 - z - 0.9 * math.exp(-4 * (0.1 + 0.4 * (z - 0.1))), 0.1, 1)
    assert final_size(model, 0.1) == pytest.approx(size)
    assert risk.outbreak_probability(model) == pytest.approx((0.4 - 1 / 4) / 0.4)
    # In a pair, the partner of an initial case is infected with the chance 2/3.
    pairs = model.replace(general_rate=0, layers={"pair": {"rate": 2, "sizes": [0, 1]}})
    assert final_size(pairs, 0.1) == pytest.approx(0.1 + 0.9 * 0.1 * 2 / 3)


def test_a_layer_without_members_is_no_layer():
    model = small_groups(2)
    assert_same(analyze(model.replace_layer("work", members=0)), analyze(small_groups(1)))


def test_measures_held_in_force_are_the_model_that_they_amount_to():
    model = with_hospital()
    isolation = {"start": 9, "stages": ["ill"], "scale": {"general": 0.5, "workplace": 0}}
    shielding = {"kinds": ["old"], "scale": {"general": 0.7, "household": 0.7}, "vaccinate": 0.3}
    measured = model.replace(measures={"isolation": isolation, "shielding": shielding})
    ill = model.stages["ill"].replace(infectivity={"household": 1, "general": 0.5})
    old = model.kinds["old"].replace(susceptibility=0.91, infectivity=0.7, immune=0.3)
    same = model.replace(stages={**model.stages, "ill": ill}, kinds={**model.kinds, "old": old})
    assert_same(analyze(measured, under=list(measured.measures)), analyze(same), rel=1e-8)
    assert analyze(measured) == analyze(model)


def test_the_command_shows_kinds_and_stages_and_says_what_it_leaves_out(tmp_path, capsys):
    model = with_hospital().replace(import_rate=1e-5)
    mild = model.stages["mild"].replace(next="susceptible")
    model.replace(stages={**model.stages, "mild": mild}).save(tmp_path / "model.yaml")
    assert main(["analyze", str(tmp_path / "model.yaml")]) == 0
    out, err = capsys.readouterr()
    rows = [line.split() for line in out.splitlines()]
    assert ["old", "0.522671"] in rows and ["hospital", "0.0110488"] in rows
    assert "immunity as lasting" in err and "import_rate" in err


@pytest.mark.parametrize(
    ("make", "attacked", "target"),
    [
        (with_schools, [], "reproduction_number"),
        (with_schools, ["school"], "basic_reproduction_number"),
        (with_hospital, ["household"], "growth_rate"),
        (with_everything, ["household"], "reproduction_number"),
    ],
)
def test_calibration_recovers_the_rates(make, attacked, target):
    model = make()
    known = {"reproduction_number": reproduction(model)[0]}
    value = known.get(target) or getattr(analyze(model), target)
    found = calibrate(
        model.replace(general_rate=9).replace_layer("household", rate=0),
        shares=pd.Series(reproduction(model)[1]).drop(["general", *attacked]),
        attack_rates=pd.Series(risk.attack_rates(model))[attacked],
        **{target: value},
    )
    assert found.general_rate == pytest.approx(model.general_rate)
    for name, layer in model.layers.items():
        assert found.layers[name].rate == pytest.approx(layer.rate)


def test_calibration_knows_that_some_courses_never_transmit():
    model, shares = with_everything(), {"household": 0.4, "school": 0.1, "workplace": 0.1}
    with pytest.raises(InputError, match=r"household cannot have a share of 0\.4"):
        calibrate(model, shares=shares, reproduction_number=3)
    with pytest.raises(InputError, match="out of reach") as refusal:
        calibrate(model, shares=shares, basic_reproduction_number=9)
    most = float(str(refusal.value).split("to about ")[1].split(";")[0])
    found = calibrate(model, shares=shares, basic_reproduction_number=0.99 * most)
    assert risk.basic_reproduction_number(found) == pytest.approx(0.99 * most)
    assert reproduction(found)[1] == pytest.approx({"general": 0.4, **shares})
