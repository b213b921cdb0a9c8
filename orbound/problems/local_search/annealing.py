"""Setting up and running the local search."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from orbound.pricing.paths.magnitudes import typical
from orbound.pricing.paths.problem import PathProblem
from orbound.problems.local_search.kernels import Instance, Plan, Scratch, anneal
from orbound.support.arrays import NONE
from orbound.support.budget import Budget

Route = tuple[int, ...]

_WARM, _HOT, _COLD = 0.3, 1.0, 0.01
"""Temperatures, as shares of the first plan's cost per arc. Only a long run starts hot: that frees
it from a poor packing of the routes, and it needs so many moves to cool down again."""
_LONG_RUN = 50
"""Moves per customer."""

_MOST_RUNS = 3
"""More moves than a long run needs go to fresh starts, as a packing can be a trap."""

_DEAREST = 2.0**30
"""In typical arcs. A dearer arc counts as this, so that the others still show in a sum."""

_OUTLIER = 1000
"""An arc that costs so many times the median of its plan does not raise the temperature."""

_MOVES_PER_CALL = 200
_SHORTFALL_PENALTY = 3.0


def cover_with_routes(
    problem: PathProblem,
    start: Iterable[Sequence[int]],
    moves: int,
    budget: Budget,
    max_routes: float = math.inf,
) -> list[Route] | None:
    """Cheap routes from vertex 0 that together visit each other vertex once.

    `start` may be any routes; they are repaired. The result is the same on every run.
    """
    instance = _instance(problem, max_routes)
    trial, best = _plan(problem, ()), _plan(problem, ())
    customers = np.arange(1, problem.size)
    scratch = Scratch(
        np.array([moves + 1], np.uint64), customers, np.zeros(problem.size + 1, np.bool_)
    )
    long_runs = moves / (_LONG_RUN * max(len(customers), 1))
    runs = int(np.clip(long_runs, 1, _MOST_RUNS))
    first_heat = np.clip(_HOT * long_runs, _WARM, _HOT)
    for run in range(runs):
        current = _plan(problem, () if run else start)
        anneal(instance, current, trial, best, scratch, np.zeros(1))
        heat = np.geomspace(first_heat, _COLD, moves // runs) * _cost_per_arc(instance, current)
        for first in range(0, len(heat), _MOVES_PER_CALL):
            if budget.spent():
                break
            anneal(instance, current, trial, best, scratch, heat[first : first + _MOVES_PER_CALL])
    if best.value[0] == math.inf:
        return None
    return [tuple(best.stops[k, 1 : best.size[k] + 1].tolist()) for k in range(best.routes[0])]


def _cost_per_arc(instance: Instance, plan: Plan) -> float:
    stops, sizes = plan.stops[: plan.routes[0]], plan.size[: plan.routes[0], None]
    taken = np.arange(stops.shape[1] - 1) <= sizes
    costs = instance.cost[stops[:, :-1][taken], stops[:, 1:][taken]]
    if not (costs > 0).any():
        return 0.0
    return float(costs[costs <= _OUTLIER * np.median(costs[costs > 0])].mean())


def _instance(problem: PathProblem, max_routes: float) -> Instance:
    windows, cost = problem.windows, problem.usable_costs()
    use = np.where(np.isfinite(cost)[..., None], windows.use, math.inf)
    np.minimum(cost, _DEAREST * typical(cost), out=cost, where=np.isfinite(cost))
    cost[0, 0] = use[0, 0] = 0  # An empty route is free.
    distance = np.minimum(cost, cost.T)
    np.fill_diagonal(distance, -math.inf)
    dearest = float(np.abs(cost[np.isfinite(cost)]).max()) or 1.0
    return Instance(
        cost=cost,
        use=use,
        earliest=windows.earliest,
        latest=windows.latest,
        minimum=windows.minimum,
        waits=bool(windows.waits.any()),
        neighbours=np.argsort(distance, axis=1, kind="stable"),
        max_routes=int(min(max_routes, problem.size)),
        shortfall_penalty=_SHORTFALL_PENALTY,
        penalty=4 * dearest + _SHORTFALL_PENALTY * float(windows.minimum.sum()),
    )


def _plan(problem: PathProblem, routes: Iterable[Sequence[int]]) -> Plan:
    lines = problem.size + 1
    plan = Plan(
        stops=np.zeros((lines, lines + 1), np.int64),
        size=np.zeros(lines, np.int64),
        cost=np.zeros(lines),
        used=np.zeros((lines, len(problem.windows.minimum))),
        route_of=np.full(problem.size, NONE),
        routes=np.zeros(1, np.int64),
        value=np.array([math.inf, 0.0]),
    )
    for route in routes:
        if stops := [stop for stop in route if plan.route_of[stop] == NONE]:
            line = plan.routes[0]
            plan.stops[line, 1 : len(stops) + 1], plan.size[line] = stops, len(stops)
            plan.route_of[stops] = line
            plan.routes[0] += 1
    return plan
