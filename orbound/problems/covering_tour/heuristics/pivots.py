"""Column generation by the revised simplex method and tabu search, all in one kernel.

The LP is min cost·λ, with Σ entry × λ - surplus + artificial = demand in each row. It has few rows,
so the inverse of the basis is kept whole. A variable's number is the place of its route, or past
those the row of a surplus, or past those the row of an artificial variable.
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
from orbound.support.arrays import NONE, Floats, Ints
from orbound.support.compiled import inline, kernel
from orbound.support.draws import below

FAILURES = 3  # of a tabu search
NEW_ROUTES, FURTHER_STARTS = 12, 20  # in a round of searches; starts besides the basic routes
CANDIDATES = 8  # The best of so many improving routes enters.
NEGATIVE, SMALLEST_PIVOT = 1e-11, 1e-7


class Basis(NamedTuple):
    """The duals are the `worth` of the prizes. A basic route's value in `Routes` is 1."""

    variables: Ints  # per position
    costs: Floats  # per position
    values: Floats  # per position
    inverse: Floats  # row × position
    direction: Floats  # per position: the entering variable in terms of the basis
    cursor: Ints  # the route that was priced last


@kernel
def optimize(prizes: Prizes, routes: Routes, basis: Basis, walker: Walker, work: int) -> bool:
    """Makes about so many pivots and searches. Says whether it has found no way to go on."""
    while work > 0:
        variable, reduced = entering(prizes, routes, basis)
        if variable == NONE:
            refine(prizes, routes, basis)
            work -= len(basis.values)
            if not search_routes(prizes, routes, basis, walker):
                return True
        elif not pivot(prizes, routes, basis, variable, reduced):
            return True
        work -= 1
    return False


@inline
def entering(prizes: Prizes, routes: Routes, basis: Basis) -> tuple[int, float]:
    """A variable with a negative reduced cost, and that cost. A surplus goes first."""
    best, least, found, room, largest = NONE, 0.0, 0, len(routes.cost), 0.0
    for row, dual in enumerate(prizes.worth):
        largest = max(largest, dual)
        if dual < least:
            best, least = room + row, dual
    if least < -NEGATIVE * largest:
        return best, least
    best, least, route = NONE, 0.0, basis.cursor[0]
    for _ in range(room):
        route = route + 1 if route + 1 < room else 0
        if routes.cost[route] < math.inf and not routes.values[route]:
            reduced = reduced_cost(prizes, routes, route)
            if reduced < -NEGATIVE * (routes.cost[route] + largest):
                found += 1
                if reduced < least:
                    best, least = route, reduced
                if found == CANDIDATES:
                    break
    basis.cursor[0] = route
    return best, least


@inline
def reduced_cost(prizes: Prizes, routes: Routes, route: int) -> float:
    reduced = routes.cost[route]
    for row in routes.rows[route, : routes.row_count[route]]:
        reduced -= prizes.worth[row]
    return float(reduced)


@inline
def pivot(prizes: Prizes, routes: Routes, basis: Basis, variable: int, reduced: float) -> bool:
    """Returns False if rounding error has left no variable to leave."""
    room, direction, size = len(routes.cost), basis.direction, len(basis.values)
    for at in range(size):
        direction[at] = -basis.inverse[variable - room, at] if variable >= room else 0.0
    for index in range(routes.row_count[variable] if variable < room else 0):
        line = basis.inverse[routes.rows[variable, index]]
        for at in range(size):
            direction[at] += line[at]
    out, step = NONE, math.inf
    for at in range(size):
        if direction[at] > SMALLEST_PIVOT and basis.values[at] < step * direction[at]:
            out, step = at, basis.values[at] / direction[at]
    if out == NONE:
        return False
    for row in range(size):
        line = basis.inverse[row]
        factor = line[out] / direction[out]
        if abs(factor) > NEGATIVE / 100:
            prizes.worth[row] += reduced * factor
            for at in range(size):
                line[at] -= factor * direction[at]
        line[out] = factor
    for at in range(size):
        basis.values[at] = max(basis.values[at] - step * direction[at], 0.0)
    if basis.variables[out] < room:
        routes.values[basis.variables[out]] = 0
    basis.variables[out], basis.values[out], basis.costs[out] = variable, step, 0.0
    if variable < room:
        routes.values[variable], basis.costs[out] = 1, routes.cost[variable]
    return True


@inline
def refine(prizes: Prizes, routes: Routes, basis: Basis) -> None:
    """Takes the rounding error of past pivots out of the duals: basic reduced costs are 0."""
    room, error, size = len(routes.cost), basis.direction, len(basis.values)
    for at, variable in enumerate(basis.variables):
        if variable < room:
            error[at] = reduced_cost(prizes, routes, variable)
        elif variable < room + size:
            error[at] = prizes.worth[variable - room]
        else:
            error[at] = basis.costs[at] - prizes.worth[variable - room - size]
    for row in range(size):
        for at in range(size):
            prizes.worth[row] += basis.inverse[row, at] * error[at]
    for variable in basis.variables:
        if room <= variable < room + size:
            prizes.worth[variable - room] = 0


@inline
def search_routes(prizes: Prizes, routes: Routes, basis: Basis, walker: Walker) -> bool:
    """From the basic routes, and then from others. Says whether it found an improving one."""
    room, size, found = len(routes.cost), len(basis.values), 0
    add_up_prizes(prizes, walker)
    first, largest = below(routes.random, size), 0.0
    for dual in prizes.worth:
        largest = max(largest, dual)
    for turn in range(size + FURTHER_STARTS):
        if found >= NEW_ROUTES or (found and turn == size):
            break
        if turn >= size:
            for position in range(len(walker.line)):
                walker.line[position] = 0
            walker.line[1] = 1 + below(routes.random, len(walker.prize) - 1)
        elif basis.variables[(first + turn) % size] < room:
            copy(routes.lines[basis.variables[(first + turn) % size]], walker.line)
        else:
            continue
        if search(prizes, walker, FAILURES) < -NEGATIVE * largest:
            route = place(prizes, routes, walker)
            margin = NEGATIVE * (routes.cost[route] + largest)
            found += not routes.values[route] and reduced_cost(prizes, routes, route) < -margin
    return found > 0
