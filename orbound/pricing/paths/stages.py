"""Pricers made of path solvers."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache

from orbound.core.columns import Column
from orbound.core.options import PricerChoice
from orbound.core.pricer import Duals, Priced
from orbound.core.rows import Arcs
from orbound.pricing.labeling.memory import Memory
from orbound.pricing.paths.charges import COUNTS, Detours, charged
from orbound.pricing.paths.choices import solvers_for
from orbound.pricing.paths.problem import BLOCKS_CACHED, Path, PathProblem, PathSolver
from orbound.support.budget import Budget

_COLUMNS_PER_CALL = 40


@dataclass(eq=False)
class PathColumns:
    """A block whose columns are paths.

    Attributes:
        problem: The graph and its resources.
        priced: The problem in which a path costs its reduced cost in the model's own rows.
        column_of: The column that a path stands for.
        reversible: Whether a route and its reverse are as good, so that one column serves both.
        detours: Which stops a route can do without, if that is known.
        memory: What its labeler has learned to remember.
    """

    problem: PathProblem
    priced: Callable[[Duals], PathProblem]
    column_of: Callable[[Path], Column]
    reversible: bool = False
    detours: Detours | None = None
    memory: Memory = field(default_factory=Memory)

    def pricers(self, choice: str | PricerChoice) -> list["PathStage"]:
        """Those that the option `pricer` stands for, in the order in which they are tried."""
        return [PathStage(each, self) for each in solvers_for(choice, self.problem, self.memory)]

    def columns(self, paths: tuple[Path, ...], duals: Duals) -> list[Column]:
        if self.is_reversible_under(duals):
            paths = tuple(min(path, path[::-1]) for path in paths)
        return [self.column_of(path) for path in paths]

    def is_reversible_under(self, duals: Duals) -> bool:
        """Whether the added rows, too, count a route and its reverse alike."""
        arcs = (getattr(row.count, "memory", row.count) for row, _ in duals.added)
        return self.reversible and not any(isinstance(a, Arcs) and a.directed for a in arcs)

    @lru_cache(maxsize=BLOCKS_CACHED)  # noqa: B019 (The stages take the same duals in turn.)
    def problem_at(self, duals: Duals) -> PathProblem:
        """A path costs its reduced cost, without `duals.constant`."""
        problem = charged(self.priced(duals), duals)
        return problem if self.detours is None else self.detours.without_idle(problem, duals)


@dataclass(frozen=True)
class PathStage:
    """Prices paths with one solver."""

    solver: PathSolver
    paths: PathColumns
    label: str = ""  # in the statistics, if not the solver's name
    counts = COUNTS

    @property
    def name(self) -> str:
        return self.label or self.solver.name

    def price(self, duals: Duals, budget: Budget) -> Priced:
        problem = self.paths.problem_at(duals)
        found = self.solver.solve(problem, -duals.constant, _COLUMNS_PER_CALL, budget)
        return Priced(self.paths.columns(found.paths, duals), found.bound + duals.constant)
