"""`solve`: from a problem to a result."""

import logging
import os
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from orbound.core.options import Options, PricerChoice
from orbound.core.problem import Problem
from orbound.core.result import Result
from orbound.core.rival import Contested
from orbound.pricing.paths.problem import PathProblem
from orbound.problems.single_path import solve_path
from orbound.problems.suitability import refuse_unsuitable
from orbound.search.run import Callback, Progress, Run
from orbound.search.series import Serial
from orbound.solver.checkpoints import Checkpoint
from orbound.solver.conclusion import conclusion, infeasible, verified
from orbound.solver.rivalry import Rivalry
from orbound.solver.scheduling import in_parallel, in_turn
from orbound.solver.state import Schedule, Snapshot, SolveState
from orbound.support import arrays, workers
from orbound.support.breakdowns import Breakdown, Cause, is_out_of_memory
from orbound.support.budget import Budget
from orbound.support.errors import InputError
from orbound.support.spelling import option
from orbound.tree.node import Tree

_JOBS, _MOST_JOBS = 4, 1024

_ONE_JOB = "One job ran, as a script that starts more needs the guard `if __name__ == '__main__':`."


def solve(
    problem: Problem | PathProblem,
    *,
    time_limit: float | None = None,
    gap_limit: float | None = None,
    exact: bool | Tree = False,
    pricer: str | PricerChoice = "auto",
    strategy: str = "auto",
    scalarization: str | None = None,
    formulation: int | None = None,
    plain_lp: bool = False,
    lower_only: bool = False,
    stabilization: str | None = None,
    delete_columns: bool = True,
    paths: int = 1,
    jobs: int | None = None,
    executor: Executor | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    callback: Callback | None = None,
) -> Result:
    """Encloses the problem's Pareto front, or its optimum, between a lower set and real solutions.

    A time limit, the callback, Ctrl-C or SIGTERM ends the search early with the status `stopped`.
    So does running out of memory, or losing a worker or Dask's scheduler. Both sets are valid then
    too, and the result's `reason` names the cause.

    Args:
        problem: What to solve.
        time_limit: In seconds.
        gap_limit: Stops once the gap is at most this fraction: the relative gap, or with two
            objectives the ε gap.
        exact: Branch until the front is proven. A `Tree` adds your own rules and cuts.
        pricer: "labeling", "cp-sat", or "auto": labeling, with CP-SAT where labeling gives up.
            A `Labeling` chooses a variant of labeling.
        strategy: With two objectives, the order of the work: "auto", the widest gap first, or the
            thesis's "pps", "k-pps", "sequential-1", "sequential-2", "ipps" or "soga".
        scalarization: "epsilon" gives a staircase. "weighted-sum" gives a convex set, and is the
            default where both objectives are sums.
        formulation: Of a covering tour: 2, or the thesis's weaker 1.
        plain_lp: Bound by the LP relaxation as it stands, with nothing that strengthens it.
        lower_only: Look for no solutions.
        stabilization: Of the duals: "none", "smoothing", "boxstep" or "du-merle". By default,
            what measures fastest on this kind of problem.
        delete_columns: Keep the master small by moving idle columns back to the pool.
        paths: For a `PathProblem`, how many of the best paths to return.
        jobs: So many processes share the range of the second objective, or with one objective the
            open nodes of the tree.
        executor: Any from `concurrent.futures`, or Dask's. It runs `jobs` parts at a time, or 4.
        checkpoint: A file that the solve goes on from if it exists, and saves to as it runs.
        callback: Gets a `Progress` after each iteration, and stops the search by returning True.
    """
    budget = Budget() if time_limit is None else Budget(arrays.amount("time_limit", time_limit))
    if not isinstance(problem, Problem | PathProblem):
        raise InputError(f"solve takes a problem, such as orbound.read returns, not {problem!r}")
    tree = exact if isinstance(exact, Tree) else Tree()
    options = Options(
        pricer,
        plain_lp,
        lower_only,
        stabilization,
        delete_columns,
        strategy,
        scalarization,
        formulation,
        exact=bool(exact),
        cuts=tuple(tree.cuts),
        gap_limit=0.0 if gap_limit is None else arrays.amount("gap_limit", gap_limit),
    )
    refuse_unsuitable(problem, options)
    run = Run(options, budget, callback)
    count = int(min(arrays.whole_limit("paths", paths), sys.maxsize))
    if count > 1 and not isinstance(problem, PathProblem):
        raise InputError("paths applies only to a path problem")
    jobs = (1 if executor is None else _JOBS) if jobs is None else jobs
    if workers.checked_jobs(jobs) > _MOST_JOBS:
        raise InputError(f"{option('jobs')} is at most {_MOST_JOBS}, not {jobs}")
    with budget.catching_ctrl_c():
        if isinstance(problem, PathProblem):
            if checkpoint is not None:
                raise InputError(f"a path problem has no columns for a {option('checkpoint')}")
            return verified(problem, solve_path(problem, count, pricer, budget))
        for note in problem.notes:
            logging.getLogger("orbound").warning(note)
        file = None if checkpoint is None else Checkpoint(Path(checkpoint), problem, options)
        enclose = partial(_enclose, tree, executor, int(jobs), file)
        series = problem.series() if isinstance(problem, Serial) else None
        if series is None or problem.obstacle() is not None:
            return enclose(problem, run)
        return verified(problem, series(run, enclose))


def _enclose(
    tree: Tree,
    executor: Executor | None,
    jobs: int,
    file: Checkpoint | None,
    problem: Problem,
    run: Run,
) -> Result:
    options, callback = run.options, run.callback
    earlier = Snapshot() if file is None else file.load()
    if (reason := problem.obstacle()) is not None:
        return infeasible(problem, run, reason)
    state = SolveState(problem, run, earlier)
    if file is not None:
        run.callback = partial(_saving, file, state, callback)
    notes: list[str] = []
    starts_processes = jobs > 1 and executor is None
    if len(problem.objectives) == 1 and starts_processes and not workers.script_is_guarded():
        jobs, notes = 1, [_ONE_JOB]
    schedule = partial(_schedule, executor, jobs, notes)
    rival = problem.rival(options) if isinstance(problem, Contested) else None
    with nullcontext() if rival is None else Rivalry(rival, state, run, notes) as rivalry:
        if rivalry is not None and rival is not None and rival.is_alone:
            rivalry.wait()
        else:
            _search(state, run, tree, schedule, jobs, notes)
    if file is not None:
        file.save(state.snapshot)
        notes += file.notes
    result = conclusion(problem, run, state)
    return replace(result, notes=(*result.notes, *notes))


def _search(
    state: SolveState, run: Run, tree: Tree, schedule: Schedule, jobs: int, notes: list[str]
) -> None:
    """The root; and then the tree, to its end, or to a first plan and the root's cuts."""
    options, budget = run.options, run.budget
    state.hear_prelude()
    if state.finished:
        return
    state.search_root(schedule, jobs)
    with _stopping_on_breakdown(budget, notes):
        if options.exact and not budget.spent():
            state.search_tree(tree, schedule, jobs)
        elif not (options.lower_only or any(state.incumbents()) or budget.spent()):
            state.search_first_plan()
        if not (options.exact or budget.spent()):
            state.cut_root()


def _schedule(
    executor: Executor | None,
    jobs: int,
    notes: list[str],
    searches: list[Any],
    run: Run,
    stepped: Callable[[], None],
) -> None:
    """A search's bounds hold at every moment, so a breakdown only spends the budget."""
    useful = jobs if executor is not None else min(jobs, len(searches))
    if executor is None and useful <= 1:
        with _stopping_on_breakdown(run.budget, notes):
            in_turn(searches, run, stepped)
        return
    with (
        workers.processes(useful) if executor is None else nullcontext(executor) as pool,
        workers.watching(pool),
        _stopping_on_breakdown(run.budget, notes),
    ):
        in_parallel(searches, run, stepped, pool, useful)


@contextmanager
def _stopping_on_breakdown(budget: Budget, notes: list[str]) -> Iterator[None]:
    try:
        yield
    except Breakdown as breakdown:
        if budget.stopped_by is None:  # SIGTERM to a process group also ends its workers.
            budget.stop(breakdown.cause.value)
            notes.append(str(breakdown))
    except Exception as error:
        if not is_out_of_memory(error):
            raise
        budget.stop(Cause.MEMORY.value)


def _saving(
    file: Checkpoint, state: SolveState, callback: Callback | None, progress: Progress
) -> bool | None:
    if state.has_begun:
        file.save_if_due(state.snapshot)
    return None if callback is None else callback(progress)
