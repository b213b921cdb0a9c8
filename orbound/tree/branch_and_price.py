"""The tree itself."""

import heapq
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial, reduce
from typing import Any

from orbound.bounds import Box, LowerSet
from orbound.core.columns import Primal
from orbound.core.model import Branching, Model
from orbound.core.problem import Problem
from orbound.core.rows import Row
from orbound.search.epsilon import EpsilonConstraint, Scope
from orbound.search.incumbents import Incumbent, Incumbents
from orbound.search.loop import ColumnGeneration
from orbound.search.plans import find_plan, is_closed, rounded_up
from orbound.search.run import Run
from orbound.support.errors import InputError
from orbound.tree import branching
from orbound.tree.finishing import best_by_enumeration, fixed_by_reduced_cost
from orbound.tree.node import Node, Tree

_NO_PROOF = "A pricer ended without a proof, so a gap remains."
_NO_RULE = (
    "No branching rule applies to what is left, so a gap remains. Branching needs a CpSatPricer "
    "with whole entries, or a PathPricer."
)
_NO_DIGITS = "The problem's numbers span too wide a range for floats to close the gap."


class BranchAndPrice:
    """Narrows the gap between a lower set and the incumbents until none is left.

    A new solution lies strictly under a local nadir point of the incumbents. A node with several
    such regions is split in objective space. With one, the LP at the top of its box decides whether
    the region stays open, so that is the only LP that a node solves.
    """

    def __init__(
        self, problem: Problem, run: Run, incumbents: Incumbents, tree: Tree, root: Node
    ) -> None:
        self._problem, self.run, self.incumbents, self._tree = problem, run, incumbents, tree
        self._levels = problem.levels
        model = problem.model(self._levels.below(math.inf), run.options)
        self._step = 0.0 if run.options.plain_lp else model.cost_step
        self._queue: list[tuple[Any, int, Node]] = []
        self._pushed = self._branched = 0
        self._stuck: list[tuple[Node, str]] = []
        self._push(root)

    @property
    def is_open(self) -> bool:
        return bool(self._queue)

    @property
    def urgency(self) -> float:
        """Trees on different bands take turns."""
        return -self._pushed

    def obstacles(self) -> list[str]:
        """Why nodes are left open that cannot be branched on."""
        return [cause for node, cause in self._stuck if any(self._open_parts(node))]

    def step(self) -> None:
        """The node stays in the queue until its children are known, so `lower_set` always holds."""
        parts = list(self._open_parts(self._queue[0][-1]))
        children = self._expand(parts[0]) if len(parts) == 1 else parts
        solved = self._queue[0]
        for child in children:
            self._push(child)
        self._queue.remove(solved)
        heapq.heapify(self._queue)

    def lower_set(self) -> LowerSet:
        """Every solution is in an open node, or no better than an incumbent."""
        nodes = [*(node for node, _ in self._stuck), *(entry[-1] for entry in self._queue)]
        sets = dict.fromkeys(part.lower for node in nodes for part in self._open_parts(node))
        known = [(each.cost, each.level) for each in self.incumbents]
        corners = [point for each in sets if each.shape == "staircase" for point in each.chain]
        size = len(self._problem.objectives)
        steps = LowerSet.staircase(point[:size] for point in known + corners)
        return reduce(LowerSet.union, (each for each in sets if each.shape != "staircase"), steps)

    def _push(self, node: Node) -> None:
        self._pushed += 1
        heapq.heappush(self._queue, (self._tree.selection(node), self._pushed, node))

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

    def _expand(self, node: Node) -> Sequence[Node]:
        """Solves the node's LP. Returns what is left of it: itself, or its children."""
        node, generation = self._bounded(node)
        if self._needs_no_more(node):
            return [node]
        primal = generation.primal if generation.proved else None
        rows = [] if primal is None else self._branch(generation.model, primal)
        if self._tree.enumeration or not rows:
            node = self._enumerated(node, generation)
        if not self._needs_no_more(node) and self._is_time_for_a_plan():
            best = self._best(node)
            self.incumbents.offer(
                find_plan(
                    generation, node.lower.at(), best and best.plan, self.run, self.run.budget
                )
            )
        if self._needs_no_more(node):
            return [node]
        if not rows:
            self._stuck.append((node, _obstacle(generation.model, primal)))
        kept = node.restrictions
        if self._tree.enumeration and rows:
            # The children keep the whole band, so the plan to beat is the one at its bottom.
            dearest = self.incumbents.best_at(node.box.low[1])
            kept += fixed_by_reduced_cost(generation, dearest, self._step, self.run)
        return [replace(node, restrictions=(*kept, row), depth=node.depth + 1) for row in rows]

    def _bounded(self, node: Node) -> tuple[Node, ColumnGeneration]:
        """One step of the root's search, on the node's solutions."""
        self.run.tally.nodes += 1
        ceiling = node.box.high[1]
        scope = Scope(node.box.low[1], ceiling, node.restrictions, node.start, at_node=True)
        search = EpsilonConstraint(self._problem, self.run, self.incumbents, scope)
        generation = search.widest()
        generation.converge(self.run.budget)
        search.record(generation)
        lower = node.lower.stronger(search.lower_set())
        return replace(node, lower=lower, start=search.start_from(ceiling, generation)), generation

    def _enumerated(self, node: Node, generation: ColumnGeneration) -> Node:
        plan, bound = best_by_enumeration(
            generation, node.restrictions, self._best(node), self._step, self.run
        )
        self.incumbents.offer(plan)
        self.run.keep(plan or ())
        proven = LowerSet.staircase([(bound, node.box.low[1])[: node.lower.objectives]])
        return replace(node, lower=node.lower.stronger(proven))

    def _needs_no_more(self, node: Node) -> bool:
        """Whether the top of its box is closed, though lower levels may be left; or time is up."""
        best, bound = self._best(node), rounded_up(node.lower.at(), self._step)
        return is_closed(bound, math.inf if best is None else best.cost) or self.run.budget.spent()

    def _best(self, node: Node) -> Incumbent | None:
        return self.incumbents.best_at(self._levels.below(node.box.high[1]))

    def _is_time_for_a_plan(self) -> bool:
        """Heuristics run ever more rarely: before branching number 2, 4, 8 and so on."""
        self._branched += 1
        return self._branched > 1 and self._branched.bit_count() == 1

    def _branch(self, model: Model, primal: Primal) -> Sequence[Row]:
        for rule in self._tree.branching:
            if rows := list(rule(primal) or ()):
                if not all(isinstance(row, Row) and row.is_violated_by(primal) for row in rows):
                    raise InputError("a branching rule must return Rows that the solution violates")
                return rows
        rules: list[Branching] = [partial(branching.on_variables, model), *model.branching]
        for solution in (primal, branching.magnified(model, primal)):
            for rows in (list(rule(solution)) for rule in rules):
                if rows and not any(row in model.added for row in rows):
                    return rows
        return []


def _obstacle(model: Model, primal: Primal | None) -> str:
    if primal is None:
        return _NO_PROOF
    whole = (weight for column, weight in primal.items() if model.domain(column).integer)
    return _NO_RULE if any(map(branching.fraction, whole)) else _NO_DIGITS
