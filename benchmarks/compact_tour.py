"""Proving a covering tour's front, against a compact CP-SAT model in an ε-constraint loop."""

import argparse
import math
import time

import numpy as np
from ortools.sat.python import cp_model

import orbound
from benchmarks import data

FILES = ("t8-v30-w60-p5-s15", "t1-v30-w60-p5-s14", "t15-v30-w90-p5-s16")
SCALE = 1000


def shortest(problem: orbound.CoveringTour, ceiling: float, limit: float) -> list[int] | None:
    """The stops of a proven shortest plan with all walks under the ceiling; [] if there is none."""
    model, sites, most = cp_model.CpModel(), range(len(problem.travel)), int(problem.max_stops)
    visits = [model.new_bool_var("") for _ in sites]
    places = [model.new_int_var(1, most, "") for _ in sites]
    arcs = {(a, b): model.new_bool_var("") for a in sites for b in sites if a != b}
    loops = [(site, site, ~visits[site]) for site in sites[1:]]
    model.add_multiple_circuit([(*arc, used) for arc, used in arcs.items()] + loops)
    for (a, b), used in arcs.items():
        if a and b:
            model.add(places[b] >= places[a] + 1).only_enforce_if(used)
    model.add(most * sum(arcs[0, site] for site in sites[1:]) >= sum(visits[1:]))
    model.add_bool_and(visits[site] for site in problem.mandatory)
    for near in np.unique(ceiling > problem.cover.T, axis=0):
        model.add_bool_or(visits[site] for site in np.flatnonzero(near))
    model.minimize(sum(round(SCALE * problem.travel[arc]) * used for arc, used in arcs.items()))

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = max(limit, 0)
    solver.parameters.linearization_level = 2
    status = solver.solve(model)
    if status == cp_model.OPTIMAL:
        return [site for site in sites[1:] if solver.value(visits[site])]
    return [] if status == cp_model.INFEASIBLE else None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=100, help="for CP-SAT, on each file")
    limit = parser.parse_args().time_limit
    for name in FILES:
        file = data.folder(f"covering-tour/{name}.csv")
        orbound.solve(orbound.read(file, max_stops=5), exact=True)  # loads the kernels
        problem = orbound.read(file, max_stops=5)
        ours = orbound.solve(problem, exact=True)
        start, ceiling, points = time.perf_counter(), math.inf, 0
        while stops := shortest(problem, ceiling, start + limit - time.perf_counter()):
            ceiling, points = problem.cover[stops].min(axis=0).max(), points + 1
        theirs, seconds = time.perf_counter() - start, ours.statistics["seconds"]
        print(
            f"{name:20} {ours.status}, {len(ours.solutions)} points in {seconds:.2f} s | CP-SAT "
            f"{points} in {theirs:.0f} s: {'over ' * (stops is None)}{theirs / seconds:.0f} times",
            flush=True,
        )


if __name__ == "__main__":
    main()
