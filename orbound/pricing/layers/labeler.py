"""Decremental state-space relaxation over sweeps through the layers.

It solves what `Labeler` solves, where a path is a route from vertex 0 that is limited in its stops
and at most in its length. Whatever else a problem asks of a path is relaxed, so the bound holds.
"""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from orbound.pricing.layers import kernels
from orbound.pricing.layers.kernels import Candidates, Graph, Labels
from orbound.pricing.paths.problem import Path, PathProblem, Paths
from orbound.support import tolerances
from orbound.support.arrays import NONE, Bools, Floats, Ints, pack, unpack
from orbound.support.budget import Budget

_MOST_LABELS = 150_000
_WORK, _MOST_CALLS = 2_000_000, 100
"""A call of the kernel does about so much, and a sweep that needs more calls gives up."""

_PATIENCE = 30_000
"""Past so many labels any route that is well below the cutoff will do."""

_WALKS = 2000
"""So many of a sweep's best walks are searched for routes and for cycles."""

_FIRST_REACH, _FIRST_SHARE = 0.7, 0.3
"""A vertex first remembers the items within this share of a usual prize, up to a share of all."""

_REACH = 0.7
"""An item that a vertex has to remember is remembered within this share of their distance."""


class Limits(NamedTuple):
    """Those of a route. `length` is 0 everywhere if `max_length` is +inf."""

    max_stops: int
    max_length: float
    length: Floats
    to_depot: Floats
    from_depot: Floats

    @classmethod
    def of(cls, length: Floats, max_stops: int, max_length: float) -> "Limits":
        length = length if max_length < math.inf else np.zeros_like(length)
        home = out = np.where(np.arange(len(length)) == 0, 0.0, math.inf)
        for _ in range(max_stops if max_length < math.inf else 1):
            home = np.minimum(home, (length + home).min(axis=1))
            out = np.minimum(out, (length.T + out).min(axis=1))
        return cls(max_stops, max_length * (1 + 4 * tolerances.RESOURCE), length, home, out)


@dataclass
class LayeredLabeler:
    """Sweeps forward and backward in turn. Labels remember what the best walks took twice."""

    limits: Limits
    name = "labeling in layers"
    _remembered: dict[bytes, Bools] = field(default_factory=dict, init=False)
    """For the vertices of an item, those that remembered it at the end of the last solve."""

    def solve(self, problem: PathProblem, cutoff: float, count: int, budget: Budget) -> Paths:
        relaxation = _Relaxation(problem, self.limits, self._remembered)
        found: dict[Path, float] = {}
        best, bound, made, proved = cutoff, -math.inf, 0, False
        while not proved and (labels := relaxation.sweep(best, budget)) is not None:
            walks, relaxed, costs = relaxation.cheapest_walks(labels, best)
            bound, made = float(relaxed.min(initial=best)), made + int(labels.cursor[2])
            for index in np.argsort(costs, kind="stable")[: min((costs < cutoff).sum(), count)]:
                path = relaxation.path(walks[index])
                if self.limits.max_length == math.inf or problem.allows(path):
                    found[path], best = float(costs[index]), min(best, float(costs[index]))
            proved = not relaxation.tighten(walks[relaxed < best])
            if made > _PATIENCE and best < cutoff - (cutoff - bound) / 2:
                break
        self._remembered = relaxation.remembered()
        return Paths.best_of(found, count, bound, proved)


class _Relaxation:
    """The vertices that have arcs, the items that have a prize, and who remembers which."""

    def __init__(self, problem: PathProblem, limits: Limits, known: dict[bytes, Bools]) -> None:
        costs = problem.usable_costs()
        np.fill_diagonal(costs, math.inf)
        used = (costs.min(axis=0) < math.inf) & (costs.min(axis=1) < math.inf)
        used[0] = True
        self._size, self._limits, self._vertices = problem.size, limits, np.flatnonzero(used)
        self._cost, self._length = (each[np.ix_(used, used)] for each in (costs, limits.length))
        prized = problem.prizes > 0
        self._keys = [each.tobytes() for each in np.packbits(problem.covers.T[prized], axis=1)]
        self._covers, self._worth = problem.covers[used][:, prized], problem.prizes[prized]
        self._prize = self._covers @ self._worth
        self._distance, self._shared = self._by_item(self._covers, self._worth)
        reach = _FIRST_REACH * np.median(self._prize)
        if self._distance.size:
            share = int(_FIRST_SHARE * self._distance.size)
            reach = min(reach, np.partition(self._distance, share, axis=None)[share])
        memory = self._distance < reach
        self._recalled = np.zeros_like(memory)
        """It waits for the second sweep, as much memory is slow without completion bounds."""
        for item, key in enumerate(self._keys):
            if key in known:
                self._recalled[:, item] = known[key][used]
        self._graphs = self._both_ways(memory)
        self._side, self._opposite = 1, self._no_bound()

    def sweep(self, cutoff: float, budget: Budget) -> Labels | None:
        """The other way than the last one. None if it is out of time, work or labels."""
        self._side = 1 - self._side
        graph, labels = self._graphs[self._side], self._first_label(_MOST_LABELS)
        room = Candidates(
            cost=np.empty(_MOST_LABELS),
            length=np.empty(_MOST_LABELS),
            parent=np.empty(_MOST_LABELS, np.int32),
            tails=np.empty(len(graph.prize) + 1, np.int32),
            ceiling=np.full(len(graph.prize), math.inf),
        )
        for _ in range(_MOST_CALLS):
            if budget.spent():
                break
            status = kernels.sweep(graph, labels, self._opposite, room, cutoff, _WORK)
            if status == kernels.DONE:
                self._opposite = labels
                return labels
            if status == kernels.FULL:
                break
        return None

    def cheapest_walks(self, labels: Labels, cutoff: float) -> tuple[Ints, Floats, Floats]:
        """Those of the last sweep, their relaxed costs, and their true costs if they are paths."""
        graph, count = self._graphs[self._side], labels.cursor[2]
        last = labels.vertex[:count]
        relaxed = labels.cost[:count] + graph.cost[0, last]
        fits = labels.length[:count] + graph.length[0, last] <= graph.max_length
        ends = np.flatnonzero(fits & (relaxed < cutoff))
        if len(ends) > _WALKS:
            ends = ends[np.argpartition(relaxed[ends], _WALKS)[:_WALKS]]
        walks, costs = np.zeros((len(ends), len(labels.first) + 1), np.int64), np.empty(len(ends))
        kernels.trace(graph, labels, ends, walks, costs, np.empty_like(graph.items[0]))
        return walks, relaxed[ends], costs

    def path(self, walk: Ints) -> Path:
        stops = self._vertices[walk[walk > 0]].tolist()
        return (0, *(stops if self._side else stops[::-1]), 0)

    def tighten(self, walks: Ints) -> bool:
        """Rules out that these take a prize twice, or else a vertex. Says whether any did."""
        graph = self._graphs[0]
        grew = kernels.remember(graph.items, graph.memory, walks)
        memory = unpack(graph.memory, len(self._worth))
        farthest = (self._distance * memory).max(axis=0)
        memory[:, : len(self._keys)] |= self._recalled
        if grew:
            graph.memory[:] = pack(memory | (self._distance <= _REACH * farthest))
            return True
        ordered = np.sort(walks, axis=1)
        twice = np.setdiff1d(ordered[:, 1:][ordered[:, 1:] == ordered[:, :-1]], [0])
        if len(twice):
            visits = np.arange(len(self._cost))[:, None] == twice
            self._covers = np.hstack([self._covers, visits])
            self._worth = np.append(self._worth, np.full(len(twice), math.inf))
            self._distance = np.hstack([self._distance, self._by_item(visits, 0.0 * twice)[0]])
            self._graphs = self._both_ways(np.hstack([memory, visits]))
            graph, old = self._graphs[0], self._opposite.held[: self._opposite.cursor[2]]
            wider = np.pad(old, ((0, 0), (0, graph.items.shape[1] - old.shape[1])))
            self._opposite = self._opposite._replace(held=wider)
            kernels.remember(graph.items, graph.memory, walks)
        return bool(len(twice))

    def remembered(self) -> dict[bytes, Bools]:
        memory = np.zeros((len(self._keys), self._size), np.bool_)
        memory[:, self._vertices] = unpack(self._graphs[0].memory, len(self._keys)).T
        memory[:, self._vertices] |= self._recalled.T
        return dict(zip(self._keys, memory, strict=True))

    def _by_item(self, covers: Bools, worth: Floats) -> tuple[Floats, Floats]:
        """Vertex × item: about how far apart they are. Vertex × vertex: the worth they share."""
        distances, shared = np.empty(covers.shape[::-1]), np.zeros(self._cost.shape)
        kernels.by_item(self._cost, np.ascontiguousarray(covers.T), worth, distances, shared)
        return np.where(covers | np.isinf(distances.T), 0.0, distances.T), shared

    def _both_ways(self, memory: Bools) -> tuple[Graph, Graph]:
        cost, length, limits = self._cost, self._length, self._limits
        symmetric = np.array_equal(cost, cost.T) and np.array_equal(length, length.T)
        same = limits.max_length, symmetric, pack(self._covers), pack(memory), self._worth

        def graph(cost: Floats, length: Floats, rest: Floats) -> Graph:
            longest = limits.max_length - rest[self._vertices]
            cost, length = np.ascontiguousarray(cost), np.ascontiguousarray(length)
            return Graph(cost, cost + self._shared, length, longest, *same, self._prize)

        backward = graph(cost, length, limits.from_depot)
        return backward if symmetric else graph(cost.T, length.T, limits.to_depot), backward

    def _first_label(self, capacity: int) -> Labels:
        layers, (vertices, words) = self._limits.max_stops + 1, self._graphs[0].items.shape
        labels = Labels(
            cost=np.empty(capacity),
            length=np.empty(capacity),
            held=np.empty((capacity, words), np.uint64),
            vertex=np.empty(capacity, np.int32),
            parent=np.empty(capacity, np.int32),
            first=np.ones((layers, vertices + 1), np.int32),
            cheapest=np.full((layers, vertices), math.inf),
            cursor=np.array([1, 0, 1]),
        )
        labels.cost[0] = labels.length[0] = labels.held[0] = labels.vertex[0] = 0
        labels.first[0, 0], labels.cheapest[0, 0], labels.parent[0] = 0, 0, NONE
        return labels

    def _no_bound(self) -> Labels:
        """Opposite labels that complete any label for nothing."""
        labels = self._first_label(1)
        labels.cheapest[:], labels.cursor[2] = -math.inf, 0
        return labels
