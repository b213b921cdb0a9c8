"""Enumeration of routes into a pool, and pricing by inspection (Contardo and Martinelli, 2014)."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from orbound.core.columns import Column
from orbound.core.pricer import Duals, Priced
from orbound.core.route_lists import Unlisted
from orbound.core.rows import Arcs, Row, SubsetRow
from orbound.pricing.labeling.cheap_paths import path_costs
from orbound.pricing.paths.charges import COUNTS, charged
from orbound.pricing.paths.enumeration import cheap_paths
from orbound.pricing.paths.problem import BLOCKS_CACHED
from orbound.pricing.paths.stages import PathColumns
from orbound.support.arrays import Floats, Ints
from orbound.support.budget import Budget

_COLUMNS_PER_CALL = 80
_MOST_LABELS = 3_000_000
_STOPS_PER_SECOND = 1e8


class RouteLister:
    """For routes from vertex 0 whose entries depend only on the set of their stops.

    Of the routes on one set it lists only the cheapest. That can take the place of any other in a
    solution, if the branching decisions count the two alike.
    """

    name = "inspection"
    counts = (*COUNTS, Unlisted)

    def __init__(self, block: PathColumns) -> None:
        self._block = block

    def listed(
        self, duals: Duals, below: float, decisions: Sequence[Row], work: float, budget: Budget
    ) -> Unlisted | None:
        block = self._block
        if (earlier := _list_in(duals)) is not None:
            return Unlisted(earlier.stops[_reduced_costs(block, duals) < below])
        tags, paths = _tags(decisions, block.problem.size), cheap_paths(block, duals, below, budget)
        if tags is None or not paths.is_bounded:
            return None
        stops = paths.enumerated(block.problem.costs, tags, _MOST_LABELS, budget.of_work(work))
        if stops is None:
            return None
        return Unlisted(_lesser_way(stops) if block.is_reversible_under(duals) else stops)

    def columns(self, routes: Unlisted) -> list[Column]:
        return self._columns(routes.stops)

    def price(self, duals: Duals, budget: Budget) -> Priced:
        routes, reduced = _list_in(duals), _reduced_costs(self._block, duals)
        assert routes is not None
        budget.charge(routes.stops.size / _STOPS_PER_SECOND)
        best = np.flatnonzero(reduced < -duals.tolerance)
        best = best[np.argsort(reduced[best], kind="stable")[:_COLUMNS_PER_CALL]]
        return Priced(self._columns(routes.stops[best]), float(reduced.min(initial=0)))

    def _columns(self, stops: Ints) -> list[Column]:
        return [self._block.column_of((0, *filter(None, line), 0)) for line in stops.tolist()]


def _list_in(duals: Duals) -> Unlisted | None:
    return next((row.count for row, _ in duals.added if isinstance(row.count, Unlisted)), None)


@lru_cache(maxsize=BLOCKS_CACHED)  # Fixing takes the duals of the last pricing.
def _reduced_costs(block: PathColumns, duals: Duals) -> Floats:
    routes, others = (
        _list_in(duals),
        (e for e in duals.added if not isinstance(e[0].count, Unlisted)),
    )
    assert routes is not None
    problem = charged(block.priced(duals), replace(duals, added=tuple(others)))
    return path_costs(problem, routes.stops) + duals.constant


def _tags(decisions: Sequence[Row], size: int) -> Ints | None:
    """For each arc a number whose sum on a path has a digit for each decision's count.

    None if the sum would overflow, or the order of the stops matters in another way.
    """
    tags, unit = np.zeros((size, size), np.int64), 1
    for row in decisions:
        if isinstance(row.count, SubsetRow):
            return None
        if isinstance(row.count, Arcs) and not row.forbids:
            tags[row.count.tails, row.count.heads] += unit
            if (unit := unit * (min(len(row.count.tails), size) + 1)) >= 2**62:
                return None
    return tags


def _lesser_way(stops: Ints) -> Ints:
    """Each route in the direction in which its first stop is less than its last."""
    lengths = np.count_nonzero(stops, axis=1)[:, None]
    places = lengths - 1 - np.arange(stops.shape[1])
    reverse = np.where(places >= 0, np.take_along_axis(stops, places.clip(0), axis=1), 0)
    return np.where(reverse[:, :1] < stops[:, :1], reverse, stops)
