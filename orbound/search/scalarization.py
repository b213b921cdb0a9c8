"""What a strategy needs of a way to make one objective out of two."""

import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator
from typing import Any, Generic, TypeVar

from orbound.bounds import LowerSet
from orbound.core.model import Model
from orbound.core.problem import Problem
from orbound.core.result import LpSolution
from orbound.search import diving
from orbound.search.incumbents import Incumbents
from orbound.search.loop import ColumnGeneration
from orbound.search.plans import as_plan, cost_of
from orbound.search.primal_heuristics import PlanSearch
from orbound.search.run import Run
from orbound.search.survey import Survey

P = TypeVar("P", bound=Hashable)

_FOR_A_PLAN = 0.3
_PLANS = 32
"""A sum has thousands of levels, so plans are sought at about this many, evenly spread."""

_NEAR = 0.02
"""A plan that one search ended with is not searched from again while it is this near the bound."""


class Scalarization(ABC, Generic[P]):
    """A family of LPs, one for each value of a parameter, whose bounds make up a lower set.

    A strategy takes LPs from `walk` or `widest`, advances them, and hands each back to `record`.
    """

    def __init__(self, problem: Problem, run: Run, incumbents: Incumbents) -> None:
        self.run = run
        self.proved = True
        """Whether each LP that has ended was solved to proof."""
        self.time_share = 1.0
        """Of the time limit, the most for one LP."""
        self.done = 0.0
        self.root_lp: LpSolution | None = None
        """With one objective, its LP relaxation once that is solved."""
        self.survey: Survey | None = None
        """What comes before the LPs, if anything."""
        self._problem = problem
        self._incumbents = incumbents
        self._active: dict[P, ColumnGeneration] = {}
        self._planned_at: list[float] = []
        self._values_found: set[float] = set()

    def __getstate__(self) -> dict[str, Any]:
        """A solver cannot travel. The columns of an unfinished LP are in the pool."""
        return vars(self) | {"_active": {}}

    @property
    def urgency(self) -> float:
        """How much is unknown, to compare with a search of the same kind on other levels."""
        return 0.0

    @property
    @abstractmethod
    def is_open(self) -> bool:
        """Whether an LP is left that could raise the lower set."""

    @abstractmethod
    def lower_set(self) -> LowerSet:
        """Valid at any moment."""

    def widest(self) -> ColumnGeneration:
        """The open LP where most is unknown."""
        return self._generation(self._widest())

    def walk(self) -> Iterator[ColumnGeneration]:
        """One pass over the open LPs. Each follows from the `primal` of those before it."""
        visited = set()
        for parameter in self._walk():
            if self.run.budget.spent():
                break
            visited.add(parameter)
            yield self._generation(parameter)
        self._active = {key: each for key, each in self._active.items() if key in visited}

    def record(self, generation: ColumnGeneration) -> None:
        """Takes note of its bound. If it has ended, it gets a plan and is closed."""
        (parameter,) = (key for key, each in self._active.items() if each is generation)
        self._record(parameter, generation)
        if generation.ended:
            del self._active[parameter]

    @abstractmethod
    def _widest(self) -> P: ...

    @abstractmethod
    def _walk(self) -> Iterator[P]: ...

    @abstractmethod
    def _begin(self, parameter: P) -> ColumnGeneration: ...

    @abstractmethod
    def _record(self, parameter: P, generation: ColumnGeneration) -> None: ...

    def cutoff(self) -> float:
        """A bound at which an LP may end before it is solved."""
        return math.inf

    def _model_at(self, level: float) -> Model:
        return self.run.model(self._problem, level)

    def _generation(self, parameter: P) -> ColumnGeneration:
        if parameter not in self._active:
            self._active[parameter] = self._begin(parameter)
        return self._active[parameter]

    def _look_for_plan(
        self, generation: ColumnGeneration, bound: float, level: float, span: float
    ) -> None:
        """Among the solutions up to a level, on a front that is `span` high."""
        if self.run.options.lower_only or bound == math.inf:
            return
        model = generation.model.for_plans()
        if self._problem.additive and generation.primal is not None:
            here = self._problem.level_of(generation.primal)
            if any(abs(here - there) < span / _PLANS for there in self._planned_at):
                return self._incumbents.offer(as_plan(model, generation.primal))
            self._planned_at.append(here)
        first, second = model.lp.objective_weights
        allowed = (each for each in self._incumbents if each.level <= level)
        known = min(allowed, key=lambda each: first * each.cost + second * each.level, default=None)
        value = cost_of(model, known and known.plan)
        if value in self._values_found and value - bound <= _NEAR * abs(bound) < math.inf:
            return self._incumbents.offer(as_plan(model, generation.primal))
        budget, effort = self.run.budget, diving.THOROUGH
        # A long dive that is cut short leaves nothing, and the tree would only begin it anew.
        leaves_time = self.run.options.exact and not model.heuristics.dives_again
        if len(self._problem.objectives) > 1 or leaves_time:  # More is to come.
            budget = budget.at_most(_FOR_A_PLAN * self.time_share * budget.seconds)
        if len(self._problem.objectives) > 1:
            effort = diving.QUICK
        plan = PlanSearch(generation, bound, known and known.plan, self.run).best(effort, budget)
        self._values_found.add(cost_of(model, plan))
        self._incumbents.offer(plan)
        self.run.keep(plan or ())
