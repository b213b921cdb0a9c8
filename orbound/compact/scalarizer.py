"""The one question that every method asks: the least weighted sum below a corner."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from operator import gt

from orbound.compact.solver import Form, Solver, Stopped, Unbounded, evaluate
from orbound.support.budget import Budget
from orbound.support.errors import InputError, SolverError

Corner = tuple[float, ...]
"""The most that each objective may be: whole or infinite."""


@dataclass(frozen=True, order=True)
class Optimum:
    """A solution, with its objectives in whole steps, all minimized."""

    point: tuple[int, ...]
    values: Sequence[float]


class Scalarizer:
    """Solves single-objective versions of a model. Any call may raise `Stopped`."""

    def __init__(self, solver: Solver, forms: Sequence[Form], budget: Budget) -> None:
        self.objectives = range(len(forms))
        self.anywhere: Corner = (math.inf,) * len(forms)
        self.solves = 0
        self.ideal: tuple[int, ...] = ()
        self._solver, self._forms, self._budget = solver, forms, budget
        self._minima: list[Optimum] = []

    def find_ideal(self) -> bool:
        """Minimizes each objective alone, before a method starts. False if there is no solution.

        Whole objectives with a minimum each have a finite front, so every method then ends.
        """
        for objective in self.objectives:
            try:
                optimum = self.weighted(self._only(objective), self.anywhere)
            except Unbounded:
                raise InputError(
                    f"objectives[{objective}] is unbounded: bound its variables, or check maximize"
                ) from None
            if optimum is None:
                return False
            self._minima.append(optimum)
        self.ideal = tuple(optimum.point[k] for k, optimum in enumerate(self._minima))
        return True

    def weighted(self, weights: Sequence[int], corner: Corner) -> Optimum | None:
        """The least weighted sum up to the corner. With positive weights it is nondominated."""
        if any(map(gt, self.ideal, corner)):
            return None
        if self._budget.spent():
            raise Stopped
        total: Counter[int] = Counter()
        for weight, form in zip(weights, self._forms, strict=True):
            total.update({index: weight * value for index, value in form.items() if weight})
        limits = [
            (form, int(most))
            for form, most in zip(self._forms, corner, strict=True)
            if most < math.inf
        ]
        self.solves += 1
        values = self._solver.minimize(total, limits, self._budget)
        if values is None:
            return None
        point = tuple(evaluate(form, values) for form in self._forms)
        if any(map(gt, point, corner)) or any(map(gt, self.ideal, point)):
            raise SolverError("the solver returned a point outside the region to be searched")
        return Optimum(point, values)

    def least(self, objective: int, corner: Corner) -> Optimum | None:
        """The least value of one objective up to the corner. It may be weakly dominated."""
        if not any(map(gt, self._minima[objective].point, corner)):
            return self._minima[objective]
        return self.weighted(self._only(objective), corner)

    def _only(self, objective: int) -> list[int]:
        return [int(k == objective) for k in self.objectives]


def known_to_exist(optimum: Optimum | None) -> Optimum:
    """The answer for a region that holds a known solution."""
    if optimum is None:
        raise SolverError("the solver found no solution where it had found one before")
    return optimum


def lowered(corner: Corner, objective: int, most: float) -> Corner:
    return (*corner[:objective], most, *corner[objective + 1 :])
