"""Compare two models' flows at states that the task's own population can be in."""

import numpy as np

from ..._language.codegen import on_arrays
from ..._model.model import Model

Route = tuple[str, str]
Rates = dict[Route, np.ndarray]
STATES = 24


class Trial:
    """The rates of two models, `ours` and `given`, at the same states and times on every call.

    Where the task's model keeps the size of a group constant, every state has that size. So a
    number, a parameter and a sum are equally good ways to write it.
    """

    def __init__(self, right: Model, theirs: Model) -> None:
        start = right._system.clock.start
        switches = [t for m in (right, theirs) for t in m._system.switch_times(start + 400)[:50]]
        beside = [t + side for t in switches for side in (-0.01, 0.01) if t + side > start]
        times = np.unique([*(start + np.array([0, 0.3, 1.7, 11.1, 47.3, 203.9, 5003.1])), *beside])
        self.times = np.repeat(times, STATES)
        size = (sum(right.initial.values()) or 1000.0) / len(right.compartments)
        # So varied that a small flow cannot hide behind a large one along the same route.
        sizes = 10 ** np.random.default_rng(0).uniform(-3, 0.5, (len(right.compartments), STATES))
        self.state = dict(zip(right.compartments, size * np.tile(sizes, len(times)), strict=True))
        changing = right._system.structure.groups
        for _ in right._system.structure.groups:  # mosquitoes may be steady only once people are
            changing = [group for group in changing if not self._hold(right, group)]
        self.constant_population = not changing
        self.ours, self.given = self._rates(right, self.state), self._rates(theirs, self.state)

    def differing(self, tolerance: float) -> list[Route]:
        """The routes whose rates differ; none if the differential equations are the same."""
        routes = list(self.ours | self.given)
        differing = [
            route
            for route in routes
            if not np.allclose(self.given.get(route, 0), self.ours.get(route, 0), tolerance, 0)
        ]
        # Other flows may give the same equations, such as r*X*(1 - X/K) in one piece.
        same = any(
            all(self._cancels(among, name, rounding) for name in self.state)
            for among, rounding in ((differing, tolerance), (routes, 0.0))
        )
        return [] if same else differing

    def _cancels(self, routes: list[Route], name: str, tolerance: float) -> bool:
        """Whether the differences along these routes leave a compartment's change as it is."""
        ours, given = (_terms(rates, routes, {name}) for rates in (self.ours, self.given))
        # Rounding is allowed for, but never by so much that the smallest flow could be missing.
        rounding = tolerance * np.abs(ours).min(axis=0) if ours else 0
        slack = np.maximum(rounding, 1e-4 * np.abs(sum(ours))) + 1e-9 * sum(map(np.abs, given))
        return bool(np.all(np.abs(sum(given) - sum(ours)) <= slack) and np.isfinite(slack).all())

    def _hold(self, right: Model, names: list[str]) -> bool:
        """Give a group its initial size in every state, if the model keeps it at that size."""
        factor = sum(right.initial[n] for n in names) / sum(self.state[n] for n in names)
        if len(names) == 1 or not np.any(factor):
            return False
        state = self.state | {name: self.state[name] * factor for name in names}
        rates = self._rates(right, state)
        terms = _terms(rates, list(rates), set(names))
        if constant := bool(np.all(np.abs(sum(terms)) <= 1e-9 * sum(map(np.abs, terms)))):
            self.state = state
        return constant

    def _rates(self, model: Model, state: dict[str, np.ndarray]) -> Rates:
        """The rate along each route that carries anybody."""
        structure, constants = model._system.structure, np.array(model._system.constants)
        with np.errstate(all="ignore"):
            rates = on_arrays(structure, structure.rates)(
                [state[name] for name in model.compartments], self.times, self.times, constants
            )
        found: Rates = {}
        for flow, rate in zip(structure.flows, rates, strict=True):
            route = flow.source, flow.target
            found[route] = found.get(route, 0 * self.times) + rate
        return {route: rate for route, rate in found.items() if rate.any()}


def _terms(rates: Rates, routes: list[Route], group: set[str]) -> list[np.ndarray]:
    """What each of the routes adds to a group of compartments, or takes from it."""
    signs = {(source, target): (target in group) - (source in group) for source, target in routes}
    return [sign * rates[route] for route, sign in signs.items() if sign and route in rates]
