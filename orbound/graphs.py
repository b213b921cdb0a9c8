"""Reading networkx graphs into matrices."""

import math
import numbers
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from orbound.arrays import Floats
from orbound.errors import InputError


def check_nodes(graph: Any, role: str, nodes: Iterable[Hashable]) -> list[Hashable]:
    given = list(nodes)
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
