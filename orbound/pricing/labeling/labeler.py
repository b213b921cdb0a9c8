"""Exact labeling by decremental state-space relaxation.

Boland, Dethridge and Dumitrescu (2006) and Righini and Salani (2008), with a memory per vertex and
completion bounds from the round before as in Martinelli, Pecin and Poggi (2014).
"""

import heapq
import math
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from orbound.pricing.labeling import kernels
from orbound.pricing.labeling.beam import beam
from orbound.pricing.labeling.buckets import COUNT
from orbound.pricing.labeling.graphs import graphs_of
from orbound.pricing.labeling.growth import Growth, ng
from orbound.pricing.labeling.memory import Memory
from orbound.pricing.labeling.structures import Graph, Labels, Rules
from orbound.pricing.labeling.sweep import (
    UNLIMITED,
    Walks,
    cheapest_walks,
    half_sweep,
    no_bound,
    no_pairs,
    rules_for,
    runaway_walk,
    sweep,
    true_paths,
)
from orbound.pricing.paths.problem import Path, PathProblem, Paths
from orbound.support import tolerances
from orbound.support.arrays import pack
from orbound.support.budget import Budget

_BINS = 64
_WALKS = 100
"""So many of a round's best walks are searched for paths and for cycles."""

_MOST_LABELS = 2**29 - 1
"""Their slots, four for each, are numbered in 32 bits."""

_LABELS_PER_BEAM = 150
"""A beam costs about as much as this many exact labels per vertex and unit of width."""

_ELEMENTARY_WORK = 0.15
"""If a solve without subset-row cuts takes more, ng-routes pay."""

_GREED = 0.6
"""Of the ng-routes, only those are finished that gain this share of what the best one does."""

_LABELS_IN_HALVES = 3000
"""After a solve with more labels than this, the first round of the next is bidirectional."""

_WIDEST_FIRST_BEAM = 27
"""Beams up to this width are tried before a round that is likely to be slow."""


@dataclass
class Labeler:
    """Solves a relaxation, makes labels remember what its best walks took twice, and repeats.

    Rounds run forward and backward in turn, so that each bounds the completions in the next. Ever
    wider beams run between them, as a cheaper path makes those bounds prune more. Pickups and
    deliveries start out unpaired, and each round pairs those that its best walks break.

    Attributes, besides those of `Labeling`:
        patience: Past so many labels, in this solve or the last, any path below the cutoff will
            do. Column generation needs a proof only at its end.
        labels_per_arc: A further limit on a round, in proportion to the size of the problem.
        memory: Where a warm start comes from.
        work: That of the last solve.
        arcs: Those of all the paths that it has returned.
    """

    grow: Growth
    warm_start: bool
    minimum_rule: str
    max_labels: int
    patience: float = math.inf
    labels_per_arc: float = math.inf
    memory: Memory = field(default_factory=Memory)
    name = "labeling"
    work: float = field(default=math.inf, init=False)
    arcs: set[tuple[int, int]] = field(default_factory=set, init=False)
    _effort: int = field(default=0, init=False)
    _backward_share: float = field(default=0.5, init=False)

    def solve(self, problem: PathProblem, cutoff: float, count: int, budget: Budget) -> Paths:
        part = budget.part(1)
        found = self._solve_or_relax(problem, cutoff, count, part)
        self.work = part.work
        self.arcs.update(arc for path in found.paths for arc in pairwise(path))
        return found

    def _solve_or_relax(
        self, problem: PathProblem, cutoff: float, count: int, budget: Budget
    ) -> Paths:
        """It turns to ng-routes for good, if they are allowed, once elementary paths are slow."""
        if problem.neighbourhoods is None or not self.warm_start:
            return self._solve(problem, cutoff, count, budget)
        if not self.memory.is_fixed:
            part = budget.of_work(math.inf if len(problem.cuts.penalties) else _ELEMENTARY_WORK)
            found = self._solve(problem, cutoff, count, part)
            if budget.spent() or not part.spent():
                return found
        self.memory.fix(problem.neighbourhoods, len(graphs_of(problem, self.minimum_rule).kept))
        return self._solve(problem, cutoff, count, budget)

    def _solve(self, problem: PathProblem, cutoff: float, count: int, budget: Budget) -> Paths:
        graph, other, kept = graphs_of(problem, self.minimum_rule)
        known = self.memory if self.warm_start else Memory()
        memory, everything = known.recalled(problem.size, kept), pack(kept[kept])
        opposite, backward, paired = no_bound(graph), False, no_pairs(graph)
        found = _Found(cutoff, count)
        bound, proved, made, width, status = -math.inf, False, 0, 1, kernels.DONE
        max_labels = int(min(self.max_labels, self.labels_per_arc * problem.size**2, _MOST_LABELS))
        relaxed = known.is_fixed and problem.neighbourhoods is not None
        patience = math.inf if relaxed else self.patience
        hurried = self._effort > patience
        in_halves = (relaxed or self._effort > _LABELS_IN_HALVES) and graph.mirror_lead == -math.inf

        while not (proved or (hurried and found.clearly_beats(cutoff, problem))):
            if made >= _LABELS_PER_BEAM * problem.size * width or (
                hurried and width <= _WIDEST_FIRST_BEAM
            ):
                whole = graph._replace(mirror_lead=-math.inf)  # Two narrow halves seldom meet.
                found.add(
                    beam(whole, opposite, width, everything, found.cutoff, count, budget), backward
                )
                width *= 3
                continue
            rules = rules_for(graph, memory, everything, UNLIMITED, found.cutoff)
            rules = rules._replace(paired=paired, greed=_GREED * relaxed * (cutoff < math.inf))
            if in_halves:
                labels, status = self._in_halves(graph, other, rules, max_labels, budget)
                in_halves = False
            else:
                labels, status = sweep(graph, rules, opposite, _BINS, max_labels, budget)
            self._effort = made = made + int(labels.cursor[COUNT])
            hurried = hurried or made > patience
            if status == kernels.RUNAWAY and not budget.spent():
                ng(memory, graph.items, runaway_walk(graph, labels).vertices)
                continue
            walks = cheapest_walks(graph, labels, rules.cutoff, max(count, _WALKS))
            if relaxed:
                walks = walks._replace(true_costs=walks.relaxed_costs)
            found.add(walks, backward)
            if status != kernels.DONE:
                break
            bound = float(walks.relaxed_costs.min(initial=labels.cutoff[0]))
            too_cheap = walks.relaxed_costs < found.best
            broken = np.asarray(walks.broken[too_cheap].any(axis=0))
            proved = not (self.grow(memory, graph.items, walks.vertices[too_cheap]) or broken.any())
            paired = paired | pack(broken)
            if budget.spent():
                break
            graph, other, opposite, backward = other, graph, labels, not backward

        known.store(memory, kept)
        obstacle = "the label limit" if status == kernels.FULL else None
        if obstacle:
            budget.charge(math.inf)
        return Paths.best_of(found.paths, count, bound, proved, obstacle)

    def _in_halves(
        self, graph: Graph, other: Graph, rules: Rules, max_labels: int, budget: Budget
    ) -> tuple[Labels, int]:
        """A bidirectional round. The meeting point moves towards the half with more labels."""
        share = self._backward_share
        half, _ = half_sweep(other, rules, share, _BINS, max_labels, budget)
        labels, status = sweep(graph, rules, half, _BINS, max_labels, budget)
        early = labels.resources[: labels.cursor[COUNT], 0] <= (1 - share) * graph.horizon
        imbalance = math.log((early.sum() + 1) / half.cursor[COUNT])
        self._backward_share = float(np.clip(share + np.clip(imbalance, -1, 1) / 25, 0.1, 0.9))
        return labels, status


class _Found:
    """The paths met so far. Once there are enough, only those that beat the last are wanted."""

    def __init__(self, cutoff: float, count: int) -> None:
        self.paths: dict[Path, float] = {}
        self.best = self.cutoff = cutoff
        self._count = count

    def add(self, walks: Walks, backward: bool) -> None:
        self.paths |= true_paths(walks, self.cutoff, backward)
        cheapest = heapq.nsmallest(self._count, self.paths.values())
        self.best = min([self.best, *cheapest])
        if len(cheapest) == self._count:
            self.cutoff = min(self.cutoff, cheapest[-1])

    def clearly_beats(self, cutoff: float, problem: PathProblem) -> bool:
        """Whether the best path is below the cutoff by more than an LP's error in its terms."""
        if not self.paths:
            return False
        terms = problem.magnitude(min(self.paths, key=self.paths.__getitem__))
        return self.best < cutoff - tolerances.LP_ERROR * tolerances.REDUCED_COST * terms
