"""One sweep of labeling over a graph, compiled.

A label is a partial path: its cost, its resources, and the items that it remembers taking. Visiting
a vertex is an item too, of infinite worth. Taking a remembered item again forfeits its worth, so
one rule makes prizes count once and paths elementary. What a label forgets it may take again, which
relaxes the problem.

Only labels with the same open pickups compare. Comparing subsets would need the triangle inequality
at deliveries, which road distances, cuts and branching all break.

Labels lie in buckets by vertex and first resource, cheapest first, and are extended in the order of
that resource.
"""

import math

import numpy as np

from orbound.pricing.labeling.extension import (
    ONE,
    ZERO,
    extend_pairs,
    extend_resources,
    extend_span,
    extend_state,
    lowest,
    worth_of,
)
from orbound.pricing.labeling.structures import Graph, Labels, Rules
from orbound.support.arrays import NONE, Bits, Floats, Ints
from orbound.support.compiled import inline, kernel

DONE, PAUSED, FULL, RUNAWAY = range(4)
_HASH = np.uint64(0x9E3779B97F4A7C15)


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
    forfeited += extend_span(graph, labels, label, head, new)
    if forfeited >= slack or not extend_pairs(graph, labels, label, head, new):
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
    if (
        last_arc < math.inf
        and extend_resources(graph, labels, label, end, scratch)
        and extend_pairs(graph, labels, label, end, scratch)
    ):
        waiting = extend_span(graph, labels, label, end, scratch)
        labels.finished[label] = labels.cost[label] + last_arc + waiting


@inline
def dominates(graph: Graph, rules: Rules, labels: Labels, a: int, b: int) -> bool:
    """Whether `a`, which must cost no more than `b`, is no worse however the path goes on."""
    return uses_no_more(graph, labels, a, b) and takes_no_more(graph, rules, labels, a, b)


@inline
def uses_no_more(graph: Graph, labels: Labels, a: int, b: int) -> bool:
    """Whether `a` can go wherever `b` can, items aside, and stays as cheap though it waits more."""
    for resource in range(len(graph.start)):
        if labels.resources[a, resource] > labels.resources[b, resource]:
            return False
    for word in range(len(labels.paired)):
        if labels.pending[a, word] != labels.pending[b, word]:
            return False
    if not graph.clock.runs:
        return True
    more = more_waiting(labels, a, b)
    short = graph.clock.limit == math.inf or labels.span[a] + more <= labels.span[b]
    return bool(short and labels.cost[b] - labels.cost[a] >= graph.clock.waiting_cost * more)


@inline
def more_waiting(labels: Labels, a: int, b: int) -> float:
    """By how much `a` may have to wait longer than `b`, if both go on in the same way."""
    return float(max(labels.unhurried[b] - labels.unhurried[a], 0.0))


@inline
def takes_no_more(graph: Graph, rules: Rules, labels: Labels, a: int, b: int) -> bool:
    """Whether `a` stays as cheap as `b`, even if `b` goes on to take all that only `a` has taken.

    The worth of those items is F_ij of the thesis, section 4.4.4.
    """
    lead = labels.cost[b] - labels.cost[a]
    if graph.clock.runs:
        lead -= graph.clock.waiting_cost * more_waiting(labels, a, b)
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
    """A label's visits folded into one word. A label that dominates it has no other bit set.

    With pairs, half of the word is a hash of the open ones and its complement.
    """
    digest = pending = ZERO
    for word in range(len(rules.strict)):
        digest |= labels.state[label, word] & rules.strict[word]
    if not len(labels.paired):
        return digest
    for word in range(len(labels.paired)):
        pending = (pending ^ labels.pending[label, word]) * _HASH
    quarter, half = np.uint64(16), np.uint64(32)
    hashed = pending >> (half + quarter)
    return np.uint64(
        (digest | digest << half) >> half << half | hashed << quarter | hashed ^ np.uint64(0xFFFF)
    )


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
    """Whether two ends fit together, and joining them costs under `slack`."""
    for word in range(len(labels.paired)):
        differing = labels.pending[a, word] ^ opposite.pending[b, word]
        if differing & labels.paired[word] & opposite.paired[word]:
            return False
    for resource in range(len(graph.start)):
        together = labels.resources[a, resource] + opposite.resources[b, resource]
        if together > total[labels.vertex[a], resource]:
            return False
    if graph.clock.runs:
        waiting = max(-opposite.unhurried[b] - labels.unhurried[a], 0.0)
        slack -= graph.clock.waiting_cost * waiting
        if labels.span[a] + waiting + opposite.span[b] > graph.clock.limit:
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
