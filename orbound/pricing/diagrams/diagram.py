"""A decision diagram, and its shortest paths."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from orbound.support.arrays import Floats, Ints
from orbound.support.compiled import inline, kernel


class Diagram(NamedTuple):
    """A layered graph whose paths from the first node to the last are a block's solutions.

    The arcs out of a layer give one variable its value. A *choice* is a variable with a value, and
    each arc makes one. Every node lies on a path, and its arcs make different choices. A diagram
    with no nodes has no solution.

    Attributes:
        first_node: Of each layer, and then the last node, and then the number of nodes.
        first_arc: Of each node, and then the number of arcs.
        heads: Of each arc.
        choices: Of each arc.
        variables: Of each choice.
        values: Of each choice.
    """

    first_node: Ints
    first_arc: Ints
    heads: Ints
    choices: Ints
    variables: Ints
    values: Ints

    @classmethod
    def unconstrained(cls, order: Sequence[int], members: Sequence[Sequence[int]]) -> "Diagram":
        """The variables in this order, each free to take any of its members."""
        sizes = [len(members[variable]) for variable in order]
        return cls(
            np.arange(len(order) + 2, dtype=np.int32),
            np.cumsum([0, *sizes, 0], dtype=np.int32),
            np.repeat(np.arange(1, len(order) + 1, dtype=np.int32), sizes),
            np.arange(sum(sizes), dtype=np.int32),
            np.repeat(np.array(order, np.int64), sizes),
            np.array([value for variable in order for value in members[variable]], np.int64),
        )

    @property
    def layers(self) -> int:
        return len(self.first_node) - 2

    @property
    def nodes(self) -> int:
        return len(self.first_arc) - 1

    @property
    def arcs(self) -> int:
        return len(self.heads)

    def to_end(self, costs: Floats, arc_costs: Floats | None = None) -> Floats:
        """The least cost from each node on, given a cost for each choice and one for each arc."""
        distances = np.empty(self.nodes)
        _to_end(self, costs, _NO_COSTS if arc_costs is None else arc_costs, distances)
        return distances

    def shortest(self, costs: Floats, arc_costs: Floats | None = None) -> tuple[float, Ints]:
        """The least cost of a path, and its choices. The cost is +inf if there is none."""
        path = np.empty(self.layers, np.int64)
        extra = _NO_COSTS if arc_costs is None else arc_costs
        return _shortest(self, costs, extra, np.empty(self.nodes), path), path

    def through(self, costs: Floats, arc_costs: Floats | None = None) -> Floats:
        """For each choice, the least cost of a path that makes it."""
        least, reached = np.full(len(costs), math.inf), np.full(self.nodes, math.inf)
        extra = _NO_COSTS if arc_costs is None else arc_costs
        _through(self, costs, extra, self.to_end(costs, arc_costs), reached, least)
        return least

    def below(self, costs: Floats, limit: float, most: int) -> Ints | None:
        """A line of choices for each path that costs less than the limit. None if over `most`."""
        paths = np.empty((most, self.layers), np.int32)
        arcs, spent = np.empty(self.layers, np.int64), np.zeros(self.layers + 1)
        count = _below(self, costs, self.to_end(costs), limit, arcs, spent, paths)
        return None if count > most else paths[:count]

    def solution(self, path: Ints) -> Ints:
        """The value of each variable, from the choices of a path."""
        values = np.empty(self.layers, np.int64)
        values[self.variables[path]] = self.values[path]
        return values

    def arcs_of(self, values: Sequence[float]) -> Ints:
        """The path of a solution. The values of the last variables may be left to follow."""
        given = np.append(values, np.full(self.layers - len(values), math.nan))[self.variables]
        path = np.flatnonzero(given == self.values)
        if len(path) < self.layers:
            path = self.shortest(np.where(np.isnan(given) | (given == self.values), 0, math.inf))[1]
        arcs = np.empty(self.layers, np.int64)
        _follow(self, path, arcs)
        return arcs


_NO_COSTS = np.zeros(0)


@inline
def _cost(diagram: Diagram, costs: Floats, arc_costs: Floats, arc: int) -> float:
    cost = costs[np.uint32(diagram.choices[arc])]
    return cost + arc_costs[arc] if len(arc_costs) else cost


@kernel
def _to_end(diagram: Diagram, costs: Floats, arc_costs: Floats, distances: Floats) -> None:
    # Unsigned indices spare Numba its test for negative ones.
    distances[len(distances) - 1 :] = 0.0
    for node in range(len(distances) - 2, -1, -1):
        least = math.inf
        for arc in range(
            np.uint32(diagram.first_arc[node]), np.uint32(diagram.first_arc[node + 1])
        ):
            onward = distances[np.uint32(diagram.heads[arc])]
            least = min(least, _cost(diagram, costs, arc_costs, arc) + onward)
        distances[node] = least


@kernel
def _shortest(
    diagram: Diagram, costs: Floats, arc_costs: Floats, distances: Floats, path: Ints
) -> float:
    if not len(distances):
        return math.inf
    _to_end(diagram, costs, arc_costs, distances)
    node = 0
    for layer in range(len(path)):
        best, least = diagram.first_arc[node], math.inf
        for arc in range(diagram.first_arc[node], diagram.first_arc[node + 1]):
            cost = _cost(diagram, costs, arc_costs, arc) + distances[diagram.heads[arc]]
            if cost < least:
                best, least = arc, cost
        path[layer], node = diagram.choices[best], diagram.heads[best]
    return distances[0]


@kernel
def _through(
    diagram: Diagram,
    costs: Floats,
    arc_costs: Floats,
    to_end: Floats,
    reached: Floats,
    least: Floats,
) -> None:
    reached[:1] = 0.0
    for node in range(len(reached)):
        for arc in range(diagram.first_arc[node], diagram.first_arc[node + 1]):
            head, choice = diagram.heads[arc], diagram.choices[arc]
            cost = reached[node] + _cost(diagram, costs, arc_costs, arc)
            reached[head] = min(reached[head], cost)
            least[choice] = min(least[choice], cost + to_end[head])


@kernel
def _below(
    diagram: Diagram,
    costs: Floats,
    to_end: Floats,
    limit: float,
    arcs: Ints,
    spent: Floats,
    paths: Ints,
) -> int:
    """Depth first. `arcs` has the arc that is being tried in each layer."""
    count, layer = 0, 0 if len(to_end) else -1
    arcs[0] = -1
    while layer >= 0:
        node = diagram.heads[arcs[layer - 1]] if layer else 0
        arc = arcs[layer] = max(arcs[layer] + 1, diagram.first_arc[node])
        if arc == diagram.first_arc[node + 1]:
            layer -= 1
            continue
        spent[layer + 1] = spent[layer] + costs[diagram.choices[arc]]
        if not spent[layer + 1] + to_end[diagram.heads[arc]] < limit:
            continue
        if layer + 1 < len(arcs):
            layer += 1
            arcs[layer] = -1
            continue
        if count == len(paths):
            return count + 1
        for each in range(len(arcs)):
            paths[count, each] = diagram.choices[arcs[each]]
        count += 1
    return count


@kernel
def _follow(diagram: Diagram, path: Ints, arcs: Ints) -> None:
    node = 0
    for layer in range(len(path)):
        arc = diagram.first_arc[node]
        while arc + 1 < diagram.first_arc[node + 1] and diagram.choices[arc] != path[layer]:
            arc += 1
        arcs[layer], node = arc, diagram.heads[arc]
