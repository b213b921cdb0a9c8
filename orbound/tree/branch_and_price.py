"""The tree itself."""

import heapq
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import reduce
from itertools import islice
from typing import Any

from orbound.bounds import Box, LowerSet
from orbound.core import branching
from orbound.core.columns import Primal
from orbound.core.model import Model, Split
from orbound.core.problem import Problem
from orbound.core.rows import Entry
from orbound.search import diving
from orbound.search.incumbents import Incumbent, Incumbents
from orbound.search.loop import ColumnGeneration, Step
from orbound.search.models import below
from orbound.search.plans import as_plan, closing_bound, is_closed, rounded_up, whole_optimum
from orbound.search.primal_heuristics import PlanSearch
from orbound.search.run import Run
from orbound.tree.finishing import (
    best_by_enumeration,
    best_in_pools,
    fixed_by_reduced_cost,
    narrowed,
    pools_in,
    with_inspection,
)
from orbound.tree.node import Node, Tree
from orbound.tree.rounds import Rounds, with_half_the_nonrobust, work_limit
from orbound.tree.strong_branching import StrongBranching

_CANDIDATES, _OWN_CANDIDATES = 10, 2
_LISTING = 0.15, 0.1
_FIRST_SEARCH = 1.0

_FIRST_DIVE = 16
"""A search that dives again and again takes about as long as so many nodes."""

_NO_PROOF = "A pricer ended without a proof, so a gap remains."
_NO_RULE = (
    "No branching rule applies to what is left, so a gap remains. A plain function needs a block "
    "of one column with entries of 0 or 1, or else keeps_pairs and rows with an upper limit of 1. "
    "Other blocks need a CpSatPricer with whole entries, a PathPricer, or a branching rule."
)
_WHOLE_ENTRIES = (
    "Branching took each column's entry to be 0 or one unit in the rows where that was true of all "
    "the columns that the pricers returned."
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
        rules = run.model(problem, self._levels.below(math.inf)).rules
        self._step = rules.cost_step
        self._has_pools = bool(rules.listers) and tree.enumeration and len(problem.objectives) == 1
        self._last: ColumnGeneration | None = None
        self._branched_on: set[type] = set()
        self._queue: list[tuple[bool, Any, int, Node]] = []
        self._pushed = self._searched = 0
        self._work, self._next_search = 0.0, _FIRST_SEARCH
        self._stuck: list[tuple[Node, str]] = []
        self._push(root)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_last": None}  # A solver cannot be sent to a worker.

    @property
    def is_open(self) -> bool:
        return bool(self._queue)

    @property
    def urgency(self) -> float:
        """Trees on different bands take turns."""
        return -self._pushed

    def notes(self) -> list[str]:
        """What its branching takes for granted, and why nodes are left that it cannot split."""
        causes = [cause for node, cause in self._stuck if any(self._open_parts(node))]
        return [_WHOLE_ENTRIES] * (Entry in self._branched_on) + causes

    def step(self) -> None:
        """The node stays in the queue until its children are known, so `lower_set` always holds."""
        parts = list(self._open_parts(self._queue[0][-1]))
        children = self._expand(parts[0]) if len(parts) == 1 else parts
        solved = self._queue[0]
        for child in reversed(children):  # Of nodes that tie, the newest is next.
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

    def _expand(self, node: Node) -> Sequence[Node]:
        """Solves the node's LP. Returns what is left of it: itself, or its children."""
        node, generation, model = self._bounded(node)
        if self._needs_no_more(node):
            return [replace(node, rounds=Rounds())]
        if generation.status is Step.OUT_OF_TIME:  # Pricing was too slow, and cuts are taken back.
            return [node]
        primal = generation.primal if generation.status is Step.CONVERGED else None
        if primal is not None and model.rules.nonrobust and self._work >= self._next_search:
            self._next_search = 2 * self._work
            if (improve := model.heuristics.improve) is not None:
                self._offer(as_plan(model.for_plans(), improve(primal, self.run.budget)))
        node, has_new_pool = self._narrowed(node, generation)
        if primal is not None and model.rules.nonrobust and not self._needs_no_more(node):
            cuts = node.rounds.next_cuts(model, primal, self._cutoff(node), node.depth)
            if cuts or has_new_pool:
                return [replace(node, rounds=replace(node.rounds, cuts=cuts))]
        candidates = [] if primal is None else self._candidates(model, primal)
        if not candidates or (self._tree.enumeration and not self._has_pools):
            node = self._enumerated(node, generation)
        if not self._needs_no_more(node) and not (
            model.rules.nonrobust and candidates and self._best(node)
        ):
            self._look_for_plan(node, generation, is_stuck=not candidates)
        if self._needs_no_more(node):
            return [replace(node, rounds=Rounds())]
        if not candidates:
            self._stuck.append((node, _obstacle(model, primal)))
            return []
        return self._children(node, generation, candidates)

    def _children(
        self, node: Node, generation: ColumnGeneration, candidates: list[Split]
    ) -> list[Node]:
        kept = node.restrictions
        if self._tree.enumeration and not self._has_pools:
            # The children keep the whole band, so the plan to beat is the one at its bottom.
            dearest = self.incumbents.best_at(node.box.low[1])
            kept += fixed_by_reduced_cost(generation, dearest, self.run.budget)
        ranking = StrongBranching(generation, self._cutoff(node), self.run)
        split, self._last = ranking.best(candidates), ranking.last
        self._branched_on.update(type(row.count) for row in split)
        child = replace(node, depth=node.depth + 1, rounds=node.rounds.of_a_child())
        return [replace(child, restrictions=(*kept, row)) for row in split]

    def _bounded(self, node: Node) -> tuple[Node, ColumnGeneration, Model]:
        """Solves the LP at the top of the node's box, from the master of the node before."""
        self.run.tally.nodes += not node.rounds.bounds
        ceiling = node.box.high[1]
        level, start = self._levels.below(ceiling), node.start or self.run.starts.near(ceiling)
        model = self.run.model(self._problem, level)
        model = below(model.integer or model, self._problem, level)
        cuts = node.rounds.joined(start.cuts)
        model = with_inspection(model.with_rows([*node.restrictions, *cuts]))
        generation = self._last = ColumnGeneration(
            model.with_cuts(()) if model.rules.nonrobust else model,
            self.run,
            [*start.columns, *self.incumbents.columns_near(level)],
            earlier=self._last,
            centre=start.centre,
        )
        generation.cut_until = self._cutoff(node)
        budget = self.run.budget.of_work(work_limit(cuts))
        generation.converge(budget, generation.cut_until)
        self._work += min(budget.work, 20)
        plan, bound = whole_optimum(model.for_plans(), generation.optimum, generation.bound)
        self.incumbents.offer(plan)
        if generation.status is not Step.OUT_OF_TIME:
            start = generation.start_for(ceiling, without=set(node.restrictions))
        elif not node.rounds.cuts:
            start = start._replace(cuts=with_half_the_nonrobust(start.cuts))
        node = replace(node, start=start, rounds=node.rounds.after(bound, budget.work))
        return _raised(node, rounded_up(bound, self._step)), generation, model

    def _narrowed(self, node: Node, generation: ColumnGeneration) -> tuple[Node, bool]:
        """After fixing by reduced cost, if that is due; and whether a block has got a pool."""
        best, gap = self._best(node), self._cutoff(node) - generation.bound
        pools = len(pools_in(node.restrictions))
        if best is None or not self._has_pools or not (pools or node.rounds.is_worth_fixing(gap)):
            return node, False
        work = min(_LISTING[0] + _LISTING[1] * self._work / self.run.tally.nodes, 3.0)
        kept = narrowed(generation, node.restrictions, best, work, self.run.budget)
        node = replace(node, restrictions=kept, rounds=replace(node.rounds, fixed_at=gap))
        plan, bound = best_in_pools(generation.model, kept, best, self.run.budget)
        self._offer(plan)
        return _raised(node, bound), len(pools_in(kept)) > pools

    def _enumerated(self, node: Node, generation: ColumnGeneration) -> Node:
        if pools_in(node.restrictions):
            return node
        best, budget = self._best(node), self.run.budget
        plan, bound = best_by_enumeration(generation, node.restrictions, best, budget)
        self._offer(plan)
        return _raised(node, bound)

    def _look_for_plan(self, node: Node, generation: ColumnGeneration, is_stuck: bool) -> None:
        """Ever more rarely: at node 2, 4, 8 and so on. Hardest if no plan can come by branching."""
        self._searched += 1
        best, effort = self._best(node), diving.QUICK
        first = _FIRST_DIVE if best and generation.model.heuristics.dives_again else 2
        if is_stuck and best is None:
            effort = diving.UTMOST
        elif self._searched < first or self._searched.bit_count() > 1:
            return
        search = PlanSearch(generation, node.lower.at(), best and best.plan, self.run)
        self._offer(search.best(effort, self.run.budget))

    def _offer(self, plan: Primal | None) -> None:
        self.incumbents.offer(plan)
        self.run.keep(plan or ())

    def _needs_no_more(self, node: Node) -> bool:
        """Whether the top of its box is closed, though lower levels may be left; or time is up."""
        best, bound = self._best(node), rounded_up(node.lower.at(), self._step)
        return is_closed(bound, math.inf if best is None else best.cost) or self.run.budget.spent()

    def _cutoff(self, node: Node) -> float:
        """The bound that closes the top of its box."""
        best = self._best(node)
        return math.inf if best is None else closing_bound(best.cost, self._step)

    def _best(self, node: Node) -> Incumbent | None:
        return self.incumbents.best_at(self._levels.below(node.box.high[1]))

    def _candidates(self, model: Model, primal: Primal) -> list[Split]:
        """The splits of the first rule that applies: the user's, and then the problem's.

        Strong branching weighs a few on the master's own variables against those of the next rule.
        """
        for own in self._tree.branching:
            if rows := list(own(primal) or ()):
                return [branching.checked(rows, primal)]
        decided, count = set(model.lp.added), _CANDIDATES if model.rules.strong_branching else 1
        for solution in (primal, branching.magnified(model.lp, primal)):
            on_own = filter(decided.isdisjoint, branching.on_variables(model.lp, solution))
            found = list(islice(on_own, min(count, _OWN_CANDIDATES)))
            for rule in model.rules.branching if len(found) < count else ():
                new = filter(decided.isdisjoint, rule(solution))
                if more := list(islice(new, count - len(found))):
                    return more + found
            if found:
                return found
        return []


def _raised(node: Node, bound: float) -> Node:
    """With a bound that holds in all of its box."""
    proven = LowerSet.staircase([(bound, node.box.low[1])[: node.lower.objectives]])
    return replace(node, lower=node.lower.stronger(proven))


def _obstacle(model: Model, primal: Primal | None) -> str:
    if primal is None:
        return _NO_PROOF
    whole = (value for column, value in primal.items() if model.lp.domain(column).integer)
    return _NO_RULE if any(map(branching.fraction, whole)) else _NO_DIGITS
