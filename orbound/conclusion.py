"""From the state of a solve to its result."""

import math
from dataclasses import replace

from orbound.bounds import LowerSet
from orbound.enclosure import Enclosure
from orbound.problem import Problem
from orbound.result import Result, Solution, Status
from orbound.search.run import Run

_NO_RULE = (
    "No branching rule applies to what is left, so a gap remains. Branching needs a CpSatPricer "
    "with whole entries, or a PathPricer."
)


def infeasible(problem: Problem, run: Run, reason: str) -> Result:
    return _result(problem, run, Status.INFEASIBLE, LowerSet(), reason=reason)


def conclusion(problem: Problem, run: Run, enclosure: Enclosure) -> Result:
    lower, incumbents = enclosure.lower_set(), enclosure.incumbents()
    if not lower.points:
        return _result(
            problem, run, Status.INFEASIBLE, lower, reason="no solution meets all the constraints"
        )
    # A convex set stays as it is under plain_lp, even where no level lies in its gaps.
    exactly = run.options.plain_lp and lower.shape == "polyline"
    status, reason = Status.BOUNDED, None
    if not exactly and not incumbents.open_regions(lower, 0.0):
        status, lower = Status.OPTIMAL, LowerSet.staircase(incumbents.upper_set().points)
    elif not enclosure.finished:
        timed = "time limit" if run.budget.seconds < math.inf else "a pricer without a proof"
        status, reason = Status.STOPPED, run.budget.stopped_by or timed
    if problem.maximizes:
        lower = LowerSet(((0.0 - lower.at(), 0.0),), objectives=1)
    result = _result(problem, run, status, lower, tuple(incumbents.solutions()), reason)
    return replace(result, notes=(*result.notes, _NO_RULE)) if enclosure.is_stuck else result


def _result(
    problem: Problem,
    run: Run,
    status: Status,
    lower: LowerSet,
    solutions: tuple[Solution, ...] = (),
    reason: str | None = None,
) -> Result:
    return Result(
        problem.kind,
        status,
        problem.objectives,
        lower,
        solutions,
        reason,
        run.statistics(),
        problem.notes,
        problem.maximizes,
    )
