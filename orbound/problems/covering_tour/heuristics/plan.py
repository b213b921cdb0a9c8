"""A plan that is being changed by local search, compiled."""

import math
from typing import NamedTuple

from orbound.pricing.labeling.extension import ONE, lowest
from orbound.support.arrays import NONE, Bits, Floats, Ints
from orbound.support.compiled import inline, kernel

STOPS, LENGTH, PEOPLE = range(3)
"""The limits that are not rows."""

VISITED, OPENED, EMPTY = range(3)
"""The number of stops, the number of routes that ever had one, and an empty route if any is."""


class Instance(NamedTuple):
    """Site 0 is the depot."""

    travel: Floats  # finite
    rows: Bits  # site × word: the rows that it meets
    sites: Ints  # those that meet each row, one row after another
    first_site: Ints  # per row, with one more entry for the end
    people: Floats  # per row that may stay unmet; 0 for the others
    near: Ints  # per site, those that may take its place
    limits: Floats  # STOPS and LENGTH of a route, and the PEOPLE of all unmet rows


class Plan(NamedTuple):
    lines: Ints  # per route: 0, its stops, 0
    size: Ints  # per route
    ahead: Floats  # route × position: the length up to there
    back: Floats  # the same, if each arc is taken in reverse
    route_of: Ints  # per site, or NONE
    position: Ints  # per site
    stops: Ints  # all of them, in any order
    times: Ints  # per row, by how many stops it is met
    unmet: Bits
    once: Bits  # the rows that one stop meets
    counts: Ints  # VISITED, OPENED and EMPTY
    left_out: Floats  # the people of the unmet rows


@kernel
def load(instance: Instance, plan: Plan, given: Ints) -> None:
    """Fills an empty plan from a list of stops with 0 after each route."""
    for row in range(len(plan.times)):
        plan.left_out[0] += instance.people[row]
    route = 0
    for site in given:
        if not site:
            route = plan.counts[EMPTY]
        elif plan.route_of[site] == NONE:
            insert(instance, plan, site, route, plan.size[route] + 1)


@inline
def insert(instance: Instance, plan: Plan, site: int, route: int, at: int) -> None:
    line = plan.lines[route]
    plan.size[route] += 1
    for position in range(plan.size[route] + 1, at, -1):
        line[position] = line[position - 1]
    line[at] = plan.stops[plan.counts[VISITED]] = site
    plan.counts[VISITED] += 1
    recount(instance, plan, site, 1)
    measure(instance, plan, route)


@inline
def remove(instance: Instance, plan: Plan, stop: int) -> None:
    route, at = plan.route_of[stop], 0
    for position in range(plan.position[stop], plan.size[route] + 1):
        plan.lines[route, position] = plan.lines[route, position + 1]
    plan.size[route] -= 1
    while plan.stops[at] != stop:
        at += 1
    plan.counts[VISITED] -= 1
    plan.stops[at], plan.route_of[stop] = plan.stops[plan.counts[VISITED]], NONE
    recount(instance, plan, stop, -1)
    measure(instance, plan, route)


@inline
def set_route(instance: Instance, plan: Plan, route: int, line: Ints, size: int) -> None:
    plan.size[route] = size
    for position in range(size + 2):
        plan.lines[route, position] = line[position]
    measure(instance, plan, route)


@inline
def measure(instance: Instance, plan: Plan, route: int) -> None:
    for at in range(1, plan.size[route] + 2):
        tail, head = plan.lines[route, at - 1], plan.lines[route, at]
        plan.ahead[route, at] = plan.ahead[route, at - 1] + instance.travel[tail, head]
        plan.back[route, at] = plan.back[route, at - 1] + instance.travel[head, tail]
        plan.route_of[head], plan.position[head] = route, at
    plan.counts[OPENED] = max(plan.counts[OPENED], route + 1)
    if not plan.size[route] or route == plan.counts[EMPTY]:
        empty = 0
        while plan.size[empty] and empty + 1 < len(plan.size):
            empty += 1
        plan.counts[EMPTY] = empty


@inline
def recount(instance: Instance, plan: Plan, site: int, change: int) -> None:
    for word in range(len(plan.unmet)):
        bits, unmet, once = instance.rows[site, word], plan.unmet[word], plan.once[word]
        while bits:
            row, bit = lowest(bits, word), bits & ~(bits - ONE)
            times = plan.times[row] + change
            plan.left_out[0] += instance.people[row] * ((times == 0) - (plan.times[row] == 0))
            plan.times[row] = times
            unmet = unmet | bit if times == 0 else unmet & ~bit
            once = once | bit if times == 1 else once & ~bit
            bits ^= bit
        plan.unmet[word], plan.once[word] = unmet, once


@inline
def length_of(plan: Plan, route: int) -> float:
    return float(plan.ahead[route, plan.size[route] + 1])


@inline
def detour_of(instance: Instance, plan: Plan, stop: int) -> float:
    route, at = plan.route_of[stop], plan.position[stop]
    direct = instance.travel[plan.lines[route, at - 1], plan.lines[route, at + 1]]
    return float(plan.ahead[route, at + 1] - plan.ahead[route, at - 1] - direct)


@inline
def cheapest_place(
    instance: Instance, plan: Plan, route: int, site: int, without: int
) -> tuple[float, int]:
    """The least detour to a site and its position, in a route `without` one position or 0."""
    least, best, before, travel = math.inf, 1, 0, instance.travel
    for at in range(1, plan.size[route] + 2):
        if at != without:
            after = plan.lines[route, at]
            detour = travel[before, site] + travel[site, after] - travel[before, after]
            if detour < least:
                least, best = detour, at - (0 < without < at)
            before = after
    return least, best


@inline
def change_by_part(
    instance: Instance, plan: Plan, a: int, first: int, end: int, b: int, start: int, stop: int
) -> tuple[float, bool]:
    """How much longer route `a` is with a part of `b` for its own, and whether that is reversed."""
    before, after, travel = plan.lines[a, first - 1], plan.lines[a, end], instance.travel
    old = plan.ahead[a, end] - plan.ahead[a, first - 1]
    if start == stop:
        return travel[before, after] - old, False
    head, tail = plan.lines[b, start], plan.lines[b, stop - 1]
    forward = travel[before, head] + travel[tail, after]
    forward += plan.ahead[b, stop - 1] - plan.ahead[b, start]
    backward = travel[before, tail] + travel[head, after]
    backward += plan.back[b, stop - 1] - plan.back[b, start]
    return min(forward, backward) - old, backward < forward


@inline
def join(
    plan: Plan, a: int, first: int, end: int, b: int, start: int, stop: int, turn: bool, line: Ints
) -> int:
    """Writes the route of `change_by_part`, and returns its size."""
    for k in range(first):
        line[k] = plan.lines[a, k]
    for k in range(stop - start):
        line[first + k] = plan.lines[b, stop - 1 - k if turn else start + k]
    shift = (stop - start) - (end - first)
    for k in range(end, plan.size[a] + 2):
        line[k + shift] = plan.lines[a, k]
    return int(plan.size[a] + shift)


@inline
def change_by_reversal(instance: Instance, plan: Plan, route: int, first: int, last: int) -> float:
    line, travel = plan.lines[route], instance.travel
    new = travel[line[first - 1], line[last]] + travel[line[first], line[last + 1]]
    new += plan.back[route, last] - plan.back[route, first]
    return float(new - (plan.ahead[route, last + 1] - plan.ahead[route, first - 1]))


@inline
def reverse(line: Ints, first: int, last: int) -> None:
    for k in range((last - first + 1) // 2):
        line[first + k], line[last - k] = line[last - k], line[first + k]
