"""The method of moments with stages and kinds of people."""

import json

import numpy as np
import pandas as pd
import pytest

from epilayers import InputError, Model, analyze, limit
from shared_data import shared_file

STAGES = {
    "general_rate": 0.22,
    "stages": {
        "latent": {"mean": 3, "shape": 2, "next": {"presymptomatic": 0.7, "asymptomatic": 0.3}},
        "presymptomatic": {"mean": 2, "infectivity": 1, "next": "ill"},
        "asymptomatic": {"mean": 6, "infectivity": 0.5},
        "ill": {
            "mean": 4,
            "infectivity": {"household": 1, "general": 0.3},
            "next": {"hospital": 0.03},
        },
        "hospital": {"mean": 9, "shape": 2, "next": {"dead": 0.2}},
        "dead": {},
    },
    "layers": {
        "household": {"rate": 0.15, "size_exponent": 0.5, "sizes": "france"},
        "workplace": {"rate": 0.03, "sizes": {1: 4, 3: 2, 10: 1}},
    },
    "measures": {
        "isolation": {
            "start": 25,
            "end": 70,
            "stages": ["ill"],
            "scale": {"general": 0.2, "household": 0.6},
        }
    },
}
HOUSEHOLDS = [(1, 0, 30), (2, 0, 31), (1, 1, 6), (2, 1, 10), (2, 2, 12), (3, 3, 2)]
KINDS = {
    "general_rate": 0.2,
    "recovery_rate": 0.3,
    "latent_rate": 0.5,
    "kinds": {"adult": {"immune": 0.1}, "child": {"susceptibility": 1.6, "infectivity": 1.2}},
    "contacts": {"adult": {"adult": 7, "child": 1}, "child": {"adult": 3, "child": 5}},
    "layers": {
        "household": {
            "rate": 0.1,
            "compositions": [{"adult": a, "child": c, "weight": w} for a, c, w in HOUSEHOLDS],
        },
        "school": {"rate": 0.02, "sizes": {10: 1}, "members": {"child": 0.9, "adult": 0.03}},
        "workplace": {"rate": 0.02, "sizes": {1: 4, 3: 2, 12: 1}, "members": {"adult": 0.6}},
    },
    "measures": {
        "closure": {"start": 20, "end": 50, "scale": {"school": 0}},
        "shielding": {"start": 30, "end": 60, "kinds": ["adult"], "scale": {"general": 0.7}},
    },
}
BOTH = {
    "general_rate": 0.25,
    "import_rate": 1e-5,
    "stages": {
        "latent": {
            "mean": 3,
            "next": {"ill": {"young": 0.4, "old": 0.8}, "asymptomatic": {"young": 0.6, "old": 0.2}},
        },
        "asymptomatic": {"mean": 5, "infectivity": 0.5},
        "ill": {
            "mean": {"young": 4, "old": 6},
            "infectivity": {"household": 1, "general": 1, "workplace": 0.5},
            "next": {"hospital": {"young": 0.005, "old": 0.12}},
        },
        "hospital": {"mean": 10, "next": {"dead": {"young": 0.02, "old": 0.25}}},
        "dead": {},
    },
    "kinds": {"young": {"share": 0.8}, "old": {"share": 0.2, "susceptibility": 1.3}},
    "contacts": {"young": {"young": 9, "old": 1}, "old": {"young": 3, "old": 2}},
    "layers": {
        "household": {"rate": 0.12, "sizes": [3, 4, 2, 1]},
        "workplace": {"rate": 0.02, "sizes": {2: 2, 14: 1}, "members": {"young": 0.7}},
    },
}
SHARES = ["s", "e", "i", "cumulative"]


def solved(keys, **asked):
    asked = {"epsilon": 0.002, "t_max": 150, "tolerance": 1e-6, **asked}
    return limit(Model(**keys) if isinstance(keys, dict) else keys, method="moments", **asked)


def gap(first, second, columns=SHARES):
    return (first[columns] - second[columns]).abs().max().max()


@pytest.mark.parametrize(
    ("keys", "time", "figures"),
    [
        (STAGES, 40, {"cumulative": 0.078747, "in_latent": 0.010739, "in_ill": 0.008053}),
        (STAGES, 100, {"cumulative": 0.455266, "in_hospital": 0.001399, "in_dead": 0.001374}),
        (KINDS, 40, {"cumulative_adult": 0.228757, "in_infectious": 0.029640}),
        (KINDS, 80, {"cumulative_adult": 0.323880, "cumulative_child": 0.722490}),
        (BOTH, 60, {"cumulative_young": 0.251384, "cumulative_old": 0.183111, "in_ill": 0.017417}),
        (BOTH, 100, {"cumulative": 0.550072, "in_hospital": 0.001388, "in_dead": 0.001695}),
    ],
)
def test_figures_of_a_program_that_counts_every_state(keys, time, figures):
    last = solved(keys, t_max=time).iloc[-1]
    assert last[list(figures)].to_dict() == pytest.approx(figures, abs=2e-6)


def test_figures_of_hiltons_household_solver():
    """Hilton et al. (2022), run on households of Great Britain: [children][adults]."""
    weights = [
        [0, 0.3027239, 0.3051380, 0.0588190, 0.0188687, 0.0043328, 0.0014471],
        [0.0017704, 0.0383549, 0.0751169, 0.0170306, 0.0050562, 0.0014303],
        [0.0011017, 0.0226907, 0.0863569, 0.0072244, 0.0024962],
        [0.0002705, 0.0082705, 0.0275339, 0.0025744],
        [0.0000668, 0.0025762, 0.0078864],
        [0.0000322, 0.0008158],
        [0.0000146],
    ]
    compositions = [
        {"child": children, "adult": adults, "weight": weight}
        for children, row in enumerate(weights)
        for adults, weight in enumerate(row)
        if weight
    ]
    model = Model(
        general_rate=0.08,
        stages={
            "latent": {"mean": 1.16, "next": "prodromal"},
            "prodromal": {"mean": 4.64, "infectivity": 3, "next": "ill"},
            "ill": {"mean": 5, "infectivity": 1},
        },
        kinds={"child": {"susceptibility": 0.5, "infectivity": 0.8}, "adult": {}},
        contacts=KINDS["contacts"],
        layers={"household": {"rate": 0.03, "compositions": compositions}},
        measures={"isolation": {"start": 20, "stages": ["ill"], "scale": {"general": 0.2}}},
    )
    last = solved(model, epsilon=0.001, t_max=80).iloc[-1]
    figures = {"cumulative_child": 0.404629, "cumulative_adult": 0.560726, "in_ill": 0.047298}
    assert last[list(figures)].to_dict() == pytest.approx(figures, abs=5e-6)


@pytest.mark.parametrize("name", ["stages", "kinds", "both", "hilton"])
def test_whole_reference_curves(name):
    right = pd.read_csv(shared_file(f"reference/people/{name}.csv"))
    model = Model.load(shared_file(f"reference/people/{name}.yaml"))
    table = solved(model, epsilon=0.001 if name == "hilton" else 0.002, t_max=None, times=right.t)
    assert gap(table, right, list(right)) < 2e-6


@pytest.mark.parametrize("name", ["stages", "kinds", "both", "finalsize"])
def test_reference_final_sizes(name):
    right = json.loads(shared_file(f"reference/people/{name}.json").read_text())
    model = Model.load(shared_file(f"reference/people/{name}.yaml"))
    model = model.replace(measures={}, import_rate=0)
    last = solved(model, start="eigenvector", t_max=2000, tolerance=1e-7).iloc[-1]
    figures = {f"cumulative_{x}": size for x, size in right.get("final_size_by_kind", {}).items()}
    figures |= {f"entered_{stage}": share for stage, share in right.get("entered", {}).items()}
    assert last[list(figures)].to_dict() == pytest.approx(figures, abs=1e-6)


def test_a_single_case_grows_and_ends_as_the_formulas_say():
    stages = {x: {**stage, "shape": 2.5} if stage else {} for x, stage in BOTH["stages"].items()}
    model = Model(**{**BOTH, "stages": stages, "import_rate": 0})
    table = solved(model, epsilon=1e-8, start="eigenvector", t_max=None, times=[0, 20, 2000])
    right = analyze(model)
    assert np.log(table.i[1] / table.i[0]) / 20 == pytest.approx(right.growth_rate, abs=1e-4)
    sizes = {kind: table[f"cumulative_{kind}"][2] for kind in model.kinds}
    assert sizes == pytest.approx(right.final_size_by_kind, abs=table.attrs["truncation_error"])
    assert table.attrs["truncation_error"] < 1e-4


OLDER = {"recovery_rate": 0.25, "infectious_shape": 2.5, "latent_rate": 0.5, "latent_shape": 2}
REST = {
    "general_rate": 0.3,
    "layers": STAGES["layers"],
    "measures": {"jabs": {"start": 20, "vaccinate": 0.2, "scale": {"workplace": 0.5}}},
}


def test_older_keys_are_stages():
    infectious = {"mean": 4, "shape": 2.5, "infectivity": 1}
    stages = {"early": {"mean": 2, "shape": 2, "next": "late"}, "late": infectious}
    assert gap(solved({**REST, **OLDER}), solved({**REST, "stages": stages})) == 0
    # A latency of shape 2 is two stages, and a stage after the last changes nobody's infection.
    stages = {
        "first": {"mean": 1, "next": "second"},
        "second": {"mean": 1, "next": "late"},
        "late": {**infectious, "next": "resting"},
        "resting": {"mean": 7},
    }
    assert gap(solved({**REST, **OLDER}), solved({**REST, "stages": stages})) < 2e-6


def test_kinds_that_differ_in_nothing_are_one_kind():
    one = solved({**REST, **OLDER})
    kinds = {"left": {"share": 0.3}, "right": {"share": 0.7}}
    assert gap(one, solved({**REST, **OLDER, "kinds": kinds})) < 1e-6
    pairs = [{"left": 2, "weight": 1}, {"left": 1, "right": 1, "weight": 1}]
    mixed = {"kinds": {"left": {}, "right": {}}, **REST, **OLDER}
    mixed["layers"] = {**REST["layers"], "household": {"rate": 0.3, "compositions": pairs}}
    alike = {**REST, **OLDER}
    alike["layers"] = {**REST["layers"], "household": {"rate": 0.3, "sizes": [0, 1]}}
    assert gap(solved(mixed), solved(alike)) < 2e-6


def test_a_kind_may_be_drawn_at_infection():
    """The least difference in susceptibility gives the kinds cells of their own."""
    measures = {
        "jabs": {"start": 30, "vaccinate": 0.5, "kinds": ["old"]},
        "care": {"start": 40, "kinds": ["young"], "stages": ["ill"], "scale": {"household": 0.2}},
    }
    tables = []
    for susceptibility in (1, 1 + 1e-12):
        old = {"share": 0.2, "infectivity": 2, "immune": 0.3, "susceptibility": susceptibility}
        kinds = {"young": {"share": 0.8}, "old": old}
        tables.append(solved({**BOTH, "kinds": kinds, "measures": measures}, epsilon=0.05))
    assert gap(*tables, ["cumulative_young", "cumulative_old", "in_dead"]) < 5e-6


def test_a_measure_on_a_kind_is_its_susceptibility_and_infectivity():
    factors = dict.fromkeys(["general", *KINDS["layers"]], 0.5)
    measured = {**KINDS, "measures": {"masks": {"kinds": ["child"], "scale": factors}}}
    kinds = {**KINDS["kinds"], "child": {"susceptibility": 0.8, "infectivity": 0.6}}
    assert gap(solved(measured), solved({**KINDS, "kinds": kinds, "measures": {}})) < 2e-6


def test_imports_alone_start_an_epidemic():
    late, table = solved(BOTH, epsilon=0), solved(BOTH, epsilon=1e-12)
    assert late.cumulative[0] == 0
    assert gap(late, table) < 2e-6 < 0.5 < late.cumulative.iloc[-1]


def test_sixteen_kinds_are_solved_but_not_in_large_groups():
    kinds = {f"band{n}": {"share": 1 / 16, "susceptibility": 1 + n / 10} for n in range(16)}
    model = Model(general_rate=0.2, **OLDER, kinds=kinds)
    last = solved(model, epsilon=1e-10, t_max=2000).iloc[-1]
    right = analyze(model).final_size_by_kind["band3"]
    assert last.cumulative_band3 == pytest.approx(right, abs=2e-6)
    with pytest.raises(InputError, match=r"layers\.work have over 600,000 .* fewer kinds"):
        solved(model.replace(layers={"work": {"rate": 0.01, "sizes": {50: 1}}}))
