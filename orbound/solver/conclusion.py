"""From the state of a solve to its result."""

from dataclasses import replace

from orbound.bounds import LowerSet
from orbound.core.problem import Problem
from orbound.core.result import Result, Status
from orbound.problems.checks.solutions import faults_of
from orbound.search.plans import is_closed
from orbound.search.run import Run
from orbound.solver.state import SolveState

_COARSE = (
    "A solution's cost is too large for floats to tell it from one that is 1 less, so it is "
    "optimal to 13 digits. Check whether it pays a huge cost that stands for something impossible."
)


def infeasible(problem: Problem, run: Run, reason: str) -> Result:
    return _result(problem, run, Status.INFEASIBLE, LowerSet(), reason)


def conclusion(problem: Problem, run: Run, state: SolveState) -> Result:
    lower, incumbents = state.lower_set(), state.incumbents()
    if not lower.points:
        result = infeasible(problem, run, "no solution meets all the constraints")
        return replace(result, notes=(*result.notes, *state.notes()))
    # A convex set stays as it is under plain_lp, even where no level lies in its gaps.
    exactly = run.options.plain_lp and lower.shape == "polyline"
    status, reason, notes = Status.BOUNDED, None, state.notes()
    if not exactly and not incumbents.open_regions(lower, 0.0):
        status, lower = Status.OPTIMAL, LowerSet.staircase(incumbents.upper_set().points)
        if any(abs(each.cost) > 1 and is_closed(each.cost - 1, each.cost) for each in incumbents):
            notes.append(_COARSE)
    elif not state.finished:
        status, reason = Status.STOPPED, run.budget.stopped_by or "a pricer without a proof"
    if problem.maximizes:
        lower = LowerSet(((0.0 - lower.at(), 0.0),), objectives=1)
    result = _result(problem, run, status, lower, reason)
    solutions = tuple(incumbents.solutions())
    return verified(
        problem,
        replace(result, solutions=solutions, notes=(*result.notes, *notes), root=state.root_lp),
    )


def verified(problem: object, result: Result) -> Result:
    """Without the solutions that fail an independent check. The lower set is valid all the same."""
    faults = [faults_of(problem, solution) for solution in result.solutions]
    if not any(faults):
        return result
    notes = (f"A solution was dropped, as it failed its check: {f[0]}." for f in faults if f)
    return replace(
        result,
        status=Status.BOUNDED if result.status == Status.OPTIMAL else result.status,
        solutions=tuple(s for s, found in zip(result.solutions, faults, strict=True) if not found),
        notes=(*result.notes, *dict.fromkeys(notes)),
    )


def _result(
    problem: Problem, run: Run, status: Status, lower: LowerSet, reason: str | None
) -> Result:
    return Result(
        problem.kind,
        status,
        problem.objectives,
        lower,
        reason=reason,
        statistics=run.statistics(),
        notes=problem.notes,
        maximizes=problem.maximizes,
    )
