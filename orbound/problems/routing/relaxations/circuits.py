"""CP-SAT's circuit constraints, on the arcs that reduced costs leave a chance."""

from typing import NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from orbound.pricing.cp_sat.real_objective import SolutionValues, minimize
from orbound.problems.routing.relaxations.graph import MergedGraph
from orbound.support.arrays import Bools
from orbound.support.budget import Budget

_STEPS = 2**20
"""Of a limit on a sum. Uses are rounded down, so no feasible route is lost."""


class Circuits(NamedTuple):
    """The best routes that were met, and a bound on the plans that take only those arcs."""

    routes: list[tuple[int, ...]] | None
    bound: float
    proved: bool


def best_circuits(graph: MergedGraph, kept: Bools, cutoff: float, budget: Budget) -> Circuits:
    """Of the plans that have a route, and cost at most `cutoff`."""
    model, kept = cp_model.CpModel(), kept & np.isfinite(graph.costs)
    if not (kept.any(axis=0) & kept.any(axis=1)).all():
        return Circuits(None, cutoff, proved=True)
    arcs = {(a, b): model.new_bool_var("") for a, b in np.argwhere(kept).tolist()}
    first = [literal for (tail, _), literal in arcs.items() if not tail]
    circuit = [(tail, head, literal) for (tail, head), literal in arcs.items()]
    (model.add_circuit if graph.most_routes == 1 else model.add_multiple_circuit)(circuit)
    model.add_linear_constraint(sum(first), graph.fewest_routes, graph.most_routes)
    for use in graph.sums:
        total = sum(int(use[arc] * _STEPS) * literal for arc, literal in arcs.items())
        model.add(total <= _STEPS * sum(first))

    def read(solution: SolutionValues) -> list[tuple[int, ...]]:
        taken = [arc for arc, literal in arcs.items() if solution.value(literal)]
        successor, routes = dict(taken), [[head] for tail, head in taken if not tail]
        for route in routes:
            while successor[route[-1]]:
                route.append(successor[route[-1]])
        return list(map(tuple, routes))

    terms = [(literal, graph.costs[arc]) for arc, literal in arcs.items()]
    outcome = minimize(model, terms, read, cutoff - graph.constant, budget)
    best = outcome.solutions[-1] if outcome.solutions else None
    return Circuits(best, outcome.bound + graph.constant, outcome.proved)
