"""Your own routing master on orbound's labeler: a customer may go to a courier, at a fee."""

import numpy as np
from ortools.linear_solver import pywraplp

import orbound


def routing_with_courier(travel, demands, capacity, vehicles, fee):
    solver = pywraplp.Solver.CreateSolver("GLOP")
    courier = {
        customer: solver.BoolVar(f"courier {customer}") for customer in range(1, len(travel))
    }
    served = {customer: solver.Add(sent == 1) for customer, sent in courier.items()}
    solver.Minimize(fee * solver.Sum(courier.values()))

    routes = orbound.PathProblem(travel, [orbound.Resource(demands, capacity)])
    pricer = orbound.PathPricer(routes, visits=served)
    return orbound.Decomposition(solver, orbound.Block(pricer, at_most=vehicles))


if __name__ == "__main__":
    random = np.random.default_rng(2)
    spots, demands = random.uniform(0, 100, (13, 2)), np.append(0, random.integers(1, 9, 12))
    travel = np.linalg.norm(spots[:, None] - spots, axis=-1)
    result = orbound.solve(routing_with_courier(travel, demands, 20, vehicles=2, fee=40))
    plan = result.solutions[0]
    print(f"cost {plan.objectives[0]:.1f}; no plan costs under {result.bound:.1f}")
    print("routes:", *(column.data for column, _ in plan.columns))
    print(*(name for name, value in plan.variables.items() if value), sep=", ")
