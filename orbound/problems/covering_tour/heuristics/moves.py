"""Simulated annealing on the stops and the routes together, compiled.

A plan may leave rows unmet and overfill its routes, at a penalty. Each penalty grows while its
constraint is broken and fades while it holds, as in row weighting for set covering (Gao, Yao, Weise
and Li, 2015). So the search stays near the edge of feasibility, where the cheap plans are.
"""

import math
from typing import NamedTuple

from orbound.pricing.labeling.extension import ONE, lowest
from orbound.problems.covering_tour.heuristics.plan import (
    EMPTY,
    LENGTH,
    OPENED,
    PEOPLE,
    STOPS,
    VISITED,
    Instance,
    Plan,
    change_by_part,
    change_by_reversal,
    cheapest_place,
    detour_of,
    insert,
    join,
    length_of,
    measure,
    remove,
    reverse,
    set_route,
)
from orbound.support.arrays import NONE, Bits, Floats, Ints
from orbound.support.compiled import inline, kernel
from orbound.support.draws import below, uniform

ADD, REPLACE, DROP = 0.12, 0.62, 0.7
"""Of all moves, the share up to and including this kind. The rest change routes."""

NEW_ROUTE = 0.03  # the chance that a move tries an empty route
ANY_SITE = 0.1  # the chance of adding a site that meets no unmet row, as it may be a short cut
SWAP_ENDS = 0.25  # the chance that two routes swap their ends, and not short parts
GROWTH, FADING = 1.03, 0.993  # of a penalty, from one temperature to the next
RANGE = 1e12  # from the least penalty to the greatest


class Search(NamedTuple):
    weights: Floats  # the penalty of each unmet row
    penalties: Floats  # per unit beyond each limit
    floors: Floats  # the least of each of those, and then of a weight
    best: Ints  # the stops of the best feasible plan, with 0 after each route and NONE at the end
    least: Floats  # its length
    random: Bits
    lines: Ints  # room for two routes


@kernel
def anneal(instance: Instance, plan: Plan, search: Search, heat: Floats, moves: int) -> None:
    """Tries so many moves at each temperature."""
    keep_if_best(instance, plan, search)
    for temperature in heat:
        for _ in range(moves):
            allowed = -temperature * math.log(1 - uniform(search.random))
            kind = uniform(search.random)
            stop = plan.stops[below(search.random, plan.counts[VISITED])]
            if kind < ADD or not plan.counts[VISITED]:
                moved = try_to_add(instance, plan, search, allowed)
            elif kind < REPLACE:
                moved = try_to_replace(instance, plan, search, stop, allowed)
            elif kind < DROP:
                moved = try_to_drop(instance, plan, search, stop, allowed)
            else:
                moved = try_to_reroute(instance, plan, search, stop, allowed)
            if moved:
                keep_if_best(instance, plan, search)
        reweigh(instance, plan, search, temperature)


@inline
def keep_if_best(instance: Instance, plan: Plan, search: Search) -> None:
    total, at = 0.0, 0
    for route in range(plan.counts[OPENED]):
        total += length_of(plan, route)
    if total >= search.least[0] or misses_a_row(instance, plan):
        return
    for limit in range(len(instance.limits)):
        if breaks(instance, plan, limit):
            return
    for route in range(plan.counts[OPENED]):
        for position in range(1, plan.size[route] + 2 if plan.size[route] else 0):
            search.best[at], at = plan.lines[route, position], at + 1
    search.best[at], search.least[0] = NONE, total


@inline
def misses_a_row(instance: Instance, plan: Plan) -> bool:
    """Of those that must be met."""
    for word in range(len(plan.unmet)):
        bits = plan.unmet[word]
        while bits:
            if not instance.people[lowest(bits, word)]:
                return True
            bits &= bits - ONE
    return False


@inline
def breaks(instance: Instance, plan: Plan, limit: int) -> bool:
    most = plan.left_out[0] if limit == PEOPLE else 0.0
    for route in range(0 if limit == PEOPLE else plan.counts[OPENED]):
        most = max(most, plan.size[route] if limit == STOPS else length_of(plan, route))
    return bool(most > instance.limits[limit])


@inline
def reweigh(instance: Instance, plan: Plan, search: Search, temperature: float) -> None:
    for limit in range(len(instance.limits)):
        factor = GROWTH if breaks(instance, plan, limit) else FADING
        search.penalties[limit] = clipped(search.penalties[limit] * factor, search.floors[limit])
    fading = 1.0 if misses_a_row(instance, plan) else FADING
    for row in range(len(search.weights)):
        weight = search.weights[row] * fading
        if not plan.times[row]:
            weight = weight * (1 + GROWTH) / 2 + temperature / 4
        search.weights[row] = 0.0 if instance.people[row] else clipped(weight, search.floors[-1])


@inline
def clipped(penalty: float, floor: float) -> float:
    return min(max(penalty, floor), RANGE * floor)


@inline
def try_to_add(instance: Instance, plan: Plan, search: Search, allowed: float) -> bool:
    """A site that meets an unmet row joins the route of a stop near it, or an empty one."""
    row, seen = NONE, 0
    for word in range(len(plan.unmet)):
        bits = plan.unmet[word]
        while bits:
            seen += 1
            row = lowest(bits, word) if uniform(search.random) * seen < 1 else row
            bits &= bits - ONE
    count = instance.first_site[row + 1] - instance.first_site[row] if seen else 0
    site = 1 + below(search.random, len(plan.route_of) - 1)
    if count and uniform(search.random) > ANY_SITE:
        site = int(instance.sites[instance.first_site[row] + below(search.random, count)])
    if plan.route_of[site] != NONE:
        return False
    allowed -= change_of_cover(instance, plan, search, 0, site)
    route = route_near(instance, plan, search, site)[0]
    detour, at = cheapest_place(instance, plan, route, site, 0)
    if change_of_route(instance, plan, search, route, 1, detour) >= allowed:
        return False
    insert(instance, plan, site, route, at)
    return True


@inline
def try_to_drop(instance: Instance, plan: Plan, search: Search, stop: int, allowed: float) -> bool:
    saved = detour_of(instance, plan, stop)
    allowed -= change_of_route(instance, plan, search, plan.route_of[stop], -1, -saved)
    if change_of_cover(instance, plan, search, stop, 0) >= allowed:
        return False
    remove(instance, plan, stop)
    return True


@inline
def try_to_replace(
    instance: Instance, plan: Plan, search: Search, stop: int, allowed: float
) -> bool:
    """A site near the stop takes the best place in its route. It may be the stop itself."""
    site = instance.near[stop, int(uniform(search.random) ** 2 * instance.near.shape[1])]
    if site != stop and plan.route_of[site] != NONE:
        return False
    route, at, saved = plan.route_of[stop], plan.position[stop], detour_of(instance, plan, stop)
    allowed -= change_of_cover(instance, plan, search, stop, site)
    if change_of_route(instance, plan, search, route, 0, -saved) >= allowed:
        return False
    detour, to = cheapest_place(instance, plan, route, site, at)
    stays = site == stop and to == at
    if stays or change_of_route(instance, plan, search, route, 0, detour - saved) >= allowed:
        return False
    remove(instance, plan, stop)
    insert(instance, plan, site, route, to)
    return True


@inline
def try_to_reroute(
    instance: Instance, plan: Plan, search: Search, stop: int, allowed: float
) -> bool:
    """Reverses a part of the stop's route, or swaps a part with one of another route."""
    a, first = plan.route_of[stop], plan.position[stop]
    b, start = route_near(instance, plan, search, stop)
    if a == b:
        first, last = (
            (1, plan.size[a]) if first == start else (min(first, start), max(first, start))
        )
        return try_to_reverse(instance, plan, search, a, first, last, allowed)
    start += below(search.random, 2) if plan.size[b] else 1
    from_a, from_b = plan.size[a] + 1 - first, plan.size[b] + 1 - start
    if uniform(search.random) >= SWAP_ENDS:
        from_a = min(from_a, 1 + int(4 * uniform(search.random) ** 3))
        from_b = min(from_b, from_a - below(search.random, 2))
    end_a, end_b = first + from_a, start + from_b
    more_a, turn_b = change_by_part(instance, plan, a, first, end_a, b, start, end_b)
    more_b, turn_a = change_by_part(instance, plan, b, start, end_b, a, first, end_a)
    allowed -= change_of_route(instance, plan, search, a, from_b - from_a, more_a)
    if change_of_route(instance, plan, search, b, from_a - from_b, more_b) >= allowed:
        return False
    size_a = join(plan, a, first, end_a, b, start, end_b, turn_b, search.lines[0])
    size_b = join(plan, b, start, end_b, a, first, end_a, turn_a, search.lines[1])
    set_route(instance, plan, a, search.lines[0], size_a)
    set_route(instance, plan, b, search.lines[1], size_b)
    return True


@inline
def try_to_reverse(
    instance: Instance, plan: Plan, search: Search, a: int, first: int, last: int, allowed: float
) -> bool:
    more = change_by_reversal(instance, plan, a, first, last)
    if change_of_route(instance, plan, search, a, 0, more) >= allowed:
        return False
    reverse(plan.lines[a], first, last)
    measure(instance, plan, a)
    return True


@inline
def route_near(instance: Instance, plan: Plan, search: Search, site: int) -> tuple[int, int]:
    """The route and position of the nearest of a few stops; now and then an empty route."""
    stops = plan.counts[VISITED]
    if not stops or uniform(search.random) < NEW_ROUTE:
        return plan.counts[EMPTY], min(plan.size[plan.counts[EMPTY]], 1)
    nearest = plan.stops[below(search.random, stops)]
    for _ in range(stops // 16):
        stop = plan.stops[below(search.random, stops)]
        if stop != site and instance.travel[site, stop] < instance.travel[site, nearest]:
            nearest = stop
    return plan.route_of[nearest], plan.position[nearest]


@inline
def change_of_route(
    instance: Instance, plan: Plan, search: Search, route: int, stops: int, length: float
) -> float:
    """What so many more stops and so much more length cost, with their penalties."""
    too_many = change_of_penalty(instance, search, STOPS, plan.size[route], stops)
    too_long = change_of_penalty(instance, search, LENGTH, length_of(plan, route), length)
    return length + too_many + too_long


@inline
def change_of_cover(instance: Instance, plan: Plan, search: Search, old: int, new: int) -> float:
    """In the penalties of the rows, if one site takes the place of another. 0 stands for none."""
    change = people = 0.0
    for word in range(len(plan.unmet)):
        lost = instance.rows[old, word] & plan.once[word] & ~instance.rows[new, word]
        while lost:
            change += search.weights[lowest(lost, word)]
            people += instance.people[lowest(lost, word)]
            lost &= lost - ONE
        gained = instance.rows[new, word] & plan.unmet[word]
        while gained:
            change -= search.weights[lowest(gained, word)]
            people -= instance.people[lowest(gained, word)]
            gained &= gained - ONE
    return change + change_of_penalty(instance, search, PEOPLE, plan.left_out[0], people)


@inline
def change_of_penalty(
    instance: Instance, search: Search, limit: int, value: float, more: float
) -> float:
    excess = value - instance.limits[limit]
    return float(search.penalties[limit] * (max(excess + more, 0.0) - max(excess, 0.0)))
