"""Exact labeling by decremental state-space relaxation.

Boland, Dethridge and Dumitrescu (2006) and Righini and Salani (2008), with a memory per vertex and
completion bounds from the round before as in Martinelli, Pecin and Poggi (2014).
"""

import heapq
import math

import numpy as np

from orbound.arrays import Bits, Bools, Ints
from orbound.budget import Budget
from orbound.pricing.labeling import kernels
from orbound.pricing.labeling.beam import true_paths
from orbound.pricing.labeling.graphs import graphs_of, pack, unpack
from orbound.pricing.labeling.kernels import Rules
from orbound.pricing.labeling.sweep import UNLIMITED, cheapest_walks, no_bound, runaway_walk, sweep
from orbound.pricing.path_problem import Path, PathProblem, Paths

_BINS = 64
_WALKS = 100
_CYCLES = 10


class Labeler:
    """Solves a relaxation, makes labels remember what its best paths took twice, and repeats.

    Rounds run forward and backward in turn, so that each bounds the completions in the next.

    Args:
        max_labels: A round that needs more gives up, with the bound of the round before.
    """

    name = "labeling"

    def __init__(self, max_labels: int = 2_000_000) -> None:
        self._max_labels = max_labels
        self._remembered: Bools | None = None

    def solve(self, problem: PathProblem, cutoff: float, count: int, budget: Budget) -> Paths:
        graph, other, kept = graphs_of(problem)
        if self._remembered is None or self._remembered.shape != (problem.size, len(kept)):
            self._remembered = np.zeros((problem.size, len(kept)), np.bool_)
        memory = pack(self._remembered[:, kept])
        everything = pack(np.ones(len(graph.worth), np.bool_))
        opposite, backward = no_bound(graph), False
        found: dict[Path, float] = {}
        bound, proved = -math.inf, False

        while not proved:
            rules = Rules(memory, everything, UNLIMITED, cutoff)
            labels, status = sweep(graph, rules, opposite, _BINS, self._max_labels, budget)
            if status == kernels.RUNAWAY:
                _remember(memory, graph.items, runaway_walk(graph, labels).vertices)
                continue
            walks = cheapest_walks(graph, labels, cutoff, max(count, _WALKS))
            found |= true_paths(walks, cutoff, backward)
            if status != kernels.DONE:
                break
            bound = float(walks.relaxed_costs.min(initial=cutoff))
            best = min(found.values(), default=cutoff)
            if len(found) >= count:
                cutoff = heapq.nsmallest(count, found.values())[-1]
            too_cheap = walks.vertices[walks.relaxed_costs < best]
            grew = _remember(memory, graph.items, too_cheap[:_CYCLES])
            proved = not grew
            if budget.spent():
                break
            graph, other, opposite, backward = other, graph, labels, not backward

        self._remembered[:, kept] = unpack(memory, len(graph.worth))
        return Paths.best_of(found, count, bound, proved)


def _remember(memory: Bits, items: Bits, walks: Ints) -> bool:
    """Makes each vertex remember what a walk took both before and after it. Says if any is new."""
    taken = items[walks]
    before = np.bitwise_or.accumulate(taken, axis=1)[:, :-2]
    after = np.bitwise_or.accumulate(taken[:, ::-1], axis=1)[:, ::-1][:, 2:]
    between = walks[:, 1:-1]
    new = before & after & ~memory[between] & ~items[between]
    np.bitwise_or.at(memory, between, new)
    return bool(new.any())
