"""One sweep through the layers, compiled. Layer k holds the labels of k stops.

A label *stands for* the start of a route if it ends at the same vertex, has no more stops and no
more length, and would cost no more even if it paid back the items that only it remembers. That
survives extension and dominance. So each start of a route below the cutoff has such a label, and
the cheapest finished label is a bound.

A vertex pulls its labels from the whole layer before. Most tails then fail one comparison with a
threshold, and the rest are taken cheapest first, so no label is ever removed.
"""

import math
from typing import NamedTuple

import numpy as np

from orbound.pricing.labeling.extension import ONE, lowest
from orbound.support.arrays import NONE, Bits, Bools, Floats, Ints
from orbound.support.compiled import inline, kernel

DONE, PAUSED, FULL = range(3)


class Graph(NamedTuple):
    """Routes from vertex 0, in one direction."""

    arc_cost: Floats  # head × tail
    cost: Floats  # the same, with the worth of the items that both ends have
    length: Floats  # head × tail; all 0 if there is no limit
    longest: Floats  # per vertex, the most length at which a route can still return
    max_length: float
    symmetric: bool  # whether this sweep's own early labels can complete its late ones
    items: Bits  # vertex × word
    memory: Bits  # vertex × word: what a label remembers there, besides that vertex's own items
    worth: Floats  # per item; +inf for the visit to a vertex
    prize: Floats  # per vertex: the finite worth of its items


class Labels(NamedTuple):
    """Those of one layer and vertex lie together, cheapest first."""

    cost: Floats
    length: Floats
    held: Bits  # label × word: the remembered items, and those of its vertex
    vertex: Ints
    parent: Ints
    first: Ints  # layer × vertex, with one more entry that ends the layer
    cheapest: Floats  # layer × vertex
    cursor: Ints  # the layer and the vertex that come next, and the number of labels, if any


class Candidates(NamedTuple):
    """For one layer and vertex."""

    cost: Floats
    length: Floats
    parent: Ints
    tails: Ints
    ceiling: Floats  # per vertex: a label that costs so much is dominated, whatever it remembers


@kernel
def sweep(
    graph: Graph, labels: Labels, opposite: Labels, room: Candidates, cutoff: float, work: int
) -> int:
    """Goes on for about so much work, and says why it stopped.

    `opposite` is an earlier sweep in the other direction, which bounds the rest of a route.
    """
    layers, vertices = labels.cheapest.shape
    for layer in range(labels.cursor[0], layers):
        rest = layers - layer
        other = labels if graph.symmetric and rest < layer else opposite
        for head in range(labels.cursor[1], vertices):
            labels.cursor[0], labels.cursor[1] = layer, head
            if work <= 0:
                return PAUSED
            labels.first[layer, head] = labels.cursor[2]
            allowance, completion = cutoff - graph.prize[head], math.inf
            for stops in range(1, rest + 1):
                completion = min(completion, other.cheapest[stops, head])
            if head and completion < math.inf:
                count = gather(graph, labels, room, layer, head, allowance - completion)
                work -= vertices // 8 + count
                while count:
                    if labels.cursor[2] + 1 == len(labels.cost):
                        return FULL
                    work -= count
                    count = take_cheapest(graph, labels, room, head, count)
                    if not is_dominated(graph, labels, layer, head) and can_complete(
                        graph, labels, other, rest, head, allowance
                    ):
                        new = labels.cursor[2]
                        labels.cheapest[layer, head] = labels.cost[labels.first[layer, head]]
                        labels.cursor[2] = new + 1
        labels.first[layer, vertices], labels.cursor[1] = labels.cursor[2], 0
    return DONE


@inline
def gather(
    graph: Graph, labels: Labels, room: Candidates, layer: int, head: int, limit: float
) -> int:
    """Lists the extensions to `head` that cost less than the limit and the vertex's ceiling."""
    cheapest, arcs, prize = labels.cheapest[layer - 1], graph.cost[head], graph.prize[head]
    limit = min(limit, room.ceiling[head])
    tails, least, best = 0, math.inf, 0
    for tail in range(len(arcs)):
        cost = cheapest[tail] + arcs[tail] - prize
        room.tails[tails] = tail
        tails += cost < limit
        if cost < least:
            least, best = cost, tail
    if not tails:
        return 0
    if graph.max_length == math.inf:
        # The cheapest tail's first label gives a ceiling before any other is looked at.
        label, at_stake = labels.first[layer - 1, best], 0.0
        for word in range(graph.items.shape[1]):
            remembered = graph.memory[head, word] & ~graph.items[head, word]
            at_stake += worth_of(graph, labels.held[label, word] & remembered, word)
        ceiling = least + forfeited(graph, labels, label, head) + at_stake
        limit = min(limit, np.nextafter(ceiling, math.inf))
    count = 0
    for index in range(tails):
        tail = room.tails[index]
        if cheapest[tail] + arcs[tail] - prize >= limit:
            continue
        for label in range(labels.first[layer - 1, tail], labels.first[layer - 1, tail + 1]):
            cost = labels.cost[label] + arcs[tail] - prize
            if cost >= limit:
                break
            cost += forfeited(graph, labels, label, head)
            length = labels.length[label] + graph.length[head, tail]
            if cost < limit and length <= graph.longest[head]:
                room.cost[count], room.length[count], room.parent[count] = cost, length, label
                count += 1
    return count


@inline
def forfeited(graph: Graph, labels: Labels, label: int, head: int) -> float:
    """The worth of the items at `head` that the label remembers taking before its own vertex."""
    total, tail = 0.0, labels.vertex[label]
    for word in range(graph.items.shape[1]):
        again = labels.held[label, word] & graph.items[head, word] & ~graph.items[tail, word]
        total += worth_of(graph, again, word)
    return total


@inline
def take_cheapest(graph: Graph, labels: Labels, room: Candidates, head: int, count: int) -> int:
    """Writes the cheapest candidate after the last label. Keeps those that it does not dominate."""
    best, new, at_stake = 0, labels.cursor[2], 0.0
    for index in range(count):
        if room.cost[index] < room.cost[best]:
            best = index
    cost, length, parent = room.cost[best], room.length[best], room.parent[best]
    labels.cost[new], labels.length[new] = cost, length
    labels.vertex[new], labels.parent[new] = head, parent
    for word in range(graph.items.shape[1]):
        remembered = labels.held[parent, word] & graph.memory[head, word] & ~graph.items[head, word]
        labels.held[new, word] = remembered | graph.items[head, word]
        at_stake += worth_of(graph, remembered, word)
    if graph.max_length == math.inf:
        room.ceiling[head] = min(room.ceiling[head], cost + at_stake)
    kept = 0
    for index in range(count):
        lead = room.cost[index] - cost
        if index != best and (
            room.length[index] < length
            or not (
                lead >= at_stake or outweighs(graph, labels, head, lead, new, room.parent[index])
            )
        ):
            room.cost[kept], room.length[kept] = room.cost[index], room.length[index]
            room.parent[kept] = room.parent[index]
            kept += 1
    return kept


@inline
def outweighs(graph: Graph, labels: Labels, head: int, lead: float, a: int, b: int) -> bool:
    """Whether a lead in cost makes up for the items that `a` brings to `head` and `b` does not."""
    for word in range(graph.items.shape[1]):
        bits = labels.held[a, word] & ~labels.held[b, word] & ~graph.items[head, word]
        while bits:
            lead -= graph.worth[np.uint64(lowest(bits, word))]
            if lead < 0:
                return False
            bits &= bits - ONE
    return True


@inline
def is_dominated(graph: Graph, labels: Labels, layer: int, head: int) -> bool:
    """Whether a label with fewer stops dominates the one after the last."""
    new = labels.cursor[2]
    for stops in range(layer - 1, 0, -1):
        for label in range(labels.first[stops, head], labels.first[stops, head + 1]):
            lead = labels.cost[new] - labels.cost[label]
            if lead < 0:
                break
            is_short = labels.length[label] <= labels.length[new]
            if is_short and outweighs(graph, labels, head, lead, label, new):
                return True
    return False


@inline
def can_complete(
    graph: Graph, labels: Labels, other: Labels, rest: int, head: int, allowance: float
) -> bool:
    """Whether a label of up to `rest` stops completes the one after the last cheaply enough."""
    new = labels.cursor[2]
    if not other.cursor[2]:
        return True
    for stops in range(rest, 0, -1):
        for label in range(other.first[stops, head], other.first[stops, head + 1]):
            slack = allowance - labels.cost[new] - other.cost[label]
            if slack <= 0:
                break
            if labels.length[new] + other.length[label] <= graph.max_length:
                for word in range(graph.items.shape[1]):
                    both = labels.held[new, word] & other.held[label, word]
                    slack -= worth_of(graph, both & ~graph.items[head, word], word)
                if slack > 0:
                    return True
    return False


@kernel
def trace(graph: Graph, labels: Labels, ends: Ints, walks: Ints, costs: Floats, held: Bits) -> None:
    """Writes each walk backward from the second place of its line, and its true cost.

    That cost is +inf for a walk that repeats a vertex. `held` is scratch space.
    """
    for index, label in enumerate(ends):
        cost, head, at = 0.0, 0, 1
        for word in range(len(held)):
            held[word] = 0
        while label != NONE:
            vertex = walks[index, at] = labels.vertex[label]
            cost += graph.arc_cost[head, vertex]
            for later in walks[index, 1:at]:
                cost = math.inf if later == vertex else cost
            for word in range(len(held)):
                new = graph.items[vertex, word] & ~held[word]
                held[word] |= new
                while new:
                    worth = graph.worth[lowest(new, word)]
                    cost -= worth if worth < math.inf else 0.0
                    new &= new - ONE
            label, head, at = labels.parent[label], vertex, at + 1
        costs[index] = cost


@kernel
def remember(items: Bits, memory: Bits, walks: Ints) -> bool:
    """The stops between two that share an item come to remember it. Says whether any was new."""
    grew = False
    for walk in walks:
        for first in range(1, len(walk)):
            for word in range(items.shape[1]):
                waiting = items[walk[first], word]
                for last in range(first + 1, len(walk)):
                    again = waiting & items[walk[last], word]
                    waiting &= ~again
                    for between in range(first + 1, last if again else 0):
                        grew |= bool(again & ~memory[walk[between], word])
                        memory[walk[between], word] |= again
    return grew


@kernel
def by_item(cost: Floats, has: Bools, worth: Floats, distances: Floats, shared: Floats) -> None:
    """From item × vertex, for each of those the cheapest arc from a vertex that has the item.

    Also adds to `shared` the worth of the items that each two vertices both have.
    """
    for item in range(len(has)):
        least, holders = distances[item], has[item]
        for head in range(len(cost)):
            least[head] = math.inf
        for tail in range(len(cost)):
            for head in range(len(cost) if holders[tail] else 0):
                least[head] = min(least[head], cost[tail, head])
                shared[tail, head] += worth[item] if holders[head] else 0.0


@inline
def worth_of(graph: Graph, bits: np.uint64, word: int) -> float:
    total = 0.0
    while bits:
        total += graph.worth[np.uint64(lowest(bits, word))]
        bits &= bits - ONE
    return total
