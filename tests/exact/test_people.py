"""The formulas with stages and kinds: published values, and each quantity by another route."""

import json
import math
from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.optimize import brentq
from scipy.sparse.csgraph import breadth_first_order, connected_components

from epilayers import InputError, Model, analyze, calibrate, simulate
from epilayers.cli.main import main
from epilayers.exact import risk
from epilayers.exact.final_size import final_size, final_size_by_kind
from epilayers.exact.large_sets import InterpolatedSets
from epilayers.exact.pressure import courses_of
from epilayers.exact.quadrature import joint_rule
from epilayers.exact.reproduction import growth_rate, growth_root, reproduction
from epilayers.exact.routes import routes_of
from epilayers.exact.susceptibility import ListedSets
from models import small_groups
from shared_data import shared_file
from stats import Z_LIMIT, assert_same_mean


def homes(*rows):
    return [{"adult": adults, "child": children, "weight": x} for adults, children, x in rows]


def with_schools():
    family = homes((1, 0, 30), (2, 0, 31), (1, 1, 6), (2, 1, 10), (2, 2, 12), (3, 3, 2))
    return Model(
        general_rate=0.2,
        recovery_rate=0.3,
        latent_rate=0.5,
        kinds={"adult": {"immune": 0.1}, "child": {"susceptibility": 1.6, "infectivity": 1.2}},
        contacts={"adult": {"adult": 7, "child": 1}, "child": {"adult": 3, "child": 5}},
        layers={
            "household": {"rate": 0.1, "compositions": family},
            "school": {"rate": 0.02, "sizes": {10: 1}, "members": {"child": 0.9, "adult": 0.03}},
            "workplace": {"rate": 0.02, "sizes": {1: 4, 3: 2, 12: 1}, "members": {"adult": 0.6}},
        },
    )


def with_hospital(shape=1):
    def by_kind(young, old):
        return {"young": young, "old": old}

    onset = {"ill": by_kind(0.4, 0.8), "mild": by_kind(0.6, 0.2)}
    stages = {
        "latent": {"mean": 3, "shape": shape, "next": onset},
        "mild": {"mean": 5, "infectivity": 0.5},
        "ill": {
            "mean": by_kind(4, 6),
            "infectivity": {"household": 1, "general": 1, "workplace": 0.5},
            "next": {"hospital": by_kind(0.005, 0.12)},
        },
        "hospital": {"mean": 10, "next": {"dead": by_kind(0.02, 0.25)}},
        "dead": {},
    }
    return Model(
        general_rate=0.25,
        stages=stages,
        kinds=by_kind({"share": 0.8}, {"share": 0.2, "susceptibility": 1.3}),
        contacts=by_kind(by_kind(9, 1), by_kind(3, 2)),
        layers={
            "household": {"rate": 0.12, "sizes": [3, 4, 2, 1]},
            "workplace": {"rate": 0.02, "sizes": {2: 2, 14: 1}, "members": {"young": 0.7}},
        },
    )


def with_everything():
    """Courses that never transmit, stages that weigh the routes differently, and mixed groups."""
    stages = {
        "latent": {"mean": 1, "next": {"early": {"adult": 0.9, "child": 0.6}}},
        "early": {"mean": 1, "shape": 0.5, "infectivity": 1, "next": {"late": 0.5, "home": 0.3}},
        "late": {"mean": {"adult": 1, "child": 3}, "shape": 2, "infectivity": 0.7, "next": "home"},
        "home": {"mean": 2, "infectivity": {"household": 1, "general": 0.1}},
    }
    model = with_schools().replace(stages=stages, recovery_rate=None, latent_rate=None)
    model = model.replace_layer("household", rate=0.7, size_exponent=0.5)
    return model.replace_layer("school", rate=0.05).replace_layer("workplace", rate=0.1)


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


def contact_graph(model, groups, rng):
    """Who would infect whom, [source, target]; then each person's kind, immunity and pressure."""
    disease, people, layers, *_ = model.arrays
    counts = layers[0].compositions[rng.choice(len(layers[0].weights), groups, p=layers[0].weights)]
    kind = np.repeat(np.tile(np.arange(people.count), groups), counts.ravel())
    everyone, stage = np.arange(len(kind)), np.zeros(len(kind), int)
    pressure = np.zeros((len(kind), 1 + len(layers)))
    for index, shape in enumerate(disease.shape):
        who = everyone[stage == index]
        time = rng.gamma(shape, disease.mean[kind[who], index] / shape)
        pressure[who] += time[:, None] * disease.infectivity[kind[who], index]
        stage[who] = (disease.next[kind[who], index].cumsum(1) < rng.random((len(who), 1))).sum(1)
    immune = rng.random(len(kind)) < people.immune[kind]
    catching, edges = people.susceptibility[kind] * ~immune, []
    for b, susceptibility in enumerate(people.susceptibility):
        mean = model.general_rate * pressure[:, 0] * people.mixing[kind, b] * susceptibility
        sources = np.repeat(everyone, rng.poisson(mean))
        targets = rng.choice(everyone[kind == b], len(sources))
        edges.append((sources[~immune[targets]], targets[~immune[targets]]))
    for route, layer in enumerate(layers, start=1):
        seated, sizes = everyone, counts.sum(axis=1)
        if route > 1:
            seated = rng.permutation(everyone[rng.random(len(kind)) < layer.members[kind]])
            sizes = rng.choice(layer.sizes.largest, len(seated), p=layer.sizes.probabilities) + 1
        group = np.repeat(np.arange(len(sizes)), sizes)[: len(seated)]
        for apart in range(1, layer.sizes.largest):
            seats = np.flatnonzero(group[apart:] == group[:-apart])
            rates, pair = layer.pair_rates[sizes[group[seats]] - 1], seated[[seats, seats + apart],]
            for source, target in (pair, pair[::-1]):
                exposure = rates * pressure[source, route] * catching[target]
                hit = rng.exponential(size=len(seats)) < exposure
                edges.append((source[hit], target[hit]))
    ends = tuple(np.concatenate(edges, axis=1))
    graph = sparse.csr_array((np.ones(len(ends[0])), ends), shape=(len(kind),) * 2)
    return graph, kind, immune, pressure.sum(axis=1)


def test_the_chance_and_size_of_an_outbreak_are_the_giant_components_of_a_sampled_graph():
    model, rng, found = with_everything(), np.random.default_rng(1), []
    for _ in range(16):
        graph, kind, immune, pressure = contact_graph(model, 20_000, rng)
        labels = connected_components(graph, connection="strong")[1]
        core, reached = np.argmax(labels == np.bincount(labels).argmax()), []
        for edges in (graph, graph.T.tocsr()):
            order = breadth_first_order(edges, core, return_predecessors=False)
            reached.append(np.isin(np.arange(len(kind)), order))
        sizes = [reached[0][kind == b].mean() for b in (0, 1)]
        chances = [reached[1][(kind == b) & ~immune & (pressure > 0)].mean() for b in (0, 1)]
        found.append([*sizes, np.average(chances, weights=np.bincount(kind[~immune]))])
    expected = *final_size_by_kind(model), risk.outbreak_probability(model)
    for sample, value in zip(np.transpose(found), expected, strict=True):
        assert_same_mean(sample, value)
        assert Z_LIMIT * sample.std() / 4 < 0.03 * value  # a rate that is 5% off would show


def test_simulated_epidemics_have_that_chance_and_size():
    model = with_everything().replace(general_rate=0.5)
    result = analyze(model)
    runs = simulate(model, population=1500, runs=4000, seed=1)
    assert_same_mean(runs.final_size > result.final_size / 3, result.outbreak_probability)
    runs = simulate(model, population=30_000, runs=30, initial=30, seed=1)
    for kind, size in zip(model.kinds, final_size_by_kind(model, 0.001), strict=True):
        assert_same_mean(runs[f"final_size_{kind}"], size)
    assert runs.entered_late.mean() == pytest.approx(result.entered["late"], rel=0.015)


def test_an_initial_case_has_a_course_that_transmits():
    stages = {"latent": {"mean": 1, "next": {"ill": 0.4}}, "ill": {"mean": 1, "infectivity": 1}}
    model = Model(general_rate=4, stages=stages)
    size = brentq(lambda z: 1 - z - 0.9 * math.exp(-4 * (0.1 + 0.4 * (z - 0.1))), 0.1, 1)
    assert final_size(model, 0.1) == pytest.approx(size)
    assert risk.outbreak_probability(model) == pytest.approx((0.4 - 1 / 4) / 0.4)
    # In a pair, the partner of an initial case is infected with the chance 2/3.
    pairs = model.replace(general_rate=0, layers={"pair": {"rate": 2, "sizes": [0, 1]}})
    assert final_size(pairs, 0.1) == pytest.approx(0.1 + 0.9 * 0.1 * 2 / 3)


@pytest.mark.parametrize("fastest", [0.01, 1, 300])
def test_the_rule_for_a_sum_of_stages_has_its_transform(fastest):
    course = courses_of(with_everything().arrays.disease)[1][1]
    nodes, weights = joint_rule(course, [[x.infectivity] for x in course.steps], fastest, 0.125)
    rates = fastest * np.geomspace(1e-3, 1, 20)
    expected = np.exp(course.log_escape(rates))
    assert np.exp(-np.outer(rates, nodes)) @ weights == pytest.approx(expected, abs=2e-7)
    assert nodes[:, 0] @ weights == pytest.approx(course.discounted(0), rel=1e-12)


def mixed_groups(susceptibilities, largest, rate, shape=1, size_exponent=0, difference=0.5):
    kinds = {
        f"kind{i}": {"share": 1 / len(susceptibilities), "susceptibility": x}
        | {"infectivity": 1 + difference * i, "immune": 0.6 * difference * (i == 0)}
        for i, x in enumerate(susceptibilities)
    }
    layers = {"group": {"rate": rate, "sizes": [1] * largest, "size_exponent": size_exponent}}
    keys = {"infectious_shape": shape, "kinds": kinds, "layers": layers}
    return Model(general_rate=1, recovery_rate=1, **keys)


@pytest.mark.parametrize(
    "case",
    [
        ([1, 0.4], 40, 0.002),
        ([1, 0.4], 40, 0.1),
        ([1, 0.4], 25, 1, 1e6),
        ([1, 0.01], 25, 0.1, 0.1),
        ([1, 0, 2.5], 14, 0.05, 3),
    ],
)
def test_interpolated_sets_are_within_two_millionths_of_listed_ones(case):
    groups = routes_of(mixed_groups(*case)).layers[0]
    outside = np.linspace(0.02, 0.1, len(case[0]))
    found, expected = (
        (sets.means(), sets.means(0.6), *sets.caught(outside))
        for sets in (x(groups, groups.members.open) for x in (InterpolatedSets, ListedSets))
    )
    for one, other in zip(found, expected, strict=True):
        assert one == pytest.approx(other, abs=2e-6 * other.max())


@pytest.mark.parametrize(
    ("kinds", "rate", "size_exponent"), [(2, 0.03, 0), (4, 0.03, 0), (4, 1, 1)]
)
def test_groups_of_fifty_lose_no_digits_with_several_kinds(kinds, rate, size_exponent):
    one = mixed_groups([1], 50, rate, 2.5, size_exponent, 0)
    several = mixed_groups([1] * kinds, 50, rate, 2.5, size_exponent, 1e-12)
    tolerance = 1e-10 if kinds == 2 else 2e-6
    assert reproduction(several)[0] == pytest.approx(reproduction(one)[0], rel=tolerance)
    if not size_exponent:
        assert final_size(several) == pytest.approx(final_size(one), rel=tolerance)


def test_a_layer_without_members_is_no_layer():
    model = small_groups(2)
    assert_same(analyze(model.replace_layer("work", members=0)), analyze(small_groups(1)))


def test_a_value_that_is_too_costly_has_a_reason():
    routes = routes_of(mixed_groups([1, 0.5, 2], 50, 0.01))
    assert "3 unequal kinds in groups of 50 in group" in risk.probability_obstacle(routes)
    assert risk.outbreak_probability(routes) is None


def test_what_is_past_the_limits_is_refused_by_name():
    with pytest.raises(
        InputError, match=r"layers.group has groups of up to 500, with 3 kinds.*Lower"
    ):
        analyze(mixed_groups([1, 0.5, 2], 500, 0.01))
    with pytest.raises(InputError, match=r"layers.household.compositions.*merge kinds"):
        analyze(with_schools().replace_layer("household", compositions=homes((100, 100, 1))))
    with pytest.raises(InputError, match="local_exponent with stages or kinds"):
        analyze(with_hospital().replace(local_exponent=0.5))


@pytest.mark.parametrize("general", [0.25, 0.02])
def test_simulated_groups_agree_with_the_sweep_in_growth_and_in_decline(general):
    model = with_hospital(1 + 1e-9).replace(general_rate=general)
    root = growth_root(model, fine=True)
    exact = growth_rate(with_hospital().replace(general_rate=general))
    assert (exact > 0) == (general > 0.1)
    assert 0 < Z_LIMIT * root.error < 1e-4 * (1 if exact > 0 else 5)
    assert root.value == pytest.approx(exact, abs=Z_LIMIT * root.error)


def test_with_compositions_the_stated_error_is_the_spread_about_the_exact_rate():
    model = with_schools().replace(general_rate=0.8)
    exact, model = growth_rate(model), model.replace(latent_shape=1 + 1e-9)
    scores = [(x.value - exact) / x.error for x in (growth_root(model, 9 * i) for i in range(40))]
    assert_same_mean(scores, 0)
    assert np.std(scores) == pytest.approx(1, rel=0.4)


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
