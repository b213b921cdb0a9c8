"""An exact solver for large graphs, which leaves out the arcs that no best path takes."""

import math
from dataclasses import dataclass

import numpy as np

from orbound.pricing.paths.arc_bounds import arc_bounds
from orbound.pricing.paths.problem import PathProblem, Paths, PathSolver
from orbound.support.budget import Budget

_ARCS_PER_VERTEX = 2
"""The first target leaves so many, and each further one twice as many."""


@dataclass(frozen=True)
class Sifting:
    """Looks below ever higher targets. A path below one takes only arcs whose bound is below it."""

    solver: PathSolver
    name = "sifting"

    def solve(self, problem: PathProblem, cutoff: float, count: int, budget: Budget) -> Paths:
        bounds = arc_bounds(problem, budget)
        ascending, arcs = np.sort(bounds, axis=None), _ARCS_PER_VERTEX * problem.size
        found = Paths(bound=min(float(ascending[0]), cutoff))
        while not budget.spent():
            target = min([cutoff, *ascending[arcs : arcs + 1].tolist()])
            costs = np.where(bounds < target, problem.costs, math.inf)
            below = self.solver.solve(
                problem.repriced(costs, problem.prizes), target, count, budget
            )
            if below.paths or not below.proved or target == cutoff:
                return found.merged(below, count)
            found, arcs = Paths(bound=max(found.bound, below.bound)), 2 * arcs
        return found
