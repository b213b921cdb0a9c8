"""Generalized assignment: each machine is a block, and CP-SAT finds its most profitable jobs."""

from ortools.linear_solver import pywraplp
from ortools.sat.python import cp_model

import orbound


def assignment(profits, hours, capacities):
    solver = pywraplp.Solver.CreateSolver("GLOP")
    jobs = [solver.Constraint(1, 1) for _ in profits[0]]  # Each job is done exactly once.
    solver.Objective().SetMaximization()

    machines = []
    for profit, needed, capacity in zip(profits, hours, capacities, strict=True):
        model = cp_model.CpModel()
        takes = [model.new_bool_var(f"job {job}") for job in range(len(jobs))]
        model.add(cp_model.LinearExpr.weighted_sum(takes, needed) <= capacity)
        earned = cp_model.LinearExpr.weighted_sum(takes, profit)
        pricer = orbound.CpSatPricer(model, earned, dict(zip(jobs, takes, strict=True)))
        machines.append(orbound.Block(pricer, at_most=1))
    return orbound.Decomposition(solver, machines)


if __name__ == "__main__":
    profits = [[17, 21, 22, 18, 24, 15], [23, 16, 21, 16, 17, 16], [16, 20, 16, 25, 24, 16]]
    hours = [[8, 15, 14, 23, 8, 16], [15, 7, 23, 22, 11, 11], [21, 20, 6, 22, 24, 10]]
    result = orbound.solve(assignment(profits, hours, capacities=[30, 28, 32]))
    print(f"profit {result.solutions[0].objectives[0]:g}; no plan earns over {result.bound:g}")
    for column, _ in result.solutions[0].columns:
        print(f"machine {column.block}: {', '.join(column.data)}")
