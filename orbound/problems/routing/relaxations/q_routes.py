"""The Lagrangian bound from q-routes (Christofides, Mingozzi and Toth, 1981).

A q-route keeps the capacity, and may visit a customer again, though not right after the next. Let
each customer's dual be its multiplier, plus its weight times the least reduced cost per weight of a
q-route through it. No true route then costs less than its duals.
"""

import math
from typing import NamedTuple

import numpy as np

from orbound.problems.routing.relaxations.graph import MergedGraph
from orbound.support.arrays import Floats, Ints
from orbound.support.budget import Budget
from orbound.support.compiled import inline, kernel

_MOST_LOADS = 320
_TAILS = 30
_ROUNDS, _STEPS_PER_ROUND = 24, 20
"""Steps try only so many tails for each head. A round begins with all of them, for a bound."""

_DEFLECTION, _FIRST_STEP, _SHRINKAGE = 0.7, 0.1, 0.6
_TAIL_ROUNDS, _TAIL = 4, 5e-4


class _Table(NamedTuple):
    """The two cheapest walks from the depot with different last arcs: load × vertex × 2."""

    costs: Floats  # head × tail
    tails: Ints  # per head, those that are tried
    weights: Ints
    values: Floats
    previous: Ints


class _Bound(NamedTuple):
    value: float
    slope: Floats


def q_route_bound(graph: MergedGraph, target: float, budget: Budget) -> float:
    """Deflected subgradient steps towards the cost of a plan."""
    if (weighed := _weights(graph.shares)) is None:
        return -math.inf
    relaxation, size = _QRoutes(graph, *weighed), len(graph.costs)
    multipliers, direction = np.zeros(size), np.zeros(size)
    bounds, length = [-math.inf] * _TAIL_ROUNDS, _FIRST_STEP
    for _ in range(_ROUNDS):
        if (exact := relaxation.bound(multipliers, budget)) is None:
            break
        bounds.append(max(bounds[-1], exact.value))
        if bounds[-1] - bounds[-1 - _TAIL_ROUNDS] < _TAIL * abs(bounds[-1]):
            break
        aim = min(target, 1.5 * exact.value + graph.unit * size)
        best, slope, steps = (exact.value, multipliers), exact.slope, budget.part(0.5)
        for _ in range(_STEPS_PER_ROUND):
            direction = _DEFLECTION * direction + (1 - _DEFLECTION) * slope
            norm = max(float(direction @ direction), 0.1 * float(slope @ slope), 1e-9)
            multipliers = multipliers + length * max(aim - best[0], 0) / norm * direction
            if (found := relaxation.estimate(multipliers, steps)) is None:
                break
            slope = found.slope
            best = max(best, (found.value, multipliers), key=lambda each: each[0])
        if best[0] - exact.value < length * (aim - exact.value):
            length *= _SHRINKAGE
        multipliers = best[1]
    return bounds[-1]


def _weights(shares: Floats) -> tuple[Ints, int] | None:
    """Whole weights of 1 or more, and a capacity that every feasible route keeps."""
    if not len(shares):
        return None
    tightest = shares[shares.sum(axis=1).argmax(), 1:]
    capacities = np.arange(1, _MOST_LOADS)[:, None]
    weights = np.floor(tightest * capacities + 1e-9).astype(np.int64)
    lightest = np.sort(tightest).cumsum() <= 1 + 1e-6
    raised = capacities[:, 0] + np.minimum((weights == 0).sum(axis=1), lightest.sum())
    tightness = weights.clip(1).sum(axis=1) / raised
    best = int(np.argmax(tightness >= 0.999 * tightness.max()))
    if raised[best] > 2 * _MOST_LOADS:
        return None
    return np.append(0, weights[best].clip(1)), int(raised[best])


class _QRoutes:
    """Multiplier 0 is on the number of routes. Each pair is for the way out and the way back."""

    def __init__(self, graph: MergedGraph, weights: Ints, capacity: int) -> None:
        self._graph, self._weights, self._capacity = graph, weights, capacity
        size, self._loops = len(weights), graph.costs.diagonal().copy()
        self._costs = [graph.costs.T.copy(), graph.costs.copy()]
        for costs in self._costs:
            np.fill_diagonal(costs, math.inf)
        self._all = np.tile(np.arange(1, size), (size, 1))
        self._tails = [self._all, self._all]
        self._uses = [np.zeros((size, size), np.float32) for _ in self._costs]

    def bound(self, multipliers: Floats, budget: Budget) -> _Bound | None:
        """Over all arcs. Estimates then try those that its walks took of late, and the shortest."""
        if (tables := self._tables(multipliers, [self._all, self._all], budget)) is None:
            return None
        count, heads = min(_TAILS, len(multipliers) - 2), np.arange(len(multipliers))
        for side, (table, uses) in enumerate(zip(tables, self._uses, strict=True)):
            uses *= 0.7
            np.add.at(uses, (heads[:, None], table.previous), 1)
            ranks = np.where(uses > 0, -uses, self._costs[side])[:, 1:]
            self._tails[side] = np.argpartition(ranks, count, axis=1)[:, :count] + 1
        return self._value(tables, multipliers)

    def estimate(self, multipliers: Floats, budget: Budget) -> _Bound | None:
        tables = self._tables(multipliers, self._tails, budget)
        return (tables and self._value(tables, multipliers)) or None

    def _tables(
        self, multipliers: Floats, tails: list[Ints], budget: Budget
    ) -> list[_Table] | None:
        tables, shape = [], (self._capacity + 1, len(multipliers), 2)
        for costs, tried in zip(self._costs, tails, strict=True):
            values, previous = np.full(shape, math.inf), np.zeros(shape, np.int64)
            tables.append(_Table(costs, tried, self._weights, values, previous))
            for load in range(1, self._capacity + 1):
                if budget.spent():
                    return None
                _extend(tables[-1], multipliers, load)
        return tables

    def _value(self, tables: list[_Table], multipliers: Floats) -> _Bound | None:
        graph, (duals, slope) = self._graph, np.zeros((2, len(multipliers)))
        _best_routes(tables[0], tables[1], multipliers, self._loops, duals, slope)
        if not np.isfinite(duals).all():
            return None
        routes = graph.fewest_routes if multipliers[0] > 0 else graph.most_routes
        duals[0] = multipliers[0] * routes
        if not multipliers[0]:
            routes = np.clip(-slope[0], graph.fewest_routes, graph.most_routes)
        if multipliers[0] < 0 and -slope[0] < routes:  # It is only to return to 0.
            routes = min(routes, 1 - slope[0])
        slope[0] += routes
        sizes = self._capacity * (abs(duals) + abs(multipliers)).sum()
        return _Bound(graph.safe_sum(duals, sizes), slope)


@kernel
def _extend(table: _Table, multipliers: Floats, load: int) -> None:
    for head in range(1, len(table.weights)):
        before = load - table.weights[head]
        first, second, first_tail, second_tail = math.inf, math.inf, 0, 0
        if before == 0:
            first = table.costs[head, 0]
        for index in range(table.tails.shape[1] if before > 0 else 0):
            tail = table.tails[head, index]
            if table.values[before, tail, 0] + table.costs[head, tail] < second:
                rank = int(table.previous[before, tail, 0] == head)
                value = table.values[before, tail, rank] + table.costs[head, tail]
                if value < first:
                    first, second, first_tail, second_tail = value, first, tail, first_tail
                elif value < second:
                    second, second_tail = value, tail
        first, second = first - multipliers[head], second - multipliers[head]
        table.values[load, head, 0], table.previous[load, head, 0] = first, first_tail
        table.values[load, head, 1], table.previous[load, head, 1] = second, second_tail


@kernel
def _best_routes(
    out: _Table, back: _Table, multipliers: Floats, loops: Floats, duals: Floats, slope: Floats
) -> None:
    """Each customer's dual, up to its penalty; and by how much each is visited too little."""
    capacity = len(out.values) - 1
    for vertex in range(1, len(duals)):
        weight, least, chosen = out.weights[vertex], math.inf, (0, 0, 0, 0)
        constant = multipliers[vertex] - multipliers[0]
        for there in range(weight, capacity + 1):
            for home in range(weight, capacity - there + weight + 1):
                load = there + home - weight
                cheapest = out.values[there, vertex, 0] + back.values[home, vertex, 0]
                if cheapest + constant < least * load:
                    value, first, second = _joined(out, back, vertex, there, home)
                    if value + constant < least * load:
                        least, chosen = (value + constant) / load, (there, first, home, second)
        duals[vertex] = min(multipliers[vertex] + weight * least, loops[vertex])
        if duals[vertex] < loops[vertex]:
            share = weight / (chosen[0] + chosen[2] - weight)
            slope[vertex] += 1 - share
            slope[0] -= share
            _count_visits(out, vertex, chosen[0], chosen[1], share, slope)
            _count_visits(back, vertex, chosen[2], chosen[3], share, slope)


@inline
def _joined(
    out: _Table, back: _Table, vertex: int, there: int, home: int
) -> tuple[float, int, int]:
    """The cost and the ranks of the best two walks that do not meet in a 2-cycle."""
    before = out.previous[there, vertex, 0]
    if not before or before != back.previous[home, vertex, 0]:
        return out.values[there, vertex, 0] + back.values[home, vertex, 0], 0, 0
    one = out.values[there, vertex, 1] + back.values[home, vertex, 0]
    other = out.values[there, vertex, 0] + back.values[home, vertex, 1]
    return (one, 1, 0) if one < other else (other, 0, 1)


@inline
def _count_visits(
    table: _Table, vertex: int, load: int, rank: int, share: float, slope: Floats
) -> None:
    while table.previous[load, vertex, rank] > 0:
        tail = table.previous[load, vertex, rank]
        load -= table.weights[vertex]
        rank = 1 if table.previous[load, tail, 0] == vertex else 0
        slope[tail] -= share
        vertex = tail
