"""Which cheap bounds come before column generation, and how much of the time they get."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING

from orbound.core.columns import OWN, Column, Primal
from orbound.core.model import Finding, Heuristics, Model
from orbound.problems.routing.relaxations.arc_lp import ArcLp
from orbound.problems.routing.relaxations.graph import MergedGraph
from orbound.problems.routing.relaxations.q_routes import q_route_bound
from orbound.support import tolerances
from orbound.support.budget import Budget

if TYPE_CHECKING:
    from orbound.problems.routing.master import RoutingMaster

_LONG = 18
"""From so many stops on a route, the arc LP comes first."""

MANY_PAIRS, _LONG_FOR_PAIRS = 12, 8
"""With so many pairs, and so many stops on a route, exact pricing can be slow."""

_MANY, _TOO_MANY = 140, 3000
"""Between so many customers, the q-routes do."""


class Prelude:
    """A first plan shows how long the routes are. `unpaired` takes columns to start from."""

    def __init__(
        self,
        master: "RoutingMaster",
        heuristics: Heuristics,
        unpaired: Callable[[Sequence[Column]], Model],
    ) -> None:
        self._master, self._heuristics, self._unpaired = master, heuristics, unpaired
        self._plan: Primal | None = None
        self._cost = math.inf

    def __call__(self, budget: Budget) -> Iterator[Finding]:
        master, heuristics, customers = self._master, self._heuristics, self._master.size - 1
        if not _LONG <= customers <= _TOO_MANY or heuristics.construct is None:
            return
        for plan in (*heuristics.known, heuristics.construct({}, budget.part(0.1))):
            self._offer(plan)
        yield Finding(plan=self._plan)
        routes = [column for column in self._plan or () if column.block != OWN]
        most = sum(len(fleet.vehicles) for fleet in master.fleets)
        count = len(routes) if self._plan else min(most, master.routing.max_vehicles)
        stops = (sum(len(column.path) for column in routes) or customers) / max(count, 1)
        is_long = stops >= _LONG
        if len(master.routing.pairs) >= MANY_PAIRS and stops >= _LONG_FOR_PAIRS:
            yield Finding(relaxation=self._unpaired(routes))
        if not (is_long or customers >= _MANY) or budget.spent():
            return
        graph = MergedGraph.of(master)
        if customers >= _MANY and count > 1:
            yield Finding(q_route_bound(graph, self._cost, budget.part(0.45)))
            yield from self._improved(budget.part(0.5 if customers < 3 * _MANY else 0.8))
        if is_long and (customers < _MANY or customers >= count**2):
            yield from self._by_arcs(graph, count, budget)

    def _by_arcs(self, graph: MergedGraph, count: float, budget: Budget) -> Iterator[Finding]:
        """For one route, or routes with no limit, the graph is all that CP-SAT needs."""
        master, lp = self._master, ArcLp(graph)
        is_tour = self._is_graph and (count == 1 or not graph.sums)
        lp.solve(budget.part(0.4 if is_tour else 0.25), self._cost - 0.99 * master.cost_step)
        yield Finding(lp.bound if lp.bound <= graph.dearest_plan else math.inf)
        if self._plan is None or not is_tour:
            return
        yield from self._improved(budget.part(0.3))
        from orbound.problems.routing.relaxations import circuits  # CP-SAT is slow to import.

        self._offer(master.plan([]))
        cutoff = self._cost - master.cost_step / 2
        kept = lp.bound + lp.reduced_costs <= cutoff + tolerances.OBJECTIVE * abs(cutoff)
        routes, bound, proved = circuits.best_circuits(graph, kept, cutoff, budget)
        self._offer((routes and master.plan([(0, each) for each in routes])) or None)
        error = master.cost_step / 2 + 2 * tolerances.ROUNDED_OBJECTIVE * self._cost
        is_optimal = proved and self._cost - bound <= min(error, max(master.cost_step / 2, 0.25))
        yield Finding(self._cost if is_optimal else min(bound, self._cost), self._plan, is_optimal)

    @property
    def _is_graph(self) -> bool:
        """Whether the merged graph leaves nothing out."""
        master, paths = self._master, self._master.fleets[0].paths
        sums = (r.windows is None and not r.minimum and r.use.min() >= 0 for r in paths.resources)
        alone = (len(each.vertices) == 1 for each in master.routing.requirements)
        return len(master.fleets) == 1 and all(sums) and all(alone) and not len(paths.pairs)

    def _improved(self, budget: Budget) -> Iterator[Finding]:
        if self._heuristics.improve is not None:
            self._offer(self._heuristics.improve(self._plan or {}, budget))
            yield Finding(plan=self._plan)

    def _offer(self, plan: Primal | None) -> None:
        cost = math.inf if plan is None else math.fsum(c.cost * n for c, n in plan.items())
        if cost < self._cost:
            self._plan, self._cost = plan, cost
