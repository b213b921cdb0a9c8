"""Cutting stock: your pywraplp model holds the orders, and a plain function prices patterns."""

from ortools.algorithms.python import knapsack_solver as knapsack
from ortools.linear_solver import pywraplp

import orbound


def cutting_stock(roll, widths, quantities):
    solver = pywraplp.Solver.CreateSolver("GLOP")
    orders = [solver.Constraint(quantity, solver.infinity()) for quantity in quantities]
    pieces = [order for order, width in enumerate(widths) for _ in range(roll // width)]

    def price(duals):
        values = [duals[row] for row in orders]
        scale = 1e12 / (max(values) or 1)  # The knapsack solver takes whole numbers.
        best = knapsack.KnapsackSolver(
            knapsack.SolverType.KNAPSACK_DYNAMIC_PROGRAMMING_SOLVER, "pattern"
        )
        best.init([int(scale * values[k]) for k in pieces], [[widths[k] for k in pieces]], [roll])
        best.solve()
        cut = [k for piece, k in enumerate(pieces) if best.best_solution_contains(piece)]
        return [orbound.Column(1, {orders[k]: cut.count(k) for k in cut}, [widths[k] for k in cut])]

    return orbound.Decomposition(solver, price)


if __name__ == "__main__":
    result = orbound.solve(cutting_stock(100, [45, 36, 31, 14], [97, 610, 395, 211]))
    print(f"{result.solutions[0].objectives[0]:.0f} rolls; no plan beats {result.bound:.2f}")
