"""Ruin and recreate under simulated annealing, compiled.

The ruin removes strings of neighbouring stops, as in Christiaens and Vanden Berghe (2020). The
repair inserts each missing customer where that is cheapest. Routes always keep to their
upper limits; falling short of a minimum, an extra route and a missing customer are penalized.
"""

import math
from typing import NamedTuple

from orbound.support.arrays import NONE, Bits, Bools, Floats, Ints
from orbound.support.compiled import inline, kernel
from orbound.support.draws import uniform

MEAN_REMOVED = 8
LONGEST_STRING = 10
BLINK = 0.02  # the chance of overlooking a position


class Instance(NamedTuple):
    """Vertex 0 is the depot."""

    cost: Floats
    use: Floats  # tail × head × resource
    earliest: Floats
    latest: Floats
    minimum: Floats
    waits: bool  # whether any resource has windows
    neighbours: Ints  # per vertex, all others, nearest first
    max_routes: int
    shortfall_penalty: float  # per unit below a minimum
    penalty: float  # per extra route or missing customer


class Plan(NamedTuple):
    """Routes 0 to routes[0] - 1 are in use. A route's line has the depot before and after it."""

    stops: Ints
    size: Ints
    cost: Floats  # per route
    used: Floats  # route × resource, without waiting
    route_of: Ints  # per vertex
    routes: Ints
    value: Floats  # the cost, and the penalty


class Scratch(NamedTuple):
    random: Bits  # the generator's state
    order: Ints  # a permutation of the customers
    ruined: Bools  # per route


@kernel
def anneal(
    instance: Instance, current: Plan, trial: Plan, best: Plan, scratch: Scratch, heat: Floats
) -> None:
    """Makes one move at each temperature. A `current` of infinite value is only repaired."""
    for temperature in heat:
        copy(current, trial)
        if current.value[0] < math.inf:
            ruin(instance, trial, scratch)
        settle(instance, trial)
        recreate(instance, trial, scratch)
        settle(instance, trial)
        value = evaluate(instance, trial)
        if trial.value[1] == 0 and value < best.value[0]:
            copy(trial, best)
        allowed = -temperature * math.log(1 - uniform(scratch.random))
        if value < current.value[0] + current.value[1] + allowed:
            copy(trial, current)


@inline
def ruin(instance: Instance, plan: Plan, scratch: Scratch) -> None:
    stops = 0
    for route in range(plan.routes[0]):
        scratch.ruined[route] = False
        stops += plan.size[route]
    longest = min(LONGEST_STRING, stops / max(plan.routes[0], 1))
    strings = 1 + int(uniform(scratch.random) * (4 * MEAN_REMOVED / (1 + longest) - 1))
    centre = int(uniform(scratch.random) * len(instance.cost))
    for vertex in instance.neighbours[centre]:
        route = plan.route_of[vertex]
        if route == NONE or scratch.ruined[route]:
            continue
        size, at = plan.size[route], 1
        while plan.stops[route, at] != vertex:
            at += 1
        length = 1 + int(uniform(scratch.random) * min(size, longest + 1))
        first = min(max(at - int(uniform(scratch.random) * length), 1), size - length + 1)
        for _ in range(length):
            remove(plan, route, first)
        scratch.ruined[route] = True
        strings -= 1
        if strings == 0:
            return


@inline
def recreate(instance: Instance, plan: Plan, scratch: Scratch) -> None:
    """Inserts the missing customers in a random order."""
    caution = instance.shortfall_penalty * uniform(scratch.random) ** 2
    for index in range(len(scratch.order)):
        other = index + int(uniform(scratch.random) * (len(scratch.order) - index))
        vertex = scratch.order[other]
        scratch.order[other], scratch.order[index] = scratch.order[index], vertex
        if plan.route_of[vertex] == NONE:
            added, route, at = cheapest_insertion(instance, plan, scratch, vertex, caution)
            if added < math.inf:
                insert(instance, plan, vertex, route, at)


@inline
def cheapest_insertion(
    instance: Instance, plan: Plan, scratch: Scratch, vertex: int, caution: float
) -> tuple[float, int, int]:
    """The added cost, the route and the position. The route after the last is new."""
    least, best_route, best_at = math.inf, NONE, NONE
    for route in range(plan.routes[0] + 1):
        extra = instance.penalty if not plan.size[route] and route >= instance.max_routes else 0.0
        short = shortfall(instance, plan, route)
        for at in range(1, plan.size[route] + 2):
            before, after = plan.stops[route, at - 1], plan.stops[route, at]
            added = instance.cost[before, vertex] + instance.cost[vertex, after] + extra
            added -= instance.cost[before, after] + caution * short
            if added >= least:
                continue
            for resource in range(len(instance.minimum)):
                used = plan.used[route, resource] - instance.use[before, after, resource]
                used += instance.use[before, vertex, resource]
                used += instance.use[vertex, after, resource]
                added += caution * max(instance.minimum[resource] - used, 0)
                if used > instance.latest[0, resource]:
                    added = math.inf
            if added >= least or (least < math.inf and uniform(scratch.random) < BLINK):
                continue
            if not instance.waits or is_on_time(instance, plan, route, vertex, at):
                least, best_route, best_at = added, route, at
    return least, best_route, best_at


@inline
def is_on_time(instance: Instance, plan: Plan, route: int, vertex: int, at: int) -> bool:
    """Whether a route keeps its windows with `vertex` put in `at`; past its end, as it is."""
    for resource in range(len(instance.minimum)):
        tail, value = 0, 0.0
        for position in range(1, plan.size[route] + 2 + (at <= plan.size[route] + 1)):
            head = vertex if position == at else plan.stops[route, position - (position > at)]
            value = max(
                value + instance.use[tail, head, resource], instance.earliest[head, resource]
            )
            if value > instance.latest[head, resource]:
                return False
            tail = head
    return True


@inline
def settle(instance: Instance, plan: Plan) -> None:
    """Clears the routes that removals made infeasible, and closes the gaps of empty ones."""
    for route in range(plan.routes[0] - 1, -1, -1):
        measure(instance, plan, route)
        if not is_on_time(instance, plan, route, 0, plan.size[route] + 2):
            while plan.size[route]:
                remove(plan, route, 1)
        if not plan.size[route]:
            plan.routes[0] -= 1
            copy_route(plan, plan.routes[0], plan, route)
            clear_route(plan, plan.routes[0])


@inline
def evaluate(instance: Instance, plan: Plan) -> float:
    cost, penalty = 0.0, instance.penalty * max(plan.routes[0] - instance.max_routes, 0)
    for route in range(plan.routes[0]):
        cost += plan.cost[route]
        penalty += instance.shortfall_penalty * shortfall(instance, plan, route)
    for vertex in range(1, len(plan.route_of)):
        penalty += 2 * instance.penalty * (plan.route_of[vertex] == NONE)
    plan.value[0], plan.value[1] = cost, penalty
    return cost + penalty


@inline
def shortfall(instance: Instance, plan: Plan, route: int) -> float:
    total = 0.0
    for resource in range(len(instance.minimum)):
        total += max(instance.minimum[resource] - plan.used[route, resource], 0)
    return total if plan.size[route] else 0.0


@inline
def insert(instance: Instance, plan: Plan, vertex: int, route: int, at: int) -> None:
    plan.size[route] += 1
    for position in range(plan.size[route] + 1, at, -1):
        plan.stops[route, position] = plan.stops[route, position - 1]
    plan.stops[route, at], plan.route_of[vertex] = vertex, route
    measure(instance, plan, route)
    if route == plan.routes[0]:
        plan.routes[0] += 1
        clear_route(plan, route + 1)


@inline
def remove(plan: Plan, route: int, at: int) -> None:
    plan.route_of[plan.stops[route, at]] = NONE
    for position in range(at, plan.size[route] + 1):
        plan.stops[route, position] = plan.stops[route, position + 1]
    plan.size[route] -= 1


@inline
def measure(instance: Instance, plan: Plan, route: int) -> None:
    cost = 0.0
    for at in range(plan.size[route] + 1):
        cost += instance.cost[plan.stops[route, at], plan.stops[route, at + 1]]
    plan.cost[route] = cost
    for resource in range(len(instance.minimum)):
        used = 0.0
        for at in range(plan.size[route] + 1):
            used += instance.use[plan.stops[route, at], plan.stops[route, at + 1], resource]
        plan.used[route, resource] = used


@inline
def clear_route(plan: Plan, route: int) -> None:
    plan.size[route] = plan.stops[route, 1] = plan.cost[route] = 0
    for resource in range(plan.used.shape[1]):
        plan.used[route, resource] = 0


@inline
def copy_route(source: Plan, route: int, target: Plan, into: int) -> None:
    target.size[into], target.cost[into] = source.size[route], source.cost[route]
    for resource in range(source.used.shape[1]):
        target.used[into, resource] = source.used[route, resource]
    for at in range(1, source.size[route] + 1):
        target.stops[into, at] = source.stops[route, at]
        target.route_of[source.stops[route, at]] = into
    target.stops[into, source.size[route] + 1] = 0


@inline
def copy(source: Plan, target: Plan) -> None:
    for vertex in range(len(source.route_of)):
        target.route_of[vertex] = NONE
    for route in range(source.routes[0]):
        copy_route(source, route, target, route)
    clear_route(target, source.routes[0])
    target.routes[0] = source.routes[0]
    target.value[0], target.value[1] = source.value[0], source.value[1]
