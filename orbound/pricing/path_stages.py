"""Pricers made of path solvers."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

from orbound.budget import Budget
from orbound.columns import Column, Duals, Priced
from orbound.options import PricerChoice
from orbound.pricing.choices import solvers_for
from orbound.pricing.path_problem import Path, PathProblem, PathSolver

_COLUMNS_PER_CALL = 25


@dataclass(frozen=True)
class PathStage:
    """Prices columns that are paths, with one solver.

    Attributes:
        solver: How to solve the path problem.
        problem_at: The problem in which a path costs its reduced cost, without `duals.constant`.
        column_of: The column that a path stands for.
    """

    solver: PathSolver
    problem_at: Callable[[Duals], PathProblem]
    column_of: Callable[[Path], Column]

    @property
    def name(self) -> str:
        return self.solver.name

    def price(self, duals: Duals, budget: Budget) -> Priced:
        found = self.solver.solve(
            self.problem_at(duals), -duals.constant, _COLUMNS_PER_CALL, budget
        )
        return Priced([self.column_of(path) for path in found.paths], found.bound + duals.constant)


def path_stages(
    choice: str | PricerChoice,
    problem: PathProblem,
    problem_at: Callable[[Duals], PathProblem],
    column_of: Callable[[Path], Column],
) -> list[PathStage]:
    """The pricers that the option `pricer` stands for, in the order in which they are tried."""
    shared = lru_cache(maxsize=1)(problem_at)
    return [PathStage(solver, shared, column_of) for solver in solvers_for(choice, problem)]
