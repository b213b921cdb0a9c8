"""The cutting stock example against the pywraplp loop that it replaces, with the same pricer."""

import math
import random
import time

from ortools.linear_solver import pywraplp

import orbound
from examples.cutting_stock import cutting_stock

ROLL, WIDTHS, SEEDS = 1000, 200, (1, 2, 3)


def by_hand(widths: list[int], quantities: list[int]) -> tuple[float, float, float]:
    """Seconds, the LP's value, and the rolls that rounding it up gives."""
    start = time.perf_counter()
    problem = cutting_stock(ROLL, widths, quantities)
    solver, (price,) = problem.solver, problem.blocks[0].pricers
    rows = solver.constraints()
    entries = [{row: ROLL // width} for row, width in zip(rows, widths, strict=True)]
    while entries:
        for pattern in entries:
            variable = solver.NumVar(0, solver.infinity(), "")
            solver.Objective().SetCoefficient(variable, 1)
            for row, count in pattern.items():
                row.SetCoefficient(variable, count)
        assert solver.Solve() == pywraplp.Solver.OPTIMAL
        duals = _Duals(row.dual_value() for row in rows)
        patterns = [column.entries for column in price(duals)]
        entries = [p for p in patterns if sum(duals[row] * n for row, n in p.items()) > 1 + 1e-9]
    rolls = sum(math.ceil(variable.solution_value() - 1e-9) for variable in solver.variables())
    return time.perf_counter() - start, solver.Objective().Value(), rolls


class _Duals(list[float]):
    def __getitem__(self, row):
        return super().__getitem__(row.index())


def main() -> None:
    for seed in SEEDS:
        generator = random.Random(seed)
        widths = generator.sample(range(100, 700), WIDTHS)
        quantities = [generator.randint(1, 100) for _ in widths]
        seconds, value, rolls = by_hand(widths, quantities)
        print(f"by hand: LP {value:.4f}, rounded up {rolls} rolls, {seconds:.2f} s")
        for label, options in (("bound alone", {"lower_only": True}), ("with a plan", {})):
            result = orbound.solve(cutting_stock(ROLL, widths, quantities), **options)
            plans = "".join(f", {plan.objectives[0]:.0f} rolls" for plan in result.solutions)
            print(f"  {label}: LP {result.bound:.4f}{plans}, {result.statistics['seconds']:.2f} s")


if __name__ == "__main__":
    main()
