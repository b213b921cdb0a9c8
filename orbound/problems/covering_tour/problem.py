"""`CoveringTour`: the data, and what a plan is worth."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from orbound.core.branching import of_block
from orbound.core.columns import Batch, Primal
from orbound.core.levels import SINGLE, Finite
from orbound.core.model import Model
from orbound.core.options import Options
from orbound.core.result import LpSolution, Solution
from orbound.core.rows import Row, Touches
from orbound.pricing.paths.choices import notes_on
from orbound.pricing.paths.problem import PathProblem, SideConstraint, checked_constraints
from orbound.pricing.paths.resources import Resource
from orbound.problems import routes
from orbound.problems.covering_tour.cover_distances import (
    cover_distance_of,
    feasible_cover_distances,
    rows_at,
)
from orbound.problems.covering_tour.coverage import Coverage
from orbound.problems.covering_tour.formulation_1 import formulation_1
from orbound.problems.covering_tour.formulation_2 import (
    TourRoutes,
    formulation_2,
    with_rows_on_demand,
)
from orbound.problems.covering_tour.shares import Groups, Share, formulation_with_share
from orbound.support import arrays, graphs
from orbound.support.arrays import Bools, Floats
from orbound.support.errors import InputError
from orbound.support.spelling import option


class CoveringTour:
    """Routes from a depot that visit the mandatory sites and pass near every demand point.

    The objectives are the total length of the routes, and the cover distance: the farthest that a
    demand point is from its nearest stop. A route visits a site at most once; two may share one.
    Distances are taken as given. They may be asymmetric, and may break the triangle inequality.

    >>> import orbound
    >>> travel = [[0, 2, 5], [2, 0, 4], [5, 4, 0]]
    >>> cover = [[9], [6], [1]]
    >>> [plan.objectives for plan in orbound.solve(CoveringTour(travel, cover)).solutions]
    [(4.0, 6.0), (10.0, 1.0)]

    Args:
        travel: Sites × sites, +inf where there is no road. Site 0 is the depot.
        cover: Sites × demand points, +inf where a site cannot serve a point. The depot's line
            counts only with `depot_covers`.
        mandatory: The numbers of the sites that must be visited.
        max_stops: The most sites on a route, not counting the depot.
        max_length: The greatest length of a route.
        max_vehicles: The most routes.
        cover_distance: Fixes the cover distance, which leaves length as the one objective.
        cover_share: The cover distance need hold for only this share of the people, from 0 to 1.
            By default it holds for every demand point, with people or not.
        population: How many live at each demand point. By default one.
        depot_covers: Whether people may walk to the depot too. A plan may then have no route.
        constraints: Side constraints on each route, as for a `PathProblem`.
        names: Of the sites, for results. By default their numbers.
        demand_names: Of the demand points, for messages.
        positions: (x, y) of each site, for maps.
        demand_positions: (x, y) of each demand point, for maps.
        geographic: Whether positions are (longitude, latitude).
        unit: Of the distances, such as "km", for reports.
        notes: What the user should know of the data. They become notes of the result.
    """

    kind = "covering-tour"
    maximizes = additive = False

    def __init__(
        self,
        travel: ArrayLike,
        cover: ArrayLike,
        mandatory: Iterable[int] = (),
        max_stops: float | None = None,
        max_length: float | None = None,
        *,
        max_vehicles: float | None = None,
        cover_distance: float | None = None,
        cover_share: float | None = None,
        population: ArrayLike | None = None,
        depot_covers: bool = False,
        constraints: Iterable[SideConstraint] = (),
        names: Sequence[Hashable] | None = None,
        demand_names: Sequence[Hashable] | None = None,
        positions: ArrayLike | None = None,
        demand_positions: ArrayLike | None = None,
        geographic: bool = False,
        unit: str | None = None,
        notes: Iterable[str] = (),
    ) -> None:
        self.travel = arrays.square("travel", travel, least=0)
        sites = len(self.travel)
        given = arrays.floats("cover", cover, least=0)
        if given.ndim != 2 or len(given) != sites:
            raise InputError(
                f"cover needs a line for each of the {sites} sites, but its shape is {given.shape}"
            )
        points = given.shape[1]
        from_depot = given[0] if depot_covers else np.full(points, math.inf)
        self.cover = arrays.floats("cover", np.vstack([from_depot, given[1:]]))
        self.depot_covers = bool(depot_covers)
        self.population = None if population is None else _checked_population(population, points)
        self.cover_share = (
            None if cover_share is None else arrays.amount("cover_share", cover_share)
        )
        if (self.cover_share or 0) > 1:
            raise InputError(f"cover_share must be from 0 to 1, such as 0.95, not {cover_share!r}")
        self.max_vehicles = arrays.whole_limit("max_vehicles", max_vehicles)
        self.mandatory = _checked_sites(mandatory, sites)
        self.max_stops = arrays.whole_limit("max_stops", max_stops)
        self.max_length = arrays.limit("max_length", max_length)
        self.cover_distance = cover_distance
        if (
            cover_distance is not None
            and arrays.amount("cover_distance", cover_distance) == math.inf
        ):
            raise InputError("cover_distance must be finite; leave it free to see every value")
        self.constraints = checked_constraints(constraints)
        self.names = arrays.names("names", names, sites)
        self.demand_names = arrays.names("demand_names", demand_names, points)
        self.positions = arrays.pairs("positions", positions, sites)
        self.demand_positions = arrays.pairs("demand_positions", demand_positions, points)
        self.geographic, self.unit = geographic, unit
        self._data_notes = (notes,) if isinstance(notes, str) else tuple(notes)

    @classmethod
    def from_graph(
        cls,
        graph: Any,
        depot: Hashable,
        mandatory: Iterable[Hashable] = (),
        optional: Iterable[Hashable] = (),
        demand: Iterable[Hashable] = (),
        weight: str = "length",
        **options: Any,
    ) -> "CoveringTour":
        """On a networkx road graph, with shortest paths as distances and its nodes as names.

        People walk from a demand point to a stop, which matters on one-way streets. `options` are
        those of the constructor, such as `max_stops`.
        """
        required = graphs.check_nodes(graph, "site", [depot, *mandatory])
        sites = graphs.check_nodes(graph, "site", [*required, *optional])
        points = graphs.check_nodes(graph, "demand point", demand)
        graphs.check_lengths(graph, weight)
        return cls(
            graphs.distances_to(graph, sites, sites, weight).T,
            graphs.distances_to(graph, sites, points, weight),
            range(1, len(required)),
            names=sites,
            demand_names=points,
            **{
                "positions": graphs.positions(graph, sites),
                "demand_positions": graphs.positions(graph, points),
                **options,
            },
        )

    @property
    def objectives(self) -> tuple[str, ...]:
        return ("length", "cover_distance") if self.cover_distance is None else ("length",)

    @property
    def people(self) -> Floats:
        """At each demand point."""
        return np.ones(self.cover.shape[1]) if self.population is None else self.population

    def coverage(self, routes: Iterable[Sequence[int]]) -> Coverage:
        """Who goes to which stop of these routes, which hold the numbers of sites."""
        return Coverage(self.cover, self.people, routes)

    @cached_property
    def levels(self) -> Finite:
        if self.cover_distance is not None:
            return SINGLE
        visited = self._is_mandatory | (np.arange(len(self.travel)) == 0)
        find = feasible_cover_distances if self._share is None else self._share.levels
        return Finite(find(self.cover, visited).tolist())

    @property
    def notes(self) -> tuple[str, ...]:
        return self._data_notes + notes_on(self._paths)

    def obstacle(self) -> str | None:
        reachable = np.isfinite(self._paths.usable_costs().min(axis=0))
        for site in self.mandatory:
            if not reachable[site]:
                return (
                    f"no route{self._limits_in_words()} reaches mandatory site {self.names[site]!r}"
                )
        reachable[0] = True
        farthest = np.finfo(float).max if self.cover_distance is None else self.cover_distance
        missed = self.cover[reachable].min(axis=0) > farthest
        if self._share is not None:
            missed &= (self.people > 0) & (self.people[missed].sum() > self._share.spare)
        for point in np.flatnonzero(missed):
            name, in_all = self.demand_names[point], f"{self.people[missed].sum():g} people in all"
            more = "" if self._share is None else f", and the share cannot do without {in_all}"
            return (
                f"no route{self._limits_in_words()} reaches a site that covers "
                f"demand point {name!r}{more}"
            )
        return None

    def model(self, level: float, options: Options) -> Model:
        radius = level if self.cover_distance is None else self.cover_distance
        if (share := self._share) is not None and share.variables:
            if options.formulation == 1:
                raise InputError(f"formulation 1 does not go with {option('cover_share')}")
            groups = Groups(self.cover, self._is_mandatory, radius, share)
            return formulation_with_share(self._routes, groups, share, options)
        cover = self.cover if share is None else self.cover[:, self.people > 0]
        rows = rows_at(cover, self._is_mandatory, radius)
        full = formulation_2(self._routes, rows, options)
        if options.formulation != 1 and options.strategy != "auto":
            return full  # The thesis's heuristics read a dual for every row.
        visits = rows_at(cover[:, :0], self._is_mandatory, radius)
        mandatory = formulation_2(self._routes, visits, options)
        if options.formulation == 1:
            radii = self.levels.values if self.cover_distance is None else [radius]
            return formulation_1(mandatory, full, cover, radius, radii)
        return with_rows_on_demand(mandatory, full, np.isfinite(rows))

    def level_of(self, primal: Primal) -> float:
        if self.cover_distance is not None:
            return 0.0
        used = of_block(primal, None)
        nearest = np.vstack([self.cover[0], self.cover[Batch(used).paths].min(axis=1)])
        find = cover_distance_of if self._share is None else self._share.cover_distance
        return find(nearest, np.array([1.0, *used.values()]))

    def solution(self, primal: Primal) -> Solution:
        used, level = of_block(primal, None), self.level_of(primal)
        values = (math.fsum(column.cost for column in used), level)[: len(self.objectives)]
        details = {}
        if self.population is not None or self.cover_share is not None:
            coverage = self.coverage(column.path for column in sorted(used, key=lambda c: c.path))
            details = coverage.to_dict(self.names, self.cover_distance or level)
        return Solution(values, routes.named_routes(used, self.names), details=details)

    def lp_solution(self, primal: Primal, duals: Mapping[int | Row, float]) -> LpSolution:
        """Demand points that the same sites cover share a row, whose dual goes to the first."""
        named = {self.names[site]: duals[row] for row, site in enumerate(self.mandatory)}
        covers = (self.cover_distance or 0.0) >= self.cover.T
        rows = {row.count: dual for row, dual in duals.items() if isinstance(row, Row)}
        if self._share is not None and self._share.variables:
            mandatory, radius = self._is_mandatory, self.cover_distance or 0.0
            sets = Groups(self.cover, mandatory, radius, self._share).covers.T
            own = range(len(self.mandatory), len(sets))
            rows = {Touches(np.flatnonzero(sets[row])): duals[row] for row in own}
        for name, sites in zip(self.demand_names, covers, strict=True):
            dual = 0.0 if sites[0] else rows.pop(Touches(np.flatnonzero(sites)), 0.0)
            named[name] = named.get(name, 0.0) + dual
        return LpSolution(routes.named_columns(of_block(primal, None), self.names), named)

    @cached_property
    def _is_mandatory(self) -> Bools:
        return np.isin(np.arange(len(self.travel)), self.mandatory)

    @cached_property
    def _share(self) -> Share | None:
        return None if self.cover_share is None else Share(self.people, self.cover_share)

    @cached_property
    def _paths(self) -> PathProblem:
        stops = Resource(np.arange(len(self.travel)) > 0, self.max_stops)
        limits = [stops, Resource(self.travel, self.max_length)]
        return PathProblem(self.travel, limits, names=self.names, constraints=self.constraints)

    @cached_property
    def _routes(self) -> TourRoutes:
        return TourRoutes(self._paths, self.max_stops, self.max_length, self.max_vehicles)

    def _limits_in_words(self) -> str:
        return f" of length at most {self.max_length:g}" if self.max_length < math.inf else ""


def _checked_sites(numbers: Iterable[int], sites: int) -> tuple[int, ...]:
    given = list(numbers)
    for number in given:
        if isinstance(number, bool | np.bool_) or number not in range(sites):
            raise InputError(f"mandatory site {number!r} is not a number from 0 to {sites - 1}")
    return tuple(sorted({int(number) for number in given} - {0}))


def _checked_population(population: ArrayLike, points: int) -> Floats:
    people = arrays.floats("population", population, least=0)
    if people.shape != (points,) or not np.isfinite(people).all():
        raise InputError(f"population must be {points} finite numbers, one for each demand point")
    return people
