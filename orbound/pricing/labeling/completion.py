"""Completion bounds: whether the labels from the other end can finish a path cheaply enough."""

import math

import numpy as np

from orbound.pricing.labeling.buckets import WORK, bin_of, first_odd, has_cuts, penalties, slots_of
from orbound.pricing.labeling.extension import ONE, ZERO, total
from orbound.pricing.labeling.structures import Graph, Labels
from orbound.support.arrays import Floats
from orbound.support.compiled import inline


@inline
def spare(
    graph: Graph,
    labels: Labels,
    opposite: Labels,
    limits: Floats,
    label: int,
    top: int,
    allowance: float,
) -> float:
    """What is left of the allowance once some opposite label, in a bin up to `top`, completes this.

    It is 0 if none leaves anything, and +inf where the opposite labels are unknown.

    For each end of a path below the cutoff, the opposite sweep kept a label that is no worse. So if
    no such label fits, no such path begins with this one.
    """
    vertex, allowance = labels.vertex[label], allowance - labels.cost[label]
    if opposite.cheapest[vertex, top] == -math.inf:
        return math.inf
    bottom = bin_of(opposite, graph.minimum - labels.resources[label, 0])
    odd = first_odd(labels, label)
    visited = graph.cuts.members[vertex, 0] if has_cuts(labels) else ZERO
    while top >= bottom and opposite.cheapest[vertex, top] < allowance:
        first, end = slots_of(opposite, vertex, top)
        slot = first
        while slot < end and opposite.slot_cost[slot] < allowance:
            slack, due = (
                allowance - opposite.slot_cost[slot],
                two_of(odd, visited, opposite.slot_odd[slot]),
            )
            if penalties(graph, labels, due, slack) < slack:
                other = opposite.slot_label[slot]
                slack = _joined(graph, labels, opposite, limits, label, other, slack)
                if slack > 0:
                    return float(slack)
            slot += ONE
        labels.cursor[WORK] += np.int64(slot - first) + 1
        top -= 1
    return 0.0


@inline
def _joined(
    graph: Graph, labels: Labels, opposite: Labels, limits: Floats, a: int, b: int, slack: float
) -> float:
    """The slack that is left after joining two ends; 0 if they do not fit together."""
    vertex = labels.vertex[a]
    for word in range(len(labels.paired)):
        differing = labels.pending[a, word] ^ opposite.pending[b, word]
        if differing & labels.paired[word] & opposite.paired[word]:
            return 0.0
    for resource in range(len(graph.start)):
        if (
            labels.resources[a, resource] + opposite.resources[b, resource]
            > limits[vertex, resource]
        ):
            return 0.0
    if graph.clock.runs:
        waiting = max(-opposite.unhurried[b] - labels.unhurried[a], 0.0)
        slack -= graph.clock.waiting_cost * waiting
        if labels.span[a] + waiting + opposite.span[b] > graph.clock.limit:
            return 0.0
    for word in range(labels.state.shape[1]):
        slack -= total(graph.worth, labels.state[a, word] & opposite.state[b, word], word, slack)
    for word in range(labels.odd.shape[1]):
        due = two_of(labels.odd[a, word], graph.cuts.members[vertex, word], opposite.odd[b, word])
        slack -= total(graph.cuts.penalties, due, word, slack)
    return slack


@inline
def two_of(before: np.uint64, here: np.uint64, after: np.uint64) -> np.uint64:
    """The cuts in which two of these three visits make a pair that neither end has paid for."""
    return np.uint64(before & after | here & (before | after))
