"""The global span of a plan, and a bound on it."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from orbound.problems.routing.dimensions import Key, Timetable
from orbound.problems.routing.master import Route
from orbound.support import tolerances

if TYPE_CHECKING:
    from orbound.problems.routing.problem import Routing


def global_span(routing: "Routing", given: Sequence[Route], key: Key) -> Timetable:
    """The first departure of a plan, its last return, and the least time between the two."""
    trips, used = list(given), Counter(block for block, _ in given)
    for block, fleet in enumerate(routing.fleets):
        trips += [(block, ())] * (fleet.drives_when_empty and used[block] < len(fleet.vehicles))
    times = [routing.fleets[k].dimensions[key].timetable((0, *stops, 0)) for k, stops in trips]
    leaves, ends, spans = zip(*times or [Timetable(0.0, 0.0, 0.0)], strict=True)
    return Timetable(min(leaves), max(ends), max(max(ends) - min(leaves), *spans))


def least_span(routing: "Routing", cost: float, key: Key) -> float:
    """Routes that cost so much use a total of the dimension, and one uses at least the mean."""
    rate, vehicles, rest = 0.0, 0, cost
    for fleet in routing.fleets:
        costs, use = fleet.costs.copy(), fleet.dimensions[key].use
        costs[0] -= fleet.type.fixed_cost
        paid = np.isfinite(costs) & (costs > 0)
        if use[paid].min(initial=1) <= 0 or fleet.paths.waiting_cost:
            return 0.0
        rate = max(rate, (costs[paid] / use[paid]).max(initial=0))
        vehicles += len(fleet.vehicles)
        idle = fleet.idle_cost if fleet.idle_cost < math.inf else 0.0
        rest -= len(fleet.vehicles) * max(fleet.type.fixed_cost, idle)
    rest -= sum(g.penalty * g.count for g in routing.requirements if g.penalty < math.inf)
    used = rest - tolerances.OBJECTIVE * abs(cost)
    return max(used / rate / min(vehicles, routing.max_vehicles), 0.0) if rate else 0.0
