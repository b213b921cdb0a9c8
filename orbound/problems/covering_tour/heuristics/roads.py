"""The travel distances and the limits of a tour, as local search wants them."""

import math
from functools import cached_property

import numpy as np

from orbound.pricing.paths.magnitudes import typical
from orbound.pricing.paths.problem import PathProblem
from orbound.support.arrays import Bools, Floats, Ints

_DEAREST = 2.0**30
"""In typical arcs. A dearer arc counts as this, so that the others still show in a sum."""

_NEAR = 30


class Roads:
    """A missing road is a very long one here, so what a search finds has to be checked."""

    def __init__(
        self, paths: PathProblem, max_stops: float, max_length: float, max_routes: float
    ) -> None:
        self.size, self._paths = paths.size, paths
        self.max_stops = int(min(max_stops, paths.size - 1))
        self.max_length, self.max_routes = float(max_length), int(min(max_routes, paths.size - 1))

    @cached_property
    def unit(self) -> float:
        """The typical length of a short arc."""
        return typical(self._paths.usable_costs()) or 1.0

    @cached_property
    def travel(self) -> Floats:
        return self.finite(self._paths.usable_costs())

    @cached_property
    def near(self) -> Ints:
        """For each site itself and the nearest others, without the depot."""
        between = np.minimum(self.travel, self.travel.T)
        np.fill_diagonal(between, -math.inf)
        return np.argsort(between[:, 1:], axis=1, kind="stable")[:, :_NEAR] + 1

    def finite(self, costs: Floats) -> Floats:
        """With 0 from a site to itself, as an empty route is free."""
        finite = np.minimum(costs, _DEAREST * self.unit, order="C")
        np.fill_diagonal(finite, 0)
        return finite

    def allows(self, lines: Ints) -> Bools:
        """Whether each route has a stop and all its roads, and is not too long.

        A line is 0, at most `max_stops` different sites, and then 0 to the end.
        """
        tails, heads = lines[:, :-1], lines[:, 1:]
        lengths = np.where(tails == heads, 0, self._paths.costs[tails, heads]).sum(axis=1)
        return np.asarray((lengths <= self.max_length) & (lengths < math.inf) & (heads[:, 0] > 0))


def members(flags: Bools) -> tuple[Ints, Ints]:
    """The positions of each line's flags, one line after another, and where each line starts.

    Unsigned, they spare each access Numba's test for a negative index.
    """
    return np.nonzero(flags)[1].astype(np.uint32), np.append(0, flags.sum(axis=1).cumsum())
