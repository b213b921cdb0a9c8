"""What the problems whose columns are routes have in common. Vertex 0 is the depot."""

import math
from collections.abc import Hashable, Iterable, Sequence
from itertools import chain, pairwise

import numpy as np

from orbound.arrays import Ints
from orbound.budget import Budget
from orbound.columns import Column
from orbound.model import Heuristic, Weights
from orbound.pricing.path_problem import Path, PathProblem
from orbound.problems.local_search.annealing import cover_with_routes


class RouteColumns:
    """Makes the column of a route. Where direction makes no difference, both get the same one."""

    def __init__(self, paths: PathProblem, reversible: bool) -> None:
        self._paths = paths
        self._travel = paths.costs.tolist()
        self._reversible = reversible and not paths.constraints

    def known_feasible(self, routes: Iterable[Sequence[int]]) -> list[Column]:
        """The columns of those routes that are feasible, as far as that shows without CP-SAT."""
        paths = [] if self._paths.constraints else [(0, *route, 0) for route in routes]
        return [self(path) for path in paths if self._paths.allows(path)]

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
) -> Heuristic | None:
    """A heuristic that covers all the items of `paths`. It cannot heed side constraints."""
    if paths.constraints:
        return None

    def search(start: Weights, budget: Budget) -> Weights | None:
        given = [column.path for column in start]
        routes = cover_with_routes(paths, given, moves, budget, max_routes)
        return None if routes is None else {column_of((0, *route, 0)): 1 for route in routes}

    return search


def named_routes(weights: Weights, names: Sequence[Hashable]) -> tuple[tuple[Hashable, ...], ...]:
    return tuple(tuple(names[stop] for stop in path) for path in sorted(c.path for c in weights))
