"""The lower bound set at the root: a scalarization, worked through by a strategy."""

import math
import sys
from typing import Any

from orbound.bounds import LowerSet
from orbound.core.problem import Problem
from orbound.search.epsilon import EpsilonConstraint, Scope
from orbound.search.incumbents import Incumbents
from orbound.search.plans import rounded_up
from orbound.search.run import Run
from orbound.search.scalarization import Scalarization
from orbound.search.steps import stride
from orbound.search.strategies import STRATEGIES
from orbound.search.weighted_sum import WeightedSum


class RootSearch:
    """The LP bounds and the plans of one band of levels, a round of the strategy at a time."""

    def __init__(self, problem: Problem, run: Run, incumbents: Incumbents, band: Scope) -> None:
        self.run, self.incumbents, self._problem = run, incumbents, problem
        self._staircase = not problem.additive or run.options.scalarization == "epsilon"
        self.search: Scalarization[Any]
        if problem.additive and not (self._staircase and run.options.strategy != "auto"):
            self.search = WeightedSum(problem, run, incumbents)
        else:
            self.search = EpsilonConstraint(problem, run, incumbents, band)

    @property
    def is_open(self) -> bool:
        return self.search.is_open

    @property
    def urgency(self) -> float:
        """Positive in a survey and not after it, so that all surveys come first."""
        return self._survey_urgency() or -1 / max(self.search.urgency, sys.float_info.min)

    def step(self) -> None:
        if self.search.survey is not None and self._survey_urgency():
            self.search.survey.step()
        else:
            STRATEGIES[self.run.options.strategy](self.search)

    def _survey_urgency(self) -> float:
        return 0.0 if self.search.survey is None else self.search.survey.urgency

    def lower_set(self) -> LowerSet:
        lower = self.search.lower_set()
        if self._staircase and isinstance(self.search, WeightedSum):
            return _steps_of(lower, self._problem, self.run)
        return lower


def _steps_of(convex: LowerSet, problem: Problem, run: Run) -> LowerSet:
    """The ε-constraint's staircase. Its LPs all lie on the convex set, which takes far fewer."""
    if len(convex.chain) < 2:
        return convex
    levels = problem.levels
    cost_step = run.model(problem, math.inf).rules.cost_step
    top, low = (levels.at_least(convex.chain[end][1]) for end in (0, -1))
    points = [(rounded_up(convex.at(), cost_step), top)]
    while (ceiling := points[-1][1]) > low:
        level = levels.below(ceiling)
        corner = min(level, levels.at_least(ceiling - stride(levels, top - low)))
        bound = convex.at(max(level, convex.chain[-1][1]))
        points.append((rounded_up(bound, cost_step), max(corner, low)))
    return LowerSet.staircase(points)
