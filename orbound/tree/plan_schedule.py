"""When a tree looks for plans: ever more rarely, so that this keeps to a share of its work."""

import math

from orbound.core.columns import Primal
from orbound.search import diving
from orbound.search.loop import ColumnGeneration
from orbound.search.plans import cost_of, is_within
from orbound.search.primal_heuristics import PlanSearch
from orbound.search.run import Run

_FIRST_DIVE, _NEAR = 16, 0.01
"""Diving again and again takes as long as so many nodes. With a small gap, they come first."""

_FIRST_MIP, _FIRST_SEARCH = 0.5, 4.0
"""The work after which the integer master is first tried between rounds, and a full search."""

_MIP_COLUMNS = 300

_FAILURES = 3
"""Under a time limit, the last search is repeated until it has failed so often in a row."""


class PlanSchedule:
    """One for each tree.

    Attributes:
        work: That of the tree's LPs so far.
    """

    def __init__(self) -> None:
        self.work, self._nodes = 0.0, 0
        self._next_mip, self._next_search = _FIRST_MIP, _FIRST_SEARCH

    def before_branching(
        self, generation: ColumnGeneration, known: Primal | None, is_stuck: bool, run: Run
    ) -> Primal | None:
        """At node 2, 4, 8 and so on. Hardest if no plan can come by branching."""
        self._nodes += 1
        model, effort = generation.model, diving.QUICK
        is_near = is_within(_NEAR, generation.bound, cost_of(model.for_plans(), known))
        first = _FIRST_DIVE if is_near and model.heuristics.dives_again else 2
        if model.heuristics.dives_again and not is_near:
            effort = diving.THOROUGH
        if is_stuck and known is None:
            effort = diving.UTMOST
        elif (
            self._nodes < first or self._nodes.bit_count() > 1 or (known and model.rules.nonrobust)
        ):
            return None
        return PlanSearch(generation, generation.bound, known, run).best(effort, run.budget)

    def between_rounds(
        self, generation: ColumnGeneration, known: Primal | None, run: Run
    ) -> Primal | None:
        """Where a node has rounds of cuts, work counts in place of nodes."""
        search = PlanSearch(generation, generation.bound, known, run)
        if self.work >= self._next_search:
            self._next_search = 2.5 * self.work
            return search.best(diving.QUICK, run.budget)
        if self.work >= self._next_mip:
            self._next_mip = 1.6 * self.work
            return search.among_columns(_MIP_COLUMNS, run.budget)
        return None

    def at_the_end(
        self, generation: ColumnGeneration, known: Primal | None, run: Run
    ) -> Primal | None:
        """Where no branching follows, nothing else can improve the plan."""
        model, budget, failures = generation.model.for_plans(), run.budget.part(0.95), 0
        while not budget.spent():
            plan = PlanSearch(generation, generation.bound, known, run).best(diving.QUICK, budget)
            failures = 0 if cost_of(model, plan) < cost_of(model, known) else failures + 1
            known = plan
            if failures == _FAILURES or budget.seconds == math.inf:
                break
        return known
