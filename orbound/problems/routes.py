"""What the problems whose columns are routes have in common. Vertex 0 is the depot."""

import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise

from orbound.core import branching
from orbound.core.columns import Column, Primal
from orbound.core.master_problem import Separator
from orbound.core.model import BranchingRule, Heuristic, IntegerRules
from orbound.pricing.paths.enumeration import PathEnumerator
from orbound.pricing.paths.inspection import RouteLister
from orbound.pricing.paths.problem import Path, PathProblem
from orbound.pricing.paths.stages import PathColumns
from orbound.problems.cycle_cuts import CycleCuts
from orbound.problems.local_search.annealing import cover_with_routes
from orbound.problems.subset_row_cuts import SubsetRowCuts
from orbound.support.budget import Budget

_NEIGHBOURS = 8


class RouteColumns:
    """Makes the column of a route.

    Args:
        paths: The routes that are feasible.
        reversible: Whether direction makes no difference.
        second_cost: Of a path, with two objectives.
        block: Its position in the master.
    """

    def __init__(
        self,
        paths: PathProblem,
        reversible: bool,
        second_cost: Callable[[Path], float] | None = None,
        block: int = 0,
    ) -> None:
        self._paths, self._block = paths, block
        self._travel = paths.costs.tolist()
        self._second_cost = second_cost
        self.reversible = reversible and not paths.constraints

    def known_feasible(self, routes: Iterable[Sequence[int]]) -> list[Column]:
        """The columns of those routes that are feasible, as far as that shows without CP-SAT."""
        paths = [] if self._paths.constraints else [(0, *route, 0) for route in routes]
        return [
            self.either_way(path) for path in paths if len(path) > 2 and self._paths.allows(path)
        ]

    def either_way(self, path: Path) -> Column:
        return self(min(path, path[::-1]) if self.reversible else path)

    def __call__(self, path: Path) -> Column:
        """From a path that has the depot at both ends."""
        terms = [self._travel[a][b] for a, b in pairwise(path)]
        cost = math.fsum([*terms, self._paths.cost_of_waiting(path)])
        second = None if self._second_cost is None else self._second_cost(path)
        return Column(cost, path=path[1:-1], block=self._block, second_cost=second)


def local_search(
    paths: PathProblem,
    column_of: RouteColumns,
    moves: int,
    max_routes: float = math.inf,
) -> Heuristic | None:
    """A heuristic that visits every vertex of `paths`. It cannot heed side constraints."""
    if paths.constraints:
        return None

    def search(start: Primal, budget: Budget) -> Primal | None:
        given = [column.path for column in start]
        routes = cover_with_routes(paths, given, moves, budget, max_routes)
        return None if routes is None else {column_of.either_way((0, *r, 0)): 1 for r in routes}

    return search


def integer_rules(
    blocks: Sequence[PathColumns], cuts: Sequence[Separator], cost_step: float
) -> IntegerRules:
    """For blocks whose routes number the stops alike. Branching begins with all blocks at once."""
    labeled = {k: PathEnumerator(b) for k, b in enumerate(blocks) if not b.problem.constraints}
    each = [partial(branching.on_paths, block=k) for k in range(len(blocks))]
    rules: list[BranchingRule] = [branching.on_uses, branching.on_paths, *each]
    return IntegerRules(cuts, rules, labeled, labeled, cost_step, copies=1)


def with_ng_routes(paths: PathProblem) -> PathProblem:
    """Lets pricing relax to walks in which each stop remembers its nearest neighbours."""
    if len(paths.pairs) or paths.groups.size or paths.windows.minimum.any():
        return paths
    costs = paths.usable_costs()
    round_trips = costs + costs.T  # Two stops that windows keep in order lie on no short cycle.
    round_trips[0] = round_trips[:, 0] = math.inf
    ranks = round_trips.argsort(axis=1, kind="stable").argsort(axis=1)
    return paths.relaxed(ranks < _NEIGHBOURS)


def for_partitioning(rules: IntegerRules, blocks: Sequence[PathColumns]) -> IntegerRules:
    """With what holds where no stop is visited twice, and a route's entries are its stops'."""
    if any(block.problem.constraints for block in blocks):
        return rules
    return replace(
        rules,
        nonrobust=[
            CycleCuts(blocks[0].problem.size),
            SubsetRowCuts(len(blocks), any(block.reversible for block in blocks)),
        ],
        listers={k: RouteLister(block) for k, block in enumerate(blocks)},
        candidates=10,
    )


def named_columns(primal: Primal, names: Sequence[Hashable]) -> tuple[tuple[Column, float], ...]:
    """Each route with its value, and with the names of its stops as its data."""
    return tuple((replace(c, data=[names[k] for k in c.path]), n) for c, n in primal.items())


def named_routes(primal: Primal, names: Sequence[Hashable]) -> tuple[tuple[Hashable, ...], ...]:
    return tuple(tuple(names[stop] for stop in path) for path in sorted(c.path for c in primal))
