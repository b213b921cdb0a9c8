"""One sweep of labeling over a graph, compiled.

A label is a partial path: its cost, its resources, and the items that it remembers taking. Visiting
a vertex is an item too, of infinite worth. Taking a remembered item again forfeits its worth, so
one rule makes prizes count once and paths elementary. What a label forgets it may take again, which
relaxes the problem.

Labels lie in buckets by vertex and first resource, cheapest first, and are extended in the order of
that resource.
"""

import math
from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from orbound.arrays import Bits, Bools, Floats, Ints
from orbound.compiled import inline, kernel

DONE, PAUSED, FULL, RUNAWAY = range(4)
NONE = -1


class Graph(NamedTuple):
    """A path problem as seen from one of its ends."""

    origin: int
    destination: int
    first: Ints  # the arcs out of v are first[v] to first[v + 1]
    head: Ints
    cost: Floats  # per arc, less all the prizes at its head
    use: Floats  # tail × head × resource
    start: Floats  # per resource
    earliest: Floats  # vertex × resource
    latest: Floats
    total: Floats  # vertex × resource: the most for a forward and a backward label together
    items: Bits  # vertex × word
    prize: Floats  # per vertex: the prizes of all its items
    worth: Floats  # per item


class Rules(NamedTuple):
    """What a sweep keeps."""

    memory: Bits  # vertex × word: what a label remembers there, besides that vertex's own items
    compared: Bits  # the items that dominance looks at; all of them in an exact sweep
    width: int  # the most labels in a bucket
    cutoff: float  # only paths that cost less are of interest


class Labels(NamedTuple):
    """The labels of a sweep. The slot after the last one holds the candidate for the next."""

    cost: Floats
    resources: Floats  # label × resource
    state: Bits  # label × word: the remembered items, without those of the label's vertex
    vertex: Ints
    parent: Ints
    depth: Ints
    alive: Bools
    finished: Floats  # the cost with a last arc to the destination, or +inf
    next_in_bucket: Ints
    next_in_queue: Ints
    bucket: Ints  # vertex × bin: the first label
    cheapest: Floats  # vertex × bin: the least cost in this bin or a lower one
    queue: Ints  # bin × 2: the first and the last label that is yet to be extended
    cursor: Ints  # the number of labels, and the bin that is being extended
    bins_per_unit: float


@kernel
def sweep(graph: Graph, rules: Rules, labels: Labels, opposite: Labels, work: int) -> int:
    """Extends labels along about `work` arcs, and says why it stopped. Call again to go on.

    `opposite` holds a looser sweep from the other end, and bounds the cost of completing a label.
    RUNAWAY means that the next label in the queue is longer than any elementary path, which
    happens on a negative cycle that uses next to nothing.
    """
    vertices, bins = labels.bucket.shape
    while labels.cursor[1] < bins:
        current = labels.cursor[1]
        label = labels.queue[current, 0]
        if label == NONE:
            labels.cursor[1] += 1
            continue
        if work <= 0:
            return PAUSED
        if labels.cursor[0] + vertices >= len(labels.cost):
            return FULL
        if labels.depth[label] > vertices:
            return RUNAWAY
        labels.queue[current, 0] = labels.next_in_queue[label]
        # Lower bins may have gained labels since this one was made.
        if labels.alive[label] and not is_dominated(graph, rules, labels, label, current - 1):
            work -= extend(graph, rules, labels, opposite, label, current)
    return DONE


@inline
def extend(
    graph: Graph, rules: Rules, labels: Labels, opposite: Labels, label: int, at: int
) -> int:
    """Makes the children of a label in bin `at`. Returns the number of arcs tried."""
    tail = labels.vertex[label]
    for arc in range(graph.first[tail], graph.first[tail + 1]):
        head, new = graph.head[arc], labels.cursor[0]
        cost = labels.cost[label] + graph.cost[arc]
        if not extend_resources(graph, labels, label, head, new):
            continue
        if head == graph.destination:
            labels.finished[label] = cost
            continue
        allowance = rules.cutoff - graph.prize[head]
        room = bin_of(opposite, graph.total[head, 0] - labels.resources[new, 0])
        slack = allowance - cost - opposite.cheapest[head, room]
        if slack <= 0:
            continue
        forfeited = extend_state(graph, rules, labels, label, head, new)
        if forfeited >= slack:
            continue
        labels.cost[new], labels.vertex[new] = cost + forfeited, head
        target = max(bin_of(labels, labels.resources[new, 0]), at)
        if (
            has_room(rules, labels, new, target)
            and not is_dominated(graph, rules, labels, new, target)
            and can_complete(graph, labels, opposite, new, room, allowance)
        ):
            insert(graph, rules, labels, new, target)
            labels.parent[new], labels.depth[new] = label, labels.depth[label] + 1
    return int(graph.first[tail + 1] - graph.first[tail]) + 1


@inline
def extend_resources(graph: Graph, labels: Labels, label: int, head: int, new: int) -> bool:
    """Writes the resources at `head` to slot `new`. Returns whether they are within its windows."""
    tail = labels.vertex[label]
    for resource in range(len(graph.start)):
        arrival = labels.resources[label, resource] + graph.use[tail, head, resource]
        value = max(arrival, graph.earliest[head, resource])
        if value > graph.latest[head, resource]:
            return False
        labels.resources[new, resource] = value
    return True


@inline
def extend_state(
    graph: Graph, rules: Rules, labels: Labels, label: int, head: int, new: int
) -> float:
    """Writes the state at `head` to slot `new`. Returns the worth of the items taken again."""
    forfeited = 0.0
    for word in range(len(rules.compared)):
        held = labels.state[label, word] | graph.items[labels.vertex[label], word]
        labels.state[new, word] = held & rules.memory[head, word] & ~graph.items[head, word]
        forfeited += worth_of(graph, held & graph.items[head, word], word, math.inf)
    return forfeited


@inline
def worth_of(graph: Graph, bits: np.uint64, word: int, enough: float) -> float:
    """The worth of one word of items. It stops adding once that exceeds `enough`."""
    total = 0.0
    while bits and total <= enough and total < math.inf:
        total += graph.worth[64 * word + np.int64(trailing_zeros(bits))]
        bits &= bits - np.uint64(1)
    return total


@inline
def dominates(graph: Graph, rules: Rules, labels: Labels, a: int, b: int) -> bool:
    """Whether `a` is no worse than `b`, even if `b` goes on to take all that only `a` has taken.

    The worth of those items is F_ij of the thesis, section 4.4.4. `a` must cost no more than `b`.
    """
    for resource in range(len(graph.start)):
        if labels.resources[a, resource] > labels.resources[b, resource]:
            return False
    lead = labels.cost[b] - labels.cost[a]
    for word in range(len(rules.compared)):
        only_a = labels.state[a, word] & ~labels.state[b, word] & rules.compared[word]
        lead -= worth_of(graph, only_a, word, lead)
        if lead < 0:
            return False
    return True


@inline
def is_dominated(graph: Graph, rules: Rules, labels: Labels, label: int, top: int) -> bool:
    """Whether a label in a bin up to `top` dominates this one."""
    vertex, cost = labels.vertex[label], labels.cost[label]
    while top >= 0 and labels.cheapest[vertex, top] <= cost:
        other = labels.bucket[vertex, top]
        while other != NONE and labels.cost[other] <= cost:
            if dominates(graph, rules, labels, other, label):
                return True
            other = labels.next_in_bucket[other]
        top -= 1
    return False


@inline
def can_complete(
    graph: Graph, labels: Labels, opposite: Labels, label: int, top: int, allowance: float
) -> bool:
    """Whether an opposite label, in a bin up to `top`, completes this one within the allowance.

    For each end of a path below the cutoff, the opposite sweep kept a label that is no worse. So if
    no such label fits, no such path begins with this one.
    """
    vertex, allowance = labels.vertex[label], allowance - labels.cost[label]
    while top >= 0 and opposite.cheapest[vertex, top] < allowance:
        other = opposite.bucket[vertex, top]
        while other != NONE and opposite.cost[other] < allowance:
            if joins(graph, labels, opposite, label, other, allowance - opposite.cost[other]):
                return True
            other = opposite.next_in_bucket[other]
        top -= 1
    return False


@inline
def joins(graph: Graph, labels: Labels, opposite: Labels, a: int, b: int, slack: float) -> bool:
    """Whether the resources of two ends fit together, and what both took is worth under `slack`."""
    for resource in range(len(graph.start)):
        together = labels.resources[a, resource] + opposite.resources[b, resource]
        if together > graph.total[labels.vertex[a], resource]:
            return False
    for word in range(labels.state.shape[1]):
        slack -= worth_of(graph, labels.state[a, word] & opposite.state[b, word], word, slack)
        if not slack > 0:
            return False
    return True


@inline
def has_room(rules: Rules, labels: Labels, label: int, target: int) -> bool:
    """Whether the label would be among the `width` cheapest of its bucket."""
    if rules.width >= len(labels.cost):
        return True
    other, ahead = labels.bucket[labels.vertex[label], target], 0
    while other != NONE and labels.cost[other] <= labels.cost[label]:
        other, ahead = labels.next_in_bucket[other], ahead + 1
    return ahead < rules.width


@inline
def insert(graph: Graph, rules: Rules, labels: Labels, new: int, target: int) -> None:
    """Makes the candidate a label, and drops from its bucket what it dominates or crowds out."""
    vertex, cost = labels.vertex[new], labels.cost[new]
    before, other, size = NONE, labels.bucket[vertex, target], 1
    while other != NONE and labels.cost[other] < cost:
        before, other, size = other, labels.next_in_bucket[other], size + 1
    if before == NONE:
        labels.bucket[vertex, target] = new
    else:
        labels.next_in_bucket[before] = new
    last = new
    while other != NONE:
        if size >= rules.width or dominates(graph, rules, labels, new, other):
            labels.alive[other] = False
        else:
            labels.next_in_bucket[last] = other
            last, size = other, size + 1
        other = labels.next_in_bucket[other]
    labels.next_in_bucket[last] = NONE

    for higher in range(target, labels.cheapest.shape[1]):
        if labels.cheapest[vertex, higher] <= cost:
            break
        labels.cheapest[vertex, higher] = cost
    enqueue(labels, new, target)


@inline
def enqueue(labels: Labels, new: int, target: int) -> None:
    if labels.queue[target, 0] == NONE:
        labels.queue[target, 0] = new
    else:
        labels.next_in_queue[labels.queue[target, 1]] = new
    labels.queue[target, 1], labels.next_in_queue[new] = new, NONE
    labels.alive[new], labels.finished[new] = True, math.inf
    labels.cursor[0] += 1


@inline
def bin_of(labels: Labels, value: float) -> int:
    return min(max(int(value * labels.bins_per_unit), 0), labels.bucket.shape[1] - 1)


@kernel
def trace(graph: Graph, labels: Labels, ends: Ints, paths: Ints, costs: Floats, held: Bits) -> None:
    """Writes the path of each label in `ends`, and its true cost at the destination.

    That cost is +inf for a path that repeats a vertex. `held` is scratch space for one state.
    """
    for index, end in enumerate(ends):
        costs[index], label = labels.finished[end], end
        for word in range(len(held)):
            held[word] = 0
        while label != NONE:
            vertex, parent = labels.vertex[label], labels.parent[label]
            paths[index, labels.depth[label]] = vertex
            for word in range(len(held)):
                items = graph.items[vertex, word]
                costs[index] += worth_of(graph, held[word] & items, word, math.inf)
                held[word] |= items
                if parent != NONE:  # What the label remembered, it has already paid back.
                    known = labels.state[parent, word] | graph.items[labels.vertex[parent], word]
                    costs[index] -= worth_of(graph, known & items, word, math.inf)
            label = parent
