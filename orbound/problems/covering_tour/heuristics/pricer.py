"""The tabu search as a stage of the cascade."""

import math
from dataclasses import dataclass

import numpy as np

from orbound.core.columns import batch
from orbound.core.pricer import Duals, Priced
from orbound.pricing.paths.charges import charged
from orbound.pricing.paths.problem import Path
from orbound.pricing.paths.stages import PathColumns
from orbound.problems.covering_tour.heuristics.roads import Roads, members
from orbound.problems.covering_tour.heuristics.tabu_search import Prizes, Walker, search_from
from orbound.support.arrays import Bools, Floats, Ints
from orbound.support.budget import Budget

_COLUMNS_PER_CALL, _FAILURES = 40, 3

_WORK = 2_000_000
"""Between two looks at the budget: routes × sites × the square of their length."""


@dataclass(frozen=True)
class TabuStage:
    """Searches from the master's routes of least reduced cost."""

    paths: PathColumns
    roads: Roads
    name = "local search"

    def price(self, duals: Duals, budget: Budget) -> Priced:
        starts = batch(duals.starts()).paths
        if not (duals.cost_weight and len(starts)):
            return Priced()
        problem = charged(self.paths.priced(duals), duals)
        prized = problem.prizes > 0
        prizes = prizes_of(
            self.roads, problem.costs, problem.covers[:, prized], problem.prizes[prized]
        )
        cutoff = -duals.constant - duals.tolerance
        found = cheap_routes(self.roads, prizes, starts, cutoff, budget)
        return Priced(self.paths.columns(found[:_COLUMNS_PER_CALL], duals))


def cheap_routes(
    roads: Roads, prizes: Prizes, starts: Ints, cutoff: float, budget: Budget
) -> tuple[Path, ...]:
    """Feasible routes below the cutoff, cheapest first: at most one for each start."""
    width = min(roads.max_stops + 2, 2 * starts.shape[1])
    lines, costs = np.zeros((len(starts), width), np.int64), np.full(len(starts), math.inf)
    lines[:, : starts.shape[1]] = starts
    walker, at_once = walker_for(prizes, width), _WORK // (roads.size * width**2) + 1
    for first in range(0, len(lines), at_once):
        if not budget.spent():
            part = slice(first, first + at_once)
            search_from(prizes, walker, lines[part], costs[part], _FAILURES)
    cheap = lines[np.argsort(costs, kind="stable")[: (costs < cutoff).sum()]]
    feasible = cheap[roads.allows(cheap)].tolist()
    return tuple(dict.fromkeys((0, *filter(None, line), 0) for line in feasible))


def prizes_of(roads: Roads, costs: Floats, covers: Bools, worth: Floats) -> Prizes:
    cost = roads.finite(costs)
    return Prizes(
        cost,
        np.ascontiguousarray(cost.T),
        roads.travel,
        roads.max_length,
        *members(covers),
        *members(covers.T),
        worth=np.array(worth),
    )


def walker_for(prizes: Prizes, width: int) -> Walker:
    """For routes whose lines are so wide."""
    sites, items = len(prizes.cost), len(prizes.worth)
    line, best, rest, holder = np.zeros((4, width), np.int64)
    slot, free_from = np.zeros((2, sites), np.int64)
    times, owner = np.zeros((2, items), np.int64)
    gain, (prize, detour, estimate) = np.zeros((width, sites)), np.zeros((3, sites))
    return Walker(
        line, best, rest, slot, holder, times, owner, gain, prize, detour, estimate, free_from
    )
