"""A digest of all that defines an instance, by which a checkpoint knows its own."""

import hashlib
import math
from typing import Any

import numpy as np

from orbound.core.problem import Problem
from orbound.problems.covering_tour.problem import CoveringTour
from orbound.problems.routing.problem import Routing
from orbound.support.errors import InputError
from orbound.support.spelling import option

# Stored files depend on these lists. Anything new that defines an instance counts only where set.
_ROUTE_LIMITS = ("travel", "max_stops", "max_length")
_DEFINED_BY = {
    "covering-tour": (*_ROUTE_LIMITS, "cover", "mandatory", "cover_distance"),
    "routing": (
        *(
            *_ROUTE_LIMITS,
            "demands",
            "capacity",
            "max_vehicles",
            "min_length",
            "relaxed_min_length",
        ),
        *("service_times", "time_windows", "longest_route"),
    ),
    "reformulation": ("fingerprint",),
    "set-covering": ("costs", "matrix"),
    "set-partitioning": ("costs", "matrix"),
}


def fingerprint(problem: Problem) -> str:
    """Raises InputError for a problem that a checkpoint cannot serve."""
    if problem.kind not in _DEFINED_BY or vars(problem).get("constraints"):
        raise InputError(
            "a checkpoint cannot tell whether your functions have changed, so it needs a "
            "built-in problem without side constraints"
        )
    if isinstance(problem, Routing) and problem.global_span_costs:
        raise InputError(f"a global span cost does not go with a {option('checkpoint')}")
    values = [getattr(problem, name) for name in _DEFINED_BY[problem.kind]]
    for each in getattr(problem, "resources", ()):
        values += [each.use, each.limit, each.minimum, each.windows]
    if isinstance(problem, CoveringTour):
        if problem.max_vehicles < math.inf:
            values += [problem.max_vehicles]
        if problem.cover_share is not None:
            values += [problem.cover_share, problem.people]
    if isinstance(problem, Routing):
        values += _of_fleets(problem)
    digest = hashlib.sha256(problem.kind.encode())
    for value in values:
        numbers = np.asarray(-1 if value is None else value, "<f8")
        digest.update(repr(numbers.shape).encode() + numbers.tobytes())
    return digest.hexdigest()


def _of_fleets(problem: Routing) -> list[Any]:
    """Nothing for one plain fleet that visits every customer."""
    optional = problem.groups or np.isfinite(problem.penalties).any()
    timed = any(each.has_span or each.departure is not None for each in problem.resources)
    if not (problem.vehicles or problem.depots > 1 or len(problem.pairs) or optional or timed):
        return []
    fleets = ([*each.behaviour(), each.idle_cost, len(each.vehicles)] for each in problem.fleets)
    groups = ([*g.vertices, g.penalty, g.count, g.per_visit] for g in problem.requirements)
    return [problem.pairs, *fleets, *groups]
