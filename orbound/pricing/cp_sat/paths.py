"""The exact CP-SAT solver for path problems."""

import math

import numpy as np

from orbound.pricing.paths.problem import Path, PathProblem, Paths
from orbound.support import tolerances
from orbound.support.budget import Budget

_SHRINKAGE = 64
"""Solving again is worth it once the largest term is so many times smaller."""


class CpSat:
    """Solves the path problem as a circuit with optional vertices.

    CP-SAT rounds each cost to the precision of the largest. So the arcs that no path of interest
    takes go first. If rounding still leaves a gap, the best path and the bound rule out more.
    """

    name = "cp-sat"

    def solve(self, problem: PathProblem, cutoff: float, count: int, budget: Budget) -> Paths:
        found: dict[Path, float] = {}
        kept, target, bound = problem.between(-math.inf, cutoff), cutoff, -math.inf
        while True:
            least, proved = _search(kept, target, found, budget)
            bound, target = max(bound, least), min([target, *found.values()])
            if not proved or bound >= target:
                break
            fewer = kept.between(bound, target)
            if _largest_term(fewer) * _SHRINKAGE >= _largest_term(kept):
                break
            kept = fewer
        best, obstacle = min(found, key=found.__getitem__, default=()), None
        if proved and bound < target - tolerances.OBJECTIVE * problem.magnitude(best):
            proved, obstacle = False, "costs too far apart for CP-SAT's integers"
        below = {path: cost for path, cost in found.items() if cost < cutoff}
        return Paths.best_of(below, count, min(bound, target), proved, obstacle)


def _search(
    problem: PathProblem, cutoff: float, found: dict[Path, float], budget: Budget
) -> tuple[float, bool]:
    """Adds the feasible paths that it meets to `found`. Returns a bound, and whether it ended."""
    # CP-SAT brings pandas along, and most runs never get here.
    from orbound.pricing.cp_sat.circuit import Circuit
    from orbound.pricing.cp_sat.real_objective import minimize

    if not math.isfinite(problem.usable_costs().min()):
        return cutoff, True
    circuit, least = Circuit(problem), cutoff
    while True:
        outcome = minimize(circuit.model, circuit.terms, circuit.read, cutoff, budget)
        infeasible = [path for path in outcome.solutions if not problem.allows(path)]
        found |= {p: problem.cost(p) for p in outcome.solutions if p not in infeasible}
        best = outcome.solutions[-1] if outcome.solutions else None
        if best is None or not outcome.proved:
            return min(outcome.bound, least), outcome.proved
        if best not in infeasible:
            error = tolerances.ROUNDED_OBJECTIVE * problem.magnitude(best)
            if (
                not problem.cost_of_waiting(best)
                or min(found[best], least) <= outcome.bound + error
            ):
                return min(outcome.bound, least), True
            least = min(least, found[best])  # Its waiting was rounded down, so others may beat it.
        for path in {*infeasible, best}:
            circuit.forbid(path)


def _largest_term(problem: PathProblem) -> float:
    costs = problem.usable_costs()
    terms = np.concatenate([costs.ravel(), problem.prizes, problem.cuts.penalties])
    return float(np.abs(terms[np.isfinite(terms)]).max(initial=0))
