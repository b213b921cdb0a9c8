"""The elementary shortest path problem with resources and with prizes that count once."""

import copy
import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from orbound.pricing.paths.magnitudes import LARGEST, most_on_a_path, typical
from orbound.pricing.paths.pairs import keeps_pairs, possible_arcs
from orbound.pricing.paths.resources import Resource, Windows
from orbound.pricing.paths.subset_rows import Cuts
from orbound.support import arrays, graphs, tolerances
from orbound.support.arrays import Bools, Floats
from orbound.support.budget import Budget
from orbound.support.errors import InputError

Path = tuple[int, ...]
"""The vertices of a path, source and sink included."""

SideConstraint = Callable[[Any, Any], object]

BLOCKS_CACHED = 12
"""What is derived from a path problem is kept for so many of them, as blocks take turns."""


def checked_constraints(constraints: Iterable[SideConstraint]) -> tuple[SideConstraint, ...]:
    given = tuple(constraints) if isinstance(constraints, Iterable) else (constraints,)
    if not all(map(callable, given)):
        raise InputError("each side constraint is a function of a CP-SAT model and a route")
    return given


class PathProblem:
    """Find a cheapest path from source to sink that visits no vertex twice.

    A vertex may cover items. A path earns the prize of each item that it covers, once, however many
    of its vertices cover it; that makes costs non-additive (Sarpong, 2013, section 4.4.3).

    >>> import orbound
    >>> costs = [[0, -2, 1], [3, 0, -4], [2, -4, 0]]
    >>> orbound.solve(PathProblem(costs, [Resource([0, 3, 4], limit=7)])).solutions
    (Solution(objectives=(-4.0,), routes=((1, 2),)),)

    Args:
        costs: A square matrix of arc costs of any sign, with +inf where there is no arc. A cost
            above 1e300 counts as +inf.
        resources: What a path uses up.
        source: Where the path starts.
        sink: Where it ends. If that is the source, the path is a cycle through another vertex.
        covers: Whether each vertex covers each item. The source and the sink cover nothing.
        prizes: For each item, 0 or more.
        pairs: Pickups and deliveries, as pairs of vertex numbers. A path visits neither vertex of
            a pair, or the first and later the second.
        groups: Sets of vertex numbers. A path visits at most one vertex of each.
        names: Of the vertices, for results. By default their numbers.
        constraints: Each is called with a CP-SAT model and a `RouteVariables`, and adds constraints
            on the path. Only CP-SAT can solve a problem that has any.
    """

    def __init__(
        self,
        costs: ArrayLike,
        resources: Sequence[Resource] = (),
        *,
        source: int = 0,
        sink: int = 0,
        covers: ArrayLike | None = None,
        prizes: ArrayLike = (),
        pairs: Iterable[Sequence[int]] = (),
        groups: Iterable[Iterable[int]] = (),
        names: Iterable[Hashable] | None = None,
        constraints: Iterable[SideConstraint] = (),
    ) -> None:
        given = arrays.square("costs", costs)
        self.costs = arrays.floats("costs", np.where(given > LARGEST, math.inf, given))
        self.size = len(self.costs)
        for name, vertex in (("source", source), ("sink", sink)):
            if vertex not in range(self.size):
                raise InputError(f"{name} {vertex!r} is not one of the {self.size} vertices")
        self.source, self.sink = int(source), int(sink)
        self.names = arrays.names("names", names, self.size)
        self.constraints = checked_constraints(constraints)
        self.resources = tuple(resources)
        listed = [self._stops("a pair", pair) for pair in pairs]
        if any(len(pair) != 2 for pair in listed):
            raise InputError("a pair is two vertices: a pickup and its delivery")
        self.pairs = np.array(listed, np.int64).reshape(-1, 2)
        members = [np.isin(range(self.size), self._stops("a group", each)) for each in groups]
        self.groups: Bools = np.array(members, np.bool_).reshape(-1, self.size).T
        """Whether each vertex is in each group."""
        self.windows = self._windows()
        timed = [each for each in self.resources if each.has_span]
        if len(timed) > 1:
            raise InputError("only one resource can have a max_span or a waiting_cost")
        self.span = timed[0].span(self.source, self.windows.usable) if timed else None
        self.waiting_cost = timed[0].waiting_cost if timed else 0.0
        self.cuts = Cuts.none(self.size)
        self.neighbourhoods: Bools | None = None
        """If set, a solver may return ng-routes in which each vertex remembers at least these."""
        self.prizes = arrays.floats("prizes", prizes, least=0)
        if self.prizes.ndim != 1 or not np.isfinite(self.prizes).all():
            raise InputError("prizes must be a list of finite numbers")
        if (gain := max(-self.costs.min(), self.prizes.max(initial=0))) > LARGEST:
            raise InputError(f"a prize or negative cost of size {gain:g} is too large to add up")
        shape = (self.size, len(self.prizes))
        self.covers = np.zeros(shape, np.bool_) if covers is None else np.array(covers, np.bool_)
        if self.covers.shape != shape:
            raise InputError(f"covers must be vertices × prizes, {shape}, not {self.covers.shape}")
        if self.covers[[self.source, self.sink]].any():
            raise InputError("the source and the sink cannot cover an item")

    def _stops(self, what: str, vertices: Iterable[int]) -> list[int]:
        given = list(vertices) if isinstance(vertices, Iterable) else [vertices]
        inner = (
            each in range(self.size) and each not in (self.source, self.sink) for each in given
        )
        if not all(inner) or len(set(given)) < len(given):
            raise InputError(
                f"{what} takes different vertices between source and sink, not {given}"
            )
        return [int(each) for each in given]

    def _windows(self) -> Windows:
        arcs = np.isfinite(self.costs)
        for members in self.groups.T:
            arcs[np.ix_(members, members)] = False
        windows = Windows.of(self.resources, arcs, self.source, self.sink)
        if len(self.pairs):
            arcs = possible_arcs(self.pairs, windows, self.source, self.sink)
            windows = Windows.of(self.resources, arcs, self.source, self.sink)
        return windows

    @classmethod
    def from_graph(
        cls,
        graph: Any,
        source: Hashable,
        sink: Hashable,
        *,
        weight: str = "weight",
        limits: Mapping[str, float] | None = None,
        minimums: Mapping[str, float] | None = None,
        windows: Mapping[str, Mapping[Hashable, tuple[float, float]]] | None = None,
    ) -> "PathProblem":
        """From a networkx graph. Each resource is the edge attribute of its name.

        Args:
            graph: A DiGraph, or a Graph whose edges go both ways.
            source: Where the path starts.
            sink: Where it ends.
            weight: The edge attribute that holds the cost.
            limits: The most of each resource.
            minimums: The least of each resource.
            windows: For each resource, the earliest and latest value at any of the nodes.
        """
        if graph.is_multigraph():
            raise InputError("a path problem has one arc per pair: put a node on each parallel arc")
        nodes = list(graph)
        ends = graphs.check_nodes(graph, "source", [source]) + graphs.check_nodes(
            graph, "sink", [sink]
        )
        limits, minimums, windows = limits or {}, minimums or {}, windows or {}
        resources = [
            Resource(
                graphs.arc_matrix(graph, nodes, name),
                limits.get(name, math.inf),
                minimum=minimums.get(name, 0),
            )
            for name in {**limits, **minimums}
        ]
        for name, given in windows.items():
            graphs.check_nodes(graph, "the window's node", given)
            pairs = [given.get(node, (0, math.inf)) for node in nodes]
            resources.append(Resource(graphs.arc_matrix(graph, nodes, name), windows=pairs))
        first, last = map(nodes.index, ends)
        costs = graphs.arc_matrix(graph, nodes, weight)
        return cls(costs, resources, source=first, sink=last, names=nodes)

    def vertex(self, name: Hashable) -> int:
        if name not in self.names:
            raise InputError(f"there is no vertex {name!r}")
        return self.names.index(name)

    def covering(self, covers: Bools) -> "PathProblem":
        """The same graph with other items, all without a prize. Nothing is checked."""
        other = copy.copy(self)
        other.covers, other.prizes = covers, np.zeros(covers.shape[1])
        return other

    def repriced(self, costs: Floats, prizes: Floats) -> "PathProblem":
        """The same graph at other prices. An arc can go, but not come. Nothing is checked."""
        other = copy.copy(self)
        other.costs, other.prizes = costs, prizes
        return other

    def penalized(self, cuts: Cuts) -> "PathProblem":
        other = copy.copy(self)
        other.cuts = cuts
        return other

    def relaxed(self, neighbourhoods: Bools) -> "PathProblem":
        other = copy.copy(self)
        other.neighbourhoods = neighbourhoods
        return other

    def weighted(self, weight: float) -> "PathProblem":
        """With all that a path pays or earns multiplied by a weight."""
        if weight < 0 and (self.prizes.any() or self.waiting_cost):
            raise InputError(
                "a path problem with prizes or a waiting cost can only price a minimization"
            )
        other = self.repriced(self.weighted_costs(weight), abs(weight) * self.prizes)
        other.waiting_cost = abs(weight) * self.waiting_cost
        return other

    def weighted_costs(self, weight: float) -> Floats:
        """The costs times a weight of any sign, still +inf where there is no arc."""
        arcs = np.isfinite(self.costs)
        return np.multiply(self.costs, weight, out=np.full(arcs.shape, math.inf), where=arcs)

    def allows(self, path: Path) -> bool:
        """Whether a path from source to sink has its arcs, and keeps to every limit."""
        return (
            self.cost(path) < math.inf
            and self.windows.allows(path)
            and (self.span is None or self.span.allows(path))
            and keeps_pairs(self.pairs, path)
            and bool((self.groups[list(path)].sum(axis=0) <= 1).all())
        )

    def cost_of_waiting(self, path: Path) -> float:
        return self.waiting_cost * self.span.waiting(path) if self.span else 0.0

    def usable_costs(self) -> Floats:
        """The costs, with +inf also on the arcs that no feasible path can take."""
        return np.where(self.windows.usable, self.costs, math.inf)

    def floor(self) -> float:
        """A bound of 0 or less that needs no search: a path enters each vertex at most once."""
        entering = self.usable_costs().min(axis=0)
        in_reach = self.covers[np.isfinite(entering)].any(axis=0)
        return math.fsum([*np.minimum(entering, 0).tolist(), *-self.prizes[in_reach]])

    def between(self, least: float, most: float) -> "PathProblem":
        """Without the arcs and prizes that show a path to cost less than `least` or above `most`.

        Huge numbers thus go before a scale is taken from what is left.
        """
        costs, widened = self.usable_costs(), 1 + tolerances.OBJECTIVE
        on_arcs, gained = most_on_a_path(costs, np.isfinite(costs)), -self.floor()
        spent = on_arcs + (self.waiting_cost * self.span.longest_wait if self.span else 0.0)
        spent += self.cuts.most()
        too_dear = costs > max(most * widened, most / widened) + gained * widened
        net_costs = costs - self.covers @ self.prizes
        too_cheap = net_costs < min(least * widened, least / widened) - spent * widened
        costs[too_dear | too_cheap] = math.inf
        in_reach = self.covers[np.isfinite(costs).any(axis=0)].any(axis=0)
        fewer = self.repriced(costs, self.prizes * in_reach)
        shrank = (
            -2 * fewer.floor() < gained or 2 * most_on_a_path(costs, costs < math.inf) < on_arcs
        )
        return fewer.between(least, most) if shrank else fewer

    def cost(self, path: Path) -> float:
        """The cost of the arcs, of waiting and of cuts, less the prizes."""
        return math.fsum(self._terms(path))

    def magnitude(self, path: Path) -> float:
        """What rounding in a path's cost is relative to: its own terms, and the usual arcs."""
        rivals = self.between(-math.inf, self.cost(path))
        return math.fsum(map(abs, self._terms(path))) + self.size * typical(rivals.costs)

    def _terms(self, path: Path) -> list[float]:
        earned = self.prizes[self.covers[list(path)].any(axis=0)]
        paid = [self.cost_of_waiting(path), *self.cuts.paid_by(path)]
        return [*(self.costs[arc] for arc in pairwise(path)), *-earned, *paid]


@dataclass(frozen=True)
class Paths:
    """The best paths that a solver found, cheapest first, and what it proved.

    Attributes:
        paths: Feasible paths that cost less than the cutoff.
        costs: The cost of each.
        bound: No path costs less. It is at most the cutoff.
        proved: Whether the first path is optimal or, if there is none, that none beats the cutoff.
            Like the bound, it holds up to rounding in the terms of the best path.
        obstacle: What kept the solver from a proof, if that was not its budget.
    """

    paths: tuple[Path, ...] = ()
    costs: tuple[float, ...] = ()
    bound: float = -math.inf
    proved: bool = False
    obstacle: str | None = None

    @classmethod
    def best_of(
        cls,
        found: dict[Path, float],
        count: int,
        bound: float,
        proved: bool,
        obstacle: str | None = None,
    ) -> "Paths":
        best = sorted(found, key=found.__getitem__)[:count]
        costs = tuple(found[path] for path in best)
        return cls(tuple(best), costs, min([bound, *costs]), proved, obstacle)

    def merged(self, other: "Paths", count: int) -> "Paths":
        """What two solvers found and proved together."""
        found = dict(zip(self.paths + other.paths, self.costs + other.costs, strict=True))
        bound, proved = max(self.bound, other.bound), self.proved or other.proved
        obstacle = None if proved else other.obstacle or self.obstacle
        return Paths.best_of(found, count, bound, proved, obstacle)


class PathSolver(Protocol):
    """An exact or heuristic method for path problems."""

    @property
    def name(self) -> str: ...

    def solve(self, problem: PathProblem, cutoff: float, count: int, budget: Budget) -> Paths:
        """Looks for the cheapest path below `cutoff`, and returns up to `count` that it met."""
