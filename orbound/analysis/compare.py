"""`compare`: labeling against CP-SAT, on the very same pricing problems."""

import math
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np

from orbound.core.problem import Problem
from orbound.core.result import FORMAT, Result, finite_or_none
from orbound.pricing.cp_sat.paths import CpSat
from orbound.pricing.paths.choices import Labeling
from orbound.pricing.paths.problem import PathProblem, Paths, PathSolver
from orbound.search.run import Callback
from orbound.solver.solve import solve
from orbound.support import arrays, tolerances
from orbound.support.budget import Budget


@dataclass(frozen=True)
class Attempt:
    """One solver on one pricing problem. The optimum lies between `bound` and `best`.

    Both are capped at the cutoff, since column generation asks only for improving columns.
    """

    seconds: float
    bound: float
    best: float
    proved: bool


@dataclass(frozen=True)
class Call:
    """One step of column generation. It agrees if neither solver beat the other's bound."""

    labeling: Attempt
    cp_sat: Attempt
    agrees: bool


@dataclass(frozen=True)
class Comparison:
    """Each pricing call of a run, and the bound that the run reached."""

    calls: tuple[Call, ...]
    result: Result

    @property
    def agrees(self) -> bool:
        return all(call.agrees for call in self.calls)

    def attempts(self) -> dict[str, list[Attempt]]:
        return {
            "labeling": [call.labeling for call in self.calls],
            "cp-sat": [call.cp_sat for call in self.calls],
        }

    def totals(self) -> dict[str, dict[str, float]]:
        """For each pricer: its seconds in all, per call and at most, and the calls it proved."""
        return {
            name: {
                "seconds": math.fsum(each.seconds for each in attempts),
                "seconds_per_call": math.fsum(each.seconds for each in attempts)
                / max(len(attempts), 1),
                "longest_call": max((each.seconds for each in attempts), default=0.0),
                "proved": sum(each.proved for each in attempts),
            }
            for name, attempts in self.attempts().items()
        }

    def to_dict(self) -> dict[str, Any]:
        def plain(attempt: Attempt) -> dict[str, Any]:
            values = {"bound": finite_or_none(attempt.bound), "best": finite_or_none(attempt.best)}
            return asdict(attempt) | values

        calls = [
            {"labeling": plain(call.labeling), "cp-sat": plain(call.cp_sat), "agrees": call.agrees}
            for call in self.calls
        ]
        return {
            "format": FORMAT,
            "agrees": self.agrees,
            "totals": self.totals(),
            "calls": calls,
            "result": self.result.to_dict(),
        }


def compare(
    problem: Problem | PathProblem,
    *,
    time_limit: float | None = None,
    call_limit: float | None = None,
    callback: Callback | None = None,
) -> Comparison:
    """Runs column generation, and gives both exact pricers the same duals at each step.

    Each gets one thread and the same cutoff, and its time includes setting up its arrays or its
    model. No heuristic pricer runs ahead of them. A path problem is a single call.

    Args:
        problem: A covering tour, a routing problem or a path problem.
        time_limit: In seconds, for the whole run.
        call_limit: In seconds, for each pricer in each call. By default both run to proof.
        callback: As for `solve`.
    """
    duel = _Duel(math.inf if call_limit is None else arrays.amount("call_limit", call_limit))
    _load_solvers()
    result = solve(
        problem,
        pricer=duel,
        time_limit=time_limit,
        plain_lp=True,
        lower_only=True,
        callback=callback,
    )
    return Comparison(tuple(duel.calls), result)


@dataclass
class _Duel:
    """A path solver that runs two, and records how they did."""

    call_limit: float
    calls: list[Call] = field(default_factory=list)
    labeler: PathSolver = field(default_factory=lambda: Labeling().labeler())
    name = "both"

    def solvers(self) -> list[PathSolver]:
        return [_Duel(self.call_limit, self.calls)]

    def solve(self, problem: PathProblem, cutoff: float, count: int, budget: Budget) -> Paths:
        found, attempts = [], []
        for solver in (self.labeler, CpSat()):
            allowed = budget.at_most(self.call_limit)
            paths = solver.solve(problem, cutoff, count, allowed)
            found.append(
                paths
                if paths.proved or not allowed.spent()
                else replace(paths, obstacle="the call limit")
            )
            attempts.append(
                Attempt(allowed.elapsed(), paths.bound, min([cutoff, *paths.costs]), paths.proved)
            )
        a, b = attempts
        both = found[0].merged(found[1], count)
        slack = tolerances.OBJECTIVE * problem.magnitude(both.paths[0] if both.paths else ())
        self.calls.append(Call(a, b, bool(max(a.bound, b.bound) <= min(a.best, b.best) + slack)))
        return both


def _load_solvers() -> None:
    """So that no call is charged for imports, or for reading the kernels from the cache."""
    _Duel(math.inf).solve(PathProblem(np.ones((2, 2))), math.inf, 1, Budget())
