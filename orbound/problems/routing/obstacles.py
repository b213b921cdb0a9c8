"""Why a routing problem has no solution, where that shows without solving."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from orbound.pricing.paths.problem import PathProblem
from orbound.problems.routing.dimensions import TIME
from orbound.problems.routing.fleet import LENGTH, LOAD, STOPS

if TYPE_CHECKING:
    from orbound.problems.routing.problem import Routing


def obstacle_of(routing: "Routing") -> str | None:
    fleets, mandatory = routing.fleets, routing.master.mandatory
    names, demands = routing.names[routing.depots - 1 :], routing.demands[routing.depots - 1 :]
    for each in (g for g in routing.groups if g.penalty == np.inf and g.count > len(g.customers)):
        return f"the group {list(each.customers)} has fewer than {each.count} customers"
    if len(mandatory) and not fleets[0].vehicles:
        return "there is no vehicle"
    capacity = max(fleet.dimensions[LOAD].limit for fleet in fleets)
    for vertex in mandatory[demands[mandatory] > capacity]:
        return (
            f"customer {names[vertex]!r} has a demand of {demands[vertex]:g}, "
            f"above the capacity of {capacity:g}"
        )

    def unreached(problems: Iterable[PathProblem]) -> list[int]:
        entering = np.min([each.usable_costs().min(axis=0) for each in problems], axis=0)
        return list(mandatory[np.isinf(entering[mandatory])])

    if not (missing := unreached(fleet.paths for fleet in fleets)):
        return None
    if barred := unreached(PathProblem(fleet.costs) for fleet in fleets):
        return f"no route reaches customer {names[barred[0]]!r}"
    words = {
        LOAD: "the capacity",
        STOPS: "the limit on stops",
        LENGTH: f"a length of {routing.max_length:g}",
        TIME: "the time windows",
    }
    for key in (key for key in fleets[0].dimensions if all(key in f.dimensions for f in fleets)):
        if alone := unreached(PathProblem(f.costs, f.dimensions[key].resources()) for f in fleets):
            limit = words.get(str(key), f"resources[{key}]")
            return f"no route within {limit} reaches customer {names[alone[0]]!r}"
    return f"no route reaches customer {names[missing[0]]!r}"
