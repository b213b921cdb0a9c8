"""The steps of labeling, compiled: one sweep over a graph, and the listing of all cheap paths.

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

from orbound.support.arrays import NONE, Bits, Bools, Floats, Ints
from orbound.support.compiled import inline, kernel

DONE, PAUSED, FULL, RUNAWAY = range(4)
ZERO, ONE = np.uint64(0), np.uint64(1)


class Graph(NamedTuple):
    """A path problem as seen from one of its ends."""

    origin: int
    destination: int
    successors: Bits  # vertex × word
    cost: Floats  # tail × head, less all the prizes at the head
    use: Floats  # tail × head × resource
    start: Floats  # per resource
    earliest: Floats  # vertex × resource
    latest: Floats
    total: Floats  # vertex × resource: the most for a forward and a backward label together
    horizon: float  # by how much the first resource can grow
    minimum: float  # of the first resource; -inf if it has none
    enough: Floats  # per vertex: with less of the first resource, a label dominates only its equals
    items: Bits  # vertex × word
    prize: Floats  # per vertex: the prizes of all its items
    worth: Floats  # per item
    # Where a cycle is as good in reverse, a sweep's own early labels complete its late ones.
    mirror_total: Floats  # `total` for two labels of this sweep
    mirror_excess: Floats  # per vertex: by how much the costs of two such overstate their cycle's
    mirror_lead: float  # the least that an arc uses of the first resource; -inf if not reversible


class Rules(NamedTuple):
    """What a sweep keeps."""

    memory: Bits  # vertex × word: what a label remembers there, besides that vertex's own items
    watchers: Bits  # item × word: the vertices that have it or remember it
    compared: Bits  # the items that dominance looks at; all of them in an exact sweep
    strict: Bits  # those of them that have infinite worth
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
    next_in_queue: Ints
    slot_label: Ints  # A bucket is a stretch of slots, so that scanning it reads memory in order.
    slot_cost: Floats
    slot_digest: Bits
    bucket: Ints  # vertex × bin × 3: its first slot, the end of its labels, the end of its room
    cheapest: Floats  # vertex × bin: the least cost in this bin or a lower one
    queue: Ints  # bin × 2: the first and the last label that is yet to be extended
    cursor: Ints  # the number of labels, the bin that is being extended, the number of slots
    heads: Bits  # where the label in hand is to be extended to
    bins_from: float  # the value of the first resource at which the first bin starts
    bins_per_unit: float


@kernel
def sweep(graph: Graph, rules: Rules, labels: Labels, opposite: Labels, work: int) -> int:
    """Extends labels along about `work` arcs, and says why it stopped. Call again to go on.

    `opposite` holds a looser sweep from the other end, and bounds the cost of completing a label.
    RUNAWAY means that the next label in the queue is longer than any elementary path, which
    happens on a negative cycle that uses next to nothing.
    """
    vertices, bins = labels.cheapest.shape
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
        if labels.alive[label] and choose_heads(graph, rules, labels, label, current):
            for word in range(len(labels.heads)):
                heads = labels.heads[word]
                while heads:
                    extend(graph, rules, labels, opposite, label, lowest(heads, word))
                    heads &= heads - ONE
                    work -= 1
            finish(graph, labels, label)
        work -= 10
    return DONE


@inline
def choose_heads(graph: Graph, rules: Rules, labels: Labels, label: int, top: int) -> bool:
    """Sets `labels.heads`. Returns False if the label is dominated, as it may have become.

    A cheaper label that uses no more is held back only by the items that it alone has taken. Where
    none of those is watched, its child dominates this label's, and that child need not be made.
    """
    vertex, cost = labels.vertex[label], labels.cost[label]
    digest, any_left = digest_of(rules, labels, label), True
    for word in range(len(labels.heads)):
        labels.heads[word] = graph.successors[vertex, word]
    bottom = lowest_dominating_bin(graph, labels, label)
    while any_left and top >= bottom and labels.cheapest[vertex, top] < cost:
        slot, end = slots_of(labels, vertex, top)
        while any_left and slot < end and labels.slot_cost[slot] < cost:
            # Labels that differ in two visits or more rarely rule out a head.
            extra, other = labels.slot_digest[slot] & ~digest, labels.slot_label[slot]
            if not extra & (extra - ONE) and uses_no_more(graph, labels, other, label):
                if takes_no_more(graph, rules, labels, other, label):
                    return False
                any_left = keep_watchers(rules, labels, other, label)
            slot += ONE
        top -= 1
    return True


@inline
def keep_watchers(rules: Rules, labels: Labels, a: int, b: int) -> bool:
    """Keeps the heads that watch an item which only `a` has taken. Says if any is left."""
    left = False
    for place in range(len(labels.heads)):
        if labels.heads[place]:
            watching = ZERO
            for word in range(len(rules.compared)):
                only_a = labels.state[a, word] & ~labels.state[b, word]
                while only_a and labels.heads[place] & ~watching:
                    watching |= rules.watchers[lowest(only_a, word), place]
                    only_a &= only_a - ONE
            labels.heads[place] &= watching
            left |= labels.heads[place] != ZERO
    return left


@inline
def extend(
    graph: Graph, rules: Rules, labels: Labels, opposite: Labels, label: int, head: int
) -> None:
    """Makes the label's child at `head`, unless it is infeasible, hopeless or dominated."""
    new = labels.cursor[0]
    if head == graph.destination or not extend_resources(graph, labels, label, head, new):
        return
    cost = labels.cost[label] + graph.cost[labels.vertex[label], head]
    allowance = rules.cutoff - graph.prize[head]
    room = bin_of(opposite, graph.total[head, 0] - labels.resources[new, 0])
    slack = allowance - cost - opposite.cheapest[head, room]
    # Once the origin is done, all labels are there that use less than this bin and one arc.
    mirror_room = bin_of(labels, graph.mirror_total[head, 0] - labels.resources[new, 0])
    complete = labels.cursor[1] + graph.mirror_lead * labels.bins_per_unit
    mirrored = label > 0 and mirror_room + 1 <= complete
    mirror_allowance = rules.cutoff + graph.mirror_excess[head]
    if mirrored:
        slack = min(slack, mirror_allowance - cost - labels.cheapest[head, mirror_room])
    if not slack > 0:
        return
    forfeited = extend_state(graph, rules, labels, label, head, new)
    if forfeited >= slack:
        return
    labels.cost[new], labels.vertex[new] = cost + forfeited, head
    target = max(bin_of(labels, labels.resources[new, 0]), labels.cursor[1])
    if (
        has_room(rules, labels, new, target)
        and not is_dominated(graph, rules, labels, new, target)
        and can_complete(graph, labels, opposite, graph.total, new, room, allowance)
        and (
            not mirrored
            or can_complete(
                graph, labels, labels, graph.mirror_total, new, mirror_room, mirror_allowance
            )
        )
    ):
        insert(graph, rules, labels, new, target)
        labels.parent[new], labels.depth[new] = label, labels.depth[label] + 1


@inline
def finish(graph: Graph, labels: Labels, label: int) -> None:
    end, scratch = graph.destination, labels.cursor[0]
    last_arc = graph.cost[labels.vertex[label], end]
    if last_arc < math.inf and extend_resources(graph, labels, label, end, scratch):
        labels.finished[label] = labels.cost[label] + last_arc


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
        total += graph.worth[lowest(bits, word)]
        bits &= bits - ONE
    return total


@inline
def lowest(bits: np.uint64, word: int) -> int:
    """The number of the first member of one word of a set."""
    return 64 * word + int(np.int64(trailing_zeros(bits)))


@inline
def dominates(graph: Graph, rules: Rules, labels: Labels, a: int, b: int) -> bool:
    """Whether `a`, which must cost no more than `b`, is no worse however the path goes on."""
    return uses_no_more(graph, labels, a, b) and takes_no_more(graph, rules, labels, a, b)


@inline
def uses_no_more(graph: Graph, labels: Labels, a: int, b: int) -> bool:
    for resource in range(len(graph.start)):
        if labels.resources[a, resource] > labels.resources[b, resource]:
            return False
    return True


@inline
def takes_no_more(graph: Graph, rules: Rules, labels: Labels, a: int, b: int) -> bool:
    """Whether `a` stays as cheap as `b`, even if `b` goes on to take all that only `a` has taken.

    The worth of those items is F_ij of the thesis, section 4.4.4.
    """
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
    absent = ~digest_of(rules, labels, label)
    bottom = lowest_dominating_bin(graph, labels, label)
    while top >= bottom and labels.cheapest[vertex, top] <= cost:
        slot, end = slots_of(labels, vertex, top)
        while slot < end and labels.slot_cost[slot] <= cost:
            may = not labels.slot_digest[slot] & absent
            if may and dominates(graph, rules, labels, labels.slot_label[slot], label):
                return True
            slot += ONE
        top -= 1
    return False


@inline
def lowest_dominating_bin(graph: Graph, labels: Labels, label: int) -> int:
    return bin_of(labels, min(labels.resources[label, 0], graph.enough[labels.vertex[label]]))


@inline
def digest_of(rules: Rules, labels: Labels, label: int) -> np.uint64:
    """A label's visits folded into one word. A label that dominates it has no other bit set."""
    digest = ZERO
    for word in range(len(rules.strict)):
        digest |= labels.state[label, word] & rules.strict[word]
    return digest


@inline
def slots_of(labels: Labels, vertex: int, at: int) -> tuple[np.uint64, np.uint64]:
    """The slots of a bucket. Unsigned, they spare each access Numba's test for a negative index."""
    return np.uint64(labels.bucket[vertex, at, 0]), np.uint64(labels.bucket[vertex, at, 1])


@inline
def can_complete(
    graph: Graph,
    labels: Labels,
    opposite: Labels,
    total: Floats,
    label: int,
    top: int,
    allowance: float,
) -> bool:
    """Whether an opposite label, in a bin up to `top`, completes this one within the allowance.

    For each end of a path below the cutoff, the opposite sweep kept a label that is no worse. So if
    no such label fits, no such path begins with this one.
    """
    vertex, allowance = labels.vertex[label], allowance - labels.cost[label]
    bottom = bin_of(opposite, graph.minimum - labels.resources[label, 0])
    while top >= bottom and opposite.cheapest[vertex, top] < allowance:
        slot, end = slots_of(opposite, vertex, top)
        while slot < end and opposite.slot_cost[slot] < allowance:
            slack = allowance - opposite.slot_cost[slot]
            if joins(graph, labels, opposite, total, label, opposite.slot_label[slot], slack):
                return True
            slot += ONE
        top -= 1
    return False


@inline
def joins(
    graph: Graph, labels: Labels, opposite: Labels, total: Floats, a: int, b: int, slack: float
) -> bool:
    """Whether the resources of two ends fit together, and what both took is worth under `slack`."""
    for resource in range(len(graph.start)):
        together = labels.resources[a, resource] + opposite.resources[b, resource]
        if together > total[labels.vertex[a], resource]:
            return False
    for word in range(labels.state.shape[1]):
        slack -= worth_of(graph, labels.state[a, word] & opposite.state[b, word], word, slack)
        if not slack > 0:
            return False
    return True


@inline
def has_room(rules: Rules, labels: Labels, label: int, target: int) -> bool:
    """Whether the label would be among the `width` cheapest of its bucket."""
    bucket = labels.bucket[labels.vertex[label], target]
    return bool(
        bucket[1] - bucket[0] < rules.width or labels.cost[label] < labels.slot_cost[bucket[1] - 1]
    )


@inline
def insert(graph: Graph, rules: Rules, labels: Labels, new: int, target: int) -> None:
    """Makes the candidate a label, and drops from its bucket what it dominates or crowds out."""
    vertex, cost, digest = labels.vertex[new], labels.cost[new], digest_of(rules, labels, new)
    bucket = labels.bucket[vertex, target]
    if bucket[1] == bucket[2]:
        relocate(labels, bucket)
    place = bucket[1]
    while place > bucket[0] and labels.slot_cost[place - 1] >= cost:
        move_slot(labels, place - 1, place)
        place -= 1
    labels.slot_label[place], labels.slot_cost[place], labels.slot_digest[place] = new, cost, digest

    end = place + 1
    for slot in range(place + 1, bucket[1] + 1):
        other, may = labels.slot_label[slot], not digest & ~labels.slot_digest[slot]
        if end - bucket[0] >= rules.width or (may and dominates(graph, rules, labels, new, other)):
            labels.alive[other] = False
        else:
            move_slot(labels, slot, end)
            end += 1
    bucket[1] = end

    for higher in range(target, labels.cheapest.shape[1]):
        if labels.cheapest[vertex, higher] <= cost:
            break
        labels.cheapest[vertex, higher] = cost
    enqueue(labels, new, target)


@inline
def relocate(labels: Labels, bucket: Ints) -> None:
    """Gives a bucket twice the room. All its stretches together are under 4 slots per label."""
    size, first = bucket[1] - bucket[0], labels.cursor[2]
    for offset in range(size):
        move_slot(labels, bucket[0] + offset, first + offset)
    labels.cursor[2] += max(2 * size, 2)
    bucket[0], bucket[1], bucket[2] = first, first + size, labels.cursor[2]


@inline
def move_slot(labels: Labels, source: int, target: int) -> None:
    labels.slot_label[target] = labels.slot_label[source]
    labels.slot_cost[target] = labels.slot_cost[source]
    labels.slot_digest[target] = labels.slot_digest[source]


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
    position = (value - labels.bins_from) * labels.bins_per_unit
    return int(min(position, labels.cheapest.shape[1] - 1.0)) if position > 0 else 0


@kernel
def trace(graph: Graph, labels: Labels, ends: Ints, paths: Ints, costs: Floats, held: Bits) -> None:
    """Writes the path of each label in `ends`, and its true cost at the destination.

    That cost is +inf for a walk that repeats a vertex. `held` is scratch space.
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


class Listing(NamedTuple):
    """A depth-first search. The label of each depth is in the slot of that number."""

    needs: Bits  # vertex × word: what a stop is good for
    skippable: Bools  # per vertex: no path is wanted on which others are good for all of that
    once: Bits  # depth × word: the needs that the path has met
    twice: Bits  # and those that it has met again
    next_head: Ints  # per depth
    paths: Ints  # the stops of each path found, and then 0
    cursor: Ints  # the depth, and the number of paths


@kernel
def list_paths(
    graph: Graph, rules: Rules, labels: Labels, opposite: Labels, listing: Listing, work: int
) -> int:
    """Finds every path below the cutoff. Like `sweep` it says why it stopped, and can go on."""
    while listing.cursor[0] >= 0:
        depth = listing.cursor[0]
        tail, head = labels.vertex[depth], listing.next_head[depth]
        if head == len(graph.cost):
            listing.cursor[0] -= 1
            continue
        if work <= 0 or listing.cursor[1] == len(listing.paths):
            return PAUSED if work <= 0 else FULL
        work -= 1
        listing.next_head[depth] += 1
        cost = labels.cost[depth] + graph.cost[tail, head]
        if cost == math.inf or not extend_resources(graph, labels, depth, head, depth + 1):
            continue
        if head == graph.destination:
            if cost < rules.cutoff:
                if depth > listing.paths.shape[1]:
                    return FULL
                for stop in range(depth):
                    listing.paths[listing.cursor[1], stop] = labels.vertex[stop + 1]
                listing.cursor[1] += 1
            continue
        labels.cost[depth + 1], labels.vertex[depth + 1] = cost, head
        room = bin_of(opposite, graph.total[head, 0] - labels.resources[depth + 1, 0])
        allowance = rules.cutoff - graph.prize[head]
        if cost + opposite.cheapest[head, room] < allowance:
            labels.cost[depth + 1] += extend_state(graph, rules, labels, depth, head, depth + 1)
            work -= 4
            if (
                labels.cost[depth + 1] < math.inf
                and needs_every_stop(labels, listing, depth + 1)
                and can_complete(graph, labels, opposite, graph.total, depth + 1, room, allowance)
            ):
                listing.cursor[0], listing.next_head[depth + 1] = depth + 1, 0
    return DONE


@inline
def needs_every_stop(labels: Labels, listing: Listing, depth: int) -> bool:
    """Counts the needs of the last stop. Says whether each skippable one alone meets some."""
    for word in range(listing.needs.shape[1]):
        needs, before = listing.needs[labels.vertex[depth], word], listing.once[depth - 1, word]
        listing.once[depth, word] = before | needs
        listing.twice[depth, word] = listing.twice[depth - 1, word] | (before & needs)
    for stop in range(1 if depth > 1 else 2, depth + 1):
        vertex, alone = labels.vertex[stop], ZERO
        for word in range(listing.needs.shape[1]):
            alone |= listing.needs[vertex, word] & ~listing.twice[depth, word]
        if listing.skippable[vertex] and not alone:
            return False
    return True
