"""Models with stages and kinds, for the tests of the formulas."""

from epilayers import Model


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
