"""When one label is no worse than another, however the path goes on.

Only labels with the same open pickups compare. Comparing subsets would need the triangle inequality
at deliveries, which road distances, cuts and branching all break.
"""

import math

import numpy as np

from orbound.pricing.labeling.buckets import WORK, bin_of, first_odd, penalties, slots_of
from orbound.pricing.labeling.extension import ONE, ZERO, lowest, total
from orbound.pricing.labeling.structures import Graph, Labels, Rules
from orbound.support.compiled import inline

_HASH = np.uint64(0x9E3779B97F4A7C15)


@inline
def dominates(graph: Graph, rules: Rules, labels: Labels, a: int, b: int) -> bool:
    return takes_no_more(graph, rules, labels, a, b, lead_of(graph, labels, a, b))


@inline
def lead_of(graph: Graph, labels: Labels, a: int, b: int) -> float:
    """By how much `a` stays cheaper than `b`, items aside. Negative if it may not stay so.

    It may have to pay for each cut in which only it has an odd count.
    """
    lead = labels.cost[b] - labels.cost[a] - handicap(graph, labels, a, b)
    for word in range(labels.odd.shape[1]):
        lead -= total(graph.cuts.penalties, labels.odd[a, word] & ~labels.odd[b, word], word, lead)
    return float(lead)


@inline
def handicap(graph: Graph, labels: Labels, a: int, b: int) -> float:
    """What `a` may pay for waiting longer than `b`. +inf if it cannot go wherever `b` can."""
    for resource in range(len(graph.start)):
        if labels.resources[a, resource] > labels.resources[b, resource]:
            return math.inf
    for word in range(len(labels.paired)):
        if labels.pending[a, word] != labels.pending[b, word]:
            return math.inf
    if not graph.clock.runs:
        return 0.0
    waiting = max(labels.unhurried[b] - labels.unhurried[a], 0.0)
    if graph.clock.limit < math.inf and labels.span[a] + waiting > labels.span[b]:
        return math.inf
    return float(graph.clock.waiting_cost * waiting)


@inline
def takes_no_more(graph: Graph, rules: Rules, labels: Labels, a: int, b: int, lead: float) -> bool:
    """Whether `a` keeps a lead, even if `b` goes on to take all that only `a` has taken.

    The worth of those items is F_ij of Sarpong (2013), section 4.4.4.
    """
    for word in range(len(rules.compared)):
        if lead < 0:
            return False
        only_a = labels.state[a, word] & ~labels.state[b, word] & rules.compared[word]
        lead -= total(graph.worth, only_a, word, lead)
    return lead >= 0


@inline
def may_lead(graph: Graph, labels: Labels, slot: np.uint64, cost: float, odd: np.uint64) -> bool:
    """A first test of `lead_of`, from the slot alone, against a label with this cost and state."""
    lead = cost - labels.slot_cost[slot]
    return bool(penalties(graph, labels, labels.slot_odd[slot] & ~odd, lead) <= lead)


@inline
def is_dominated(graph: Graph, rules: Rules, labels: Labels, label: int, top: int) -> bool:
    """Whether a label in a bin up to `top` dominates this one."""
    vertex, cost, odd = labels.vertex[label], labels.cost[label], first_odd(labels, label)
    absent = ~digest_of(rules, labels, label)
    bottom = lowest_dominating_bin(graph, labels, label)
    while top >= bottom and labels.cheapest[vertex, top] <= cost:
        first, end = slots_of(labels, vertex, top)
        slot = first
        while slot < end and labels.slot_cost[slot] <= cost:
            if (
                not labels.slot_digest[slot] & absent
                and may_lead(graph, labels, slot, cost, odd)
                and dominates(graph, rules, labels, labels.slot_label[slot], label)
            ):
                return True
            slot += ONE
        labels.cursor[WORK] += np.int64(slot - first) + 1
        top -= 1
    return False


@inline
def choose_heads(graph: Graph, rules: Rules, labels: Labels, label: int, top: int) -> bool:
    """Sets `labels.heads`. Returns False if the label is dominated, as it may have become.

    A label that has a lead is held back only by the items that it alone has taken. Where the
    successor's ng-memory forgets them, its child dominates this label's, which need not be made.
    """
    vertex, cost, odd = labels.vertex[label], labels.cost[label], first_odd(labels, label)
    digest, any_left = digest_of(rules, labels, label), True
    for word in range(len(labels.heads)):
        labels.heads[word] = graph.successors[vertex, word]
    bottom = lowest_dominating_bin(graph, labels, label)
    while any_left and top >= bottom and labels.cheapest[vertex, top] < cost:
        first, end = slots_of(labels, vertex, top)
        slot = first
        while any_left and slot < end and labels.slot_cost[slot] < cost:
            # Labels that differ in two visits or more rarely rule out a head.
            extra, other = labels.slot_digest[slot] & ~digest, labels.slot_label[slot]
            if not extra & (extra - ONE) and may_lead(graph, labels, slot, cost, odd):
                lead = lead_of(graph, labels, other, label)
                if takes_no_more(graph, rules, labels, other, label, lead):
                    return False
                any_left = lead < 0 or keep_watchers(rules, labels, other, label)
            slot += ONE
        labels.cursor[WORK] += np.int64(slot - first) + 1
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
