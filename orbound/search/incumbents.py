"""The upper bound set, with its solutions."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from orbound.bounds import Box, LowerSet, UpperSet
from orbound.core.columns import Column, Primal
from orbound.core.problem import Problem
from orbound.core.result import Solution
from orbound.search.plans import is_closed, rounded_up


class Incumbent(NamedTuple):
    cost: float
    level: float
    plan: Primal


class Incumbents:
    """The best solutions so far, none as good as another, from the cheapest on."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._members: list[Incumbent] = []

    def __iter__(self) -> Iterator[Incumbent]:
        return iter(self._members)

    def copy(self) -> "Incumbents":
        other = Incumbents(self._problem)
        other._members = list(self._members)
        return other

    def merge(self, other: "Incumbents") -> None:
        for member in other:
            self._admit(member)

    def offer(self, plan: Primal | None) -> None:
        """Keeps a plan unless a known one is as good, and drops those that it beats."""
        if plan is None:
            return
        cost = math.fsum(column.cost * weight for column, weight in plan.items())
        self._admit(
            Incumbent(cost, self._problem.levels.at_least(self._problem.level_of(plan)), plan)
        )

    def _admit(self, new: Incumbent) -> None:
        if not any(self._is_as_good(old, new) for old in self._members):
            kept = [old for old in self._members if not self._is_as_good(new, old)]
            self._members = sorted([*kept, new], key=lambda member: member.cost)

    def best_at(self, level: float) -> Incumbent | None:
        return next((member for member in self._members if member.level <= level), None)

    def columns_near(self, level: float) -> list[Column]:
        """Those of the best plan at this level, and of the nearest one above it."""
        above = [member for member in self._members if member.level > level][-1:]
        return [c for near in filter(None, [*above, self.best_at(level)]) for c in near.plan]

    def cost_at(self, level: float) -> float:
        best = self.best_at(level)
        return math.inf if best is None else best.cost

    def upper_set(self) -> UpperSet:
        size = len(self._problem.objectives)
        return UpperSet(member[:size] for member in self._members)  # type: ignore[misc]

    def open_regions(self, lower: LowerSet, cost_step: float) -> list[Box]:
        """`LowerSet.open_regions`, without those that hold no level or are rounding error."""
        return [
            box
            for box in lower.open_regions(self.upper_set())
            for bound in [lower.at(self._problem.levels.below(box.high[1]))]
            if not is_closed(rounded_up(bound, cost_step), box.high[0])
        ]

    def solutions(self) -> list[Solution]:
        made = [(self._problem.solution(member.plan), member.level) for member in self._members]
        size = len(self._problem.objectives)
        return [replace(s, objectives=(s.objectives[0], level)[:size]) for s, level in made]

    def _is_as_good(self, a: Incumbent, b: Incumbent) -> bool:
        return is_closed(b.cost, a.cost) and self._problem.levels.below(a.level) < b.level
