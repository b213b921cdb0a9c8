"""Vehicle routing with capacity, length limits and time windows (Sarpong, 2013, chapter 1)."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from orbound.core.blocks import Block
from orbound.core.columns import Batch, Primal
from orbound.core.levels import SINGLE, Levels, Multiples, Reals
from orbound.core.master_problem import MasterProblem
from orbound.core.matrix import Matrix
from orbound.core.model import Heuristics, Model
from orbound.core.options import Options
from orbound.core.pricer import Duals
from orbound.core.result import LpSolution, Solution
from orbound.core.rows import Row
from orbound.pricing.paths.choices import notes_on
from orbound.pricing.paths.problem import Path, PathProblem, SideConstraint, checked_constraints
from orbound.pricing.paths.resources import Resource
from orbound.pricing.paths.stages import PathColumns
from orbound.problems import routes
from orbound.problems.routing.capacity_cuts import CapacityCuts
from orbound.support import arrays, graphs, tolerances
from orbound.support.arrays import Floats
from orbound.support.errors import InputError

_FIRST_MOVES_PER_CUSTOMER = 50
_MOVES_PER_PAIR, _MOST_MOVES = 20, 200_000


class Routing:
    """Routes of least total travel from a depot, which together visit each customer once.

    Node 0 is the depot, and each argument that is given per node has an entry for it too. Distances
    are taken as given. They may be asymmetric, and may break the triangle inequality.

    >>> import orbound
    >>> travel = [[0, 4, 4, 5], [4, 0, 1, 6], [4, 1, 0, 7], [5, 6, 7, 0]]
    >>> orbound.solve(Routing(travel, demands=[0, 3, 3, 3], capacity=6)).solutions
    (Solution(objectives=(19.0,), routes=((1, 2), (3,))),)

    Args:
        travel: Nodes × nodes, +inf where there is no road. It is the cost and the driving time.
        demands: Per node. The depot's is not used.
        capacity: The most demand on a route.
        max_vehicles: The most routes.
        max_stops: The most customers on a route.
        max_length: The greatest length of a route: its travel and its service times.
        min_length: The least length of a route.
        relaxed_min_length: Computes the bound with this lower minimum (section 1.5.3). Plans still
            keep to `min_length`.
        service_times: Per node. The depot's is not used.
        time_windows: Per node, the earliest and latest start of service. A vehicle that is early
            waits. The depot's window holds the departure and the return.
        longest_route: Makes the greatest length of a route a second objective.
        resources: Any further limits on a route.
        constraints: Side constraints on each route, as for a `PathProblem`.
        names: Of the nodes, for results. By default their numbers.
        positions: (x, y) of each node, for maps.
        initial_routes: Routes to start from, by name. Those that are infeasible are passed over.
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
        initial_routes: Iterable[Sequence[Hashable]] = (),
    ) -> None:
        self.travel = arrays.square("travel", travel, least=0)
        size = len(self.travel)
        self.demands = _per_customer("demands", demands, size)
        self.service_times = _per_customer("service_times", service_times, size)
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
        self.names = arrays.names("names", names, size)
        self.positions = arrays.pairs("positions", positions, size)
        self._paths = self._path_problem(self.min_length, self.max_length)
        numbered = ([self._paths.vertex(name) for name in route] for route in initial_routes)
        self._initial_routes = [each for each in numbered if len({0, *each}) == len(each) + 1]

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

    @property
    def objectives(self) -> tuple[str, ...]:
        return ("length", "longest_route") if self.longest_route else ("length",)

    @cached_property
    def levels(self) -> Levels:
        if not self.longest_route:
            return SINGLE
        step = arrays.common_step(np.append(self.travel, self.service_times))
        return Multiples(step) if step else Reals()

    @property
    def notes(self) -> tuple[str, ...]:
        return notes_on(self._paths)

    def obstacle(self) -> str | None:
        for customer in np.flatnonzero(self.demands > self.capacity):
            return (
                f"customer {self.names[customer]!r} has a demand of {self.demands[customer]:g}, "
                f"above the capacity of {self.capacity:g}"
            )
        if (reason := _unreached(self._paths)) is None:
            return None
        for limit, resource in self._limits(0.0, self.max_length).items():
            if (alone := _unreached(PathProblem(self.travel, [resource]))) is not None:
                return f"no route within {limit} reaches customer {self.names[alone]!r}"
        return f"no route reaches customer {self.names[reason]!r}"

    def model(self, level: float, options: Options) -> Model:
        customers = len(self.travel) - 1
        longest = min(self.max_length, level if self.longest_route else math.inf)
        paths = priced = self._paths
        if longest < self.max_length:
            paths = priced = self._path_problem(self.min_length, longest)
        if self.relaxed_min_length < self.min_length and not options.exact:
            priced = self._path_problem(self.relaxed_min_length, longest)

        def problem_at(duals: Duals) -> PathProblem:
            costs = priced.weighted_costs(duals.cost_weight) - np.append(0, duals.values)
            return priced.repriced(costs, priced.prizes)

        def matrix_of(columns: Batch) -> Matrix:
            lines, places = np.nonzero(columns.paths)
            short = columns.second_costs <= longest * (1 + 2 * tolerances.RESOURCE)
            costs = np.where(short, columns.costs, math.inf)
            return Matrix(costs, lines, columns.paths[lines, places] - 1, np.ones(len(lines)))

        def matrix_of_long_enough(columns: Batch) -> Matrix:
            allowed = [paths.allows((0, *column.path, 0)) for column in columns]
            return replace(matrix_of(columns), costs=np.where(allowed, columns.costs, math.inf))

        most, column_of = min(self.max_vehicles, customers), self._column
        block = PathColumns(priced, problem_at, column_of, column_of.reversible)
        visits = paths.covering(np.eye(customers + 1, dtype=np.bool_)[:, 1:])
        start = [*([customer] for customer in range(1, customers + 1)), *self._initial_routes]
        first_moves = _FIRST_MOVES_PER_CUSTOMER * customers
        moves = min(_MOVES_PER_PAIR * customers**2, _MOST_MOVES)
        # Covering rows keep the duals positive, which makes column generation converge sooner.
        covering = MasterProblem(
            lower=np.ones(customers),
            upper=np.full(customers, math.inf),
            matrix_of=matrix_of,
            blocks=[Block(block.pricers(options.pricer), at_most=most)],
            floor=math.fsum(self.travel[:, 1:].min(axis=0)),
            stabilization="smoothing",
        )
        heuristics = Heuristics(
            seeds=column_of.known_feasible(start),
            construct=routes.local_search(visits, column_of, first_moves, most),
            improve=routes.local_search(
                visits, column_of, first_moves if self.longest_route else moves, most
            ),
        )
        rules = routes.integer_rules([block], self._cuts, arrays.common_step(self.travel))
        exact = matrix_of if priced is paths else matrix_of_long_enough
        partitioning = Model(
            replace(covering, upper=covering.lower, matrix_of=exact), heuristics, rules
        )
        if self.min_length and priced is paths and not options.plain_lp:
            return partitioning  # Otherwise a route pads its length with the customers of others.
        return Model(covering, heuristics, rules, integer=partitioning)

    def level_of(self, primal: Primal) -> float:
        return max((column.second_cost or 0.0 for column in primal), default=0.0)

    def solution(self, primal: Primal) -> Solution:
        values = (math.fsum(column.cost for column in primal), self.level_of(primal))
        return Solution(values[: len(self.objectives)], routes.named_routes(primal, self.names))

    def lp_solution(self, primal: Primal, duals: Mapping[int | Row, float]) -> LpSolution:
        by_customer = {name: duals[row] for row, name in enumerate(self.names[1:])}
        return LpSolution(routes.named_columns(primal, self.names), by_customer)

    def _limits(self, min_length: float, max_length: float) -> dict[str, Resource]:
        duration = self.travel + self.service_times[:, None]
        limits = {
            "the capacity": Resource(self.demands, self.capacity),
            "the limit on stops": Resource(np.arange(len(self.travel)) > 0, self.max_stops),
            f"a length of {max_length:g}": Resource(duration, max_length, minimum=min_length),
        }
        if self.time_windows is not None:
            limits["the time windows"] = Resource(duration, windows=self.time_windows)
        return limits | {f"resources[{k}]": each for k, each in enumerate(self.resources)}

    def _path_problem(self, min_length: float, max_length: float) -> PathProblem:
        limits = list(self._limits(min_length, max_length).values())
        return PathProblem(self.travel, limits, names=self.names, constraints=self.constraints)

    def _length(self, path: Path) -> float:
        terms = [*self.travel[path[:-1], path[1:]], *self.service_times[list(path)]]
        return self.levels.at_least(math.fsum(terms))

    @cached_property
    def _cuts(self) -> list[CapacityCuts]:
        """A customer takes up at least its least use of a resource, on arriving or on leaving."""
        counted = [Resource(self.demands, self.capacity), *self.resources]
        counted.append(Resource(np.arange(len(self.travel)) > 0, self.max_stops))
        limited = (each for each in counted if 0 < each.limit < math.inf and each.windows is None)
        loads = np.array([each.use.min(axis) / each.limit for each in limited for axis in (0, 1)])
        return [CapacityCuts(np.minimum(loads, 1))] if loads.any() else []

    @cached_property
    def _column(self) -> routes.RouteColumns:
        undirected = self.time_windows is None and not self.resources
        return routes.RouteColumns(
            self._paths,
            undirected and np.array_equal(self.travel, self.travel.T),
            self._length if self.longest_route else None,
        )


def _unreached(paths: PathProblem) -> int | None:
    """A customer that no usable arc enters."""
    missing = np.flatnonzero(np.isinf(paths.usable_costs()[:, 1:].min(axis=0)))
    return int(missing[0]) + 1 if len(missing) else None


def _per_customer(name: str, values: ArrayLike | None, size: int) -> Floats:
    given = np.zeros(size) if values is None else arrays.floats(name, values, least=0)
    if given.shape != (size,):
        raise InputError(f"{name} needs a value for each of the {size} nodes, the depot first")
    return arrays.floats(name, np.append(0, given[1:]))
