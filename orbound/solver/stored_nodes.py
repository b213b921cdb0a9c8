"""The open nodes of a tree as JSON: each one's bound, and its branching decisions.

Cuts and what was fixed by reduced cost are found again. Leaving them out only relaxes a node.
"""

from typing import Any

import numpy as np

from orbound.bounds import LowerSet
from orbound.core.rows import Arcs, Count, Listed, Row, Uses, Visits
from orbound.tree.node import Node


def stored(nodes: list[Node] | None) -> list[Any] | None:
    """None if a decision has a count that this format lacks. Infinity has to go as text."""
    rows = [row for node in nodes or () for row in node.decisions]
    if not nodes or not all(type(row.count) in (Arcs, Listed, Uses, Visits) for row in rows):
        return None
    return [[repr(float(node.lower.at())), [*map(_stored_row, node.decisions)]] for node in nodes]


def restored(nodes: list[Any] | None) -> list[Node] | None:
    return None if nodes is None else [_node(*each) for each in nodes]


def _node(bound: str, decisions: list[Any]) -> Node:
    rows = tuple(Row(_count(*count), float(a), float(b), block) for count, a, b, block in decisions)
    lower = LowerSet.staircase([(float(bound),)])
    return Node(lower, restrictions=rows, depth=len(rows), decisions=rows)


def _stored_row(row: Row) -> list[Any]:
    count: list[Any] = ["uses", []]
    match row.count:
        case Arcs() as arcs:
            count = ["arcs", np.argwhere(arcs.matrix).tolist()]
        case Visits(vertices):
            count = ["visits", vertices]
        case Listed(indices):
            count = ["listed", [*map(int, indices)]]
    return [count, repr(float(row.lower)), repr(float(row.upper)), row.block]


def _count(kind: str, members: list[Any]) -> Count:
    if kind == "arcs":
        return Arcs(members)
    if kind == "listed":
        return Listed(tuple(members))
    return Visits(members) if kind == "visits" else Uses()
