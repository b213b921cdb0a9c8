"""All the paths below a cutoff, and the vertices and arcs that none of them takes."""

import math

import numpy as np

from orbound.pricing.labeling import kernels
from orbound.pricing.labeling.graphs import graphs_of, pack
from orbound.pricing.labeling.growth import ng
from orbound.pricing.labeling.listing import Listing, list_paths
from orbound.pricing.labeling.structures import Labels
from orbound.pricing.labeling.sweep import (
    UNLIMITED,
    cheapest_walks,
    first_label,
    no_bound,
    rules_for,
    runaway_walk,
    sweep,
)
from orbound.pricing.paths.problem import PathProblem
from orbound.support.arrays import Bools, Floats, Ints
from orbound.support.budget import Budget

_BINS, _WALKS = 64, 200
_ROUNDS, _LABELS = 20, 300_000
_PATHS, _LONGEST = 200_000, 64
_WORK, _CALLS = 500_000, 200


class CheapPaths:
    """Bounds the completions in both directions, by ever tighter relaxations as in `Labeler`.

    It works at any tightness, so it simply stops where a round grows too large.
    """

    def __init__(self, problem: PathProblem, cutoff: float, budget: Budget) -> None:
        self._graphs, self._cutoff = graphs_of(problem, "improved"), cutoff
        forward, backward, kept = self._graphs
        self._everything = pack(kept[kept])
        self._labels = [no_bound(forward), no_bound(backward)]
        memory, side, tight_rounds = np.zeros_like(forward.items), 1, 0
        for _ in range(_ROUNDS):
            graph = (forward, backward)[side]
            rules = rules_for(graph, memory, self._everything, UNLIMITED, cutoff)
            labels, status = sweep(graph, rules, self._labels[1 - side], _BINS, _LABELS, budget)
            if status == kernels.RUNAWAY:
                ng(memory, graph.items, runaway_walk(graph, labels).vertices)
                continue
            if status != kernels.DONE:
                break
            self._labels[side], side = labels, 1 - side
            walks = cheapest_walks(graph, labels, cutoff, _WALKS)
            least = walks.true_costs.min(initial=cutoff)
            grew = ng(memory, graph.items, walks.vertices)
            tight_rounds += not grew or walks.relaxed_costs.min(initial=least) >= least
            if tight_rounds > 1 and not side:  # Listing needs the backward labels.
                break

    def listed(self, needs: Bools, skippable: Bools, budget: Budget) -> Ints | None:
        """Their stops, a line for each that is filled up with 0, or None if they are too many.

        A path is left out if it has several stops, and a `skippable` one meets no need alone.
        """
        graph, size, bits = self._graphs.forward, len(needs), pack(needs)
        met = np.zeros((2, size + 2, bits.shape[1]), np.uint64)
        paths = np.zeros((_PATHS, min(size, _LONGEST)), np.int16)
        heads, cursor = np.zeros(size + 2, np.int64), np.zeros(2, np.int64)
        listing = Listing(bits, skippable, met[0], met[1], heads, paths, cursor)
        rules = rules_for(graph, ~np.zeros_like(graph.items), self._everything, 0, self._cutoff)
        labels, status = first_label(graph, rules, 1, size + 2), kernels.PAUSED
        for _ in range(_CALLS):
            if status == kernels.PAUSED and not budget.spent():
                status = list_paths(graph, rules, labels, self._labels[1], listing, _WORK)
        found = paths[: cursor[1]]
        return found[:, : found.any(axis=0).sum()] if status == kernels.DONE else None

    def unused_vertices(self) -> Bools:
        """Those with arcs, at which no label of a finished sweep could be completed."""
        graph = self._graphs.forward
        unused = np.maximum(*(each.cheapest[:, -1] for each in self._labels)) == math.inf
        unused[[graph.origin, graph.destination]] = False
        return np.asarray(unused & np.isfinite(graph.cost).any(axis=0))

    def unused_arcs(self) -> Bools:
        """Those between inner vertices on which the two cheapest halves cost too much together."""
        graph, (ahead, behind) = self._graphs.forward, self._labels
        unused = np.isfinite(graph.cost) & bool(ahead.cursor[0] and behind.cursor[0])
        unused[[graph.origin, graph.destination]] = False
        unused[:, [graph.origin, graph.destination]] = False
        used = np.arange(ahead.cheapest.shape[1]) / (ahead.bins_per_unit or math.inf)
        for tail in np.flatnonzero(unused.any(axis=1)):
            heads = np.flatnonzero(unused[tail])
            room = (graph.total[heads, 0] - graph.use[tail, heads, 0])[:, None] - used
            rest = np.take_along_axis(behind.cheapest[heads], _bins(behind, room), axis=1)
            # The arc and the second half both count the head's prizes.
            halves = (ahead.cheapest[tail] + rest).min(axis=1) + graph.prize[heads]
            unused[tail, heads] = halves + graph.cost[tail, heads] >= self._cutoff
        return unused


def _bins(labels: Labels, values: Floats) -> Ints:
    """One higher than theirs, which allows for rounding."""
    top = labels.cheapest.shape[1] - 1
    positions = (values - labels.bins_from) * labels.bins_per_unit
    return np.asarray(np.clip(positions + 1, 0, top), np.int64)
