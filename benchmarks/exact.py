"""Proofs by branch-and-price on published instances. A wrong value ends the run."""

import argparse
import json
import math
import time
from pathlib import Path

import numpy as np
from ortools.linear_solver import pywraplp

import orbound
from benchmarks import data, thesis_grid

PICKUPS = "lr101", "lr102", "lr105", "lc101", "lc105"


def prove(name: str, problem: object, limit: float, known: object = None) -> orbound.Result:
    result = orbound.solve(problem, exact=True, time_limit=limit)
    points, counts = result.upper.points, result.statistics
    if result.status == "optimal" and known is not None:
        same = np.shape(points) == np.shape(known) and np.allclose(points, known, rtol=1e-9)
        if not (len(points) == known if isinstance(known, int) else same):
            raise SystemExit(f"{name}: {points} is not the published {known}")
    found = f"{len(points)} points" if len(points) != 1 else f"{points[0][0]:g} ≥ {result.bound:g}"
    status = result.status + " as published" * (known is not None and result.status == "optimal")
    print(
        f"{name:28} {status:20} {found:16} {counts['nodes']:5} nodes {counts['seconds']:7.2f} s",
        flush=True,
    )
    return result


def covering_tours(limit: float) -> None:
    listed = {row["file"]: row for row in data.rows("mctp/optima.csv")}
    for file in sorted(data.folder("mctp").glob("*.ctp")):
        own = orbound.read(file).max_length
        limits = {
            "limit_in_file": own,
            "no_length_limit": math.inf,
            "limit_in_file_plus_250": own + 250,
        }
        for column, length in limits.items():
            value = listed.get(file.name, {}).get(column)
            if value or column == "limit_in_file":
                problem = orbound.read(file, max_length=length)
                prove(
                    f"{file.stem} {length:g}", problem, limit, [[float(value)]] if value else None
                )


def min_max_length(limit: float) -> None:
    for least in (0, 53, 105, 158):
        file = data.folder("min-max-length/D022-04g.vrp")
        prove(
            f"{file.stem} {least}",
            orbound.read(file, min_length=least, max_vehicles=math.inf),
            limit,
        )


def fleets(limit: float) -> None:
    """With distances that are not rounded."""
    files = [
        *sorted(data.folder("fleets").glob("c50_*.vrp")),
        *data.folder("fleets").glob("md-p0[12].vrp"),
    ]
    files += [data.folder(f"pickup-delivery/{name}.txt") for name in PICKUPS]
    published = {Path(row["file"]).stem: row["optimum"] for row in data.rows("vrpsolvereasy.csv")}
    published |= {"md-p01": "576.87", "md-p02": "473.53"}
    for file in files:
        result = prove(file.stem, orbound.read(file, round="none"), limit)
        optimum = float(published.get(file.stem) or "nan")
        if result.bound > optimum + 0.011 or result.solutions[0].objectives[0] < optimum - 0.011:
            raise SystemExit(f"{file.stem}: the published optimum is {optimum}")


def sets(limit: float) -> None:
    reference = json.loads(data.folder("set-cover/reference.json").read_text())
    known: dict[Path, object] = {}
    for name, entry in reference.items():
        if size := entry.get("front_size"):
            known[data.folder("set-cover") / name] = entry.get("front", size)
    for file in sorted(data.folder("set-partition").glob("Y_N_sppnw*")):
        front = np.array(file.read_text().split()[2:], float).reshape(-1, 2)
        known[file.with_name(file.name.replace("Y_N_", "bio"))] = sorted(front.tolist())
    for file, front in known.items():
        problem = orbound.read(file)
        prove(file.stem, problem, limit, front)
        solver = pywraplp.Solver.CreateSolver("SCIP")
        chosen = np.array([solver.BoolVar("") for _ in problem.costs.T])
        for row in problem.matrix:
            count = solver.Sum(chosen[row])
            solver.Add(count == 1 if problem.kind == "set-partitioning" else count >= 1)
        objectives = [solver.Sum(costs * chosen) for costs in problem.costs]
        start = time.perf_counter()
        theirs = orbound.pareto_front(solver, objectives, time_limit=limit)
        seconds = time.perf_counter() - start
        line = f"{theirs.status:20} {len(theirs.points):3} points {seconds:25.2f} s"
        print(f"{'  compact ε-constraint':28} {line}", flush=True)


def main() -> None:
    parts = {
        "mctp": covering_tours,
        "min-max-length": min_max_length,
        "fleets": fleets,
        "sets": sets,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("--time-limit", type=float, default=120)
    arguments = parser.parse_args()
    orbound.solve(
        thesis_grid.instance(3, 6, 12, 20, 1), exact=True, plain_lp=True
    )  # loads the kernels
    parts[arguments.part](arguments.time_limit)


if __name__ == "__main__":
    main()
