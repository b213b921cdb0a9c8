"""Tabu search on one route that earns prizes, compiled (Desaulniers, Lessard and Hadjar, 2008).

A move drops a stop, adds one, or both. It is the best of all such moves: what each site would earn
is kept up to date, so a move takes a few passes over the sites, which the compiler vectorizes.
"""

import math
from typing import NamedTuple

import numpy as np

from orbound.problems.covering_tour.heuristics.plan import reverse
from orbound.support.arrays import Floats, Ints
from orbound.support.compiled import inline, kernel

TENURE = 3
ON_ROUTE = 2**30


class Prizes(NamedTuple):
    """A route from site 0 costs its arcs, less the worth of each item that one of its stops has."""

    cost: Floats  # tail × head; finite
    cost_into: Floats  # head × tail
    length: Floats  # tail × head
    max_length: float
    items: Ints  # those of each site, one site after another
    first_item: Ints  # per site, with one more entry for the end
    sites: Ints  # those of each item, in the same way
    first_site: Ints
    worth: Floats  # per item


class Walker(NamedTuple):
    """A route is a line of 0, its stops, and then 0 to the end. Each stop has a slot from 1 on."""

    line: Ints
    best: Ints
    rest: Ints  # the route without one stop
    slot: Ints  # per site
    holder: Ints  # per slot, its stop or 0
    times: Ints  # per item, how many stops have it
    owner: Ints  # per item, the sum of their slots
    gain: Floats  # slot × site: the worth of the site's items that only that slot has, or none
    prize: Floats  # per site, the worth of all its items
    detour: Floats  # per site, the least on any arc of the route
    estimate: Floats  # per site
    free_from: Ints  # per site, the first move that may touch it


@kernel
def search_from(prizes: Prizes, walker: Walker, lines: Ints, costs: Floats, moves: int) -> None:
    """Replaces each route by the best that its search comes to, and writes the cost of that."""
    add_up_prizes(prizes, walker)
    for index in range(len(lines)):
        copy(lines[index], walker.line)
        costs[index] = search(prizes, walker, moves)
        copy(walker.best, lines[index])


@inline
def add_up_prizes(prizes: Prizes, walker: Walker) -> None:
    for site in range(len(walker.prize)):
        prize = 0.0
        for at in range(prizes.first_item[site], prizes.first_item[site + 1]):
            prize += prizes.worth[prizes.items[np.uint64(at)]]
        walker.prize[site] = prize


@inline
def search(prizes: Prizes, walker: Walker, moves: int) -> float:
    """Moves `line` until so many moves have failed to improve `best`. Returns the cost of that."""
    line, least, failures, move = walker.line, math.inf, 0, 0
    earned = begin(prizes, walker)
    while failures < moves and move < 4 * len(line):
        change, dropped, added, at = best_move(prizes, walker, move)
        if change == math.inf:
            break
        old = line[dropped]
        without(line, dropped, walker.rest)
        for position in range(len(line)):
            line[position] = added if position == at else walker.rest[position - (position > at)]
        if old:
            earned -= walker.gain[walker.slot[old], old]
            leave(prizes, walker, old)
            walker.free_from[old] = move + TENURE
        if added:
            earned += walker.gain[0, added]
            visit(prizes, walker, added)
            walker.free_from[added] = ON_ROUTE + move + TENURE
        untangle(prizes, line)
        cost, failures, move = total(prizes.cost, line) - earned, failures + 1, move + 1
        if cost < least:
            least, failures = cost, 0 if change < 0 else failures
            copy(line, walker.best)
    return least


@inline
def begin(prizes: Prizes, walker: Walker) -> float:
    """Sets the tables for a new `line`. Returns what it earns."""
    for item in range(len(walker.times)):
        walker.times[item] = walker.owner[item] = 0
    for slot in range(len(walker.holder)):
        walker.holder[slot] = 0
        for site in range(len(walker.prize)):
            walker.gain[slot, site] = 0.0 if slot else walker.prize[site]
    for site in range(len(walker.prize)):
        walker.free_from[site] = 0
    earned = 0.0
    for at in range(1, size_of(walker.line) + 1):
        earned += walker.gain[0, walker.line[at]]
        visit(prizes, walker, walker.line[at])
        walker.free_from[walker.line[at]] = ON_ROUTE
    return earned


@inline
def best_move(prizes: Prizes, walker: Walker, move: int) -> tuple[float, int, int, int]:
    """Its change in cost, the position to drop, the site to add, and where. 0 stands for none."""
    line, rest, size = walker.line, walker.rest, size_of(walker.line)
    detour, estimate, unheld = walker.detour, walker.estimate, walker.gain[0]
    for site in range(len(detour)):
        detour[site] = math.inf
    for at in range(size + 1):
        out, into = prizes.cost[line[at]], prizes.cost_into[line[at + 1]]
        direct = out[line[at + 1]]
        for site in range(len(detour)):
            detour[site] = min(detour[site], out[site] + into[site] - direct)

    best = math.inf, 0, 0, 0
    for dropped in range(0 if size + 2 < len(line) else 1, size + 1):
        old = line[dropped]
        if old and walker.free_from[old] > ON_ROUTE + move:
            continue
        without(line, dropped, rest)
        out, into = prizes.cost[line[max(dropped - 1, 0)]], prizes.cost_into[line[dropped + 1]]
        direct, freed = out[line[dropped + 1]], walker.gain[walker.slot[old]]
        share, base, spare = 1.0 if old else 0.0, 0.0, prizes.max_length
        if spare < math.inf:
            spare -= total(prizes.length, rest)
        if old:
            base = freed[old] - (out[old] + into[old] - direct)
            if size > 1 and spare >= 0 and base < best[0]:
                best = base, dropped, 0, len(line)
            least, at = cheapest_place(prizes, rest, old, spare)
            if at != dropped and base + least - freed[old] < min(best[0], 0.0):
                best = base + least - freed[old], dropped, old, at
        for site in range(len(detour)):
            least = min(detour[site], out[site] + into[site] - direct)
            estimate[site] = least - unheld[site] - share * freed[site]
        for site in range(1, len(detour)):
            if estimate[site] < best[0] - base and walker.free_from[site] <= move:
                gain = unheld[site] + share * freed[site]
                if gain > 1e-9 * walker.prize[site]:
                    least, at = cheapest_place(prizes, rest, site, spare)
                    if base + least - gain < best[0]:
                        best = base + least - gain, dropped, site, at
    return best


@inline
def cheapest_place(prizes: Prizes, line: Ints, site: int, spare: float) -> tuple[float, int]:
    """The least detour to a site, of those within the spare length, and its position."""
    least, best = math.inf, 0
    for at in range(1, size_of(line) + 2):
        detour = detour_to(prizes.cost, line, site, at)
        if detour < least and (
            spare == math.inf or detour_to(prizes.length, line, site, at) <= spare
        ):
            least, best = detour, at
    return least, best


@inline
def visit(prizes: Prizes, walker: Walker, site: int) -> None:
    slot = 1
    while walker.holder[slot]:
        slot += 1
    walker.holder[slot], walker.slot[site] = site, slot
    for at in range(prizes.first_item[site], prizes.first_item[site + 1]):
        item = prizes.items[np.uint64(at)]
        if walker.times[item] == 0:
            pass_on(prizes, item, walker.gain[0], walker.gain[slot])
        elif walker.times[item] == 1:
            pass_on(prizes, item, walker.gain[walker.owner[item]], walker.estimate)
        walker.times[item] += 1
        walker.owner[item] += slot


@inline
def leave(prizes: Prizes, walker: Walker, site: int) -> None:
    slot = walker.slot[site]
    walker.holder[slot] = 0
    for at in range(prizes.first_item[site], prizes.first_item[site + 1]):
        item = prizes.items[np.uint64(at)]
        walker.times[item] -= 1
        walker.owner[item] -= slot
        if walker.times[item] == 0:
            pass_on(prizes, item, walker.gain[slot], walker.gain[0])
        elif walker.times[item] == 1:
            pass_on(prizes, item, walker.estimate, walker.gain[walker.owner[item]])


@inline
def pass_on(prizes: Prizes, item: int, source: Floats, target: Floats) -> None:
    """Moves an item's worth between two lines of `gain`. `estimate` stands in for no line."""
    worth = prizes.worth[item]
    for at in range(prizes.first_site[item], prizes.first_site[item + 1] if worth else 0):
        site = prizes.sites[np.uint64(at)]
        source[site] -= worth
        target[site] += worth


@inline
def untangle(prizes: Prizes, line: Ints) -> None:
    """Reverses each part of the route that is cheaper so."""
    size, cost = size_of(line), prizes.cost
    for first in range(1, size):
        for last in range(first + 2, size + 1):
            before, after = line[first - 1], line[last + 1]
            old = cost[before, line[first]] + cost[line[last], after]
            if cost[before, line[last]] + cost[line[first], after] < old:
                old = total(cost, line)
                reverse(line, first, last)
                if total(cost, line) >= old or total(prizes.length, line) > prizes.max_length:
                    reverse(line, first, last)


@inline
def without(line: Ints, dropped: int, rest: Ints) -> None:
    for position in range(len(line) - 1):
        rest[position] = line[position + (0 < dropped <= position)]
    rest[-1] = 0


@inline
def copy(source: Ints, target: Ints) -> None:
    for position in range(len(source)):
        target[position] = source[position]


@inline
def detour_to(cost: Floats, line: Ints, site: int, at: int) -> float:
    before, after = line[at - 1], line[at]
    return float(cost[before, site] + cost[site, after] - cost[before, after])


@inline
def total(cost: Floats, line: Ints) -> float:
    added = 0.0
    for at in range(size_of(line) + 1):
        added += cost[line[at], line[at + 1]]
    return added


@inline
def size_of(line: Ints) -> int:
    size = 0
    while line[size + 1]:
        size += 1
    return size
