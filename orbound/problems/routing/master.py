"""The master problem of routing: a row for each customer or group, and a block for each fleet."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial
from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from orbound.core.blocks import Block
from orbound.core.columns import OWN, Batch, Column, Primal
from orbound.core.master_problem import Domain, MasterProblem, Separator
from orbound.core.matrix import Matrix
from orbound.core.model import Heuristics, IntegerRules, Model
from orbound.core.options import Options
from orbound.core.pricer import Duals, Pricer
from orbound.pricing.paths.problem import PathProblem
from orbound.pricing.paths.stages import PathColumns
from orbound.problems import routes
from orbound.problems.local_search.requests import RequestSearch
from orbound.problems.routing.capacity_cuts import CapacityCuts
from orbound.problems.routing.dimensions import Key
from orbound.problems.routing.fleet import LOAD, STOPS, Fleet
from orbound.problems.routing.fleet_cuts import GroupCuts
from orbound.problems.routing.heuristics import heuristics_of
from orbound.problems.routing.relaxations.prelude import MANY_PAIRS, Prelude
from orbound.problems.routing.rows import cover_rows, guessed_duals, least_uses, rows_of
from orbound.support import arrays, tolerances
from orbound.support.arrays import NONE, Floats, Ints

if TYPE_CHECKING:
    from orbound.problems.routing.problem import Routing

Route = tuple[int, tuple[int, ...]]
"""A block, and the vertices of the stops."""


class RoutingMaster:
    """Its own variables count the visits that are left out, and the vehicles that drive empty."""

    def __init__(self, routing: "Routing") -> None:
        self.routing, self.fleets = routing, routing.fleets
        self.size = len(routing.names) - routing.depots + 1
        self._covers = list(cover_rows(self))
        self._rows = [*rows_of(self), *self._covers]
        self._of_vertex = _lists([row.vertices for row in self._rows], self.size)
        self._of_block = _lists([list(row.blocks) for row in self._rows], len(self.fleets))
        self._weights = np.array(
            [[row.blocks.get(k, 0) for row in self._rows] for k in range(len(self.fleets))], float
        )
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
        elementary = options.plain_lp or routing.longest_route
        blocks = self._columns(priced, elementary)
        lower, upper = np.array([row[2:4] for row in self._rows], np.float64).reshape(-1, 2).T
        if options.plain_lp:
            lower[len(lower) - len(self._covers) :] = 0
        exact = MasterProblem(
            lower,
            upper,
            partial(self._matrix, longest),
            self._blocks(blocks, options),
            self._variables,
            floor=self._floor,
            stabilization="smoothing",
        )
        # Covering rows keep the duals positive, which makes column generation converge sooner.
        visits = np.array([not row.blocks for row in self._rows], np.bool_)
        covering = replace(exact, upper=np.where(visits & (lower == upper), math.inf, upper))
        if priced is not paths:
            exact = replace(exact, matrix_of=partial(self._matrix_of_feasible, longest, paths))
            # Enumeration keeps the cheapest order of some stops, so that must be a feasible one.
            blocks = self._columns(paths)
        heuristics, rules = heuristics_of(self, paths, options), self._integer_rules(blocks)
        prelude = Prelude(self, heuristics, partial(self._unpaired, covering, options))
        if not elementary and priced is paths:
            guess = partial(guessed_duals, self, self._rows)
            return Model(exact, replace(heuristics, guess=guess), rules, prelude=prelude)
        partitioning = Model(exact, heuristics, rules, prelude=prelude)
        if routing.min_length and priced is paths and not options.plain_lp:
            return partitioning  # Otherwise a route pads its length with the customers of others.
        return Model(covering, heuristics, rules, integer=partitioning, prelude=prelude)

    def _columns(self, priced: list[PathProblem], elementary: bool = True) -> list[PathColumns]:
        relaxed = priced if elementary else [routes.with_ng_routes(each) for each in priced]
        return [
            PathColumns(each, partial(self._priced, k, relaxed[k]), column_of, column_of.reversible)
            for k, (each, column_of) in enumerate(zip(priced, self.column_makers, strict=True))
        ]

    def _blocks(self, columns: list[PathColumns], options: Options) -> list[Block]:
        fleets = zip(columns, self.fleets, strict=True)
        return [Block(_pricers(each, options), *self.uses(fleet)) for each, fleet in fleets]

    def _unpaired(self, lp: MasterProblem, options: Options, seeds: Sequence[Column]) -> Model:
        """The LP in which a route may have just one of a pair, on the arcs that pairs allow."""
        blocks = self._blocks(
            self._columns([each.unpaired_paths() for each in self.fleets]), options
        )
        return Model(replace(lp, blocks=blocks), Heuristics(seeds))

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

    @cached_property
    def mandatory(self) -> Ints:
        """The vertices that every plan visits."""
        required = (each for each in self.routing.requirements if each.penalty == math.inf)
        whole = (each.vertices for each in required if each.count >= len(each.vertices))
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
        """Limits × vertices: the least share of a vehicle that each mandatory customer takes up."""
        shares = np.where(np.isin(range(self.size), self.mandatory), self._shares, 0.0)
        return np.unique(shares[shares.any(axis=1)], axis=0)

    @cached_property
    def _shares(self) -> Floats:
        """A customer's least use of a resource, on arriving or on leaving, in any fleet."""
        least = np.ones((len(self.limited), 2, self.size))
        for (k, key), axis, fleet in product(enumerate(self.limited), (0, 1), self.fleets):
            limit, use = least_uses(fleet, key, axis)
            share = use / limit if 0 < limit < math.inf else np.isinf(use)
            np.minimum(least[k, axis], share, out=least[k, axis])
        return least.reshape(-1, self.size)

    @property
    def limited(self) -> list[Key]:
        """The dimensions that may act as a capacity."""
        keys = dict.fromkeys(key for fleet in self.fleets for key in fleet.dimensions)
        return [key for key in keys if key in (LOAD, STOPS) or isinstance(key, int)]

    @cached_property
    def _cuts(self) -> list[Separator]:
        required = (each for each in self.routing.requirements if each.penalty == math.inf)
        groups = [each.vertices for each in required if each.count == 1 < len(each.vertices)]
        if groups and self._shares.any():
            return [GroupCuts.of(groups, self._shares, self.mandatory)]
        return [CapacityCuts(self.shares)] if len(self.shares) else []

    @cached_property
    def _floor(self) -> float:
        entering = np.min([fleet.paths.costs.min(axis=0) for fleet in self.fleets], axis=0)
        return math.fsum(entering[self.mandatory])

    def uses(self, fleet: Fleet) -> tuple[float, float]:
        """The fewest and the most routes."""
        least = len(fleet.vehicles) if fleet.idle_cost == math.inf else 0
        return least, max(least, min(len(fleet.vehicles), self.routing.max_vehicles, self.size - 1))

    def _length(self, fleet: Fleet, path: tuple[int, ...]) -> float:
        return self.routing.levels.at_least(fleet.length(path))

    def _priced(self, block: int, paths: PathProblem, duals: Duals) -> PathProblem:
        values, weighted = np.append(duals.values, 0.0), paths.weighted(duals.cost_weight)
        earned = values[self._of_vertex].sum(axis=1)  # NONE picks the 0 at the end.
        earned[0] = self._weights[block] @ duals.values
        # The LP splits a pair's dual at random. Halves make a relaxation that parts them tighter.
        if len(np.unique(paths.pairs)) == paths.pairs.size:
            earned[paths.pairs] = earned[paths.pairs].mean(axis=1, keepdims=True)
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
        values = self._weights[columns.blocks[lines], rows]
        values = np.where(own[lines], self._steps[rows], np.where(values, values, counts))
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


def _pricers(block: PathColumns, options: Options) -> list[Pricer]:
    paths = block.problem
    searches = options.pricer == "auto" and len(paths.pairs) >= MANY_PAIRS and not paths.constraints
    return [*([RequestSearch(block)] if searches else []), *block.pricers(options.pricer)]


def _lists(members: Sequence[Sequence[int]], size: int) -> Ints:
    """For each of so many, the positions of the sets that it is in."""
    flags = np.zeros((size, len(members)), np.bool_)
    for position, each in enumerate(members):
        flags[list(each), position] = True
    return arrays.lists(flags)
