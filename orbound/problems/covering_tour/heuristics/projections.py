"""The proximal method of multipliers on the dual LP, compiled.

Each step moves the duals towards the demand of their rows, and then projects them on the
constraints of the known routes, one route at a time (Hildreth, 1957). The multiplier of a route's
constraint is its λ. A route that tabu search finds is projected on at once, so the next search
already sees duals that it has corrected.
"""

import math
from typing import NamedTuple

from orbound.problems.covering_tour.heuristics.known_routes import Routes, place
from orbound.problems.covering_tour.heuristics.tabu_search import (
    Prizes,
    Walker,
    add_up_prizes,
    copy,
    search,
)
from orbound.support.arrays import Floats
from orbound.support.compiled import inline, kernel
from orbound.support.draws import below, uniform

PASSES = 4  # over the routes in use, at each step
FAILURES = 3  # of a tabu search
IDLE_ROW = 0.3  # what a row whose dual is at a limit counts for in a projection
PACE = 0.03  # the most by which the price of a person changes in a step


class Rows(NamedTuple):
    """Their duals are the `worth` of the prizes."""

    demand: Floats
    served: Floats
    scale: Floats  # of each dual's steps
    unclipped: Floats  # the duals, before they are kept from 0 to their people's price
    people: Floats  # +inf if the row must be met
    spare: float  # the most people in unmet rows
    price: Floats  # of a person: minus the dual of that limit


class Effort(NamedTuple):
    """At each step."""

    searches: int
    from_a_site: float  # the share of them that start from one site
    from_a_used_route: float  # and of the others, the share that start from a route in use
    climbs: bool  # False only restores feasibility, at the last step's size


@kernel
def ascend(
    prizes: Prizes, routes: Routes, rows: Rows, walker: Walker, steps: Floats, effort: Effort
) -> None:
    for row in range(len(rows.served)):
        rows.served[row] = 0
    for route in range(len(routes.cost)):
        for row in routes.rows[route, : routes.row_count[route]]:
            rows.served[row] += routes.values[route]
    for step in steps:
        if effort.climbs:
            climb(prizes, rows, step)
        for turn in range(PASSES):
            for route in range(len(routes.cost)):
                if routes.values[route] or (not turn and routes.cost[route] < math.inf):
                    project(prizes, routes, rows, route, step)
        has_moved = True
        for _ in range(effort.searches):
            if has_moved:
                add_up_prizes(prizes, walker)
            choose_start(routes, walker, effort)
            has_moved = search(prizes, walker, FAILURES) < 0
            if has_moved:
                project(prizes, routes, rows, place(prizes, routes, walker), step)


@inline
def climb(prizes: Prizes, rows: Rows, step: float) -> None:
    left_out = 0.0
    for row in range(len(rows.demand)):
        short = rows.demand[row] - rows.served[row]
        rows.unclipped[row] = prizes.worth[row] + step * rows.scale[row] * short
        if rows.unclipped[row] > rows.price[0] * rows.people[row]:
            left_out += rows.people[row] * max(short, 0.0)
    if rows.spare:
        rows.price[0] *= 1 + PACE * min(left_out / rows.spare - 1, 1.0)
    for row in range(len(rows.demand)):
        clip(prizes, rows, row)


@inline
def clip(prizes: Prizes, rows: Rows, row: int) -> None:
    prizes.worth[row] = min(max(rows.unclipped[row], 0.0), rows.price[0] * rows.people[row])


@inline
def project(prizes: Prizes, routes: Routes, rows: Rows, route: int, step: float) -> None:
    """Changes the route's λ so that its reduced cost is about 0, or its λ is."""
    own = routes.rows[route, : routes.row_count[route]]
    excess, weight = -routes.cost[route], 0.0
    for row in own:
        excess += prizes.worth[row]
    if (excess <= 0 and not routes.values[route]) or not len(own):
        return
    for row in own:
        weight += rows.scale[row] * (1.0 if prizes.worth[row] == rows.unclipped[row] else IDLE_ROW)
    change = max(excess / (step * weight), -routes.values[route])
    routes.values[route] += change
    for row in own:
        rows.served[row] += change
        rows.unclipped[row] -= step * rows.scale[row] * change
        clip(prizes, rows, row)


@inline
def choose_start(routes: Routes, walker: Walker, effort: Effort) -> None:
    route = below(routes.random, len(routes.cost))
    if uniform(routes.random) < effort.from_a_used_route:
        for _ in range(len(routes.cost) // 8):
            if not routes.values[route]:
                route = below(routes.random, len(routes.cost))
    copy(routes.lines[route], walker.line)
    if routes.cost[route] == math.inf or uniform(routes.random) < effort.from_a_site:
        for position in range(len(walker.line)):
            walker.line[position] = 0
        walker.line[1] = 1 + below(routes.random, len(walker.prize) - 1)
