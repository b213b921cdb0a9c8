"""The state of one solve: its searches, and both bound sets as put together from them."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import reduce
from itertools import pairwise
from typing import Any

from orbound.bounds import Box, LowerSet, epsilon_gap, relative_gap
from orbound.core.columns import OWN, Column, Primal
from orbound.core.ng_routes import repeats_a_stop
from orbound.core.problem import Problem
from orbound.core.result import LpSolution
from orbound.master.pool import Pool
from orbound.search.bands import bands
from orbound.search.epsilon import EpsilonConstraint, Scope
from orbound.search.incumbents import Incumbents
from orbound.search.loop import ColumnGeneration
from orbound.search.plans import is_closed, rounded_up
from orbound.search.root import RootSearch
from orbound.search.run import Run
from orbound.search.starts import Starts
from orbound.solver.scheduling import can_travel, in_turn
from orbound.support import tolerances
from orbound.support.errors import BrokenPremise
from orbound.tree.branch_and_price import BranchAndPrice
from orbound.tree.node import Node, Tree, deepest

_TREES_PER_JOB = 4
_FOR_A_RELAXATION = 0.4
_BRANCHES_PER_VARIABLE = 50

Schedule = Callable[[list[Any], Run, Callable[[], None]], None]
"""Advances searches until none is open or the budget is spent, with a call after each step."""


@dataclass(frozen=True)
class Snapshot:
    """What is known at some moment, and all that it takes to go on from there.

    Attributes:
        lower: None if nothing is proven.
        unfinished: The stretches of levels whose LPs at the root are not solved.
        plans: The upper set.
        columns: The pool.
        nodes: With one objective, the open nodes of the tree; None before there is one.
    """

    lower: LowerSet | None = None
    unfinished: list[tuple[float, float]] = field(default_factory=lambda: [(-math.inf, math.inf)])
    plans: list[Primal] = field(default_factory=list)
    columns: list[Column] = field(default_factory=list)
    nodes: list[Node] | None = None


class SolveState:
    """The root's bands, and then the trees. Both sets can be read at any moment."""

    def __init__(self, problem: Problem, run: Run, earlier: Snapshot) -> None:
        self._problem, self._run, self._earlier = problem, run, earlier
        self._roots: list[RootSearch] = []
        self._bands: list[Scope] = []
        self._trees: list[BranchAndPrice] = []
        self._incumbents = Incumbents(problem)
        for plan in earlier.plans:
            self._incumbents.offer(plan)
        if not run.options.lower_only:
            for plan in run.model(problem, problem.levels.below(math.inf)).heuristics.known:
                self._incumbents.offer(plan)
        run.pool.add(earlier.columns)
        self._lacked_time = False  # for a first plan
        self._has_branched = False
        self._heard: LowerSet | None = None  # from a rival
        self.rival_is_finished = False

    @property
    def finished(self) -> bool:
        """Whether the last phase has run to its end."""
        if not self._roots:
            return self.rival_is_finished
        if self._trees:
            return not any(tree.is_open for tree in self._trees)
        at_root = all(root.search.proved and not root.is_open for root in self._roots)
        return at_root and not self._run.options.exact and not self._lacked_time

    @property
    def has_begun(self) -> bool:
        return bool(self._roots) and len(self._roots) == len(self._bands)

    @property
    def root_lp(self) -> LpSolution | None:
        return next((root.search.root_lp for root in self._roots), None)

    def notes(self) -> list[str]:
        """What the trees' bounds rest on, and why a gap is left that no more time would close."""
        return list(dict.fromkeys(each for tree in self._trees for each in tree.notes()))

    def hear(self, lower: LowerSet, plans: list[Primal]) -> None:
        """Takes in what a rival has found. If no gap is left, the searches can stop."""
        self._heard = lower
        for plan in () if self._run.options.lower_only else plans:
            for incumbents in (self._incumbents, *(each.incumbents for each in self._searches())):
                incumbents.offer(plan)
            for run in (self._run, *(each.run for each in self._searches())):
                run.pool.add(plan)
        if not self.incumbents().open_regions(self.lower_set(), 0.0):
            self._run.budget.stop("no gap is left")
        self._stop_at_gap_limit()

    def hear_prelude(self) -> None:
        """Afterwards the solve may be `finished`."""
        run, bound = self._run, -math.inf
        if len(self._problem.objectives) > 1 or run.options.plain_lp or run.options.cuts:
            return
        model = run.model(self._problem, self._problem.levels.below(math.inf))
        for finding in model.prelude(run.budget):
            bound = max(bound, model.lp.floor, finding.bound)
            if finding.relaxation is not None:
                relaxed = ColumnGeneration(finding.relaxation, replace(run, pool=Pool()))
                relaxed.converge(run.budget.part(_FOR_A_RELAXATION))
                bound = max(bound, relaxed.bound)
            bound = rounded_up(bound, model.rules.cost_step)
            plans = [] if finding.plan is None else [finding.plan]
            self.hear(LowerSet.staircase([(bound,)]), plans)
            self.rival_is_finished = finding.is_final
            best = next(iter(self.incumbents()), None)
            run.tally.value, run.tally.bound = best and best.cost, bound
            run.report()
            if run.budget.spent():
                break

    def search_root(self, schedule: Schedule, jobs: int) -> None:
        self._bands = bands(self._problem, self._run, jobs)
        for band in self._bands:
            root = RootSearch(self._problem, self._run.apart(), self._incumbents.copy(), band)
            if self._earlier.lower is not None and not self._problem.additive:
                assert isinstance(root.search, EpsilonConstraint)
                root.search.resume(self._earlier.lower, self._earlier.unfinished)
            self._roots.append(root)
        schedule(self._roots, self._run, self._note_progress)

    def search_tree(self, tree: Tree, schedule: Schedule, jobs: int) -> None:
        if len(self._problem.objectives) == 1:
            self._search_sharing_nodes(tree, schedule, jobs)
        else:
            self._search_in_bands(tree, schedule, jobs)

    def _search_in_bands(self, tree: Tree, schedule: Schedule, jobs: int) -> None:
        """One tree, or with several jobs one on each of some bands."""
        lower, incumbents = self.lower_set(), self.incumbents()
        tops = sorted({region.high[1] for region in incumbents.open_regions(lower, 0.0)})[:-1]
        stride = len(tops) // (_TREES_PER_JOB * jobs) + 1
        edges = [-math.inf, *(tops[stride - 1 :: stride] if jobs > 1 else ()), math.inf]
        nodes = [Node(lower, Box((-math.inf, a), (math.inf, b))) for a, b in pairwise(edges)]
        self._grow(tree, [[node] for node in nodes], lambda: self._advance(schedule))

    def _search_sharing_nodes(self, tree: Tree, schedule: Schedule, jobs: int) -> None:
        """Once there is a node for each job, they share the open nodes."""

        def advance() -> None:
            first, *others = self._trees
            while first.is_open and not self._run.budget.spent():
                if others and len(first.open_nodes()) > 1 and can_travel(first):
                    self._share_nodes()
                    return self._advance(schedule)
                first.step()
                self._note_progress()

        lower = self.lower_set()
        nodes = [replace(n, lower=n.lower.stronger(lower)) for n in self._earlier.nodes or ()]
        self._has_branched = True
        self._grow(tree, [nodes or [Node(lower)], *[[]] * (jobs - 1)], advance)

    def cut_root(self) -> None:
        """The rounds of cuts that a tree would begin with, where the problem has any."""
        rules = self._run.model(self._problem, self._problem.levels.below(math.inf)).rules
        if rules.nonrobust and self.finished and not self._trees:
            nodes = [[Node(self.lower_set())]]
            self._grow(Tree(), nodes, lambda: self._advance(in_turn), may_branch=False)

    def _advance(self, schedule: Schedule) -> None:
        def stepped() -> None:
            if len(self._problem.objectives) == 1:
                self._share_nodes()
            self._note_progress()

        schedule(self._trees, self._run, stepped)

    def _share_nodes(self) -> None:
        """A tree that is on a worker is replaced when it returns, so only one at home may give."""
        incumbents = self.incumbents()
        for tree in self._trees:
            tree.incumbents.merge(incumbents)
        for idle in (tree for tree in self._trees if not tree.is_open):
            at_home = (tree for tree in self._trees if not tree.run.is_away)
            max(at_home, key=lambda tree: len(tree.open_nodes())).share_with(idle)

    def search_first_plan(self) -> None:
        """Branches depth first until there is a plan. Only a proof that there is none is kept.

        Unbounded integer variables can make the tree endless, as in 2x - 2y = 1. Then it gives up.
        """
        is_endless = False

        def selection(node: Node) -> tuple[int, float]:
            nonlocal is_endless
            branches = Counter(row.count for row in node.restrictions if row.block == OWN)
            is_endless |= max(branches.values(), default=0) > _BRANCHES_PER_VARIABLE
            return deepest(node)

        def is_unfinished() -> bool:
            lacking = (each.is_open and not any(each.incumbents) for each in self._trees)
            return any(lacking) and not is_endless

        def until_a_plan() -> None:
            while is_unfinished() and not self._run.budget.spent():
                self._trees[0].step()

        try:
            self._grow(Tree(selection=selection), [[Node(self.lower_set())]], until_a_plan)
        finally:
            self._lacked_time = is_unfinished()
            if self._trees and (self._run.options.plain_lp or self.lower_set().points):
                self._drop_trees()

    def _grow(
        self,
        tree: Tree,
        roots: list[list[Node]],
        advance: Callable[[], None],
        may_branch: bool = True,
    ) -> None:
        """A tree for each list of roots."""
        run = self._run
        for root in self._roots:
            run.pool.add(root.run.pool)
        run.starts = Starts(start for root in self._roots for start in root.run.starts)
        while True:
            incumbents = self.incumbents()
            self._trees = [
                BranchAndPrice(
                    self._problem, run.apart(), incumbents.copy(), tree, nodes, may_branch
                )
                for nodes in roots
            ]
            try:
                return advance()
            except BrokenPremise:
                self._drop_trees()

    def _drop_trees(self) -> None:
        """Keeps their plans and columns."""
        for tree in self._trees:
            self._incumbents.merge(tree.incumbents)
            self._run.pool.add(tree.run.pool)
        self._trees = []

    def incumbents(self) -> Incumbents:
        merged = self._incumbents.copy()
        for search in self._searches():
            merged.merge(search.incumbents)
        return merged

    def lower_set(self) -> LowerSet:
        """A rival's bound counts only as long as no plan beats it."""
        own, heard = self.own_lower_set(), self._heard
        if heard is None:
            return own
        eased = (
            [value + tolerances.SUM_RESOLUTION * abs(value) + tolerances.ZERO for value in point]
            for point in self.incumbents().upper_set().points
        )
        return own.stronger(heard) if all(map(heard.admits, eased)) else own

    def own_lower_set(self) -> LowerSet:
        if not self.has_begun:
            nothing = LowerSet.staircase([(-math.inf,) * len(self._problem.objectives)])
            return self._earlier.lower or nothing
        if self._trees:
            return reduce(LowerSet.union, (tree.lower_set() for tree in self._trees))
        lower = self._roots[0].lower_set()
        for root, above in zip(self._roots[1:], self._bands, strict=False):
            lower = self._joined(lower, root.lower_set(), above.low)
        earlier = self._earlier.lower
        return lower.stronger(earlier) if earlier is not None and self._problem.additive else lower

    def snapshot(self) -> Snapshot:
        searches = [
            root.search for root in self._roots if isinstance(root.search, EpsilonConstraint)
        ]
        unfinished = [stretch for search in searches for stretch in search.unfinished]
        pooled = dict.fromkeys(column for each in self._searches() for column in each.run.pool)
        nodes = [node for tree in self._trees for node in tree.open_nodes()]
        return Snapshot(
            self.lower_set(),
            unfinished if self._roots else self._earlier.unfinished,
            [member.plan for member in self.incumbents()],
            [column for column in pooled if not repeats_a_stop(column)],
            nodes if self._has_branched and self._trees else self._earlier.nodes,
        )

    def _searches(self) -> list[RootSearch | BranchAndPrice]:
        return [*self._roots, *self._trees]

    def _note_progress(self) -> None:
        self._run.tally.done = sum(root.search.done for root in self._roots) / len(self._roots)
        self._stop_at_gap_limit()

    def _stop_at_gap_limit(self) -> None:
        if self._run.options.gap_limit and self._gap() <= self._run.options.gap_limit:
            self._run.budget.stop("gap limit")

    def _gap(self) -> float:
        """The relative gap, or with two objectives the ε gap."""
        lower, upper = self.lower_set(), self.incumbents().upper_set()
        if not lower.points or not upper.points:
            return math.inf
        return (relative_gap if lower.objectives == 1 else epsilon_gap)(lower, upper)

    @staticmethod
    def _joined(above: LowerSet, below: LowerSet, edge: float) -> LowerSet:
        """Two bands' staircases. The last bound above holds below too, and may be the same step."""
        carried = above.at(edge)
        points = [(carried if is_closed(carried, x) else x, y) for x, y in below.points]
        return LowerSet.staircase([*above.points, *(each for each in points if each[0] < math.inf)])
