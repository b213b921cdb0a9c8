"""The lower bound set at the root: a scalarization, worked through by a strategy."""

import math
from typing import Any

from orbound.bounds import LowerSet
from orbound.problem import Problem
from orbound.search.epsilon import EpsilonConstraint, Scope
from orbound.search.incumbents import Incumbents
from orbound.search.plans import rounded_up
from orbound.search.run import Run
from orbound.search.scalarization import Scalarization
from orbound.search.steps import stride
from orbound.search.strategies import STRATEGIES
from orbound.search.weighted_sum import WeightedSum


def root_bound(problem: Problem, run: Run, incumbents: Incumbents) -> tuple[LowerSet, bool]:
    """The lower set, and whether all its LPs were solved to proof. Plans go to `incumbents`."""
    options = run.options
    staircase = not problem.additive or options.scalarization == "epsilon"
    search: Scalarization[Any]
    if problem.additive and not (staircase and options.strategy != "auto"):
        search = WeightedSum(problem, run, incumbents)
    else:
        search = EpsilonConstraint(problem, run, incumbents, Scope())
    while search.is_open and not run.budget.spent():
        STRATEGIES[options.strategy](search)
    lower = search.lower_set()
    if staircase and isinstance(search, WeightedSum):
        lower = _steps_of(lower, problem, run)
    return lower, search.proved and not search.is_open


def _steps_of(convex: LowerSet, problem: Problem, run: Run) -> LowerSet:
    """The ε-constraint's staircase. Its LPs all lie on the convex set, which takes far fewer."""
    if len(convex.chain) < 2:
        return convex
    levels = problem.levels
    cost_step = 0.0 if run.options.plain_lp else problem.model(math.inf, run.options).cost_step
    top, low = (levels.at_least(convex.chain[end][1]) for end in (0, -1))
    points = [(rounded_up(convex.at(), cost_step), top)]
    while (ceiling := points[-1][1]) > low:
        level = levels.below(ceiling)
        corner = min(level, levels.at_least(ceiling - stride(levels, top - low)))
        bound = convex.at(max(level, convex.chain[-1][1]))
        points.append((rounded_up(bound, cost_step), max(corner, low)))
    return LowerSet.staircase(points)
