"""The exact CP-SAT solver for path problems."""

import math

from orbound.budget import Budget
from orbound.pricing.path_problem import Path, PathProblem, Paths


class CpSat:
    """Solves the path problem as a circuit with optional vertices."""

    name = "cp-sat"

    def solve(self, problem: PathProblem, cutoff: float, count: int, budget: Budget) -> Paths:
        # CP-SAT brings pandas along, and most runs never get here.
        from orbound.pricing.circuit import Circuit
        from orbound.pricing.cp_sat import minimize

        if not math.isfinite(problem.usable_costs().min()):
            return Paths(bound=cutoff, proved=True)
        circuit = Circuit(problem)
        found: dict[Path, float] = {}
        while True:
            outcome = minimize(circuit.model, circuit.terms, circuit.read, cutoff, budget)
            infeasible = [path for path in outcome.solutions if not problem.allows(path)]
            found |= {p: problem.cost(p) for p in outcome.solutions if p not in infeasible}
            best_is_feasible = not infeasible or infeasible[-1] != outcome.solutions[-1]
            if best_is_feasible or not outcome.proved:
                below = {path: cost for path, cost in found.items() if cost < cutoff}
                return Paths.best_of(below, count, min(outcome.bound, cutoff), outcome.proved)
            for path in infeasible:
                circuit.forbid(path)
