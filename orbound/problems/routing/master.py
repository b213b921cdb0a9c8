"""The master problem of routing: a row for each customer or group, and a block for each fleet."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from orbound.core.blocks import Block
from orbound.core.columns import OWN, Batch, Column, Primal
from orbound.core.master_problem import Domain, MasterProblem
from orbound.core.matrix import Matrix
from orbound.core.model import IntegerRules, Model
from orbound.core.options import Options
from orbound.core.pricer import Duals
from orbound.pricing.paths.problem import PathProblem
from orbound.pricing.paths.stages import PathColumns
from orbound.problems import routes
from orbound.problems.routing.capacity_cuts import CapacityCuts
from orbound.problems.routing.dimensions import Key, Timetable
from orbound.problems.routing.fleet import LOAD, STOPS, Fleet
from orbound.problems.routing.heuristics import heuristics_of
from orbound.problems.routing.relaxations.prelude import Prelude
from orbound.support import arrays, tolerances
from orbound.support.arrays import NONE, Floats, Ints

if TYPE_CHECKING:
    from orbound.problems.routing.problem import Routing

Route = tuple[int, tuple[int, ...]]
"""A block, and the vertices of the stops."""


class _Row(NamedTuple):
    """It counts the visits to some vertices, or the routes of some blocks.

    Attributes:
        lower: A row whose limits are equal is relaxed to this one in the covering LP.
        penalty: The cost of the variable that makes up for what is missing. +inf is none.
        step: That variable's entry.
    """

    vertices: Sequence[int]
    blocks: Sequence[int]
    lower: float
    upper: float
    penalty: float = math.inf
    step: int = 1


class RoutingMaster:
    """Its own variables count the visits that are left out, and the vehicles that drive empty."""

    def __init__(self, routing: "Routing") -> None:
        self.routing, self.fleets = routing, routing.fleets
        self.size = len(routing.names) - routing.depots + 1
        self._rows = list(self._all_rows())
        self._of_vertex = _lists([row.vertices for row in self._rows], self.size)
        self._of_block = _lists([row.blocks for row in self._rows], len(self.fleets))
        self._variables = {
            Column(row.penalty, block=OWN, index=k): Domain(0, row.lower / row.step)
            for k, row in enumerate(self._rows)
            if row.penalty < math.inf
        }
        self.column_makers = [
            routes.RouteColumns(
                fleet.paths,
                fleet.reversible,
                partial(self._length, fleet) if routing.longest_route else None,
                block,
            )
            for block, fleet in enumerate(self.fleets)
        ]

    def model(self, level: float, options: Options) -> Model:
        routing = self.routing
        longest = min(routing.max_length, level if routing.longest_route else math.inf)
        paths = priced = [fleet.paths for fleet in self.fleets]
        if longest < routing.max_length:
            paths = priced = [
                each.paths_within(routing.min_length, longest) for each in self.fleets
            ]
        if routing.relaxed_min_length < routing.min_length and not options.exact:
            priced = [
                each.paths_within(routing.relaxed_min_length, longest) for each in self.fleets
            ]
        blocks = [
            PathColumns(each, partial(self._priced, k, each), column_of, column_of.reversible)
            for k, (each, column_of) in enumerate(zip(priced, self.column_makers, strict=True))
        ]
        lower, upper = np.array([row[2:4] for row in self._rows], np.float64).reshape(-1, 2).T
        exact = MasterProblem(
            lower,
            upper,
            partial(self._matrix, longest),
            [
                Block(block.pricers(options.pricer), *self.uses(fleet))
                for block, fleet in zip(blocks, self.fleets, strict=True)
            ],
            self._variables,
            floor=self._floor,
            stabilization="smoothing",
        )
        # Covering rows keep the duals positive, which makes column generation converge sooner.
        visits = np.array([not row.blocks for row in self._rows], np.bool_)
        covering = replace(exact, upper=np.where(visits & (lower == upper), math.inf, upper))
        if priced is not paths:
            exact = replace(exact, matrix_of=partial(self._matrix_of_feasible, longest, paths))
        heuristics, rules = heuristics_of(self, paths, options), self._integer_rules(blocks)
        prelude = Prelude(self, heuristics)
        partitioning = Model(exact, heuristics, rules, prelude=prelude)
        if routing.min_length and priced is paths and not options.plain_lp:
            return partitioning  # Otherwise a route pads its length with the customers of others.
        return Model(covering, heuristics, rules, integer=partitioning, prelude=prelude)

    def _integer_rules(self, blocks: list[PathColumns]) -> IntegerRules:
        rules = routes.integer_rules(blocks, self._cuts, self.cost_step)
        return rules if self.routing.longest_route else routes.for_partitioning(rules, blocks)

    def plan(self, given: Sequence[Route]) -> Primal | None:
        """These routes with the penalties that they leave to pay, if that is a feasible plan."""
        columns = [c for k, stops in given for c in self.column_makers[k].known_feasible([stops])]
        stops = [stop for column in columns for stop in column.path]
        used = np.bincount([column.block for column in columns], minlength=len(self.fleets))
        limits = (self.uses(fleet) for fleet in self.fleets)
        if len(columns) < len(given) or len(set(stops)) < len(stops):
            return None
        if not all(least <= n <= most for n, (least, most) in zip(used, limits, strict=True)):
            return None
        plan: dict[Column, float] = dict.fromkeys(columns, 1)
        totals, _ = self._matrix(math.inf, Batch(columns)).activity(plan, len(self._rows))
        for index, (row, total) in enumerate(zip(self._rows, totals.tolist(), strict=True)):
            if total > row.upper or (total < row.lower and row.penalty == math.inf):
                return None
            if total < row.lower:
                missing = math.ceil((row.lower - total) / row.step)
                plan[Column(row.penalty, block=OWN, index=index)] = missing
        return plan

    def global_span(self, given: Sequence[Route], key: Key) -> Timetable:
        """The first departure of a plan, its last return, and the least time between the two."""
        trips, used = list(given), Counter(block for block, _ in given)
        for block, fleet in enumerate(self.fleets):
            trips += [(block, ())] * (fleet.drives_when_empty and used[block] < len(fleet.vehicles))
        times = [self.fleets[k].dimensions[key].timetable((0, *stops, 0)) for k, stops in trips]
        leaves, ends, spans = zip(*times or [Timetable(0.0, 0.0, 0.0)], strict=True)
        return Timetable(min(leaves), max(ends), max(max(ends) - min(leaves), *spans))

    @cached_property
    def mandatory(self) -> Ints:
        """The vertices that every plan visits."""
        rows = (row for row in self._rows if row.penalty == math.inf)
        whole = (row.vertices for row in rows if row.lower >= len(row.vertices))
        return np.array(sorted({vertex for each in whole for vertex in each}), np.int64)

    @cached_property
    def cost_step(self) -> float:
        amounts = [np.array([column.cost for column in self._variables])]
        for fleet in self.fleets:
            amounts += [fleet.costs, np.array([fleet.paths.waiting_cost])]
            if any(each.waiting_cost and not each.is_whole for each in fleet.dimensions.values()):
                return 0.0
        return min(map(arrays.common_step, amounts))

    @cached_property
    def shares(self) -> Floats:
        """Limits × vertices: the least share of a vehicle that each mandatory customer takes up.

        That is its least use of a resource, on arriving or on leaving, in any fleet.
        """
        keys = dict.fromkeys(key for fleet in self.fleets for key in fleet.dimensions)
        counted = (key for key in keys if key in (LOAD, STOPS) or isinstance(key, int))
        least = [
            np.min([_shares(fleet, key, axis) for fleet in self.fleets], axis=0)
            for key in counted
            for axis in (0, 1)
        ]
        shares = np.where(np.isin(range(self.size), self.mandatory), least, 0.0)
        return np.unique(shares[shares.any(axis=1)], axis=0)

    @cached_property
    def _cuts(self) -> list[CapacityCuts]:
        return [CapacityCuts(self.shares)] if len(self.shares) else []

    @cached_property
    def _floor(self) -> float:
        entering = np.min([fleet.paths.costs.min(axis=0) for fleet in self.fleets], axis=0)
        return math.fsum(entering[self.mandatory])

    def _all_rows(self) -> Iterator[_Row]:
        requirements = self.routing.requirements
        for each in requirements:
            if each.per_visit or each.count == 1 or each.penalty == math.inf:
                yield _Row(each.vertices, (), each.count, each.count, each.penalty)
            else:
                yield _Row(each.vertices, (), each.count, math.inf, each.penalty, each.count)
        once = {vertex for each in requirements if each.count == 1 for vertex in each.vertices}
        for each in (each for each in requirements if each.count > 1):
            yield _Row(each.vertices, (), -math.inf, each.count)
        for vertex in sorted(set(range(1, self.size)) - once):
            yield _Row((vertex,), (), -math.inf, 1)
        for block, fleet in enumerate(self.fleets):
            if 0 < fleet.idle_cost < math.inf and (count := len(fleet.vehicles)):
                yield _Row((), (block,), count, count, fleet.idle_cost)
        if self.routing.max_vehicles < sum(self.uses(fleet)[1] for fleet in self.fleets):
            yield _Row((), range(len(self.fleets)), -math.inf, self.routing.max_vehicles)

    def uses(self, fleet: Fleet) -> tuple[float, float]:
        """The fewest and the most routes."""
        least = len(fleet.vehicles) if fleet.idle_cost == math.inf else 0
        return least, max(least, min(len(fleet.vehicles), self.routing.max_vehicles, self.size - 1))

    def _length(self, fleet: Fleet, path: tuple[int, ...]) -> float:
        return self.routing.levels.at_least(fleet.length(path))

    def _priced(self, block: int, paths: PathProblem, duals: Duals) -> PathProblem:
        values, weighted = np.append(duals.values, 0.0), paths.weighted(duals.cost_weight)
        earned = values[self._of_vertex].sum(axis=1)  # NONE picks the 0 at the end.
        earned[0] = values[self._of_block[block]].sum()
        return weighted.repriced(weighted.costs - earned, weighted.prizes)

    def _matrix(self, longest: float, columns: Batch) -> Matrix:
        short = columns.second_costs <= longest * (1 + 2 * tolerances.RESOURCE)
        own = columns.blocks == OWN
        of_visits = self._of_vertex[columns.paths[:, 1:-1]]
        rows = np.column_stack(
            [
                np.where(own, columns.indices, NONE),
                np.where(own[:, None], NONE, self._of_block[columns.blocks]),
                of_visits.reshape(len(columns), math.prod(of_visits.shape[1:])),
            ]
        )
        lines, places = np.nonzero(rows != NONE)
        # Several stops of a route may count in one row.
        height = max(len(self._rows), 1)
        cells, counts = np.unique(lines * height + rows[lines, places], return_counts=True)
        lines, rows = np.divmod(cells, height)
        values = np.where(own[lines], self._steps[rows], counts)
        return Matrix(np.where(short, columns.costs, math.inf), lines, rows, values)

    @cached_property
    def _steps(self) -> Floats:
        return np.array([row.step for row in self._rows], np.float64)

    def _matrix_of_feasible(
        self, longest: float, paths: list[PathProblem], columns: Batch
    ) -> Matrix:
        allowed = [c.block == OWN or paths[c.block].allows((0, *c.path, 0)) for c in columns]
        costs = np.where(allowed, columns.costs, math.inf)
        return replace(self._matrix(longest, columns), costs=costs)


def _lists(members: Sequence[Sequence[int]], size: int) -> Ints:
    """For each of so many, the positions of the sets that it is in."""
    flags = np.zeros((size, len(members)), np.bool_)
    for position, each in enumerate(members):
        flags[list(each), position] = True
    return arrays.lists(flags)


def _shares(fleet: Fleet, key: Key, axis: int) -> Floats:
    """0 where the dimension is no plain sum; but 1 for a customer that the fleet cannot serve."""
    dimension, unserved = fleet.dimensions.get(key), np.isinf(fleet.costs.min(axis=axis))
    limit = None if dimension is None else dimension.limit_as_a_sum()
    if dimension is None or not limit or limit == math.inf or dimension.use.min() < 0:
        return unserved.astype(np.float64)
    use = np.where(np.isfinite(fleet.costs), dimension.use, math.inf)
    return np.asarray(np.minimum(use.min(axis=axis) / limit, 1))
