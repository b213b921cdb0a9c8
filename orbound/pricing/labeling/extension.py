"""How a label is extended along an arc. Each step writes its part of the child to slot `new`."""

import math

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from orbound.pricing.labeling.structures import Graph, Labels, Rules
from orbound.support.arrays import Floats
from orbound.support.compiled import inline

ZERO, ONE = np.uint64(0), np.uint64(1)


@inline
def extend_rest(
    graph: Graph, rules: Rules, labels: Labels, label: int, head: int, new: int
) -> float:
    """All steps but the resources. Returns what the child pays beyond the arc, or +inf."""
    paid = extend_state(graph, rules, labels, label, head, new)
    if paid == math.inf or not extend_pairs(graph, labels, label, head, new):
        return math.inf
    paid += extend_span(graph, labels, label, head, new)
    return paid + extend_cuts(graph, labels, label, head, new)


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
        forfeited += total(graph.worth, held & graph.items[head, word], word, math.inf)
    return forfeited


@inline
def extend_cuts(graph: Graph, labels: Labels, label: int, head: int, new: int) -> float:
    """Returns the penalties for second visits, which a path pays as it leaves their vertex."""
    cuts, tail, paid = graph.cuts, labels.vertex[label], 0.0
    for word in range(labels.odd.shape[1]):
        odd, visited = labels.odd[label, word], cuts.members[tail, word]
        labels.odd[new, word] = (odd ^ visited) & cuts.memory[tail, head, word]
        paid += total(cuts.penalties, odd & visited, word, math.inf)
    return paid


@inline
def extend_span(graph: Graph, labels: Labels, label: int, head: int, new: int) -> float:
    """Returns the cost of waiting at `head`, or +inf if the span grows too long."""
    clock = graph.clock
    if not clock.runs:
        return 0.0
    use = clock.use[labels.vertex[label], head]
    arrival = labels.unhurried[label] + use
    waiting = max(clock.opens[head] - arrival, 0.0)
    labels.unhurried[new] = min(max(arrival, clock.opens[head]), clock.closes[head])
    labels.span[new] = labels.span[label] + use + waiting
    return float(clock.waiting_cost * waiting) if labels.span[new] <= clock.limit else math.inf


@inline
def extend_pairs(graph: Graph, labels: Labels, label: int, head: int, new: int) -> bool:
    """Returns whether `head` may come next. The child's resources must be written first."""
    pairs, tail = graph.pairs, labels.vertex[label]
    for word in range(len(labels.paired)):
        pending = labels.pending[label, word] | (pairs.opens[tail, word] & labels.paired[word])
        opened, closed = pairs.opens[head, word], pairs.closes[head, word] & labels.paired[word]
        if pending & opened or closed & ~pending or (pending and head == graph.destination):
            return False
        labels.pending[new, word] = pending & ~closed
        pending = (pending & ~closed) | (opened & labels.paired[word])
        if not can_close(graph, pending, word, head, labels.resources[new, 0]):
            return False
    return True


@inline
def can_close(graph: Graph, pending: np.uint64, word: int, vertex: int, used: float) -> bool:
    """Whether the first resource leaves room to close any one or two of these open pairs."""
    least, latest = graph.pairs.least, graph.latest
    while pending:
        one = graph.pairs.closer[lowest(pending, word)]
        at_one = max(used + least[vertex, one], graph.earliest[one, 0])
        if at_one > latest[one, 0]:
            return False
        pending &= pending - ONE
        others = pending
        while others:
            two = graph.pairs.closer[lowest(others, word)]
            if at_one + least[one, two] > latest[two, 0]:
                at_two = max(used + least[vertex, two], graph.earliest[two, 0])
                if at_two + least[two, one] > latest[one, 0]:
                    return False
            others &= others - ONE
    return True


@inline
def total(values: Floats, bits: np.uint64, word: int, enough: float) -> float:
    """The sum over one word of a set. It stops adding once that exceeds `enough`."""
    added = 0.0
    while bits and added <= enough and added < math.inf:
        added += values[lowest(bits, word)]
        bits &= bits - ONE
    return added


@inline
def lowest(bits: np.uint64, word: int) -> int:
    """The number of the first member of one word of a set."""
    return 64 * word + int(np.int64(trailing_zeros(bits)))
