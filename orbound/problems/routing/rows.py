"""The own rows of the routing master, and a guess at their duals."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from orbound.core.columns import OWN, Primal
from orbound.problems.routing.dimensions import Key
from orbound.problems.routing.fleet import Fleet
from orbound.problems.routing.fleet_cuts import fleet_covers
from orbound.support import tolerances
from orbound.support.arrays import Floats

if TYPE_CHECKING:
    from orbound.problems.routing.master import RoutingMaster


class MasterRow(NamedTuple):
    """It counts the visits to some vertices, or the routes of some blocks.

    Attributes:
        blocks: The entry of a route of each.
        lower: A row whose limits are equal is relaxed to this one in the covering LP.
        penalty: The cost of the variable that makes up for what is missing. +inf is none.
        step: That variable's entry.
    """

    vertices: Sequence[int]
    blocks: Mapping[int, float]
    lower: float
    upper: float
    penalty: float = math.inf
    step: int = 1


def rows_of(master: "RoutingMaster") -> Iterator[MasterRow]:
    requirements = master.routing.requirements
    for each in requirements:
        if each.per_visit or each.count == 1 or each.penalty == math.inf:
            yield MasterRow(each.vertices, {}, each.count, each.count, each.penalty)
        else:
            yield MasterRow(each.vertices, {}, each.count, math.inf, each.penalty, each.count)
    once = {vertex for each in requirements if each.count == 1 for vertex in each.vertices}
    for each in (each for each in requirements if each.count > 1):
        yield MasterRow(each.vertices, {}, -math.inf, each.count)
    for vertex in sorted(set(range(1, master.size)) - once):
        yield MasterRow((vertex,), {}, -math.inf, 1)
    for block, fleet in enumerate(master.fleets):
        if 0 < fleet.idle_cost < math.inf and (count := len(fleet.vehicles)):
            yield MasterRow((), {block: 1}, count, count, fleet.idle_cost)
    if master.routing.max_vehicles < sum(master.uses(fleet)[1] for fleet in master.fleets):
        every = dict.fromkeys(range(len(master.fleets)), 1.0)
        yield MasterRow((), every, -math.inf, master.routing.max_vehicles)


def cover_rows(master: "RoutingMaster") -> Iterator[MasterRow]:
    """They are few, so they are rows from the start."""
    fixed_costs = np.array([fleet.type.fixed_cost for fleet in master.fleets], np.float64)
    counts = np.array([int(master.uses(fleet)[1]) for fleet in master.fleets])
    for key in master.limited if len(master.fleets) > 1 else ():
        limits, uses = zip(*(least_uses(fleet, key, 0) for fleet in master.fleets), strict=True)
        leaving = (least_uses(fleet, key, 1)[1] for fleet in master.fleets)
        load = max(np.min(each, axis=0)[master.mandatory].sum() for each in (uses, [*leaving]))
        if math.inf not in (load, *limits) and (len(set(limits)) > 1 or np.ptp(fixed_costs)):
            for weights, least in fleet_covers(np.array(limits), counts, fixed_costs, load):
                blocks = {k: weight for k, weight in enumerate(weights.tolist()) if weight}
                yield MasterRow((), blocks, least * (1 - tolerances.NOISE), math.inf)


def guessed_duals(master: "RoutingMaster", rows: Sequence[MasterRow], primal: Primal) -> Floats:
    """A stop's dual is half of its two arcs, and an even part of its route's other costs."""
    shares, visits = np.zeros((2, master.size))
    for column, value in ((c, value) for c, value in primal.items() if c.block != OWN):
        path = np.array((0, *column.path, 0))
        arcs = master.fleets[column.block].paths.costs[path[:-1], path[1:]]
        halves = (np.append(0, arcs[1:-1]) + np.append(arcs[1:-1], 0)) / 2
        np.add.at(shares, path[1:-1], value * (halves + (column.cost - halves.sum()) / len(halves)))
        np.add.at(visits, path[1:-1], value)
    duals = np.zeros(len(rows))
    for index, row in enumerate(rows):
        if row.lower > 0 and row.vertices:
            served = visits[list(row.vertices)].sum()
            share = shares[list(row.vertices)].sum() / served if served else math.inf
            duals[index] = min(share, row.penalty / row.step)
    return np.where(np.isfinite(duals), duals, 0.0)


def least_uses(fleet: Fleet, key: Key, axis: int) -> tuple[float, Floats]:
    """A limit, and what each customer takes of it at least; +inf if the fleet cannot serve it.

    A dimension that is no plain sum has no limit.
    """
    dimension, arcs = fleet.dimensions.get(key), np.isfinite(fleet.costs)
    limit = None if dimension is None else dimension.limit_as_a_sum()
    if dimension is None or limit is None or dimension.use.min() < 0:
        return math.inf, np.where(arcs.any(axis=axis), 0.0, math.inf)
    return limit, np.where(arcs, dimension.use, math.inf).min(axis=axis)
