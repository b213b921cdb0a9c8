"""Plans from PyVRP's iterated local search: a short effort first, and then more on demand."""

import math
import warnings
from typing import TYPE_CHECKING

import numpy as np
import pyvrp
from pyvrp import search
from pyvrp.exceptions import PenaltyBoundWarning

from orbound.core.columns import OWN, Primal
from orbound.problems.routing.pyvrp_model import PyvrpModel
from orbound.support.budget import Budget

if TYPE_CHECKING:
    from orbound.problems.routing.master import RoutingMaster

_FIRST, _LATER, _PATIENT = 4, 12, 100
"""Iterations per customer: for a first plan; for the next, while a tree may soon find the best
itself; and where no tree follows."""

_SMALL = 50
"""With fewer customers, fewer iterations per customer will do."""

_MOST_ITERATIONS = 100_000
_NEIGHBOURS = 20
_HISTORIES, _HISTORY = 15, (10, 300)
"""A run is so many times as long as the history of its late acceptance, so that it cools down."""

_PENALTIES = pyvrp.PenaltyParams(30, 1.3, 0.85, 0.5, min_penalty=1e-4, max_penalty=1e6)
"""PyVRP's own start high and adapt slowly, which suits runs of minutes."""


class PyvrpSearch:
    """Its effort is counted in iterations, so that every run gives the same plans."""

    def __init__(self, master: "RoutingMaster", patient: bool) -> None:
        self._master, self._model = master, PyvrpModel(master)
        self.is_faithful = self._model.is_faithful
        self._effort = _PATIENT if patient else _LATER
        self._first: Primal | None = None
        self._vertex = {(each.type, each.idx): v for v, each in self._model.activities.items()}
        data = self._model.data
        self._random = pyvrp.RandomNumberGenerator(seed=1)
        near = search.compute_neighbours(data, search.NeighbourhoodParams(0.2, _NEIGHBOURS))
        self._search = search.LocalSearch(data, self._random, near)
        for operator in search.OPERATORS:
            if operator.supports(data):
                self._search.add_operator(operator(data))
        self._penalties = pyvrp.PenaltyManager(([5.0] * data.num_load_dimensions, 5, 5), _PENALTIES)

    def construct(self, start: Primal, budget: Budget) -> Primal | None:
        self._first = self._first or self._run(start, _FIRST, budget)
        return self._first

    def improve(self, start: Primal, budget: Budget) -> Primal | None:
        effort, self._effort = self._effort, 2 * self._effort
        return self._run(start, effort, budget)

    def _run(self, start: Primal, effort: float, budget: Budget) -> Primal | None:
        customers = self._master.size - 1
        most = math.ceil(min(effort * customers * min(customers / _SMALL, 1), _MOST_ITERATIONS))
        done = iter(range(2 * most))
        none = np.iinfo(np.int64).max

        def stop(best_cost: int) -> bool:
            """Without a feasible plan it goes on for as long again."""
            count = next(done, 2 * most)
            return count >= most * (2 if best_cost == none else 1) or budget.spent()

        history = int(np.clip(most / _HISTORIES, *_HISTORY))
        settings = pyvrp.IteratedLocalSearchParams(history_length=history)
        first = self._first_solution(start)
        with warnings.catch_warnings(action="ignore", category=PenaltyBoundWarning):
            best = pyvrp.IteratedLocalSearch(
                self._model.data, self._penalties, self._search, first, settings
            ).run(stop, collect_stats=False)
        return self._master.plan([self._route(each) for each in best.best.routes()])

    def _first_solution(self, start: Primal) -> pyvrp.Solution:
        data, activities = self._model.data, self._model.activities
        routes, served = [], set[int]()
        left = [each.num_available for each in data.vehicle_types()]
        for column in sorted(start, key=start.__getitem__, reverse=True):
            stops = [stop for stop in dict.fromkeys(column.path) if stop not in served]
            if column.block != OWN and left[column.block] and 2 * len(stops) > len(column.path):
                routes.append(pyvrp.Route(data, [activities[k] for k in stops], column.block))
                served.update(stops)
                left[column.block] -= 1
        if routes:
            solution = pyvrp.Solution(data, routes)
            return self._search(solution, self._penalties.cost_evaluator(), exhaustive=True)
        random = pyvrp.Solution.make_random(data, self._random)
        return self._search(random, self._penalties.max_cost_evaluator(), exhaustive=True)

    def _route(self, route: pyvrp.Route) -> tuple[int, tuple[int, ...]]:
        stops = (self._vertex[each.type, each.idx] for each in route if not each.is_depot())
        return route.vehicle_type(), tuple(stops)
