"""`compare`: labeling or a decision diagram against CP-SAT, on the very same pricing problems."""

import math
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from orbound.core.pricer import Duals, Priced, Pricer
from orbound.core.problem import Problem
from orbound.core.result import FORMAT, Result, finite_or_none
from orbound.pricing.cp_sat.paths import CpSat
from orbound.pricing.diagrams.compiling import Allowance, Compilation
from orbound.pricing.paths.choices import Labeling
from orbound.pricing.paths.problem import PathProblem, Paths, PathSolver
from orbound.problems.reformulation.problem import Reformulation
from orbound.search.run import Callback
from orbound.solver.solve import solve
from orbound.support import arrays, tolerances
from orbound.support.budget import Budget
from orbound.support.errors import InputError
from orbound.support.program import Linear, Program
from orbound.support.sat import process
from orbound.support.sat.programs import model_for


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
    """One pricing problem. It agrees if neither solver beat the other's bound.

    For a decomposed model, `labeling` is the diagram's attempt.
    """

    labeling: Attempt
    cp_sat: Attempt
    agrees: bool


@dataclass(frozen=True)
class Comparison:
    """Each pricing call of a run, and the bound that the run reached."""

    calls: tuple[Call, ...]
    result: Result
    names: tuple[str, str] = ("labeling", "cp-sat")

    @property
    def agrees(self) -> bool:
        return all(call.agrees for call in self.calls)

    def attempts(self) -> dict[str, list[Attempt]]:
        return {
            self.names[0]: [call.labeling for call in self.calls],
            self.names[1]: [call.cp_sat for call in self.calls],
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

        first, second = self.names
        calls = [
            {first: plain(call.labeling), second: plain(call.cp_sat), "agrees": call.agrees}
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
    model. No heuristic pricer runs ahead of them. A path problem is a single call. A decomposed
    model has a call for each block, and its diagram takes the place of labeling.

    Args:
        problem: A covering tour, a routing problem, a path problem or a decomposed model.
        time_limit: In seconds, for the whole run.
        call_limit: In seconds, for each pricer in each call. By default both run to proof.
        callback: As for `solve`.
    """
    seconds = math.inf if call_limit is None else arrays.amount("call_limit", call_limit)
    run = partial(solve, time_limit=time_limit, plain_lp=True, lower_only=True, callback=callback)
    if isinstance(problem, Reformulation):
        calls: list[Call] = []
        _check_blocks(problem)
        _load_block_pricers()
        result = run(problem.priced_by(partial(_block_duel, seconds, calls)))
        return Comparison(tuple(calls), result, ("diagram", "cp-sat"))
    _load_solvers()
    result = run(problem, pricer=(duel := _Duel(seconds)))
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


@dataclass
class _BlockDuel:
    """The same for a block of a decomposed model."""

    pricers: tuple[Pricer, Pricer]
    call_limit: float
    calls: list[Call]
    name = "both"

    def price(self, duals: Duals, budget: Budget) -> Priced:
        answers, attempts = [], []
        for pricer in self.pricers:
            allowed = budget.at_most(self.call_limit)
            answers.append(priced := pricer.price(duals, allowed))
            seconds, bound = allowed.elapsed(), min(priced.bound, 0.0)
            best = min([0.0, *map(duals.reduced_cost, priced.columns)])
            slack = tolerances.OBJECTIVE * (abs(duals.constant) + abs(best)) + duals.tolerance
            attempts.append(Attempt(seconds, bound, best, bool(best - bound <= slack)))
        a, b = attempts
        self.calls.append(Call(a, b, bool(max(a.bound, b.bound) <= min(a.best, b.best) + slack)))
        columns = [column for each in answers for column in each.columns]
        return Priced(columns, max(each.bound for each in answers))


def _block_duel(seconds: float, calls: list[Call], diagram: Pricer, solver: Pricer) -> list[Pricer]:
    """A block with continuous variables has only SCIP."""
    return [_BlockDuel((diagram, solver), seconds, calls) if solver.name == "cp-sat" else solver]


def _check_blocks(problem: Reformulation) -> None:
    if problem.undivided is not None:
        raise InputError(f"there is no pricing to compare, as {problem.undivided}")
    blocks = problem.structure.subproblems
    if blocks and not any(each.program.is_discrete for each in blocks):
        raise InputError("neither a diagram nor CP-SAT takes blocks with continuous variables")


def _load_block_pricers() -> None:
    block = Program(((0, 1),) * 2, (True,) * 2, (Linear.counting([0, 1], (1, 1)),))
    (compilation := Compilation(block, Allowance())).complete(Budget())
    assert compilation.diagram is not None
    compilation.diagram.shortest(np.zeros(4))
    process.solve(model_for(block), "num_workers: 1", Budget())
