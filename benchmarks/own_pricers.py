"""Branch-and-price with a user's plain knapsack functions: assignment, and bin packing."""

import argparse
import time

import numpy as np
from ortools.linear_solver import pywraplp

import orbound
from benchmarks import data
from examples.bin_packing import bin_packing, knapsack

PROVEN, NEARLY = ["c05100", "c10100", "c20100", "e20100"], ["d20100", "e10100"]


def assignment(name: str) -> orbound.Decomposition:
    """One function for each agent. None knows of branching."""
    agents, jobs, *numbers = map(int, (data.folder("assignment") / name).read_text().split())
    costs, sizes = np.reshape(numbers[: 2 * agents * jobs], (2, agents, jobs))
    solver = pywraplp.Solver.CreateSolver("GLOP")
    rows = [solver.Constraint(1, 1) for _ in range(jobs)]

    def agent(cost: np.ndarray, size: np.ndarray, capacity: int) -> orbound.Block:
        def price(duals: orbound.Duals) -> list[orbound.Column]:
            _, chosen = knapsack(np.array([duals[row] for row in rows]) - cost, size, capacity)
            return [orbound.Column(cost[list(chosen)].sum(), {rows[job]: 1 for job in chosen})]

        return orbound.Block(price, at_most=1)

    return orbound.Decomposition(solver, list(map(agent, costs, sizes, numbers[-agents:])))


def packing(name: str) -> orbound.Decomposition:
    _, capacity, *sizes = map(int, (data.folder("bin-packing") / name).read_text().split())
    return bin_packing(sizes, capacity)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="parts of the names of the files to run")
    parser.add_argument("--time-limit", type=float, default=60)
    arguments = parser.parse_args()
    rows = [*data.rows("assignment/optima.csv"), *data.rows("bin-packing/optima.csv")]
    optima = {row["file"]: row["optimum"] for row in rows}
    cases = [(name, assignment, name in PROVEN) for name in [*PROVEN, *NEARLY]]
    cases += [(name, packing, True) for name in optima if "Falk" in name and "500" not in name]
    for name, build, exact in cases:
        if any(part in name for part in arguments.names or [""]):
            start = time.process_time()
            result = orbound.solve(build(name), exact=exact, time_limit=arguments.time_limit)
            best = min((plan.objectives[0] for plan in result.solutions), default=np.inf)
            counts = "{iterations} iterations, {nodes} nodes".format_map(result.statistics)
            print(
                f"{name}: {result.status}, {result.bound:.2f} to {best:g} "
                f"(optimum {optima[name]}), {time.process_time() - start:.1f} s, {counts}"
            )


if __name__ == "__main__":
    main()
