"""The lower bound set at the root: a scalarization, worked through by a strategy."""

from typing import Any

from orbound.bounds import LowerSet
from orbound.problem import Problem
from orbound.search.epsilon import EpsilonConstraint
from orbound.search.incumbents import Incumbents
from orbound.search.run import Run
from orbound.search.scalarization import Scalarization
from orbound.search.strategies import STRATEGIES
from orbound.search.weighted_sum import WeightedSum


def root_bound(problem: Problem, run: Run, incumbents: Incumbents) -> tuple[LowerSet, bool]:
    """The lower set, and whether all its LPs were solved to proof. Plans go to `incumbents`."""
    weighted = problem.additive and run.options.scalarization != "epsilon"
    search: Scalarization[Any] = (WeightedSum if weighted else EpsilonConstraint)(
        problem, run, incumbents
    )
    while search.is_open and not run.budget.spent():
        STRATEGIES[run.options.strategy](search)
    return search.lower_set(), search.proved and not search.is_open
