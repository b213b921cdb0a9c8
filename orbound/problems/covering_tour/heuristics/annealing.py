"""Setting up and running the search for a plan."""

import math
from collections.abc import Iterable, Sequence
from itertools import groupby

import numpy as np

from orbound.problems.covering_tour.heuristics.moves import Search, anneal
from orbound.problems.covering_tour.heuristics.plan import OPENED, VISITED, Instance, Plan, load
from orbound.problems.covering_tour.heuristics.roads import Roads, members
from orbound.support.arrays import NONE, Bools, Floats, pack
from orbound.support.budget import Budget

Route = tuple[int, ...]

_HOT, _COLD = 0.2, 0.02
"""Temperatures, as shares of the first plan's length per arc."""

_FLOOR = 0.03
"""No penalty fades below this share of its first value."""

_OUTLIER = 1000
"""An arc that is so many times the median of its plan does not raise the temperature."""

_MOVES_PER_STOP = 4
"""At each temperature."""

_FEW_STOPS, _SITES_PER_STOP = 12, 8
"""A plan with fewer stops than these say is searched as if it had so many."""

_REPAIR_ROUNDS, _MOST_MOVES, _MOVES_PER_CALL = 60, 4_000_000, 50_000


class Annealing:
    """Looks for cheap routes that meet the rows and share no site. Each run gives the same result.

    Args:
        covers: Sites × rows.
        people: Of each row that may stay unmet, and +inf for the others.
        spare: The most people in the unmet rows.
    """

    def __init__(self, roads: Roads, covers: Bools, people: Floats, spare: float) -> None:
        self._roads = roads
        self._instance = Instance(
            roads.travel,
            pack(covers),
            *members(covers.T),
            people=np.where(people < math.inf, people, 0.0),
            near=roads.near,
            limits=np.array([roads.max_stops, roads.max_length, spare], np.float64),
        )

    def routes(
        self, start: Iterable[Sequence[int]], effort: float, budget: Budget
    ) -> list[Route] | None:
        """From any routes, in `effort` moves times the square of the number of stops."""
        instance, roads, rows = self._instance, self._roads, len(self._instance.people)
        if not roads.max_routes or not roads.max_stops:
            return None
        given = [site for route in start for site in (*route, 0)]
        plan = self._plan(given)
        search = self._search(int(effort) + sum(given))
        self._descend(plan, search, rows + 10)
        stops, arc = max(int(plan.counts[VISITED]), 1), self._length_per_arc(plan)
        self._set_penalties(search, arc, stops)
        moves = _MOVES_PER_STOP * stops
        in_all = min(
            effort * stops * max(stops, roads.size / _SITES_PER_STOP, _FEW_STOPS), _MOST_MOVES
        )
        heat = arc * np.geomspace(_HOT, _COLD, int(in_all // moves))
        at_once = _MOVES_PER_CALL // moves + 1
        for first in range(0, len(heat), at_once):
            if not budget.spent():
                anneal(instance, plan, search, heat[first : first + at_once], moves)
        if search.least[0] < math.inf:
            plan = self._plan(_best(search))
        self._descend(plan, search, moves)
        if search.least[0] == math.inf:
            return None
        return [tuple(route) for is_route, route in groupby(_best(search), bool) if is_route]

    def _descend(self, plan: Plan, search: Search, moves: int) -> None:
        """Takes only moves that gain, with penalties that put feasibility first."""
        travel = self._instance.travel
        self._set_penalties(search, 100 * (travel[0] + travel[:, 0]).max() + self._roads.unit, 1)
        search.penalties[:2] *= 1000, 1000 * search.penalties[0] / self._roads.unit
        search.floors[:-1] = search.penalties
        anneal(self._instance, plan, search, np.zeros(_REPAIR_ROUNDS), moves)

    def _set_penalties(self, search: Search, arc: float, stops: int) -> None:
        people = self._instance.people
        search.weights[:] = np.where(people > 0, 0, arc / 3)
        search.penalties[:] = arc, 1, arc * stops / (people.sum() or 1)
        search.floors[:] = _FLOOR * np.append(search.penalties, arc)

    def _length_per_arc(self, plan: Plan) -> float:
        lengths = np.diff(plan.ahead[: plan.counts[OPENED]])
        lengths = lengths[np.arange(lengths.shape[1]) <= plan.size[: len(lengths), None]]
        if not len(lengths := lengths[lengths > 0]):
            return self._roads.unit
        return float(lengths[lengths <= _OUTLIER * np.median(lengths)].mean())

    def _plan(self, given: list[int]) -> Plan:
        sites, rows = self._roads.size, len(self._instance.people)
        shape = min(self._roads.max_routes, rows + 1), sites + 1
        plan = Plan(
            lines=np.zeros(shape, np.int64),
            size=np.zeros(shape[0], np.int64),
            ahead=np.zeros(shape),
            back=np.zeros(shape),
            route_of=np.full(sites, NONE),
            position=np.zeros(sites, np.int64),
            stops=np.zeros(sites, np.int64),
            times=np.zeros(rows, np.int64),
            unmet=pack(np.ones(rows, np.bool_)),
            once=pack(np.zeros(rows, np.bool_)),
            counts=np.zeros(3, np.int64),
            left_out=np.zeros(1),
        )
        load(self._instance, plan, np.array(given, np.int64))
        return plan

    def _search(self, seed: int) -> Search:
        sites = self._roads.size
        return Search(
            weights=np.zeros(len(self._instance.people)),
            penalties=np.zeros(3),
            floors=np.zeros(4),
            best=np.zeros(2 * sites, np.int64),
            least=np.array([math.inf]),
            random=np.array([seed + 1], np.uint64),
            lines=np.zeros((2, sites + 1), np.int64),
        )


def _best(search: Search) -> list[int]:
    return [int(site) for site in search.best[: np.argmax(search.best == NONE)]]
