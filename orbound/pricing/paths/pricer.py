"""A pricer for a user's own master, whose columns are paths."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from orbound.core.branching import on_paths
from orbound.core.columns import Column, Primal
from orbound.core.options import Options, PricerChoice
from orbound.core.pricer import Duals, Priced, Pricer
from orbound.core.rows import Row
from orbound.pricing.paths.charges import COUNTS, numbering
from orbound.pricing.paths.choices import standalone_solver
from orbound.pricing.paths.magnitudes import are_whole
from orbound.pricing.paths.problem import Path, PathProblem
from orbound.pricing.paths.stages import PathColumns, PathStage
from orbound.support.budget import Budget


class PathPricer:
    """An exact pricer whose columns are the feasible paths of a `PathProblem`, at its costs.

    A column's `data` is its path, as the names of its vertices.

    Args:
        problem: The graph, its costs and its resources.
        visits: For a vertex, by name, the row that a visit counts in, or a dict of coefficients.
        arcs: The same for arcs, as pairs of names.
        pricer: As for `solve`.
    """

    name = "paths"
    counts = COUNTS

    def __init__(
        self,
        problem: PathProblem,
        visits: Mapping[Hashable, Any] | None = None,
        arcs: Mapping[tuple[Hashable, Hashable], Any] | None = None,
        pricer: str | PricerChoice = "auto",
    ) -> None:
        self._problem = problem
        vertex = problem.vertex
        self._visits = {vertex(name): _entries(rows) for name, rows in (visits or {}).items()}
        self._arcs = {
            (vertex(a), vertex(b)): _entries(rows) for (a, b), rows in (arcs or {}).items()
        }
        paths, choice = PathColumns(problem, self._problem_at, self._column), Options(pricer).pricer
        self._stages = [replace(stage, label=self.name) for stage in paths.pricers(choice)]
        self._alone = PathStage(standalone_solver(choice, problem), paths)
        self._numbers = numbering(problem).tolist()

    @property
    def stages(self) -> Sequence[Pricer]:
        """A subclass with a `price` of its own is one stage."""
        return self._stages if type(self).price is PathPricer.price else [self]

    @property
    def has_whole_costs(self) -> bool:
        problem = self._problem
        return are_whole(problem.costs) and are_whole(problem.prizes) and not problem.waiting_cost

    def price(self, duals: Duals, budget: Budget) -> Priced:
        return self._alone.price(duals, budget)

    def branch(self, solution: Primal) -> Sequence[Row]:
        return next(iter(on_paths(solution)), ())

    def _problem_at(self, duals: Duals) -> PathProblem:
        problem = self._problem.weighted(duals.cost_weight)
        costs = problem.costs
        for vertex, entries in self._visits.items():
            arcs = costs[vertex] if vertex == problem.source else costs[:, vertex]
            arcs -= duals.price_of(entries)
        for arc, entries in self._arcs.items():
            costs[arc] -= duals.price_of(entries)
        return problem.repriced(costs, problem.prizes)

    def _column(self, path: Path) -> Column:
        entries: Counter[Any] = Counter()
        for vertex in dict.fromkeys(path):
            entries.update(self._visits.get(vertex, {}))
        for arc in pairwise(path):
            entries.update(self._arcs.get(arc, {}))
        names = tuple(self._problem.names[vertex] for vertex in path)
        stops = tuple(self._numbers[vertex] for vertex in path[1:-1])
        return Column(self._problem.cost(path), dict(entries), names, path=stops)


def _entries(rows: Any) -> Mapping[Any, float]:
    return rows if isinstance(rows, Mapping) else {rows: 1.0}
