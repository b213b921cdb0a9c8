"""Listing every path below a cutoff, compiled."""

import math
from typing import NamedTuple

from orbound.pricing.labeling.buckets import bin_of
from orbound.pricing.labeling.completion import spare
from orbound.pricing.labeling.extension import (
    ZERO,
    extend_cuts,
    extend_pairs,
    extend_resources,
    extend_span,
    extend_state,
)
from orbound.pricing.labeling.kernels import DONE, FULL, PAUSED
from orbound.pricing.labeling.structures import Graph, Labels, Rules
from orbound.support.arrays import Bits, Bools, Ints
from orbound.support.compiled import inline, kernel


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
        if not (
            cost < math.inf
            and extend_resources(graph, labels, depth, head, depth + 1)
            and extend_pairs(graph, labels, depth, head, depth + 1)
        ):
            continue
        cost += extend_span(graph, labels, depth, head, depth + 1)
        cost += extend_cuts(graph, labels, depth, head, depth + 1)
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
                and spare(graph, labels, opposite, graph.total, depth + 1, room, allowance) > 0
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
