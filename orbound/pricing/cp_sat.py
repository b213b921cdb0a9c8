"""Solving a CP-SAT model whose objective is real, so that its bound stays valid."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from ortools.sat.python import cp_model

from orbound.budget import Budget
from orbound.errors import SolverError

T = TypeVar("T")

Reader = Callable[[cp_model.CpSolverSolutionCallback], T]

_OBJECTIVE_RANGE = 2.0**50
"""What the scaled objective may add up to: exact as a float, and far from overflowing an int64."""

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
catch_sigint_signal: false
"""


@dataclass(frozen=True)
class Outcome(Generic[T]):
    """The solutions that CP-SAT met, the best last, and a bound on the real objective."""

    solutions: list[T]
    bound: float
    proved: bool


def minimize(
    model: cp_model.CpModel,
    terms: Sequence[tuple[cp_model.IntVar, float]],
    read: Reader[T],
    cutoff: float,
    budget: Budget,
) -> Outcome[T]:
    """Minimizes the sum of variable times coefficient, and reads the solutions up to the cutoff.

    The coefficients are scaled and rounded down, and what rounding could hide comes off the bound.
    """
    domains = [list(variable.proto.domain) for variable, _ in terms]
    coefficients = [coefficient for _, coefficient in terms]
    reach = sum(abs(c) * max(-d[0], d[-1], 1) for c, d in zip(coefficients, domains, strict=True))
    scale = integer_scale(coefficients, reach, _OBJECTIVE_RANGE)
    scaled = [math.floor(coefficient * scale) for coefficient in coefficients]
    hidden = math.fsum(
        (coefficient * scale - whole) * min(domain[0], 0)
        for coefficient, whole, domain in zip(coefficients, scaled, domains, strict=True)
    )
    model.minimize(cp_model.LinearExpr.weighted_sum([variable for variable, _ in terms], scaled))

    if cutoff < reach:
        most = math.ceil(max(cutoff, -2 * reach) * scale - hidden)
        model.proto.objective.domain.extend([cp_model.INT_MIN, most])

    solver = cp_model.CpSolver()
    solver.parameters.merge_text_format(PARAMETERS)
    collector = _Collector(read)
    status = budget.run(lambda: solver.solve(model, collector), solver.stop_search)
    if status == cp_model.MODEL_INVALID:
        raise SolverError(f"CP-SAT refused the pricing model: {model.validate()}")
    if status == cp_model.INFEASIBLE:
        return Outcome([], cutoff, proved=True)
    if status == cp_model.UNKNOWN:  # Its bound is then a default value, not a proof.
        return Outcome([], -math.inf, proved=False)
    bound = (solver.best_objective_bound + hidden) / scale
    return Outcome(collector.solutions, bound, proved=status == cp_model.OPTIMAL)


def integer_scale(values: Sequence[float], reach: float, target: float) -> float:
    """A power of two that takes `reach` up to about `target`; 1 where the values are whole."""
    if not reach or (reach <= target and all(float(value).is_integer() for value in values)):
        return 1.0
    return 2.0 ** min(math.floor(math.log2(target) - math.log2(reach)), 1000)


class _Collector(cp_model.CpSolverSolutionCallback, Generic[T]):
    def __init__(self, read: Reader[T]) -> None:
        super().__init__()
        self._read = read
        self.solutions: list[T] = []

    def on_solution_callback(self) -> None:
        self.solutions.append(self._read(self))
