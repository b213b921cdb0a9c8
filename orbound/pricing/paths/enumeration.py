"""Enumeration and reduced-cost fixing for routes."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from orbound.core.columns import Column
from orbound.core.pricer import Duals
from orbound.core.rows import Arcs, Row, Touches, Visits
from orbound.pricing.labeling.cheap_paths import CheapPaths
from orbound.pricing.labeling.memory import Memory
from orbound.pricing.paths.charges import charged
from orbound.pricing.paths.stages import PathColumns
from orbound.support.arrays import Ints, pack
from orbound.support.budget import Budget

_MOST_LABELS, _LABELS_WITH_DETOURS = 2_000_000, 300_000

_MOST_COLUMNS = 5000
"""Beyond this, branching is quicker than the integer program."""

_SHRINKAGE, _MOST_SKIPPED = 0.6, 30
"""After a listing that fails, the next waits for this share of the gap, or for so many nodes."""


class PathEnumerator:
    """For routes from vertex 0. With `detours` the problem's items are the model's rows.

    Without, each vertex is a row.
    """

    def __init__(self, block: PathColumns) -> None:
        self._block = block
        problem = block.problem
        self._rows = problem.covers if block.detours else np.eye(problem.size, dtype=np.bool_)
        self._failed_at, self._skipped = math.inf, 0

    def enumerate(self, duals: Duals, below: float, budget: Budget) -> Sequence[Column] | None:
        if below > _SHRINKAGE * self._failed_at and self._skipped < _MOST_SKIPPED:
            self._skipped += 1
            return None
        block, sites, self._skipped = self._block, np.arange(len(self._rows)), 0
        touched = (row.count.vertices for row, _ in duals.added if isinstance(row.count, Touches))
        needs = np.column_stack([self._rows, *(np.isin(sites, each) for each in touched)])
        skippable = block.detours.skippable_under(duals) if block.detours else sites < 0
        stops = cheap_paths(block, duals, below, budget).listed(needs, skippable, budget)
        if stops is None or len(stops := self._cheapest_for_its_rows(stops)) > _MOST_COLUMNS:
            self._failed_at = below
            return None
        return block.columns(tuple((0, *filter(None, line), 0) for line in stops.tolist()), duals)

    def fix(self, duals: Duals, below: float, budget: Budget) -> Row | None:
        """Arcs; or just sites, where a row on arcs would keep pricing from skipping stops."""
        if self._skipped:
            return None
        block = self._block
        paths = cheap_paths(block, duals, below, budget)
        if block.detours is not None:
            sites = np.flatnonzero(paths.unused_vertices())
            return Row(Visits(sites), upper=0) if len(sites) else None
        unused = paths.unused_arcs()
        if block.reversible:
            unused &= unused.T
        return Row(Arcs(np.argwhere(unused)), upper=0) if unused.any() else None

    def _cheapest_for_its_rows(self, stops: Ints) -> Ints:
        paths = np.pad(stops, ((0, 0), (1, 1)))
        travel = self._block.problem.costs.copy()
        travel[0, 0] = 0
        costs = travel[paths[:, :-1], paths[:, 1:]].sum(axis=1)
        if (problem := self._block.problem).waiting_cost:
            costs += [
                problem.cost_of_waiting((0, *filter(None, each), 0)) for each in stops.tolist()
            ]
        rows = np.bitwise_or.reduce(pack(self._rows)[paths], axis=1)
        order = np.lexsort((costs, *rows.T))
        return stops[order[np.append(True, np.diff(rows[order], axis=0).any(axis=1))[: len(order)]]]


@lru_cache(maxsize=1)  # Fixing follows a failed listing.
def cheap_paths(block: PathColumns, duals: Duals, below: float, budget: Budget) -> CheapPaths:
    problem, cutoff = charged(block.priced(duals), duals), below - duals.constant
    if block.detours is not None:  # Pricing leaves out other stops, so its memory does not suit.
        return CheapPaths(problem, cutoff, Memory(), _LABELS_WITH_DETOURS, budget)
    return CheapPaths(problem, cutoff, block.memory, _MOST_LABELS, budget)
