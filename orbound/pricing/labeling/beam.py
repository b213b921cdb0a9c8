"""Heuristic labeling."""

import math
from dataclasses import dataclass

import numpy as np

from orbound.budget import Budget
from orbound.pricing.labeling.graphs import graphs_of, pack
from orbound.pricing.labeling.kernels import Graph, Labels, Rules
from orbound.pricing.labeling.sweep import UNLIMITED, Walks, cheapest_walks, no_bound, sweep
from orbound.pricing.path_problem import Path, PathProblem, Paths

_BINS = 20


@dataclass(frozen=True)
class Beam:
    """Keeps only the `width` cheapest labels for each vertex and bin. It proves nothing."""

    width: int
    name = "heuristic labeling"

    def solve(self, problem: PathProblem, cutoff: float, count: int, budget: Budget) -> Paths:
        graph = graphs_of(problem).forward
        walks = self.walks(graph, no_bound(graph), cutoff, count, budget)
        found = true_paths(walks, cutoff, backward=False)
        return Paths.best_of(found, count, -math.inf, proved=False)

    def walks(
        self, graph: Graph, opposite: Labels, cutoff: float, count: int, budget: Budget
    ) -> Walks:
        # Labels remember everything, so their costs are true. Dominance disregards visits.
        memory = np.full_like(graph.items, np.iinfo(np.uint64).max)
        rules = Rules(memory, pack(np.isfinite(graph.worth)), self.width, cutoff)
        labels, _ = sweep(graph, rules, opposite, _BINS, UNLIMITED, budget)
        return cheapest_walks(graph, labels, cutoff, count)


def true_paths(walks: Walks, cutoff: float, backward: bool) -> dict[Path, float]:
    """The elementary walks that truly cost less than the cutoff, from source to sink."""
    good = walks.true_costs < cutoff
    lines = zip(walks.vertices[good].tolist(), walks.lengths[good].tolist(), strict=True)
    paths = [tuple(line[:length][:: -1 if backward else 1]) for line, length in lines]
    return dict(zip(paths, walks.true_costs[good].tolist(), strict=True))
