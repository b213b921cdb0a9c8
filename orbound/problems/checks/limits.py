"""What one route must keep to, for the checks of plans.

This shares no code with the solver, on purpose: it is the second opinion. It adds up in another
order than a solver may, so it allows twice the solvers' tolerance. Below 2^53 that is still less
than 1, so whole numbers are compared exactly.
"""

import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from orbound.pricing.paths.resources import Resource
from orbound.support import tolerances
from orbound.support.arrays import Floats, Ints
from orbound.support.errors import InputError

Path = tuple[int, ...]


@dataclass(frozen=True)
class Verdict:
    """The true objective values of a plan, and each way in which it is infeasible."""

    objectives: tuple[float, ...]
    faults: tuple[str, ...]


def total(terms: Iterable[float]) -> float:
    try:
        return math.fsum(terms)
    except OverflowError:
        return math.inf


def _tolerance(limit: float, rounding: float) -> float:
    return 2 * (min(rounding, tolerances.MOST_EXCESS) if limit < tolerances.WHOLE else rounding)


def _exceeds(value: float, given: float, origin: float, rounding: float, use: Floats) -> bool:
    """A huge number that is both a limit and a use is out of reach, if its tolerance hides arcs."""
    limit = given - origin
    if value < limit or limit == math.inf:
        return False
    tolerance = _tolerance(limit, rounding)
    if limit >= tolerances.HUGE and (use == given).any() and (use[use > 0] <= tolerance).any():
        return True
    return value - limit > tolerance


@dataclass(frozen=True, eq=False)
class Sum:
    """A limit and a minimum on what the arcs of a path use."""

    what: str
    use: Floats
    limit: float
    minimum: float = 0.0
    limit_name: str = ""

    def faults(self, path: Path, names: Sequence[Hashable]) -> Iterator[str]:
        amounts, limit, least = self.use[path[:-1], path[1:]].tolist(), self.limit, self.minimum
        used = total(amounts)
        if min(amounts) < 0:  # What counts is the peak, and the amount never falls below 0.
            used = max(accumulate(amounts, lambda a, b: max(a + b, 0.0), initial=0.0))
        if used == math.inf or _exceeds(used, limit, 0.0, tolerances.RESOURCE * limit, self.use):
            yield f"{self.what} {used:.16g} is above {self.limit_name}{limit:.16g}"
        if least - used > _tolerance(least, tolerances.RESOURCE * least):
            yield f"{self.what} {used:.16g} is below {least:.16g}"

    def times(self, path: Path) -> tuple[float, float, float]:
        """As for a `Clock` that starts at 0."""
        used = total(self.use[path[:-1], path[1:]])
        return 0.0, used, used


class Clock:
    """Windows. Times are counted from the earliest opening, so that their size costs no digits."""

    def __init__(self, what: str, resource: Resource, ends: tuple[int, int]) -> None:
        assert resource.windows is not None
        self._what, self._resource, self._use = what, resource, resource.use
        opens, closes = resource.windows[:, 0], np.minimum(resource.windows[:, 1], resource.limit)
        self._windows: list[tuple[float, float]] = [
            *zip(opens.tolist(), closes.tolist(), strict=True)
        ]
        given = resource.departure
        self._departure = (
            self._windows[ends[0]]
            if given is None
            else (float(given[0]), min(float(given[1]), resource.limit))
        )
        first = float(np.delete(opens, ends).min(initial=closes[ends[1]]))
        self._origin = max(self._departure[0], first if first < math.inf else 0.0)

    def faults(self, path: Path, names: Sequence[Hashable]) -> Iterator[str]:
        time, origin, steps = -math.inf, self._origin, (len(names) + 2) * tolerances.ROUNDING
        for vertex, (use, opens, closes) in zip(path, self._stops(path), strict=True):
            time = max(time + use, opens - origin) if use < math.inf else use
            rounding = tolerances.ROUNDING * closes + steps * abs(closes - origin)
            if time == math.inf or _exceeds(time, closes, origin, rounding, self._use):
                yield (
                    f"{self._what} is {time + origin:.16g} at {names[vertex]!r}, "
                    f"which is above {closes:.16g}"
                )
                return
        if (limit := self._resource.max_span) < math.inf:
            last = max(opens for opens, _ in (self._departure, *self._windows))
            rounding = tolerances.RESOURCE * limit + tolerances.ROUNDING * last
            if self.span(path) - limit > _tolerance(limit, rounding + steps * abs(last - origin)):
                yield f"{self._what}: its span {self.span(path):.16g} is above {limit:.16g}"

    def span(self, path: Path) -> float:
        return total([*self._use[path[:-1], path[1:]], self._waiting(path)])

    def times(self, path: Path) -> tuple[float, float, float]:
        """The latest departure, the earliest end, and the least span."""
        stops, leaves, ends = list(self._stops(path)), math.inf, -math.inf
        for use, opens, _ in stops:
            ends = max(ends + use, opens)
        for use, _, closes in reversed(stops):
            leaves = min(leaves, closes) - use
        return leaves, ends, self.span(path)

    def cost_of_waiting(self, path: Path) -> float:
        rate = self._resource.waiting_cost
        return rate * self._waiting(path) if rate else 0.0

    def _waiting(self, path: Path) -> float:
        """The most by which an opening follows an earlier deadline and the use in between."""
        waiting, deadline = 0.0, math.inf
        for use, opens, closes in self._stops(path):
            waiting = max(waiting, opens - self._origin - (deadline + use))
            deadline = min(deadline + use, closes - self._origin)
        return waiting

    def _stops(self, path: Path) -> Iterator[tuple[float, float, float]]:
        """What the arc to each vertex uses, and the vertex's window."""
        yield 0.0, *self._departure
        for tail, head in pairwise(path):
            yield self._use.item(tail, head), *self._windows[head]


def limit_of(what: str, resource: Resource, ends: tuple[int, int]) -> Sum | Clock:
    if resource.windows is None:
        return Sum(f"{what}: its use", resource.use, resource.limit, resource.minimum)
    return Clock(what, resource, ends)


class Rules:
    """The limits and the side constraints on each route."""

    def __init__(
        self, names: Sequence[Hashable], limits: Iterable[Sum | Clock], constraints: Sequence[Any]
    ) -> None:
        self.number = {name: index for index, name in enumerate(names)}
        self._names, self._limits, self._constraints = names, list(limits), constraints
        self._allowed: dict[Path, bool] = {}

    def faults(self, path: Path) -> Iterator[str]:
        """Of an elementary path whose arcs all exist."""
        for limit in self._limits:
            yield from limit.faults(path, self._names)
        if self._constraints and path not in self._allowed:
            self._allowed[path] = _FixedRoute(path, self.number).meets(self._constraints)
        if not self._allowed.get(path, True):
            yield "it breaks a side constraint"

    def cost_of_waiting(self, path: Path) -> float:
        return sum(each.cost_of_waiting(path) for each in self._limits if isinstance(each, Clock))


class _FixedRoute:
    """Gives side constraints the literals of one route, each fixed to its value."""

    def __init__(self, path: Path, number: dict[Hashable, int]) -> None:
        from ortools.sat.python import cp_model  # It is slow to import, and seldom needed.

        self._model, self._solver = cp_model.CpModel(), cp_model.CpSolver()
        self._feasible = (cp_model.OPTIMAL, cp_model.FEASIBLE)
        self._number, self._taken = number, {*((vertex,) for vertex in path), *pairwise(path)}
        self._literals: dict[tuple[int, ...], Any] = {}

    def visits(self, site: Hashable) -> Any:
        return self._literal(site)

    def travels(self, tail: Hashable, head: Hashable) -> Any:
        return self._literal(tail, head)

    def meets(self, constraints: Iterable[Any]) -> bool:
        for constraint in constraints:
            constraint(self._model, self)
        if fault := self._model.validate():
            raise InputError(f"CP-SAT refuses a side constraint: {fault}")
        self._solver.parameters.num_workers = 1
        self._solver.parameters.catch_sigint_signal = False
        return self._solver.solve(self._model) in self._feasible

    def _literal(self, *sites: Hashable) -> Any:
        for site in (site for site in sites if site not in self._number):
            raise InputError(f"there is no vertex {site!r}")
        key = tuple(self._number[site] for site in sites)
        if key not in self._literals:
            self._literals[key] = self._model.new_bool_var("")
            self._model.add(self._literals[key] == int(key in self._taken))
        return self._literals[key]


def pair_faults(pairs: Ints, path: Path, names: Sequence[Hashable]) -> Iterator[str]:
    for pickup, delivery in pairs.tolist():
        if (met := [stop for stop in path if stop in (pickup, delivery)]) not in (
            [],
            [pickup, delivery],
        ):
            what = "delivers before it picks up" if len(met) > 1 else "has only one"
            yield f"of pickup {names[pickup]!r} and delivery {names[delivery]!r}, it {what}"
