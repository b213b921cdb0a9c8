"""Two exact solvers side by side, for a single hard path problem."""

import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from orbound.pricing.paths.problem import PathProblem, Paths, PathSolver
from orbound.support.budget import Budget

_HEAD_START = 3.0
"""Seconds. Labeling solves most problems well within them, and CP-SAT is then never loaded."""


@dataclass(frozen=True)
class Race:
    """Starts the second solver if the first is slow or gives up. The first proof ends both."""

    first: PathSolver
    second: PathSolver
    name = "race"

    def solve(self, problem: PathProblem, cutoff: float, count: int, budget: Budget) -> Paths:
        shared, first_ended = budget.part(1), threading.Event()

        def run(solver: PathSolver) -> Paths:
            found = solver.solve(problem, cutoff, count, shared)
            if found.proved:
                shared.stop("proof")
            return found

        def run_second() -> Paths:
            first_ended.wait(_HEAD_START)
            return Paths() if shared.spent() else run(self.second)

        with ThreadPoolExecutor(1) as executor:
            late = executor.submit(run_second)
            try:
                early = run(self.first)
                first_ended.set()
                return early.merged(late.result(), count)
            finally:
                shared.stop("end")
                first_ended.set()
