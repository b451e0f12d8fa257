"""Models that several tests use."""

from epilayers import Layer, Model

HISTORIES = {
    "sir": {},
    "seir": {"latent_rate": 1.5},
    "gamma_half": {"infectious_shape": 0.5},
    "gamma_three": {"infectious_shape": 3},
    "sublinear": {"local_exponent": 0.5},
    "seir_gamma": {"latent_rate": 0.7, "infectious_shape": 2.5},
    "seir_sublinear": {"latent_rate": 2, "local_exponent": 0.5},
    "gamma_sublinear": {"infectious_shape": 0.5, "local_exponent": 0.5},
    "all_three": {"latent_rate": 1, "infectious_shape": 7.5, "local_exponent": 0.3},
}


def french(general=0.421, household=0.653, workplace=0.01162, **history):
    """By default, scenario 6 of Bansaye et al."""
    layers = {
        "household": Layer(rate=household, sizes="france"),
        "workplace": Layer(rate=workplace, sizes="ile-de-france"),
    }
    return Model(general_rate=general, layers=layers, **{"recovery_rate": 1, **history})


def small_groups(layers=2, **history):
    """Every route carries a good part of the infections. With no layer, mixing does it all."""
    choices = {
        "home": Layer(rate=1.1, sizes=[1, 2, 0, 2]),
        "work": Layer(rate=0.2, sizes=[1, 0, 0, 1, 0, 0, 0, 1]),
        "school": Layer(rate=0.09, sizes=[6] + [0] * 10 + [1]),
    }
    chosen = dict(list(choices.items())[:layers])
    general = 0.7 if layers else 2.6
    return Model(general_rate=general, recovery_rate=1.3, layers=chosen, **history)


def limit_paper(general=0.125, household=1.5, workplace=0.00115, **history):
    """By default, the first rates of Kubasch's figure 2."""
    layers = {
        "household": Layer(rate=household, sizes="limit-households"),
        "workplace": Layer(rate=workplace, sizes="limit-workplaces"),
    }
    return Model(general_rate=general, recovery_rate=0.125, layers=layers, **history)
