"""The final size in a large population, for linear rates.

Let c[X, b] be the chance that route X would infect a person of kind b. In a layer, that is the
chance that their susceptibility set holds someone who is an initial case, or whom another route
would infect. In the general population it is 1 − exp(−the force of all who are ever infected). The
largest solution is wanted.
"""

import numpy as np

from epilayers.exact.outbreaks import susceptibility_sets
from epilayers.exact.routes import Routes, Source, routes_of
from epilayers.support.arrays import Floats
from epilayers.support.errors import InputError

_CERTAIN = 1 - 2e-16  # the largest chance, so that its complement has a logarithm


def final_size(model: Source, epsilon: float = 0.0) -> float:
    """The share of all people ever infected, from a share ``epsilon``; for 0, in an outbreak."""
    routes = routes_of(model)
    return float(routes.arrays.people.share @ final_size_by_kind(routes, epsilon))


def final_size_by_kind(model: Source, epsilon: float = 0.0) -> Floats:
    """[kind]: the share of that kind."""
    routes = routes_of(model)
    if routes.arrays.local_exponent != 1:
        raise InputError("the final size has no formula for sublinear rates; solve the limit")
    initial = min(epsilon / routes.open_share.sum(), 1)
    equations = _Equations(routes, initial)
    chances = np.zeros(equations.shape)
    if epsilon == 0 and np.linalg.eigvals(equations.at(chances)[1]).real.max() <= 1:
        return np.zeros(routes.kinds)
    # For the chances of escape the map is a power series with positive terms, so Newton's method
    # moves steadily from certain infection to the nearest solution.
    chances += _CERTAIN
    for _ in range(200):
        image, jacobian = equations.at(chances)
        step = np.linalg.lstsq(np.eye(chances.size) - jacobian, (image - chances).ravel())[0]
        chances = (chances + step.reshape(chances.shape)).clip(0, _CERTAIN)
        if step.sum() >= -1e-11 * chances.sum():
            break
    infected = -np.expm1(np.log1p(-chances).sum(axis=0))
    return (1 - routes.arrays.people.immune) * (initial + (1 - initial) * infected)


class _Equations:
    def __init__(self, routes: Routes, initial: float) -> None:
        people = routes.arrays.people
        # An initial case's course has an infectious stage for certain, so it counts as more cases.
        counted = initial / routes.infectious_chance
        weight = 1 - initial + counted
        self._log_later = np.log1p(-np.minimum(counted / weight, _CERTAIN))
        forwards = np.atleast_2d(routes.general()) * (routes.open_share * weight)[:, None]
        self._force = (forwards / np.maximum(routes.open_share, 1e-300)).T
        self._layers = []
        for groups in routes.layers:
            if groups.transmits:
                seats = groups.members.open_seats * weight
                present = seats.sum(axis=1)
                kind_of = seats / np.maximum(present, 1e-300)[:, None]
                sets = susceptibility_sets(groups, present)
                self._layers.append((sets, groups.members.belonging, kind_of))
        self.shape = 1 + len(self._layers), people.count
        # [route, other route]: whether a source on the first may be infected by the second.
        self._feeds = 1 - np.diag(1.0 * (np.arange(self.shape[0]) > 0))

    def at(self, chances: Floats) -> tuple[Floats, Floats]:
        """The image of c [route, kind], and its Jacobian."""
        logs = self._feeds @ np.log1p(-chances) + self._log_later
        sources = -np.expm1(logs)
        image, slopes = np.empty(self.shape), np.empty((*self.shape, self.shape[1]))
        image[0] = -np.expm1(-self._force @ sources[0])
        slopes[0] = (1 - image[0, :, None]) * self._force
        for route, (sets, belonging, kind_of) in enumerate(self._layers, start=1):
            caught, slope = sets.caught(np.minimum(kind_of @ sources[route], _CERTAIN))
            image[route], slopes[route] = belonging @ caught, belonging @ slope @ kind_of
        inner = self._feeds[:, :, None] * np.exp(logs)[:, None] / (1 - chances)
        return image, (slopes[:, :, None] * inner[:, None]).reshape(chances.size, -1)
