"""The smallest diagram with the same paths: dead ends go, and equal subgraphs become one."""

import numpy as np

from orbound.pricing.diagrams.diagram import Diagram
from orbound.support.arrays import NONE, Ints
from orbound.support.compiled import inline, kernel


def reduced(raw: Diagram) -> Diagram:
    """The raw diagram is overwritten. Its arrays may be longer than it needs."""
    twins = np.empty(raw.first_node[-1], np.int32)
    ends = np.empty_like(twins)
    _merge(raw, twins, ends, np.empty(4 * np.diff(raw.first_node).max(), np.int32))
    nodes, arcs = _pack(raw, twins, ends, np.empty_like(twins))
    return raw._replace(
        first_arc=raw.first_arc[: nodes + 1].copy(),
        heads=raw.heads[:arcs].copy(),
        choices=raw.choices[:arcs].copy(),
    )


@inline
def mixed(code: int, value: int) -> int:
    """A step of a hash function."""
    code = (code + value) * 0x2545F4914F6CDD1D
    return code ^ (code >> 29)


@kernel
def _merge(raw: Diagram, twins: Ints, ends: Ints, table: Ints) -> None:
    """From the bottom, gives each node the first one with the same arcs, or NONE if it is dead.

    A node's live arcs are moved to the front of its arcs, up to its entry in `ends`.
    """
    for node in range(raw.first_node[-2], raw.first_node[-1]):
        twins[node], ends[node] = node, raw.first_arc[node]
    for layer in range(len(raw.first_node) - 3, -1, -1):
        size = 2
        while size < 2 * (raw.first_node[layer + 1] - raw.first_node[layer]):
            size *= 2
        table[:size] = NONE
        for node in range(raw.first_node[layer], raw.first_node[layer + 1]):
            end, code = raw.first_arc[node], 0
            for arc in range(raw.first_arc[node], raw.first_arc[node + 1]):
                head = twins[raw.heads[arc]]
                if head != NONE:
                    raw.heads[end], raw.choices[end] = head, raw.choices[arc]
                    code, end = mixed(mixed(code, head), raw.choices[arc]), end + 1
            ends[node], twins[node] = end, NONE
            while end > raw.first_arc[node] and twins[node] == NONE:
                if table[code & (size - 1)] == NONE:
                    table[code & (size - 1)] = twins[node] = node
                elif _are_alike(raw, ends, table[code & (size - 1)], node):
                    twins[node] = table[code & (size - 1)]
                code += 1


@inline
def _are_alike(raw: Diagram, ends: Ints, one: int, other: int) -> bool:
    shift = raw.first_arc[other] - raw.first_arc[one]
    if ends[other] - ends[one] != shift:
        return False
    for arc in range(raw.first_arc[one], ends[one]):
        if raw.heads[arc] != raw.heads[arc + shift] or raw.choices[arc] != raw.choices[arc + shift]:
            return False
    return True


@kernel
def _pack(raw: Diagram, twins: Ints, ends: Ints, numbers: Ints) -> tuple[int, int]:
    """Moves the nodes that are their own twins to the front. Returns their number and the arcs'."""
    nodes = arcs = 0
    for node in range(len(twins)):
        numbers[node] = nodes
        nodes += twins[node] == node
    for layer in range(len(raw.first_node)):
        first = raw.first_node[layer]
        raw.first_node[layer] = numbers[first] if first < len(twins) else nodes
    for node in range(len(twins)):
        if twins[node] == node:
            first, raw.first_arc[numbers[node]] = raw.first_arc[node], arcs
            for arc in range(first, ends[node]):
                raw.heads[arcs], raw.choices[arcs] = numbers[raw.heads[arc]], raw.choices[arc]
                arcs += 1
    raw.first_arc[nodes] = arcs
    return nodes, arcs
