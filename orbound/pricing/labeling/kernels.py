"""One sweep of labeling over a graph, compiled.

A label is a partial path: its cost, its resources, and the items that it remembers taking. Visiting
a vertex is an item too, of infinite worth. Taking a remembered item again forfeits its worth, so
one rule makes prizes count once and paths elementary. What a label forgets it may take again, which
relaxes the problem. Labels are extended in the order of their first resource.
"""

import math

from orbound.pricing.labeling.buckets import (
    BIN,
    COUNT,
    WORK,
    bin_of,
    enqueue,
    first_odd,
    has_cuts,
    has_room,
    move_slot,
    penalties,
    relocate,
)
from orbound.pricing.labeling.completion import spare
from orbound.pricing.labeling.dominance import choose_heads, digest_of, dominates, is_dominated
from orbound.pricing.labeling.extension import (
    ONE,
    extend_cuts,
    extend_pairs,
    extend_resources,
    extend_rest,
    extend_span,
    lowest,
    total,
)
from orbound.pricing.labeling.structures import Graph, Labels, Rules
from orbound.support.arrays import NONE, Bits, Floats, Ints
from orbound.support.compiled import inline, kernel

DONE, PAUSED, FULL, RUNAWAY = range(4)

ARC_WORK = 8
"""Trying an arc takes about as long as looking at so many slots."""


@kernel
def sweep(graph: Graph, rules: Rules, labels: Labels, opposite: Labels, until: int) -> int:
    """Extends labels until its work passes `until`, and says why it stopped. Call again to go on.

    `opposite` holds a looser sweep from the other end, and bounds the cost of completing a label.
    RUNAWAY means that the next label in the queue is longer than any elementary path, which
    happens on a negative cycle that uses next to nothing.
    """
    # Each call is compiled into a copy of its own. The first leaves out what the test rules out,
    # which makes it a fifth faster.
    if len(graph.start) == 1 and not (len(labels.paired) or graph.clock.runs or has_cuts(labels)):
        return _sweep(graph, rules, labels, opposite, until)
    return _sweep(graph, rules, labels, opposite, until)


@inline
def _sweep(graph: Graph, rules: Rules, labels: Labels, opposite: Labels, until: int) -> int:
    vertices, bins = labels.cheapest.shape
    while labels.cursor[BIN] < bins:
        current = labels.cursor[BIN]
        label = labels.queue[current, 0]
        if label == NONE:
            labels.cursor[BIN] += 1
            continue
        if labels.cursor[WORK] > until:
            return PAUSED
        if labels.cursor[COUNT] + vertices >= len(labels.cost):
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
                    labels.cursor[WORK] += ARC_WORK
            finish(graph, labels, label)
        labels.cursor[WORK] += 5 * ARC_WORK
    return DONE


@inline
def extend(
    graph: Graph, rules: Rules, labels: Labels, opposite: Labels, label: int, head: int
) -> None:
    """Makes the label's child at `head`, unless it is infeasible, hopeless or dominated."""
    new = labels.cursor[COUNT]
    if head == graph.destination or not extend_resources(graph, labels, label, head, new):
        return
    cost = labels.cost[label] + graph.cost[labels.vertex[label], head]
    cutoff = labels.cutoff[0]
    allowance = cutoff - graph.prize[head]
    room = bin_of(opposite, graph.total[head, 0] - labels.resources[new, 0])
    slack = allowance - cost - opposite.cheapest[head, room]
    # Once the origin is done, all labels are there that use less than this bin and one arc.
    mirror_room = bin_of(labels, graph.mirror_total[head, 0] - labels.resources[new, 0])
    complete = labels.cursor[BIN] + graph.mirror_lead * labels.bins_per_unit
    mirrored = label > 0 and mirror_room + 1 <= complete
    mirror_allowance = cutoff + graph.mirror_excess[head]
    if mirrored:
        slack = min(slack, mirror_allowance - cost - labels.cheapest[head, mirror_room])
    if not slack > 0:
        return
    paid = extend_rest(graph, rules, labels, label, head, new)
    if paid >= slack:
        return
    labels.cost[new], labels.vertex[new] = cost + paid, head
    target = max(bin_of(labels, labels.resources[new, 0]), labels.cursor[BIN])
    if not has_room(rules, labels, new, target) or is_dominated(graph, rules, labels, new, target):
        return
    slack = spare(graph, labels, opposite, graph.total, new, room, allowance)
    if mirrored and slack > 0:
        limits = graph.mirror_total
        slack = min(slack, spare(graph, labels, labels, limits, new, mirror_room, mirror_allowance))
    if slack > 0:
        insert(graph, rules, labels, new, target)
        labels.parent[new], labels.depth[new] = label, labels.depth[label] + 1
        if rules.greed and slack < math.inf:
            gain = rules.cutoff - cutoff + slack
            labels.cutoff[0] = min(cutoff, rules.cutoff - rules.greed * gain)


@inline
def finish(graph: Graph, labels: Labels, label: int) -> None:
    end, scratch = graph.destination, labels.cursor[COUNT]
    last_arc = graph.cost[labels.vertex[label], end]
    if (
        last_arc < math.inf
        and extend_resources(graph, labels, label, end, scratch)
        and extend_pairs(graph, labels, label, end, scratch)
    ):
        paid = extend_span(graph, labels, label, end, scratch)
        paid += extend_cuts(graph, labels, label, end, scratch)
        labels.finished[label] = labels.cost[label] + last_arc + paid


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
    labels.slot_odd[place] = odd = first_odd(labels, new)

    end = place + 1
    for slot in range(place + 1, bucket[1] + 1):
        other, lead = labels.slot_label[slot], labels.slot_cost[slot] - cost
        may = not digest & ~labels.slot_digest[slot]
        may = may and penalties(graph, labels, odd & ~labels.slot_odd[slot], lead) <= lead
        if end - bucket[0] >= rules.width or (may and dominates(graph, rules, labels, new, other)):
            labels.alive[other] = False
        else:
            move_slot(labels, slot, end)
            end += 1
    labels.cursor[WORK] += 4 * (bucket[1] - place)
    bucket[1] = end

    for higher in range(target, labels.cheapest.shape[1]):
        if labels.cheapest[vertex, higher] <= cost:
            break
        labels.cheapest[vertex, higher] = cost
    enqueue(labels, new, target)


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
                costs[index] += total(graph.worth, held[word] & items, word, math.inf)
                held[word] |= items
                if parent != NONE:  # What the label remembered, it has already paid back.
                    known = labels.state[parent, word] | graph.items[labels.vertex[parent], word]
                    costs[index] -= total(graph.worth, known & items, word, math.inf)
            label = parent
