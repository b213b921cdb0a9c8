"""The limits under which a problem was solved, in words."""

import math
from collections.abc import Iterator

from orbound.plotting import people
from orbound.plotting.wording import counted
from orbound.problems.covering_tour.problem import CoveringTour
from orbound.problems.routing.problem import Routing


def limits(problem: object) -> list[str]:
    if isinstance(problem, CoveringTour):
        return [*_of_routes(problem, problem.unit), *_of_coverage(problem)]
    return [*_of_routes(problem, None), *_of_fleet(problem)] if isinstance(problem, Routing) else []


def _of_fleet(problem: Routing) -> Iterator[str]:
    if problem.depots > 1:
        yield counted(problem.depots, "depot")
    if len(problem.fleets) > 1:
        vehicles = sum(len(fleet.vehicles) for fleet in problem.fleets)
        yield f"{vehicles} vehicles of {len(problem.fleets)} types"
    if len(problem.pairs):
        yield f"{counted(len(problem.pairs), 'pickup')}, each with a delivery"
    if optional := int((problem.penalties < math.inf).sum()):
        yield counted(optional, "optional customer")
    if problem.groups:
        yield f"{counted(len(problem.groups), 'group')} of customers to choose from"


def _of_routes(problem: CoveringTour | Routing, unit: str | None) -> Iterator[str]:
    if problem.max_vehicles < math.inf:
        yield f"At most {counted(int(problem.max_vehicles), 'route')}"
    if problem.max_stops < math.inf:
        yield f"At most {counted(int(problem.max_stops), 'stop')} on a route"
    if problem.max_length < math.inf:
        yield f"No route longer than {_given(problem.max_length, unit)}"
    if isinstance(problem, Routing):
        if problem.min_length:
            yield f"No route shorter than {_given(problem.min_length, unit)}"
        if problem.capacity < math.inf:
            yield f"A load of at most {_given(problem.capacity, None)}"
    elif min(problem.max_stops, problem.max_length) == math.inf:
        yield "No limit on a route’s stops or length"
    if problem.constraints:
        yield counted(len(problem.constraints), "side constraint")


def _of_coverage(problem: CoveringTour) -> Iterator[str]:
    if problem.mandatory:
        yield counted(len(problem.mandatory), "mandatory stop")
    who = "every demand point"
    if problem.cover_share is not None:
        total = people.headcount(math.fsum(problem.people))
        who = f"{100 * problem.cover_share:.10g}% of the {total} {people.noun(problem)}"
    if problem.cover_distance is None:
        yield f"The cover distance holds for {who}"
    else:
        yield f"A stop within {_given(problem.cover_distance, problem.unit)} of {who}"
    yield "The depot counts as a stop" if problem.depot_covers else "The depot serves nobody"


def _given(value: float, unit: str | None) -> str:
    return f"{value:.10g} {unit or ''}".strip()
