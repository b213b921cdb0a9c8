"""Route enumeration (Baldacci, Christofides and Mingozzi, 2008), compiled.

The search is breadth first. Of the paths that visit the same vertices, and that the branching
decisions count alike, it keeps only those that a best solution may need.
"""

import math
from typing import NamedTuple

import numpy as np

from orbound.pricing.labeling.buckets import BIN, COUNT, WORK, bin_of
from orbound.pricing.labeling.completion import spare
from orbound.pricing.labeling.dominance import handicap
from orbound.pricing.labeling.extension import (
    ONE,
    ZERO,
    extend_cuts,
    extend_resources,
    extend_rest,
    extend_span,
    extend_state,
    lowest,
)
from orbound.pricing.labeling.kernels import ARC_WORK, DONE, FULL, PAUSED
from orbound.pricing.labeling.structures import Graph, Labels, Rules
from orbound.support.arrays import Bits, Floats, Ints
from orbound.support.compiled import inline, kernel

_HASH = np.uint64(0x9E3779B97F4A7C15)


class Frontier(NamedTuple):
    """What enumeration knows of each label, besides `Labels`."""

    arc_cost: Floats  # tail × head, without duals
    arc_tag: Ints  # tail × head: paths with the same sum count alike in the branching decisions
    cost: Floats
    tag: Ints
    visited: Bits  # label × word
    last_alike: Ints  # a hash table of labels; 0, the origin's, stands for none
    previous_alike: Ints


@kernel
def enumerate_paths(
    graph: Graph, rules: Rules, frontier: Frontier, labels: Labels, opposite: Labels, until: int
) -> int:
    """Like `sweep` it says why it stopped, and can go on. A path ends as a label that is alive."""
    while labels.cursor[BIN] < labels.cursor[COUNT]:
        label = labels.cursor[BIN]
        if labels.cursor[WORK] > until:
            return PAUSED
        if labels.cursor[COUNT] + len(graph.cost) >= len(labels.cost):
            return FULL
        labels.cursor[BIN] += 1
        if labels.alive[label] and (labels.vertex[label] != graph.destination or not label):
            for word in range(len(labels.heads)):
                heads = (
                    graph.successors[labels.vertex[label], word] & ~frontier.visited[label, word]
                )
                while heads:
                    head = lowest(heads, word)
                    if is_promising(graph, rules, labels, opposite, label, head):
                        _admit(graph, frontier, labels, label, head)
                    heads &= heads - ONE
    return DONE


@kernel
def mark_arcs(
    graph: Graph, rules: Rules, used: Bits, labels: Labels, opposite: Labels, until: int
) -> int:
    """Sets in `used` each arc that joins two labels of finished sweeps to a path below the cutoff.

    The label's number is in the place of the bin, and must start at 0.
    """
    while labels.cursor[BIN] < labels.cursor[COUNT]:
        label = labels.cursor[BIN]
        if labels.cursor[WORK] > until:
            return PAUSED
        labels.cursor[BIN] += 1
        tail = labels.vertex[label]
        for word in range(len(labels.heads)):
            heads = (
                graph.successors[tail, word] & ~used[tail, word] if labels.alive[label] else ZERO
            )
            while heads:
                if is_promising(graph, rules, labels, opposite, label, lowest(heads, word)):
                    used[tail, word] |= heads & ~(heads - ONE)
                heads &= heads - ONE
    return DONE


@inline
def is_promising(
    graph: Graph, rules: Rules, labels: Labels, opposite: Labels, label: int, head: int
) -> bool:
    """Makes the child at `head` the candidate. Says if a path below the cutoff may begin so."""
    new = labels.cursor[COUNT]
    labels.cursor[WORK] += ARC_WORK
    if not extend_resources(graph, labels, label, head, new):
        return False
    cost = labels.cost[label] + graph.cost[labels.vertex[label], head]
    if head == graph.destination:
        return bool(cost + extend_rest(graph, rules, labels, label, head, new) < rules.cutoff)
    allowance = rules.cutoff - graph.prize[head]
    room = bin_of(opposite, graph.total[head, 0] - labels.resources[new, 0])
    if not cost + opposite.cheapest[head, room] < allowance:
        return False
    labels.cost[new] = cost + extend_rest(graph, rules, labels, label, head, new)
    labels.vertex[new] = head
    feasible = labels.cost[new] < math.inf
    return feasible and spare(graph, labels, opposite, graph.total, new, room, allowance) > 0


@inline
def _admit(graph: Graph, frontier: Frontier, labels: Labels, label: int, head: int) -> None:
    """Makes the candidate a label, unless one that is alike is no worse."""
    new, tail = labels.cursor[COUNT], labels.vertex[label]
    labels.cursor[WORK] += 5 * ARC_WORK
    waiting = extend_span(graph, labels, label, head, new)
    frontier.cost[new] = frontier.cost[label] + frontier.arc_cost[tail, head] + waiting
    frontier.tag[new] = frontier.tag[label] + frontier.arc_tag[tail, head]
    labels.vertex[new], key = head, np.uint64(head)
    for word in range(len(labels.heads)):
        bit = ONE << np.uint64(head % 64) if head // 64 == word else ZERO
        frontier.visited[new, word] = frontier.visited[label, word] | bit
        key = (key ^ key >> np.uint64(29) ^ frontier.visited[new, word]) * _HASH
    place = (key >> np.uint64(32)) % np.uint64(len(frontier.last_alike))
    other = frontier.last_alike[place]
    while other:
        if labels.alive[other] and _are_alike(frontier, labels, other, new):
            if _is_no_worse(graph, frontier, labels, other, new):
                return
            labels.alive[other] = not _is_no_worse(graph, frontier, labels, new, other)
        other = frontier.previous_alike[other]
    frontier.previous_alike[new], frontier.last_alike[place] = frontier.last_alike[place], new
    labels.parent[new], labels.depth[new], labels.alive[new] = label, labels.depth[label] + 1, True
    labels.cursor[COUNT] += 1


@inline
def _are_alike(frontier: Frontier, labels: Labels, a: int, b: int) -> bool:
    for word in range(len(labels.heads)):
        if frontier.visited[a, word] != frontier.visited[b, word]:
            return False
    return bool(labels.vertex[a] == labels.vertex[b] and frontier.tag[a] == frontier.tag[b])


@inline
def _is_no_worse(graph: Graph, frontier: Frontier, labels: Labels, a: int, b: int) -> bool:
    ahead = 0.0 if labels.vertex[a] == graph.destination else handicap(graph, labels, a, b)
    return bool(frontier.cost[a] + ahead <= frontier.cost[b])


@kernel
def cost_paths(graph: Graph, rules: Rules, labels: Labels, stops: Ints, costs: Floats) -> None:
    """Writes the costs of feasible paths, given as lines of stops that end with the destination.

    The label of each depth is in the slot of that number, and serves all the neighbouring lines
    that begin alike.
    """
    for line in range(len(stops)):
        depth = 0
        while line and stops[line, depth] == stops[line - 1, depth] != graph.destination:
            depth += 1
        while not depth or labels.vertex[depth] != graph.destination:
            head = int(stops[line, depth])
            cost = labels.cost[depth] + graph.cost[labels.vertex[depth], head]
            cost += extend_state(graph, rules, labels, depth, head, depth + 1)
            cost += extend_span(graph, labels, depth, head, depth + 1)
            cost += extend_cuts(graph, labels, depth, head, depth + 1)
            depth += 1
            labels.cost[depth], labels.vertex[depth] = cost, head
        costs[line] = labels.cost[depth]
