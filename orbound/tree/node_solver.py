"""What the tree does with one node: bound, fix by reduced cost, cut, and branch."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from orbound.bounds import LowerSet
from orbound.core.columns import Primal
from orbound.core.model import Model, Split
from orbound.core.problem import Problem
from orbound.search.incumbents import Incumbent, Incumbents
from orbound.search.loop import ColumnGeneration, Step
from orbound.search.models import below
from orbound.search.plans import closing_bound, is_closed, rounded_up, whole_optimum
from orbound.search.run import Run
from orbound.tree import finishing
from orbound.tree.candidates import candidates, obstacle
from orbound.tree.node import Node, Tree
from orbound.tree.plan_schedule import PlanSchedule
from orbound.tree.rounds import Rounds, with_half_the_nonrobust, work_limit
from orbound.tree.strong_branching import StrongBranching

_LISTING_WORK, _LISTING_SHARE = (0.15, 3.0), 0.15
"""Enumeration may take this share of the work of a node, within these limits."""


class Leaf(NamedTuple):
    """A node that is not split though a gap is left, and the note that says why, if one is due."""

    node: Node
    note: str | None


class NodeSolver:
    """Works on the LP at the top of a node's box. If it may not branch, it only cuts.

    Attributes:
        step: Every solution costs a multiple of this, or it is 0.
        branched_on: The types of the counts of its decisions.
    """

    def __init__(
        self, problem: Problem, run: Run, incumbents: Incumbents, tree: Tree, may_branch: bool
    ) -> None:
        self._problem, self._run, self._incumbents, self._tree = problem, run, incumbents, tree
        self._may_branch, self._levels = may_branch, problem.levels
        rules = run.model(problem, self._levels.below(math.inf)).rules
        self.step = rules.cost_step
        self.branched_on: set[type] = set()
        self._has_pools = bool(rules.listers) and tree.enumeration and len(problem.objectives) == 1
        self._plans = PlanSchedule()

    def expand(self, node: Node) -> Sequence[Node] | Leaf:
        """Returns what is left: the node after one more round, or else its children."""
        node, generation, model = self._bounded(node)
        if self._needs_no_more(node):
            return [replace(node, rounds=Rounds())]
        if generation.status is Step.OUT_OF_TIME:  # Pricing was too slow, and cuts are taken back.
            return [node]
        primal = generation.primal if generation.status is Step.CONVERGED else None
        if model.rules.nonrobust and not self._run.options.lower_only:
            self._offer(self._plans.between_rounds(generation, self._known(node), self._run))
        node, has_new_pool = self._narrowed(node, generation)
        if primal is not None and model.rules.nonrobust and not self._needs_no_more(node):
            cuts = node.rounds.next_cuts(model, primal, self._cutoff(node), node.depth)
            if cuts or has_new_pool:
                return [replace(node, rounds=replace(node.rounds, cuts=cuts))]
        if not self._may_branch and not self._needs_no_more(node):
            if not self._run.options.lower_only:
                self._offer(self._plans.at_the_end(generation, self._known(node), self._run))
            return Leaf(node, None)
        return self._branched(node, generation, primal)

    def _bounded(self, node: Node) -> tuple[Node, ColumnGeneration, Model]:
        """Solves the LP, from the master of the node before."""
        run, ceiling = self._run, node.box.high[1]
        run.tally.nodes += self._may_branch and not node.rounds.bounds
        level, start = self._levels.below(ceiling), node.start or run.starts.near(ceiling)
        model, cuts = run.model(self._problem, level), node.rounds.joined(start.cuts)
        model = below(model.integer or model, self._problem, level)
        model = finishing.with_inspection(model.with_rows([*node.restrictions, *cuts]))
        generation = run.models.last = ColumnGeneration(
            model.with_cuts(()) if model.rules.nonrobust else model,  # Then all come in rounds.
            run,
            [*start.columns, *self._incumbents.columns_near(level)],
            earlier=run.models.last,
            centre=start.centre,
        )
        generation.cut_until = self._cutoff(node)
        budget = run.budget.of_work(work_limit(model, cuts))
        generation.converge(budget, generation.cut_until)
        plan, bound = whole_optimum(model.for_plans(), generation.optimum, generation.bound)
        self._offer(plan)
        if generation.status is not Step.OUT_OF_TIME:
            start = generation.start_for(ceiling, without=set(node.restrictions))
        elif not node.rounds.cuts:
            start = start._replace(cuts=with_half_the_nonrobust(start.cuts))
        self._plans.work += budget.work if budget.work < math.inf else 0.0
        node = replace(node, start=start, rounds=node.rounds.after(bound, budget.work))
        return _raised(node, rounded_up(bound, self.step)), generation, model

    def _narrowed(self, node: Node, generation: ColumnGeneration) -> tuple[Node, bool]:
        """After fixing by reduced cost, if that is due; and whether a block has got a pool."""
        best, gap = self._best(node), self._cutoff(node) - generation.bound
        pools, budget = len(finishing.pools_in(node.restrictions)), self._run.budget
        is_due = self._has_pools and (pools or node.rounds.is_worth_fixing(gap))
        if best is None or not is_due or self._needs_no_more(node):
            return node, False
        least, most = _LISTING_WORK
        work = min(least + _LISTING_SHARE * self._plans.work / (node.depth + 1), most)
        kept = finishing.narrowed(generation, node.restrictions, best, work, budget)
        node = replace(node, restrictions=kept, rounds=replace(node.rounds, fixed_at=gap))
        plan, bound = finishing.best_in_pools(generation.model, kept, best, budget)
        self._offer(plan)
        return _raised(node, bound), len(finishing.pools_in(kept)) > pools

    def _branched(
        self, node: Node, generation: ColumnGeneration, primal: Primal | None
    ) -> Sequence[Node] | Leaf:
        """Unless enumeration or a new plan closes it first."""
        splits = [] if primal is None else candidates(self._tree, generation.model, primal)
        enumerates = not splits or (self._tree.enumeration and not self._has_pools)
        if enumerates and not (self._needs_no_more(node) or finishing.pools_in(node.restrictions)):
            plan, bound = finishing.best_by_enumeration(
                generation, node.restrictions, self._best(node), self._run.budget
            )
            self._offer(plan)
            node = _raised(node, bound)
        if not self._needs_no_more(node):
            known = self._known(node)
            self._offer(self._plans.before_branching(generation, known, not splits, self._run))
        if self._needs_no_more(node):
            return [replace(node, rounds=Rounds())]
        if not splits:
            return Leaf(node, obstacle(generation.model, primal))
        return self._children(node, generation, splits)

    def _children(
        self, node: Node, generation: ColumnGeneration, splits: list[Split]
    ) -> list[Node]:
        kept = node.restrictions
        if self._tree.enumeration and not self._has_pools:
            # The children keep the whole band, so the plan to beat is the one at its bottom.
            dearest = self._incumbents.best_at(node.box.low[1])
            kept += finishing.fixed_by_reduced_cost(generation, dearest, self._run.budget)
        ranking = StrongBranching(generation, self._cutoff(node), self._run)
        split, self._run.models.last = ranking.best(splits), ranking.last
        self.branched_on.update(type(row.count) for row in split)
        child = replace(node, depth=node.depth + 1, rounds=node.rounds.of_a_child())
        return [
            replace(child, restrictions=(*kept, row), decisions=(*node.decisions, row))
            for row in split
        ]

    def _offer(self, plan: Primal | None) -> None:
        if not self._run.options.lower_only:
            self._incumbents.offer(plan)
            self._run.keep(plan or ())

    def _needs_no_more(self, node: Node) -> bool:
        """Whether the top of its box is closed, though lower levels may be left; or time is up."""
        best, bound = self._best(node), rounded_up(node.lower.at(), self.step)
        return is_closed(bound, math.inf if best is None else best.cost) or self._run.budget.spent()

    def _cutoff(self, node: Node) -> float:
        """The bound that closes the top of its box."""
        best = self._best(node)
        return math.inf if best is None else closing_bound(best.cost, self.step)

    def _known(self, node: Node) -> Primal | None:
        best = self._best(node)
        return None if best is None else best.plan

    def _best(self, node: Node) -> Incumbent | None:
        return self._incumbents.best_at(self._levels.below(node.box.high[1]))


def _raised(node: Node, bound: float) -> Node:
    """With a bound that holds in all of its box."""
    proven = LowerSet.staircase([(bound, node.box.low[1])[: node.lower.objectives]])
    return replace(node, lower=node.lower.stronger(proven))
