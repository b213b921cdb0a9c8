"""Heuristic labeling with exact dominance, on a part of the arcs."""

from dataclasses import dataclass, field, replace

import numpy as np

from orbound.pricing.labeling.labeler import Labeler
from orbound.pricing.paths.problem import PathProblem, Paths
from orbound.support.budget import Budget

_HEADS = 8
_WORTHWHILE = 0.015
"""It runs only if the last exact solve took more work than this."""


@dataclass(eq=False)
class FewArcs:
    """Keeps the cheapest arcs at each vertex, and those of the paths that were ever found exactly.

    Where windows are wide and routes long, this finds what a beam misses, at a small part of the
    cost of an exact solve. It proves nothing.
    """

    exact: Labeler
    name = "heuristic labeling"
    _labeler: Labeler | None = field(default=None, init=False)

    def solve(self, problem: PathProblem, cutoff: float, count: int, budget: Budget) -> Paths:
        if self.exact.work < _WORTHWHILE or problem.size <= _HEADS or problem.prizes.any():
            return Paths()
        costs = problem.usable_costs()
        kept = costs <= np.partition(costs, _HEADS, axis=1)[:, _HEADS - 1, None]
        kept |= costs <= np.partition(costs, _HEADS // 2, axis=0)[_HEADS // 2 - 1]
        kept[problem.source] = kept[:, problem.sink] = True
        kept[tuple(np.array([*self.exact.arcs], np.int64).reshape(-1, 2).T)] = True
        kept = (kept | kept.T) & np.isfinite(costs)
        if 2 * kept.sum() > np.isfinite(costs).sum():
            return Paths()
        self._labeler = self._labeler or replace(self.exact)
        fewer = problem.repriced(np.where(kept, costs, np.inf), problem.prizes)
        found = self._labeler.solve(fewer, cutoff, count, budget)
        return Paths(found.paths, found.costs)
