"""Rounded capacity cuts for routing (Laporte and Nobert, 1983)."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from orbound.core.columns import Batch, Primal
from orbound.core.rows import Arcs, Row
from orbound.support import tolerances
from orbound.support.arrays import Bools, Floats
from orbound.support.compiled import inline, kernel

_CUTS, _CANDIDATES = 20, 4000
_VIOLATION = 0.04
_LARGEST, _MOVES = 80, 4
_MOST_MOVES = 60_000_000
"""The search tries about so many moves in all."""


class _Search(NamedTuple):
    flow: Floats  # between two nodes, in both directions together
    degree: Floats
    loads: Floats
    inside: Bools  # the set in hand
    joined: Floats  # per node: its flow to that set
    load: Floats  # of that set, per limit
    tabu: Bools  # the nodes that the moves in hand have flipped
    found: Bools  # violated sets, a line for each


@dataclass(frozen=True, eq=False)
class CapacityCuts:
    """Routes cross the border of a set of customers twice for each vehicle that its load needs.

    Attributes:
        loads: Limits × nodes: the share of a vehicle that each takes up, by demand or as a stop.
    """

    loads: Floats

    def __call__(self, primal: Primal) -> list[Row]:
        paths, size = Batch(primal).paths, self.loads.shape[1]
        flow = np.zeros((size, size))
        np.add.at(flow, (paths[:, :-1], paths[:, 1:]), np.array([*primal.values()])[:, None])
        flow += flow.T
        flow[0, 0] = 0
        sets = self._candidates(flow)
        vehicles = np.ceil((sets @ self.loads.T).max(axis=1) - tolerances.INTEGRALITY)
        shortfall = 2 * vehicles - ((sets @ flow) * ~sets).sum(axis=1)

        rows, fresh = list[Row](), shortfall >= _VIOLATION
        for index in np.lexsort((sets.sum(axis=1), -shortfall.round(6))):
            if fresh[index] and len(rows) < _CUTS:
                inside = sets[index]
                fresh &= (sets ^ inside).sum(axis=1) > 2
                border = Arcs(np.argwhere(inside[:, None] != inside))
                rows.append(Row(border, lower=2 * float(vehicles[index])))
        return rows

    def _candidates(self, flow: Floats) -> Bools:
        """The set of all customers, and those that the search finds violated."""
        size, loads = len(flow), np.unique(self.loads, axis=0)
        search = _Search(
            flow,
            flow.sum(axis=1),
            loads,
            inside=np.zeros(size, np.bool_),
            joined=np.zeros(size),
            load=np.zeros(len(loads)),
            tabu=np.zeros(size, np.bool_),
            found=np.zeros((_CANDIDATES, size), np.bool_),
        )
        search.found[0, 1:] = True
        steps = min(size - 2, _LARGEST)
        stride = 12 * steps * size**2 * len(loads) // _MOST_MOVES + 1
        return search.found[: _grow_sets(search, steps, stride)]


@kernel
def _grow_sets(search: _Search, steps: int, stride: int) -> int:
    """From single customers, and from all but one, by the greedy and tabu moves of Augerat et al.

    Each step takes the most strongly joined customer in, or out. Then a few moves of either kind
    look for the greatest violation nearby. Returns the number of sets found.
    """
    count, size = 1, len(search.inside)
    for start in range(0, 2 * size - 2, stride | 1):
        seed, growing = start // 2 + 1, start % 2 == 0
        for node in range(1, size):
            if search.inside[node] != (growing == (node == seed)):
                _flip(search, node)
        room = min(count + 2 * len(search.found) * (stride | 1) // size, len(search.found))
        for _ in range(steps):
            count = _record_nearby(search, count, room)
            _flip(search, _least_border(search, growing))
    return count


@inline
def _least_border(search: _Search, growing: bool) -> int:
    """The customer that widens the border least by joining the set, or by leaving it."""
    best, chosen = math.inf, 0
    for node in range(1, len(search.inside)):
        if search.inside[node] != growing and _widening(search, node) < best - 1e-9:
            best, chosen = _widening(search, node), node
    return chosen


@inline
def _record_nearby(search: _Search, count: int, room: int) -> int:
    """Takes the best few moves, records the best set if it is violated, and takes them back."""
    border = 0.0
    for node in range(len(search.inside)):
        border += 0.0 if search.inside[node] else search.joined[node]
    best, moves = _VIOLATION, 0
    while count < room:
        shortfall = 2 * _vehicles(search, 0) - border
        if shortfall > best:
            best = shortfall + 1e-6
            for node in range(len(search.inside)):
                search.found[count, node] = search.inside[node]
        node = _best_move(search)
        if moves == _MOVES or not node or 2 * _vehicles(search, node) - border < -0.6:
            break
        border += _widening(search, node)
        _flip(search, node)
        search.tabu[node], moves = True, moves + 1
    for node in range(len(search.inside) if moves else 0):
        if search.tabu[node]:
            _flip(search, node)
            search.tabu[node] = False
    return count + (best > _VIOLATION)


@inline
def _best_move(search: _Search) -> int:
    best, chosen = -math.inf, 0
    for node in range(1, len(search.inside)):
        if not search.tabu[node] and (search.joined[node] > 1e-9 or search.inside[node]):
            gain = 2 * _vehicles(search, node) - _widening(search, node)
            if gain > best + 1e-9:
                best, chosen = gain, node
    return chosen


@inline
def _vehicles(search: _Search, flipped: int) -> float:
    """Those that the set needs, with one customer taken in or out; or with none, for 0."""
    most, sign = 0.0, (-1.0 if search.inside[flipped] else 1.0) * (flipped > 0)
    for limit in range(len(search.load)):
        most = max(most, search.load[limit] + sign * search.loads[limit, flipped])
    return float(np.ceil(most - 1e-6))


@inline
def _widening(search: _Search, node: int) -> float:
    change = search.degree[node] - 2 * search.joined[node]
    return float(-change if search.inside[node] else change)


@inline
def _flip(search: _Search, node: int) -> None:
    sign = -1.0 if search.inside[node] else 1.0
    search.inside[node] = not search.inside[node]
    for other in range(len(search.inside)):
        search.joined[other] += sign * search.flow[node, other]
    for limit in range(len(search.load)):
        search.load[limit] += sign * search.loads[limit, node]
