"""SPPRCLIB's path problems (Jepsen, Petersen and Spoorendonk, 2008)."""

import math

from orbound.formats.instances.tsplib import Document, declared_type
from orbound.formats.source import Source
from orbound.pricing.paths.problem import PathProblem
from orbound.pricing.paths.resources import Resource

_KNOWN = (
    *("NAME", "COMMENT", "TYPE", "DIMENSION", "CAPACITY", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT"),
    *("EDGE_WEIGHT_SECTION", "NODE_WEIGHT_SECTION", "DEMAND_SECTION"),
)


def recognises(source: Source) -> bool:
    return declared_type(source) == "SPPCC"


def read(source: Source) -> PathProblem:
    """The cheapest cycle through the first node, by edge and node weights, within the capacity."""
    document = Document(source, synonyms={})
    document.refuse_others(_KNOWN)
    document.choice("EDGE_WEIGHT_TYPE", ["EXPLICIT"])
    costs = document.edge_weights(-math.inf) + document.numbers(
        "NODE_WEIGHT_SECTION", document.size
    )
    demands = document.per_node("DEMAND_SECTION", 1, least=0)[:, 0]
    load = Resource(demands, document.number("CAPACITY", math.inf))
    return PathProblem(costs, [load], names=range(1, document.size + 1))
