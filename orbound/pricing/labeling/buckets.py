"""Labels lie in buckets by vertex and first resource, cheapest first."""

import math

import numpy as np

from orbound.pricing.labeling.extension import ZERO, total
from orbound.pricing.labeling.structures import Graph, Labels, Rules
from orbound.support.arrays import NONE, Ints
from orbound.support.compiled import inline

COUNT, BIN, SLOTS, WORK = range(4)
"""The places in `Labels.cursor`."""


@inline
def bin_of(labels: Labels, value: float) -> int:
    position = (value - labels.bins_from) * labels.bins_per_unit
    return int(min(position, labels.cheapest.shape[1] - 1.0)) if position > 0 else 0


@inline
def slots_of(labels: Labels, vertex: int, at: int) -> tuple[np.uint64, np.uint64]:
    """The slots of a bucket. Unsigned, they spare each access Numba's test for a negative index."""
    return np.uint64(labels.bucket[vertex, at, 0]), np.uint64(labels.bucket[vertex, at, 1])


@inline
def has_room(rules: Rules, labels: Labels, label: int, target: int) -> bool:
    """Whether the label would be among the `width` cheapest of its bucket."""
    bucket = labels.bucket[labels.vertex[label], target]
    return bool(
        bucket[1] - bucket[0] < rules.width or labels.cost[label] < labels.slot_cost[bucket[1] - 1]
    )


@inline
def has_cuts(labels: Labels) -> bool:
    return bool(labels.odd.shape[1] != 0)


@inline
def first_odd(labels: Labels, label: int) -> np.uint64:
    return labels.odd[label, 0] if has_cuts(labels) else ZERO


@inline
def penalties(graph: Graph, labels: Labels, cuts: np.uint64, enough: float) -> float:
    """Those of some cuts of the first word. It stops adding once they exceed `enough`."""
    return total(graph.cuts.penalties, cuts, 0, enough) if has_cuts(labels) else 0.0


@inline
def relocate(labels: Labels, bucket: Ints) -> None:
    """Gives a bucket twice the room. All its stretches together are under 4 slots per label."""
    size, first = bucket[1] - bucket[0], labels.cursor[SLOTS]
    for offset in range(size):
        move_slot(labels, bucket[0] + offset, first + offset)
    labels.cursor[SLOTS] += max(2 * size, 2)
    bucket[0], bucket[1], bucket[2] = first, first + size, labels.cursor[SLOTS]


@inline
def move_slot(labels: Labels, source: int, target: int) -> None:
    labels.slot_label[target] = labels.slot_label[source]
    labels.slot_cost[target] = labels.slot_cost[source]
    labels.slot_digest[target] = labels.slot_digest[source]
    labels.slot_odd[target] = labels.slot_odd[source]


@inline
def enqueue(labels: Labels, new: int, target: int) -> None:
    if labels.queue[target, 0] == NONE:
        labels.queue[target, 0] = new
    else:
        labels.next_in_queue[labels.queue[target, 1]] = new
    labels.queue[target, 1], labels.next_in_queue[new] = new, NONE
    labels.alive[new], labels.finished[new] = True, math.inf
    labels.cursor[COUNT] += 1
