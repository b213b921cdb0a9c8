"""What the problems whose columns are routes have in common. Vertex 0 is the depot."""

import math
from collections.abc import Hashable, Sequence
from itertools import chain, pairwise

import numpy as np

from orbound.arrays import Floats, Ints
from orbound.budget import Budget
from orbound.columns import Column
from orbound.model import Heuristic, Weights
from orbound.pricing.path_problem import Path, PathProblem
from orbound.problems.local_search.annealing import cover_with_routes


class RouteColumns:
    """Makes the column of a route. Where direction makes no difference, both get the same one."""

    def __init__(self, travel: Floats, reversible: bool) -> None:
        self._travel = travel.tolist()
        self._reversible = reversible

    def __call__(self, path: Path) -> Column:
        """From a path that has the depot at both ends."""
        stops = path[-2:0:-1] if self._reversible and path[-2] < path[1] else path[1:-1]
        return Column(math.fsum([self._travel[a][b] for a, b in pairwise(path)]), path=stops)


def stops_of(columns: Sequence[Column]) -> Ints:
    """A line of stops for each route, filled up with the depot."""
    lengths = np.fromiter((len(column.path) for column in columns), np.int64, len(columns))
    stops = np.zeros((len(columns), lengths.max(initial=1)), np.int64)
    visited = np.fromiter(chain.from_iterable(column.path for column in columns), np.int64)
    stops[np.arange(stops.shape[1]) < lengths[:, None]] = visited
    return stops


def local_search(
    paths: PathProblem, column_of: RouteColumns, moves: int, max_routes: float = math.inf
) -> Heuristic:
    """A heuristic that covers all the items of `paths`."""

    def search(start: Weights, budget: Budget) -> Weights | None:
        given = [column.path for column in start]
        routes = cover_with_routes(paths, given, moves, budget, max_routes)
        return None if routes is None else {column_of((0, *route, 0)): 1 for route in routes}

    return search


def named_routes(weights: Weights, names: Sequence[Hashable]) -> tuple[tuple[Hashable, ...], ...]:
    return tuple(tuple(names[stop] for stop in path) for path in sorted(c.path for c in weights))
