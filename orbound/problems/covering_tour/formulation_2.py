"""Formulation 2: a route covers what lies near its stops (Sarpong, 2013, section 4.4)."""

import math
from dataclasses import replace
from functools import cache, partial

import numpy as np

from orbound.core.blocks import Block
from orbound.core.columns import Batch, Primal
from orbound.core.master_problem import MasterProblem
from orbound.core.matrix import Matrix
from orbound.core.model import BranchingRule, Heuristics, Model
from orbound.core.options import Options
from orbound.core.pricer import Duals, Pricer
from orbound.core.rows import Row, Touches
from orbound.pricing.layers.labeler import LayeredLabeler, Limits
from orbound.pricing.paths.charges import Detours
from orbound.pricing.paths.problem import PathProblem
from orbound.pricing.paths.stages import PathColumns, PathStage
from orbound.problems import routes
from orbound.problems.covering_tour import variations
from orbound.problems.covering_tour.cuts import CoveringCuts, serving
from orbound.problems.covering_tour.heuristics.annealing import Annealing
from orbound.problems.covering_tour.heuristics.ascent import TourAscent
from orbound.problems.covering_tour.heuristics.pricer import TabuStage
from orbound.problems.covering_tour.heuristics.roads import Roads
from orbound.problems.covering_tour.heuristics.simplex import TourSimplex
from orbound.problems.covering_tour.regions import on_regions
from orbound.support import arrays, tolerances
from orbound.support.arrays import Bools, Floats
from orbound.support.budget import Budget

_ROWS_PER_ROUND, _OVERLAP = 30, 0.5
_MOST_FOR_SHORTCUTS = 800
"""Looking for shortcuts takes cubic time. With more sites, every one may be a shortcut."""

_MOST_LAYERS = 16
"""Routes with more stops than this are left to the general labeler."""

_MOST_FOR_SIMPLEX = 150
"""With more sites than this, estimating the duals is much faster than solving the LP."""

_MOST_DENSE_ROWS = 600

_QUICK, _THOROUGH = 30, 300
"""Efforts of the search for a plan."""


class TourRoutes:
    """What is known of the routes, whatever the cover distance."""

    def __init__(
        self, paths: PathProblem, max_stops: float, max_length: float, max_routes: float
    ) -> None:
        travel = paths.costs
        self.paths, self.max_stops = paths, max_stops
        self.max_routes = min(max_routes, paths.size - 1)
        """In a minimal solution every route has a site of its own."""
        self.roads = Roads(paths, max_stops, max_length, max_routes)
        self.column_of = routes.RouteColumns(paths, np.array_equal(travel, travel.T))
        self.cost_step = arrays.common_step(travel)
        self.alone = [self.column_of.known_feasible([[site]]) for site in range(paths.size)]
        """For each site, the route to it alone if that is feasible."""
        alone = np.array([bool(each) for each in self.alone])
        self.detours = None if paths.constraints else Detours(~_shortcuts(travel), alone)
        is_short = self.roads.max_stops <= _MOST_LAYERS
        self._limits = Limits.of(travel, self.roads.max_stops, max_length) if is_short else None

    def pricers(self, block: PathColumns, options: Options) -> list[Pricer]:
        own: list[Pricer] = []
        if options.pricer == "auto" and not self.paths.constraints:
            own.append(TabuStage(block, self.roads))
            if self._limits is not None:
                own.append(PathStage(LayeredLabeler(self._limits), block))
        return [*own, *block.pricers(options.pricer)]

    def searches(self, covers: Bools, people: Floats, spare: float | None) -> Heuristics:
        """For plans and for duals. They cannot heed side constraints. See `Annealing`."""
        if self.paths.constraints:
            return Heuristics()
        annealing = cache(partial(Annealing, self.roads, covers, people, spare or 0.0))

        def search(effort: int, start: Primal, budget: Budget) -> Primal | None:
            given = [column.path for column in start if column.path]
            found = annealing().routes(given, effort, budget)
            if found is None:
                return None
            columns = self.column_of.known_feasible(found)
            return dict.fromkeys(columns, 1) if len(columns) == len(found) else None

        found = Heuristics(construct=partial(search, _QUICK), improve=partial(search, _THOROUGH))
        if self._limits is None or not (self.roads.max_stops and covers.shape[1]):
            return found
        given = self.roads, self.column_of, covers
        if self.roads.size > _MOST_FOR_SIMPLEX:
            found = replace(found, ascent=partial(TourAscent, *given, people, spare))
        if spare is None and covers.shape[1] <= _MOST_DENSE_ROWS:
            found = replace(found, precise_ascent=partial(TourSimplex, *given))
        return found


def formulation_2(tour: TourRoutes, rows: Floats, options: Options) -> Model:
    """`rows` are those of `rows_at`."""
    covers, count = np.isfinite(rows), rows.shape[1]
    paths, column_of = tour.paths.covering(covers), tour.column_of

    def matrix_of(columns: Batch) -> Matrix:
        return Matrix.from_dense(columns.costs, serving(covers, columns))

    def priced(duals: Duals) -> PathProblem:
        return paths.repriced(paths.weighted_costs(duals.cost_weight), duals.values[:count])

    block = PathColumns(paths, priced, column_of, column_of.reversible, tour.detours)
    round_trips = paths.costs[0] + paths.costs[:, 0]
    nearest = np.where(covers, round_trips[:, None], math.inf).argmin(axis=0).tolist()
    lp = MasterProblem(
        lower=np.ones(count),
        upper=np.full(count, math.inf),
        matrix_of=matrix_of,
        blocks=[Block(tour.pricers(block, options), at_most=tour.max_routes)],
        floor=0.0,
    )
    heuristics = replace(
        tour.searches(covers, np.full(count, math.inf), None),
        seeds=[column for site in dict.fromkeys(nearest) for column in tour.alone[site]],
        vary=partial(variations.for_lower_levels, column_of, rows),
        adapt=partial(variations.for_other_duals, column_of, covers),
    )
    rules = routes.integer_rules([block], covering_cuts(tour, covers), tour.cost_step)
    branching: list[BranchingRule] = [partial(on_regions, paths.costs), *rules.branching]
    return Model(lp, heuristics, replace(rules, branching=branching, candidates=40))


def covering_cuts(tour: TourRoutes, covers: Bools) -> list[CoveringCuts]:
    return [CoveringCuts(covers, tour.max_stops)] if tour.max_stops < covers.shape[1] else []


def _shortcuts(travel: Floats) -> Bools:
    """The depot, and the sites through which some trip is shorter than the direct one."""
    if len(travel) > _MOST_FOR_SHORTCUTS:
        return np.ones(len(travel), np.bool_)
    direct = np.where(np.eye(len(travel)), 0, travel * (1 - tolerances.RESOURCE / 100))
    through = zip(travel.T, travel, strict=True)
    needed = np.array([(into[:, None] + out < direct).any() for into, out in through])
    needed[0] = True
    return needed


def with_rows_on_demand(empty: Model, full: Model, covers: Bools) -> Model:
    """The same LP, from a model that has only some of the rows.

    A few demand points pin each stop, and the other rows are slack or degenerate. Without them the
    master is smaller, and the labeler has fewer prizes to tell apart.
    """
    sizes = covers.sum(axis=0)

    def violated(primal: Primal) -> list[Row]:
        served = np.array(list(primal.values())) @ serving(covers, Batch(primal))
        short = served < 1 - tolerances.FEASIBILITY
        rows: list[Row] = []
        # The most violated first, and none that mostly overlaps one before it.
        for row in np.lexsort((sizes, served.round(6))):
            if short[row] and len(rows) < _ROWS_PER_ROUND:
                rows.append(Row(Touches(np.flatnonzero(covers[:, row])), lower=1))
                short &= covers[covers[:, row]].sum(axis=0) <= _OVERLAP * sizes[row]
        return rows

    return replace(full, lp=replace(empty.lp, lazy_rows=violated), integer=full)
