"""The tree itself: its open nodes, and the lower set that they make."""

import heapq
import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import reduce
from typing import Any

from orbound.bounds import Box, LowerSet
from orbound.core.problem import Problem
from orbound.core.rows import Entry
from orbound.search.incumbents import Incumbents
from orbound.search.plans import is_closed, rounded_up
from orbound.search.run import Run
from orbound.tree.node import Node, Tree
from orbound.tree.node_solver import Leaf, NodeSolver

_WHOLE_ENTRIES = (
    "Branching took each column's entry to be 0 or one unit in the rows where that was true of all "
    "the columns that the pricers returned."
)


class BranchAndPrice:
    """Narrows the gap between a lower set and the incumbents until none is left.

    A new solution lies strictly under a local nadir point of the incumbents. A node with several
    such regions is split in objective space. With one, the LP at the top of its box decides whether
    the region stays open, so that is the only LP that a node solves.
    """

    def __init__(
        self,
        problem: Problem,
        run: Run,
        incumbents: Incumbents,
        tree: Tree,
        roots: Iterable[Node],
        may_branch: bool = True,
    ) -> None:
        self._problem, self.run, self.incumbents, self._tree = problem, run, incumbents, tree
        self._solver = NodeSolver(problem, run, incumbents, tree, may_branch)
        self._levels, self._step = problem.levels, self._solver.step
        self._queue: list[tuple[bool, Any, int, Node]] = []
        self._leaves: list[Leaf] = []
        self._pushed = 0
        for node in roots:
            self._push(node)

    @property
    def is_open(self) -> bool:
        return bool(self._queue)

    @property
    def urgency(self) -> float:
        """Trees on different bands take turns."""
        return -self._pushed

    def notes(self) -> list[str]:
        """What its branching takes for granted, and why nodes are left that it cannot split."""
        causes = [note for node, note in self._leaves if note and any(self._open_parts(node))]
        return [_WHOLE_ENTRIES] * (Entry in self._solver.branched_on) + causes

    def open_nodes(self) -> list[Node]:
        nodes = [*(leaf.node for leaf in self._leaves), *(entry[-1] for entry in self._queue)]
        return [part for node in nodes for part in self._open_parts(node)]

    def step(self) -> None:
        """The node stays in the queue until its children are known, so `lower_set` always holds."""
        solved = self._queue[0]
        parts = list(self._open_parts(solved[-1]))
        left = self._solver.expand(parts[0]) if len(parts) == 1 else parts
        if isinstance(left, Leaf):
            self._leaves.append(left)
        else:
            for child in reversed(left):  # Of nodes that tie, the newest is next.
                self._push(child)
        self._queue = [entry for entry in self._queue if entry is not solved]
        heapq.heapify(self._queue)

    def share_with(self, other: "BranchAndPrice") -> None:
        """Hands over every second node of those that are left to solve."""
        entries = [entry for entry in sorted(self._queue) if any(self._open_parts(entry[-1]))]
        for *_, node in entries[1::2]:
            other._push(node)
        self._queue = entries[::2]

    def lower_set(self) -> LowerSet:
        """Every solution is in an open node, or no better than an incumbent."""
        sets = dict.fromkeys(node.lower for node in self.open_nodes())
        known = [(each.cost, each.level) for each in self.incumbents]
        corners = [point for each in sets if each.shape == "staircase" for point in each.chain]
        size = len(self._problem.objectives)
        steps = LowerSet.staircase(point[:size] for point in known + corners)
        return reduce(LowerSet.union, (each for each in sets if each.shape != "staircase"), steps)

    def _push(self, node: Node) -> None:
        self._pushed += 1
        waits = not node.rounds.bounds  # One that is between two rounds goes on, on its master.
        heapq.heappush(self._queue, (waits, self._tree.selection(node), -self._pushed, node))

    def _open_parts(self, node: Node) -> Iterator[Node]:
        """The node cut to each band between two incumbents where a better solution may lie."""
        for region in self.incumbents.open_regions(node.lower, self._step):
            best = self.incumbents.best_at(self._levels.below(region.high[1]))
            low = max(node.box.low[1], self._levels.least if best is None else best.level)
            cost, ceiling = region.high[0], min(region.high[1], node.box.high[1])
            top = self._levels.below(ceiling)
            if top >= low and not is_closed(rounded_up(node.lower.at(top), self._step), cost):
                lower = node.lower.within(Box((-math.inf, low), (math.inf, top)))
                yield replace(node, lower=lower, box=Box((lower.at(), low), (cost, ceiling)))
