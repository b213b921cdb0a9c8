"""All the paths below a cutoff, and the vertices and arcs that none of them takes."""

import math
from functools import cached_property, partial

import numpy as np

from orbound.pricing.labeling import kernels
from orbound.pricing.labeling.buckets import BIN, COUNT
from orbound.pricing.labeling.frontier import Frontier, cost_paths, enumerate_paths, mark_arcs
from orbound.pricing.labeling.graphs import graphs_of
from orbound.pricing.labeling.growth import ng
from orbound.pricing.labeling.listing import Listing, list_paths
from orbound.pricing.labeling.memory import Memory
from orbound.pricing.labeling.structures import Graph, Labels, Rules
from orbound.pricing.labeling.sweep import (
    UNLIMITED,
    cheapest_walks,
    first_label,
    half_sweep,
    no_bound,
    rules_for,
    run,
    runaway_walk,
    sweep,
)
from orbound.pricing.paths.problem import PathProblem
from orbound.support.arrays import Bits, Bools, Floats, Ints, pack, unpack
from orbound.support.budget import Budget

_BINS, _WALKS = 64, 200
_ROUNDS = 20
_PATHS, _LONGEST = 200_000, 64
_WORK, _CALLS = 500_000, 200


class CheapPaths:
    """Bounds the completions in both directions, by ever tighter relaxations as in `Labeler`.

    It works at any tightness, so it simply stops where a round needs more than `max_labels`.
    """

    def __init__(
        self, problem: PathProblem, cutoff: float, known: Memory, max_labels: int, budget: Budget
    ) -> None:
        self._graphs, self._cutoff, self._budget = graphs_of(problem, "improved"), cutoff, budget
        forward, backward, kept = self._graphs
        self._labels = [no_bound(forward), no_bound(backward)]
        memory, side, tight_rounds = known.recalled(problem.size, kept), 1, 0
        if memory.any() and backward.mirror_lead == -math.inf:
            rules = self._rules(forward, memory)
            opposite, _ = half_sweep(forward, rules, 0.5, _BINS, max_labels, budget)
        else:
            opposite = self._labels[0]
        for _ in range(_ROUNDS):
            graph = (forward, backward)[side]
            rules = self._rules(graph, memory)
            labels, status = sweep(graph, rules, opposite, _BINS, max_labels, budget)
            if status == kernels.RUNAWAY:
                ng(memory, graph.items, runaway_walk(graph, labels).vertices)
                continue
            if status != kernels.DONE:
                break
            self._labels[side] = opposite = labels
            side = 1 - side
            walks = cheapest_walks(graph, labels, cutoff, _WALKS)
            least = walks.true_costs.min(initial=cutoff)
            grew = ng(memory, graph.items, walks.vertices)
            tight_rounds += not grew or walks.relaxed_costs.min(initial=least) >= least
            if (
                tight_rounds > 1 or (known.is_fixed and self.is_bounded)
            ) and not side:  # Listing needs the backward labels.
                break
        self._memory = memory

    @property
    def is_bounded(self) -> bool:
        """Whether a sweep has ended in each direction."""
        return all(labels.cursor[COUNT] for labels in self._labels)

    def listed(self, needs: Bools, skippable: Bools, budget: Budget) -> Ints | None:
        """Their stops, a line for each that is filled up with 0, or None if they are too many.

        A path is left out if it has several stops, and a `skippable` one meets no need alone.
        """
        graph, size, bits = self._graphs.forward, len(needs), pack(needs)
        met = np.zeros((2, size + 2, bits.shape[1]), np.uint64)
        paths = np.zeros((_PATHS, min(size, _LONGEST)), np.int16)
        heads, cursor = np.zeros(size + 2, np.int64), np.zeros(2, np.int64)
        listing = Listing(bits, skippable, met[0], met[1], heads, paths, cursor)
        rules = self._rules(graph, ~np.zeros_like(graph.items))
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
        """Those between inner vertices on which no two halves make a path below the cutoff."""
        graph = self._graphs.forward
        unused = unpack(graph.successors & ~self._used_arcs, len(graph.cost))
        unused[[graph.origin, graph.destination]] = False
        unused[:, [graph.origin, graph.destination]] = False
        return unused

    def enumerated(self, costs: Floats, tags: Ints, most: int, budget: Budget) -> Ints | None:
        """For each set of stops and sum of the arcs' tags, the path that costs least at `costs`.

        The paths come as for `path_costs`. None if that takes more than `most` labels.
        """
        graph = self._graphs.forward._replace(successors=self._used_arcs)
        rules, words = self._rules(graph, ~np.zeros_like(graph.items)), graph.successors.shape[1]
        frontier = Frontier(
            np.array(costs, order="C"),
            tags,
            cost=np.zeros(most),
            tag=np.zeros(most, np.int64),
            visited=np.zeros((most, words), np.uint64),
            last_alike=np.zeros(most, np.int32),
            previous_alike=np.zeros(most, np.int32),
        )
        kernel = partial(enumerate_paths, graph, rules, frontier)
        first = first_label(graph, rules, 1, min(most, 4096))
        labels, status = run(kernel, first, self._labels[1], most, budget)
        return _stops(graph, labels) if status == kernels.DONE else None

    @cached_property
    def _used_arcs(self) -> Bits:
        graph, (ahead, behind) = self._graphs.forward, self._labels
        if not self.is_bounded:
            return graph.successors
        used, ahead.cursor[BIN] = np.zeros_like(graph.successors), 0
        rules = self._rules(graph, self._memory)
        _, status = run(partial(mark_arcs, graph, rules, used), ahead, behind, 0, self._budget)
        return used if status == kernels.DONE else graph.successors

    def _rules(self, graph: Graph, memory: Bits) -> Rules:
        everything = pack(np.ones(len(graph.worth), np.bool_))
        return rules_for(graph, memory, everything, UNLIMITED, self._cutoff)


def path_costs(problem: PathProblem, stops: Ints) -> Floats:
    """For feasible paths. Each is a line of its stops, filled up with the sink at least once."""
    graph, costs = graphs_of(problem, "improved").forward, np.empty(len(stops))
    everything = ~np.zeros_like(graph.items)
    rules = rules_for(graph, everything, everything[0], UNLIMITED, math.inf)
    cost_paths(graph, rules, first_label(graph, rules, 1, stops.shape[1] + 1), stops, costs)
    return costs


def _stops(graph: Graph, labels: Labels) -> Ints:
    made = slice(1, labels.cursor[COUNT])
    at = 1 + np.flatnonzero(labels.alive[made] & (labels.vertex[made] == graph.destination))
    stops = np.full((len(at), labels.depth[at].max(initial=1)), graph.destination, np.int16)
    lines = np.arange(len(at))
    while len(at):
        stops[lines, labels.depth[at] - 1] = labels.vertex[at]
        at = labels.parent[at]
        lines, at = lines[at > 0], at[at > 0]
    return stops
