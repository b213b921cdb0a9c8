"""The k best paths, from any solver that proves the best one (Lawler, 1972)."""

import bisect
import heapq
import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from orbound.pricing.paths.problem import Path, PathProblem, Paths, PathSolver
from orbound.support.budget import Budget


class _Part(NamedTuple):
    """The paths that begin with `prefix`, and do not go on to any of `banned`."""

    bound: float
    prefix: Path
    banned: tuple[int, ...]

    def without(self, path: Path, cost: float) -> Iterator["_Part"]:
        """Its other paths, split by where they leave its best one."""
        for length in range(len(self.prefix), len(path)):
            banned = self.banned if length == len(self.prefix) else ()
            yield _Part(cost, path[:length], (*banned, path[length]))

    def of(self, problem: PathProblem) -> PathProblem:
        costs = problem.costs.copy()
        for tail, head in pairwise(self.prefix):
            costs[tail] = costs[:, head] = math.inf
            costs[tail, head] = problem.costs[tail, head]
        costs[self.prefix[-1], np.array(self.banned)] = math.inf
        return problem.repriced(costs, problem.prizes)


def best_paths(
    solver: PathSolver, problem: PathProblem, count: int, budget: Budget
) -> tuple[Paths, bool]:
    """The `count` best paths found, and whether it is proven that no other beats any of them."""
    first = solver.solve(problem, math.inf, count, budget)
    found = {path: problem.cost(path) for path in first.paths}
    costs, complete, obstacle = sorted(found.values()), first.proved, first.obstacle
    parts: list[_Part] = []

    def cutoff() -> float:
        return costs[count - 1] if len(costs) >= count else math.inf

    def split(part: _Part, paths: tuple[Path, ...]) -> None:
        best = min(paths, key=found.__getitem__, default=None)
        for smaller in part.without(best, found[best]) if best else ():
            heapq.heappush(parts, smaller)

    split(_Part(-math.inf, (problem.source,), ()), first.paths)
    while complete and parts and parts[0].bound < cutoff():
        part = heapq.heappop(parts)
        more = (
            Paths() if budget.spent() else solver.solve(part.of(problem), cutoff(), count, budget)
        )
        for path in (path for path in more.paths if path not in found):
            found[path] = problem.cost(path)
            bisect.insort(costs, found[path])
        split(part, more.paths)
        complete, obstacle = more.proved, more.obstacle
    return Paths.best_of(found, count, first.bound, first.proved, obstacle), complete
