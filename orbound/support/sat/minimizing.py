"""Minimizing a linear objective whose whole coefficients may be far too large for CP-SAT.

Write the objective as unit × (rounded · x) + remainder · x. CP-SAT minimizes the rounded part, and
the least that the remainder can be completes a valid bound. If that bound is too far below the best
solution, only a few values of the rounded part can still hold a better one. A new variable counts
those, takes the rounded part's place in the objective, and the next solve has a far finer unit.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

from ortools.sat.python import cp_model

from orbound.support.budget import Budget
from orbound.support.errors import InputError, SolverError
from orbound.support.sat import domains, process
from orbound.support.sat.domains import WIDE, Bounds, Form
from orbound.support.sat.process import Values

# One worker gives the same result on every run. The full LP with its cuts closes hard problems.
# Presolve and probing cost a pricing problem more than they gain, and with coefficients this large
# presolve can cut off the optimum (or-tools issue 5293).
PARAMETERS = """
num_workers: 1
linearization_level: 2
add_lp_constraints_lazily: false
cp_model_presolve: false
cp_model_probing_level: 0
symmetry_level: 0
absolute_gap_limit: 0
"""

RANGE = 2**50
"""What a rounded sum should add up to: exact as a float, and far from overflowing an int64."""

LARGEST_RANGE = 2**60
"""What it may add up to, where wide domains need that."""

_REFINEMENT = 2**6
"""Each solve has a unit about this much finer than the last, at the least."""


@dataclass(frozen=True)
class Minimum:
    """What a search found, and what it proved.

    Attributes:
        solutions: Those that CP-SAT met, the best last. Some may be above the cutoff.
        bound: No solution has a lower objective. None if nothing is known, or there is no solution.
        proved: Whether the best is within the tolerance of the bound, or none is within the cutoff.
    """

    solutions: list[Values]
    bound: int | None
    proved: bool


def evaluate(form: Form, values: Values) -> int:
    return sum(a * values[index] for index, a in form.items())


def minimize(
    model: cp_model.CpModel,
    objective: Form,
    budget: Budget,
    cutoff: int | None = None,
    tolerance: Callable[[Values], Fraction | int] = lambda _: 0,
    parameters: str = PARAMETERS,
    watch: Callable[[Minimum], None] | None = None,
) -> Minimum:
    """Looks for the least objective up to the cutoff. The model is not changed.

    `tolerance` says how far below a solution's objective the bound may be, for that to be optimal.
    `watch` gets what is known after each better solution or bound, in a thread of its own.
    """
    size, found = len(model.proto.variables), dict[Values, int]()
    problem = _Rounding(model.clone(), objective)
    bound, most = None, cutoff

    def minimum(proved: bool) -> Minimum:
        return Minimum(sorted(found, key=found.__getitem__, reverse=True), bound, proved)

    def bound_during(response: process.Response) -> int | None:
        if response.bound is None or not problem.rounded:
            return bound
        rounded = math.floor(response.bound) - math.floor(2 * math.ulp(response.bound))
        reached = min(problem.bound(rounded), math.inf if most is None else most + 1)
        return int(reached if bound is None else max(bound, reached))

    def tell(response: process.Response) -> None:
        if watch is not None:
            latest = [each[:size] for each in response.solutions[-1:]]
            watch(Minimum(latest, bound_during(response), proved=False))

    while problem.round(most, budget):
        response = process.solve(problem.model, parameters, budget, tell)
        if response.status == cp_model.MODEL_INVALID:
            raise SolverError(f"CP-SAT refused the model: {problem.model.validate()}")
        if response.status == cp_model.INFEASIBLE:
            if most is not None and most in found.values():
                raise SolverError("CP-SAT found no solution where it had found one before")
            bound = None if most is None else most + 1
            return minimum(proved=True)
        found |= {each[:size]: evaluate(objective, each) for each in response.solutions}
        if response.status != cp_model.OPTIMAL:
            bound = bound_during(response)
            break
        rounded = evaluate(problem.rounded, response.solutions[-1])
        best = min(found, key=found.__getitem__)
        most = found[best] if most is None else min(most, found[best])
        bound = min(problem.bound(rounded), most + 1)  # What is above `most` was cut off.
        if bound > most or found[best] - bound <= tolerance(best):
            return minimum(proved=True)
        problem.keep_remainder(rounded, most)
    return minimum(proved=False)


class _Rounding:
    """A model whose objective is constant + form · x, where form = unit × rounded + remainder."""

    def __init__(self, model: cp_model.CpModel, objective: Form) -> None:
        self.model = model
        self.rounded: Form = {}
        self._form: Form = {index: a for index, a in objective.items() if a}
        self._remainder: Form = {}
        self._constant, self._unit, self._least_remainder = 0, 1, 0

    def bound(self, rounded: int) -> int:
        """The least objective of a solution whose rounded part is at least this."""
        return self._constant + self._unit * rounded + self._least_remainder

    def round(self, most: int | None, budget: Budget) -> bool:
        """Gives the model the finest objective that fits. False if the budget ran out first."""
        self.model.clear_objective()
        bounds = self._narrowed(most, budget)
        if budget.spent():
            return False
        if _width(bounds) * _REFINEMENT > LARGEST_RANGE:
            widest = max(bounds, key=lambda index: domains.magnitude(bounds[index]))
            raise InputError(
                f"{domains.name(self.model, widest)} can be as large as "
                f"{domains.magnitude(bounds[widest]):.3g}, so the objective would overflow "
                "CP-SAT's integers; narrow its domain, or count it in a coarser unit"
            )
        common = math.gcd(*self._form.values()) or 1
        target = max(RANGE, _width(bounds) * _REFINEMENT)
        self._unit = unit = (
            common << (domains.reach(self._form, bounds) // common // target).bit_length()
        )
        # Rounding down makes the bound tightest. Over wide domains it would turn the tie along
        # x - y into a long slope, so there it is to the nearest.
        self.rounded = {
            index: round(Fraction(a, unit))
            if domains.magnitude(bounds[index]) > WIDE
            else a // unit
            for index, a in self._form.items()
        }
        self._remainder = {k: r for k, a in self._form.items() if (r := a - unit * self.rounded[k])}
        self.rounded = {index: a for index, a in self.rounded.items() if a}
        self._least_remainder = domains.least(self._remainder, bounds)
        if self.rounded:
            objective = self.model.proto.objective
            objective.vars.extend(list(self.rounded))
            objective.coeffs.extend(list(self.rounded.values()))
            reach = domains.reach(self.rounded, bounds)
            if most is not None and (limit := (most - self.bound(0)) // unit) < reach:
                objective.domain.extend([cp_model.INT_MIN, max(limit, -reach - 1)])
        return True

    def keep_remainder(self, least_rounded: int, most: int) -> None:
        """Keeps the solutions that may be within `most`, and makes the objective small on them."""
        choices = (most - self.bound(least_rounded)) // self._unit
        excess = domains.new_variable(self.model, self.rounded, least_rounded, (0, choices))
        self._constant += self._unit * least_rounded
        self._form = {**self._remainder, excess: self._unit}

    def _narrowed(self, most: int | None, budget: Budget) -> Bounds:
        """The bounds of the objective's variables, once they are as near 0 as is worth the work."""

        def limits() -> list[tuple[Form, int]]:
            return [] if most is None else [(self._form, most - self._constant)]

        if _width(domains.declared(self.model, self._form)) > WIDE:
            domains.propagate(self.model, limits())
        else:
            domains.narrow(self.model, limits())
        bounds = self._shifted()
        if _width(bounds) * _REFINEMENT > RANGE:
            domains.probe(self.model, bounds, PARAMETERS, budget)
            domains.propagate(self.model, limits())
            bounds = self._shifted()
        return bounds

    def _shifted(self) -> Bounds:
        self._form, constant = domains.shift(self.model, self._form)
        self._constant += constant
        return domains.declared(self.model, self._form)


def _width(bounds: Bounds) -> int:
    return sum(map(domains.magnitude, bounds.values()))
