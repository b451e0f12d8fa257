"""The final size in a large population, for linear rates and any period law.

With f_X the generating function of a layer's susceptibility sets, the chances of escaping the
general population (e) and each layer (x_X) are the least solution of

    e = (1 − ε)·exp(−β·z/γ),    x_X = f_X(e·Π_{Y≠X} x_Y),    1 − z = e·Π_X x_X.

With immunity, these hold among the people who are not immune.
"""

import math

import numpy as np

from epilayers.exact.groups import groups_of
from epilayers.exact.susceptibility import susceptibility_law
from epilayers.model import Model
from epilayers.support.errors import InputError


def final_size(model: Model, epsilon: float = 0.0) -> float:
    """The share of all people ever infected, from a share ``epsilon``; for 0, in an outbreak."""
    if model.local_exponent != 1:
        raise InputError("the final size has no formula for sublinear rates; solve the limit")
    susceptible = 1 - model.immune
    general = model.general_rate * susceptible / model.recovery_rate
    epsilon = min(epsilon / susceptible, 1)
    laws = [
        susceptibility_law(groups_of(layer, model.immune), model.history.infectious)
        for layer in model.layers.values()
    ]
    means = np.array([np.sum(law * np.arange(len(law))) for law in laws])
    if epsilon == 0 and general + np.sum(means / (1 + means)) <= 1:
        return 0.0

    # The map is increasing and convex, so Newton's method climbs from 0 to its least fixed point.
    escape, same = np.zeros(len(laws) + 1), np.eye(len(laws) + 1, dtype=bool)
    for _ in range(200):
        others = np.where(same, 1, escape).prod(axis=1)
        image = np.empty_like(escape)
        jacobian = np.empty(same.shape)
        image[0] = (1 - epsilon) * math.exp(-general * (1 - escape.prod()))
        jacobian[0] = general * image[0] * others
        for index, law in enumerate(laws, start=1):
            powers = others[index] ** np.arange(len(law))
            image[index] = np.sum(law * powers)
            slope = np.sum(np.arange(1, len(law)) * law[1:] * powers[:-1])
            jacobian[index] = slope * ~same[index] * np.where(same | same[index], 1, escape).prod(1)
        step = np.linalg.lstsq(same - jacobian, image - escape)[0]
        if step.sum() < 1e-15:
            break
        escape = np.minimum(escape + step, 1)
    return susceptible * float(1 - escape.prod())
