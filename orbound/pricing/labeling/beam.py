"""Heuristic labeling."""

import math
from dataclasses import dataclass, field

import numpy as np

from orbound.pricing.labeling.graphs import graphs_of
from orbound.pricing.labeling.memory import Memory
from orbound.pricing.labeling.structures import Graph, Labels
from orbound.pricing.labeling.sweep import (
    UNLIMITED,
    Walks,
    cheapest_walks,
    no_bound,
    rules_for,
    sweep,
    true_paths,
)
from orbound.pricing.paths.problem import PathProblem, Paths
from orbound.support.arrays import Bits, pack
from orbound.support.budget import Budget

_BINS = 20
_LARGEST_PRIZE = 1e30
"""Sums of such prizes fit in 32 bits."""


@dataclass(frozen=True)
class Beam:
    """Keeps only the `width` cheapest labels for each vertex and bin. It proves nothing."""

    width: int
    heads: int | None = None  # If given, a label goes on to only so many promising vertices.
    memory: Memory = field(default_factory=Memory)  # If it is fixed, the beam finds ng-routes.
    name = "heuristic labeling"

    def solve(self, problem: PathProblem, cutoff: float, count: int, budget: Budget) -> Paths:
        graph, _, kept = graphs_of(problem, "improved")
        if self.heads is not None and problem.size > 4 * self.heads:
            graph = graph._replace(successors=_promising_arcs(problem, graph, self.heads))
        prizes_only = pack(np.isfinite(graph.worth))
        memory = None
        if self.memory.is_fixed and problem.neighbourhoods is not None:
            self.memory.fix(problem.neighbourhoods, len(kept))
            memory = self.memory.recalled(problem.size, kept)
        walks = beam(graph, no_bound(graph), self.width, prizes_only, cutoff, count, budget, memory)
        if memory is not None:
            walks = walks._replace(true_costs=walks.relaxed_costs)
        return Paths.best_of(
            true_paths(walks, cutoff, backward=False), count, -math.inf, proved=False
        )


def _promising_arcs(problem: PathProblem, graph: Graph, count: int) -> Bits:
    """All from the origin, and the cheapest from other vertices, without prizes they share."""
    items = problem.covers[:, problem.prizes > 0]
    prizes = np.minimum(problem.prizes[problem.prizes > 0], _LARGEST_PRIZE)
    shared = (items * prizes).astype(np.float32) @ items.T.astype(np.float32)
    costs = graph.cost + shared
    chosen = costs <= np.partition(costs, count, axis=1)[:, count, None]
    chosen[graph.origin] = True
    return pack(chosen) & graph.successors


def beam(
    graph: Graph,
    opposite: Labels,
    width: int,
    compared: Bits,
    cutoff: float,
    count: int,
    budget: Budget,
    memory: Bits | None = None,
) -> Walks:
    """One narrow sweep. By default its labels remember everything, so its walks are paths."""
    if memory is None:
        memory = np.full_like(graph.items, np.iinfo(np.uint64).max)
    rules = rules_for(graph, memory, compared, width, cutoff)
    labels, _ = sweep(graph, rules, opposite, _BINS, UNLIMITED, budget)
    return cheapest_walks(graph, labels, cutoff, count)
