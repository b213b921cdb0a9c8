"""Reading networkx graphs into matrices."""

import math
import numbers
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from orbound.support.arrays import Floats
from orbound.support.errors import InputError


def check_nodes(graph: Any, role: str, nodes: Iterable[Hashable]) -> list[Hashable]:
    """The nodes, each once."""
    given = list(dict.fromkeys(nodes))
    for node in given:
        if node not in graph:
            raise InputError(f"{role} {node!r} is not a node of the graph")
    return given


def attribute(data: dict[str, Any], name: str, place: str) -> float:
    value = data.get(name)
    if value is None:
        raise InputError(f"{place} has no attribute {name!r}")
    if not isinstance(value, numbers.Real) or math.isnan(value):
        raise InputError(f"{name!r} of {place} is {value!r}, which is not a number")
    return float(value)


def arc_matrix(graph: Any, nodes: Sequence[Hashable], name: str) -> Floats:
    """An attribute of each arc, and +inf where there is none."""
    index = {node: position for position, node in enumerate(nodes)}
    matrix = np.full((len(nodes), len(nodes)), math.inf)
    for tail, head, data in graph.to_directed(as_view=True).edges(data=True):
        matrix[index[tail], index[head]] = attribute(data, name, f"edge {(tail, head)}")
    return matrix


def check_lengths(graph: Any, name: str) -> None:
    """networkx would count an edge without the attribute as 1."""
    for tail, head, data in graph.edges(data=True):
        if attribute(data, name, f"edge {(tail, head)}") < 0:
            raise InputError(f"{name!r} of edge {(tail, head)} is negative")


def distances_to(
    graph: Any, targets: Sequence[Hashable], origins: Sequence[Hashable], name: str
) -> Floats:
    """Targets × origins: the shortest way from each origin to each target, or +inf."""
    import networkx

    against = graph.reverse(copy=False) if graph.is_directed() else graph
    lines = (networkx.single_source_dijkstra_path_length(against, t, weight=name) for t in targets)
    return np.array([[line.get(node, math.inf) for node in origins] for line in lines], np.float64)


def positions(graph: Any, nodes: Sequence[Hashable]) -> list[tuple[float, float]] | None:
    """From the attributes x and y, if all the nodes have them."""
    pairs = [(graph.nodes[node].get("x"), graph.nodes[node].get("y")) for node in nodes]
    return pairs if all(isinstance(v, numbers.Real) for pair in pairs for v in pair) else None
