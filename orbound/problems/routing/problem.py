"""Vehicle routing: loads, lengths and windows (Sarpong, 2013, chapter 1), and unequal fleets."""

import copy
import math
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from orbound.core.columns import OWN, Column, Primal
from orbound.core.levels import SINGLE, Levels, Multiples, Reals
from orbound.core.model import Model
from orbound.core.options import Options
from orbound.core.result import LpSolution, Solution, numbered_routes
from orbound.core.rows import Row
from orbound.pricing.paths.choices import notes_on
from orbound.pricing.paths.problem import SideConstraint, checked_constraints
from orbound.pricing.paths.resources import Resource
from orbound.problems import routes
from orbound.problems.routing import validation
from orbound.problems.routing.dimensions import Horizon, Key
from orbound.problems.routing.fleet import Fleet, fleets_of
from orbound.problems.routing.global_span import search_spans
from orbound.problems.routing.master import Route, RoutingMaster
from orbound.problems.routing.obstacles import obstacle_of
from orbound.problems.routing.vehicles import Group, Requirement, VehicleType
from orbound.search.series import Series
from orbound.support import arrays, graphs
from orbound.support.arrays import Floats
from orbound.support.errors import InputError

Routes = Iterable[Sequence[Hashable]]


class Routing:
    """Routes of least total cost from depots, which together visit each customer once.

    The depots are the first nodes, and each argument that is given per node has entries for them
    too. Distances are taken as given: they may be asymmetric, and break the triangle inequality.

    >>> import orbound
    >>> travel = [[0, 4, 4, 5], [4, 0, 1, 6], [4, 1, 0, 7], [5, 6, 7, 0]]
    >>> orbound.solve(Routing(travel, demands=[0, 3, 3, 3], capacity=6)).solutions
    (Solution(objectives=(19.0,), routes=((1, 2), (3,))),)

    Args:
        travel: Nodes × nodes, +inf where there is no road. It is the cost and the driving time.
        demands: Per node. A depot's is not used. A delivery's may be negative.
        capacity: The most demand on a route.
        max_vehicles: The most routes.
        max_stops: The most customers on a route.
        max_length: The greatest length of a route: its travel and its service times.
        min_length: The least length of a route.
        relaxed_min_length: Computes the bound with this lower minimum (section 1.5.3). Plans still
            keep to `min_length`.
        service_times: Per node. A depot's is not used.
        time_windows: Per node, the earliest and latest start of service. A vehicle that is early
            waits. A depot's window holds the departure and the return.
        longest_route: Makes the greatest length of a route a second objective.
        resources: Any further limits on a route.
        constraints: Side constraints on each route, as for a `PathProblem`.
        names: Of the nodes, for results. By default their numbers.
        positions: (x, y) of each node, for maps.
        initial_routes: Routes to start from, by name. Those that are infeasible are passed over.
            A dict from vehicles to their routes is a whole plan.
        depots: How many of the nodes are depots.
        vehicles: The types of vehicle. The vehicles are numbered from 0, type by type.
        penalties: Per node, what it costs to leave it out, or the prize that is then lost. +inf
            makes a visit mandatory, unless the customer is in a group.
        groups: Each a `Group`, or a list of customers of which just one is visited.
        pairs: Pickups and deliveries, by name. One vehicle visits both in that order, or neither.
        global_span_cost: Per unit of time from the first departure of any vehicle to the last
            return. For other resources, a dict by their position: the problem's, then a type's.
    """

    kind = "routing"
    maximizes = additive = False

    def __init__(
        self,
        travel: ArrayLike,
        demands: ArrayLike | None = None,
        capacity: float | None = None,
        *,
        max_vehicles: float | None = None,
        max_stops: float | None = None,
        max_length: float | None = None,
        min_length: float = 0.0,
        relaxed_min_length: float | None = None,
        service_times: ArrayLike | None = None,
        time_windows: ArrayLike | None = None,
        longest_route: bool = False,
        resources: Sequence[Resource] = (),
        constraints: Iterable[SideConstraint] = (),
        names: Sequence[Hashable] | None = None,
        positions: ArrayLike | None = None,
        initial_routes: Routes | Mapping[int, Sequence[Hashable]] = (),
        depots: int = 1,
        vehicles: Iterable[VehicleType] = (),
        penalties: ArrayLike | None = None,
        groups: Iterable[Group | Sequence[Hashable]] = (),
        pairs: Iterable[Sequence[Hashable]] = (),
        global_span_cost: float | Mapping[Key, float] = 0.0,
    ) -> None:
        self.travel = arrays.square("travel", travel, least=0)
        size = len(self.travel)
        self.names = arrays.names("names", names, size)
        self._nodes = {name: node for node, name in enumerate(self.names)}
        self.depots = validation.depots(depots, size)
        self.pairs = validation.pairs(self, pairs)
        self.demands = validation.demands(self, demands)
        self.service_times = validation.per_customer(self, "service_times", service_times)
        self.capacity = math.inf if capacity is None else arrays.amount("capacity", capacity)
        self.max_vehicles = arrays.whole_limit("max_vehicles", max_vehicles)
        self.max_stops = arrays.whole_limit("max_stops", max_stops)
        self.max_length = arrays.limit("max_length", max_length)
        self.min_length = arrays.amount("min_length", min_length)
        if self.min_length > self.max_length or self.min_length == math.inf:
            raise InputError(f"min_length {min_length:g} leaves no room below max_length")
        relaxed = self.min_length if relaxed_min_length is None else relaxed_min_length
        self.relaxed_min_length = arrays.amount("relaxed_min_length", relaxed)
        if self.relaxed_min_length > self.min_length:
            raise InputError("relaxed_min_length cannot exceed min_length")
        self.time_windows = arrays.pairs("time_windows", time_windows, size, least=0)
        self.longest_route = longest_route
        self.resources = tuple(resources)
        self.constraints = checked_constraints(constraints)
        self.positions = arrays.pairs("positions", positions, size)
        self.vehicles = validation.vehicles(self, vehicles)
        self.penalties = validation.per_customer(self, "penalties", penalties, math.inf)
        self.groups = validation.groups(self, groups)
        self.global_span_costs = validation.global_span_costs(self, global_span_cost)
        self.horizons: Mapping[Key, Horizon] = {}
        self._seeds, self._start = validation.initial_routes(self, initial_routes)
        for fleet in self.fleets:
            _ = fleet.paths  # It refuses what cannot be priced.

    @classmethod
    def from_graph(
        cls,
        graph: Any,
        depot: Hashable,
        customers: Mapping[Hashable, float] | Iterable[Hashable],
        weight: str = "length",
        *,
        service_times: Mapping[Hashable, float] | None = None,
        time_windows: Mapping[Hashable, tuple[float, float]] | None = None,
        **options: Any,
    ) -> "Routing":
        """On a networkx road graph, with shortest paths as distances and its nodes as names.

        `customers` are nodes, or a dict of their demands. Service times and windows go by node too.
        `options` are those of the constructor, such as `capacity`.
        """
        nodes = graphs.check_nodes(graph, "customer or depot", [depot, *customers])
        graphs.check_lengths(graph, weight)

        def per_node(name: str, values: Any, default: Any) -> list[Any] | None:
            if not isinstance(values, Mapping):
                return None
            for node in (node for node in values if node not in nodes):
                raise InputError(f"{name} names {node!r}, which is no customer")
            return [values.get(node, default) for node in nodes]

        return cls(
            graphs.distances_to(graph, nodes, nodes, weight).T,
            per_node("customers", customers, 0),
            service_times=per_node("service_times", service_times, 0),
            time_windows=per_node("time_windows", time_windows, (0, math.inf)),
            names=nodes,
            **{"positions": graphs.positions(graph, nodes), **options},
        )

    def node(self, name: Hashable) -> int:
        if not isinstance(name, Hashable) or name not in self._nodes:
            raise InputError(f"there is no node {name!r}")
        return self._nodes[name]

    def numbered_types(self) -> Iterator[tuple[VehicleType, range]]:
        """Each type with the numbers of its vehicles. Without any there is a plain one."""
        first, customers = 0, len(self.names) - self.depots
        for kind in self.vehicles or [VehicleType()]:
            count = customers if kind.count is None else int(kind.count)
            yield kind, range(first, first + count)
            first += count

    def ends_of(self, kind: VehicleType) -> tuple[int, int]:
        """The nodes of its start and its end."""
        start = 0 if kind.start is None else self.node(kind.start)
        return start, start if kind.end is None else self.node(kind.end)

    def types_in(self, solution: Solution) -> list[VehicleType]:
        """Those of the vehicles that drive its routes."""
        owners = {k: kind for kind, vehicles in self.numbered_types() for k in vehicles}
        return [
            owners[k] for k in solution.vehicles or [min(owners, default=0)] * len(solution.routes)
        ]

    def paths_in(self, solution: Solution) -> list[list[int]]:
        """The nodes of each route, from its start to any end."""
        trips = zip(self.types_in(solution), numbered_routes(solution, self.names), strict=True)
        return [
            [self.ends_of(kind)[0], *route, *self.ends_of(kind)[1:] * kind.returns]
            for kind, route in trips
        ]

    def travel_of(self, kind: VehicleType) -> Floats:
        return self.travel if kind.travel is None else np.asarray(kind.travel)

    def times_of(self, kind: VehicleType) -> Floats:
        return self.travel_of(kind) if kind.travel_times is None else np.asarray(kind.travel_times)

    @cached_property
    def fleets(self) -> list[Fleet]:
        return fleets_of(self)

    @cached_property
    def requirements(self) -> list[Requirement]:
        """The customers that count on their own, and then the groups."""
        groups = [
            Requirement(self._vertices(g.customers), g.penalty, int(g.count), g.per_visit)
            for g in self.groups
        ]
        grouped = {vertex for each in groups for vertex in each.vertices}
        alone = enumerate(self.penalties[self.depots :].tolist(), start=1)
        return [Requirement((v,), p) for v, p in alone if p < math.inf or v not in grouped] + groups

    @property
    def initial_routes(self) -> list[tuple[int, ...]]:
        """As the vertices of the fleets."""
        return [self._vertices(route) for route in self._seeds]

    @property
    def initial_plan(self) -> list[Route] | None:
        return None if self._start is None else self.routes_of(self._start)

    def routes_of(self, solution: Solution) -> list[Route]:
        block = {vehicle: k for k, fleet in enumerate(self.fleets) for vehicle in fleet.vehicles}
        blocks = [block[k] for k in solution.vehicles] or [0] * len(solution.routes)
        return list(zip(blocks, map(self._vertices, solution.routes), strict=True))

    def within(
        self, horizons: Mapping[Key, Horizon], routes: Routes, start: Solution | None
    ) -> "Routing":
        """The problem in which global spans are limited and cost nothing, from what is known."""
        other = copy.copy(self)
        other.horizons, other.global_span_costs = horizons, {}
        other._seeds, other._start = list(routes), start
        return other

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key not in ("fleets", "master")}

    @cached_property
    def master(self) -> RoutingMaster:
        return RoutingMaster(self)

    @property
    def objectives(self) -> tuple[str, ...]:
        rates = {
            (each.fixed_cost, each.distance_cost, each.duration_cost) for each in self.vehicles
        }
        optional = any(each.penalty < math.inf for each in self.requirements)
        first = "cost" if rates - {(0, 1, 0)} or optional or self.global_span_costs else "length"
        return (first, "longest_route") if self.longest_route else (first,)

    @cached_property
    def levels(self) -> Levels:
        if not self.longest_route:
            return SINGLE
        matrices = (self.travel_of(fleet.type) for fleet in self.fleets)
        step = min(map(arrays.common_step, [*matrices, self.service_times]))
        return Multiples(step) if step else Reals()

    @property
    def notes(self) -> tuple[str, ...]:
        return notes_on(self.fleets[0].paths)

    def obstacle(self) -> str | None:
        return obstacle_of(self)

    def model(self, level: float, options: Options) -> Model:
        return self.master.model(level, options)

    def series(self) -> Series | None:
        return partial(search_spans, self) if self.global_span_costs else None

    def level_of(self, primal: Primal) -> float:
        return max((column.second_cost or 0.0 for column in primal), default=0.0)

    def solution(self, primal: Primal) -> Solution:
        values = math.fsum(column.cost * n for column, n in primal.items()), self.level_of(primal)
        driven = sorted((c for c in primal if c.block != OWN), key=lambda column: column.path)
        free = [iter(sorted(fleet.vehicles)) for fleet in self.fleets]
        by_vehicle = sorted((next(free[column.block]), column.path) for column in driven)
        names = self.names[self.depots - 1 :]
        visited = {stop for column in driven for stop in column.path}
        dropped = [name for vertex, name in enumerate(names) if vertex and vertex not in visited]
        return Solution(
            values[: len(self.objectives)],
            tuple(tuple(names[stop] for stop in path) for _, path in by_vehicle),
            vehicles=tuple(vehicle for vehicle, _ in by_vehicle) if self.vehicles else (),
            dropped=tuple(dropped),
        )

    def lp_solution(self, primal: Primal, duals: Mapping[int | Row, float]) -> LpSolution:
        names, rows = self.names[self.depots - 1 :], dict[Hashable, float]()
        for row, each in enumerate(self.requirements):
            members = tuple(names[vertex] for vertex in each.vertices)
            key = members[0] if len(members) == 1 else members
            rows[key] = rows.get(key, 0.0) + duals[row]
        driven: dict[Column, float] = {c: n for c, n in primal.items() if c.block != OWN}
        return LpSolution(routes.named_columns(driven, names), rows)

    def _vertices(self, customers: Iterable[Hashable]) -> tuple[int, ...]:
        return tuple(self.node(name) - self.depots + 1 for name in customers)
