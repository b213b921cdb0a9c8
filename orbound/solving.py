"""`solve`: from a problem to a result."""

import logging
import math
import sys

from orbound import arrays
from orbound.bounds import LowerSet
from orbound.budget import Budget
from orbound.errors import InputError
from orbound.options import Options, PricerChoice
from orbound.pricing.path_problem import PathProblem
from orbound.problem import Problem
from orbound.problems.covering_tour.problem import CoveringTour
from orbound.problems.single_path import solve_path
from orbound.result import Result, Status
from orbound.search.incumbents import Incumbents
from orbound.search.root import root_bound
from orbound.search.run import Callback, Run
from orbound.tree.branch_and_price import BranchAndPrice
from orbound.tree.node import Node, Tree

_NO_RULE = (
    "No branching rule applies to what is left, so a gap remains. Branching needs a CpSatPricer "
    "with whole entries, or a PathPricer."
)


def solve(
    problem: Problem | PathProblem,
    *,
    time_limit: float | None = None,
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
    callback: Callback | None = None,
) -> Result:
    """Encloses the problem's Pareto front, or its optimum, between a lower set and real solutions.

    A time limit, the callback or Ctrl-C ends the search early with the status `stopped`. Both sets
    are valid then too.

    Args:
        problem: What to solve.
        time_limit: In seconds.
        exact: Branch until the front is proven. A `Tree` adds your own rules and cuts.
        pricer: "labeling", "cp-sat", or "auto": labeling, with CP-SAT where labeling gives up.
            A `Labeling` chooses a variant of labeling.
        strategy: With two objectives, the order of the work: "auto", the fastest, or the thesis's
            "pps", "k-pps", "sequential-1", "sequential-2", "ipps" or "soga".
        scalarization: "epsilon" gives a staircase. "weighted-sum" gives a convex set, and is the
            default where both objectives are sums.
        formulation: Of a covering tour: 2, or the thesis's weaker 1.
        plain_lp: Bound by the LP relaxation as it stands, with nothing that strengthens it.
        lower_only: Look for no solutions.
        stabilization: Of the duals: "none", "smoothing", "boxstep" or "du-merle". By default,
            what measures fastest on this kind of problem.
        delete_columns: Keep the master small by moving idle columns back to the pool.
        paths: For a `PathProblem`, how many of the best paths found to return.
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
    )
    _refuse_what_makes_no_sense(problem, options)
    run = Run(options, budget, callback)
    count = int(min(arrays.whole_limit("paths", paths), sys.maxsize))
    if count > 1 and not isinstance(problem, PathProblem):
        raise InputError("paths applies only to a path problem")
    with budget.catching_ctrl_c():
        if isinstance(problem, PathProblem):
            return solve_path(problem, count, pricer, budget)
        return _search(problem, run, tree)


def _refuse_what_makes_no_sense(problem: Problem | PathProblem, options: Options) -> None:
    if options.exact and options.lower_only:
        raise InputError("exact needs plans to prove, so it does not go with lower_only")
    if options.formulation is not None and not isinstance(problem, CoveringTour):
        raise InputError("formulation applies only to a covering tour")
    if isinstance(problem, PathProblem) or len(problem.objectives) == 1:
        if options.strategy != "auto" or options.scalarization is not None:
            raise InputError("a strategy or a scalarization needs two objectives, and here is one")
    elif options.scalarization == "weighted-sum" and not problem.additive:
        raise InputError(
            "a weighted sum needs two sums, but the second objective is a maximum: use epsilon"
        )
    elif options.strategy in ("ipps", "soga") and problem.obstacle() is None:
        hook = "vary" if options.strategy == "ipps" else "adapt"
        if getattr(problem.model(problem.levels.below(math.inf), options), hook) is None:
            raise InputError(
                f"strategy {options.strategy} needs a heuristic that changes columns, which only "
                f"Formulation 2 of the covering tour has, or a Decomposition that is given `{hook}`"
            )


def _search(problem: Problem, run: Run, tree: Tree) -> Result:
    lower, incumbents, finished = LowerSet(), Incumbents(problem), True
    notes = problem.notes
    for note in notes:
        logging.getLogger("orbound").warning(note)
    reason = problem.obstacle()
    if reason is None:
        lower, finished = root_bound(problem, run, incumbents)
    if run.options.exact and lower.points:
        search = BranchAndPrice(problem, run, incumbents, tree)
        search.search(Node(lower))
        lower, finished = search.lower_set(), search.finished
        notes += (_NO_RULE,) * search.is_stuck

    # A convex set stays as it is under plain_lp, even where no level lies in its gaps.
    exactly = run.options.plain_lp and lower.shape == "polyline"
    if not lower.points:
        status, reason = Status.INFEASIBLE, reason or "no solution meets all the constraints"
    elif not exactly and not incumbents.open_regions(lower, 0.0):
        status, lower = Status.OPTIMAL, LowerSet.staircase(incumbents.upper_set().points)
    elif finished:
        status = Status.BOUNDED
    else:
        status, reason = Status.STOPPED, run.stopped_by or "a pricer without a proof"
    if problem.maximizes and lower.points:
        lower = LowerSet(((0.0 - lower.at(), 0.0),), objectives=1)
    return Result(
        problem.kind,
        status,
        problem.objectives,
        lower,
        tuple(incumbents.solutions()),
        reason,
        run.statistics(),
        notes,
        problem.maximizes,
    )
