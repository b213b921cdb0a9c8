"""Running the kernels: label storage, the budget, and reading off paths."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from orbound.pricing.labeling import kernels
from orbound.pricing.labeling.buckets import BIN, COUNT, WORK
from orbound.pricing.labeling.structures import Graph, Labels, Rules
from orbound.pricing.paths.problem import Path
from orbound.support.arrays import NONE, Bits, Bools, Floats, Ints, pack, unpack
from orbound.support.budget import Budget

UNLIMITED = 2**62
"""The width of an exact sweep."""

_WORK, _WORK_PER_SECOND = 2_000_000, 2e8
"""Between two looks at the budget, and in one of its units."""

_FINER = 4
"""Under a minimum few labels dominate across bins, so it pays to have more of them."""

_FIRST_CAPACITY = 4096
_PER_LABEL = Labels._fields[: Labels._fields.index("bucket")]


class Walks(NamedTuple):
    """Paths of a relaxation, cheapest first. Each line is filled up with the destination."""

    vertices: Ints
    lengths: Ints
    relaxed_costs: Floats
    true_costs: Floats
    broken: Bools  # walk × pair


def rules_for(graph: Graph, memory: Bits, compared: Bits, width: int, cutoff: float) -> Rules:
    """They keep to all pairs."""
    watchers = pack(unpack(memory | graph.items, len(graph.worth)).T)
    strict, paired = compared & pack(np.isinf(graph.worth)), ~no_pairs(graph)
    return Rules(memory, watchers, compared, strict, paired, width, cutoff)


def no_pairs(graph: Graph) -> Bits:
    return np.zeros(graph.pairs.opens.shape[1], np.uint64)


def sweep(
    graph: Graph, rules: Rules, opposite: Labels, bins: int, max_labels: int, budget: Budget
) -> tuple[Labels, int]:
    """The labels and the kernel's last word. PAUSED and FULL mean out of time and out of labels."""
    bins *= _FINER if graph.minimum > 0 else 1
    labels = first_label(graph, rules, bins, int(min(_FIRST_CAPACITY, max_labels)))
    return run(partial(kernels.sweep, graph, rules), labels, opposite, max_labels, budget)


def run(
    kernel: Callable[[Labels, Labels, int], int],
    labels: Labels,
    opposite: Labels,
    max_labels: int,
    budget: Budget,
) -> tuple[Labels, int]:
    """Calls a kernel again and again, with more room for labels when it asks for that."""
    while True:
        before = int(labels.cursor[WORK])
        status = kernel(labels, opposite, before + _WORK)
        budget.charge((int(labels.cursor[WORK]) - before) / _WORK_PER_SECOND)
        if status == kernels.FULL and len(labels.cost) < max_labels:
            labels = _enlarged(labels, min(4 * len(labels.cost), max_labels))
        elif status != kernels.PAUSED or budget.spent():
            return labels, status


def half_sweep(
    graph: Graph, rules: Rules, share: float, bins: int, max_labels: int, budget: Budget
) -> tuple[Labels, int]:
    """The labels that use up to a share of the first resource, for bidirectional labeling.

    A sweep from the other end then drops, beyond the meeting point, every label that these cannot
    complete (Righini and Salani, 2006). Before that point, any label counts as completed.
    Pairs are relaxed, or else a label would have to close all of them within its half.
    """
    latest = graph.latest.copy()
    latest[:, 0] = np.minimum(latest[:, 0], graph.start[0] + share * graph.horizon)
    half = graph._replace(latest=latest, mirror_lead=-math.inf)
    unpaired = rules._replace(paired=no_pairs(graph))
    labels, status = sweep(half, unpaired, no_bound(graph), bins, max_labels, budget)
    known = int(share * labels.cheapest.shape[1] - 1e-6) if status == kernels.DONE else 0
    labels.cheapest[:, known:] = -math.inf
    return labels, status


def cheapest_walks(graph: Graph, labels: Labels, cutoff: float, count: int) -> Walks:
    finished = labels.finished[: labels.cursor[COUNT]]
    ends = np.flatnonzero(finished < cutoff)
    return _walks(graph, labels, ends[np.argsort(finished[ends], kind="stable")[:count]])


def runaway_walk(graph: Graph, labels: Labels) -> Walks:
    """The walk at which a sweep stopped with RUNAWAY."""
    return _walks(graph, labels, labels.queue[labels.cursor[BIN], :1].astype(np.int64))


def true_paths(walks: Walks, cutoff: float, backward: bool) -> dict[Path, float]:
    """The elementary walks that truly cost less than the cutoff, from source to sink."""
    good = walks.true_costs < cutoff
    lines = zip(walks.vertices[good].tolist(), walks.lengths[good].tolist(), strict=True)
    paths = [tuple(line[:length][:: -1 if backward else 1]) for line, length in lines]
    return dict(zip(paths, walks.true_costs[good].tolist(), strict=True))


def no_bound(graph: Graph) -> Labels:
    """Opposite labels that complete any label for nothing."""
    labels = _allocated(graph, capacity=1, bins=1)
    labels.cheapest[:] = -math.inf
    return labels


def _walks(graph: Graph, labels: Labels, ends: Ints) -> Walks:
    lengths = labels.depth[ends] + 2
    vertices = np.full((len(ends), lengths.max(initial=0)), graph.destination)
    costs = np.empty(len(ends))
    kernels.trace(graph, labels, ends, vertices, costs, np.empty_like(graph.items[0]))
    broken = _broken_pairs(graph, vertices)
    costs[broken.any(axis=1)] = math.inf
    return Walks(vertices, lengths, labels.finished[ends], costs, broken)


def _broken_pairs(graph: Graph, walks: Ints) -> Bools:
    if not (len(graph.pairs.opener) and len(walks)):
        return np.zeros((len(walks), len(graph.pairs.opener)), np.bool_)
    # The position of the first visit. It is 0 for none, as the origin is in no pair.
    opened, closed = (
        (walks[..., None] == ends).argmax(axis=1)
        for ends in (graph.pairs.opener, graph.pairs.closer)
    )
    return np.asarray(np.where(opened > 0, closed < opened, closed > 0))


def first_label(graph: Graph, rules: Rules, bins: int, capacity: int) -> Labels:
    labels = _allocated(graph, capacity, bins)._replace(paired=rules.paired)
    labels.pending[0], labels.span[0], labels.unhurried[0] = 0, 0, graph.clock.start
    labels.odd[0], labels.cutoff[0] = 0, rules.cutoff
    labels.cost[0], labels.resources[0], labels.state[0] = 0, graph.start, 0
    labels.vertex[0], labels.parent[0], labels.depth[0] = graph.origin, NONE, 0
    labels.alive[0], labels.finished[0], labels.next_in_queue[0] = True, math.inf, NONE
    labels.queue[0], labels.cursor[COUNT] = 0, 1
    return labels


def _allocated(graph: Graph, capacity: int, bins: int) -> Labels:
    size, words = graph.items.shape
    return Labels(
        cost=np.empty(capacity),
        resources=np.empty((capacity, len(graph.start))),
        state=np.empty((capacity, words), np.uint64),
        pending=np.empty((capacity, graph.pairs.opens.shape[1]), np.uint64),
        odd=np.empty((capacity, graph.cuts.members.shape[1]), np.uint64),
        span=np.empty(capacity),
        unhurried=np.empty(capacity),
        vertex=np.empty(capacity, np.int32),
        parent=np.empty(capacity, np.int32),
        depth=np.empty(capacity, np.int32),
        alive=np.empty(capacity, np.bool_),
        finished=np.empty(capacity),
        next_in_queue=np.empty(capacity, np.int32),
        slot_label=np.empty(4 * capacity, np.int32),
        slot_cost=np.empty(4 * capacity),
        slot_digest=np.empty(4 * capacity, np.uint64),
        slot_odd=np.empty(4 * capacity, np.uint64),
        bucket=np.zeros((size, bins, 3), np.int32),
        cheapest=np.full((size, bins), math.inf),
        queue=np.full((bins, 2), NONE, np.int32),
        cursor=np.zeros(4, np.int64),
        cutoff=np.full(1, math.inf),
        heads=np.empty_like(graph.successors[0]),
        paired=no_pairs(graph),
        bins_from=float(graph.start[0]),
        bins_per_unit=bins / graph.horizon if graph.horizon > 0 else 0.0,
    )


def _enlarged(labels: Labels, capacity: int) -> Labels:
    larger: dict[str, Any] = {}
    for name in _PER_LABEL:
        old = getattr(labels, name)
        larger[name] = np.empty(
            (len(old) // len(labels.cost) * capacity, *old.shape[1:]), old.dtype
        )
        larger[name][: len(old)] = old
    return labels._replace(**larger)
