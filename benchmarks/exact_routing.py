"""Proofs on the 140 files of sets A, B, E, P and Solomon, beside VRPSolverEasy's published runs.

No plan is given, and the fleet is free. Limits and times are processor seconds, on POSIX only.
A bound or an optimum that contradicts the published one ends the run.
"""

import argparse
import math
import resource
import signal
import statistics
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

import orbound
from benchmarks import data

SETS = ("cvrp/A-", "cvrp/B-", "cvrp/E-", "cvrp/P-", "solomon/")


class Outcome(NamedTuple):
    """`root` is None if the run was stopped before its root was done."""

    bound: float
    plan: float
    root: float | None = None
    nodes: int = 0


@contextmanager
def after(seconds: float, stop: Callable[[], object]) -> Iterator[None]:
    signal.signal(signal.SIGPROF, lambda *_: stop())
    signal.setitimer(signal.ITIMER_PROF, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


def by_orbound(problem: orbound.Routing, limit: float) -> Outcome:
    roots = []

    def least_bound(node: orbound.Node) -> float:
        if node.depth:
            roots.append(node.lower.at())
        return node.lower.at()

    with after(limit, lambda: signal.raise_signal(signal.SIGINT)):
        result = orbound.solve(problem, exact=orbound.Tree(selection=least_bound))
    plan = min((each.objectives[0] for each in result.solutions), default=math.inf)
    root = roots[0] if roots else result.bound if result.status == "optimal" else None
    return Outcome(result.bound, plan, root, result.statistics["nodes"])


def by_cp_sat(parameters: str, problem: orbound.Routing, limit: float) -> Outcome:
    """A multiple circuit with loads and times. CP-SAT finds its capacity cuts from those."""
    from ortools.sat.python import cp_model

    timed = problem.time_windows is not None
    scale, size, capacity = 10 if timed else 1, len(problem.travel), int(problem.capacity)
    travel, demands = np.rint(scale * problem.travel), problem.demands.astype(int).tolist()
    windows = np.rint(scale * problem.time_windows).astype(int) if timed else None
    model, arcs = cp_model.CpModel(), []
    loads = [model.new_int_var(demand, capacity, "") for demand in demands]
    times = [model.new_int_var(*window, "") for window in windows.tolist()] if timed else []
    for a, b in np.argwhere(~np.eye(size, dtype=bool)).tolist():
        use = int(travel[a, b] + scale * problem.service_times[a])
        if demands[a] + demands[b] > capacity or (timed and windows[a, 0] + use > windows[b, 1]):
            continue
        arcs.append((a, b, taken := model.new_bool_var("")))
        if a and b:
            model.add(loads[b] >= loads[a] + demands[b]).only_enforce_if(taken)
        if timed:
            left = times[a] if a else int(windows[0, 0])
            model.add((times[b] if b else int(windows[0, 1])) >= left + use).only_enforce_if(taken)
    model.add_multiple_circuit(arcs)
    model.minimize(sum(int(travel[a, b]) * taken for a, b, taken in arcs))
    solver = cp_model.CpSolver()
    solver.parameters.merge_text_format(parameters)
    solver.parameters.catch_sigint_signal = False
    with after(limit, solver.stop_search), ThreadPoolExecutor(1) as executor:
        solving = executor.submit(solver.solve, model)
        while not wait([solving], 0.05).done:
            pass
    found = solving.result() in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    plan = solver.objective_value if found else math.inf
    return Outcome(solver.best_objective_bound / scale, plan / scale)


def main() -> None:
    solvers = {
        "orbound": by_orbound,
        "cp-sat": partial(by_cp_sat, "num_workers: 1 linearization_level: 2"),
        "cp-sat-8": partial(by_cp_sat, "num_workers: 8"),
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="files to run, without their endings")
    parser.add_argument("--solver", choices=solvers, default="orbound")
    parser.add_argument("--every", type=int, default=1, help="take only every so many files")
    parser.add_argument("--first", type=int, default=0, help="the position of the first file")
    parser.add_argument("--time-limit", type=float, default=60)
    arguments = parser.parse_args()
    rows = [row for row in data.rows("vrpsolvereasy.csv") if row["file"].startswith(SETS)]
    if arguments.names:
        rows = [row for row in rows if Path(row["file"]).stem in arguments.names]
    signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job ignores it.
    solve, limit = solvers[arguments.solver], arguments.time_limit
    for warm_up in ("cvrp/A-n37-k6.vrp", "solomon/R101.txt"):  # loads the kernels
        solve(read(warm_up), 600 if arguments.solver == "orbound" else 1)

    ours, theirs, roots = [], [], []
    for row in rows[arguments.first :: arguments.every]:
        problem, start = read(row["file"]), time.process_time()
        bound, plan, root, nodes = solve(problem, limit)
        seconds, optimum = time.process_time() - start, float(row["optimum"] or "nan")
        if bound > optimum + 1e-6 or plan < optimum - 1e-6:
            raise SystemExit(f"{row['file']}: {optimum} is not between {bound} and {plan}")
        ours.append(seconds if plan - bound < 1e-6 else math.inf)
        theirs.append(float(row["seconds"] or "inf"))
        if root is not None and row["root_bound"]:
            roots.append(root / float(row["root_bound"]) - 1)
        print(
            f"{Path(row['file']).stem:11} {bound:7.1f} ≤ {plan:7.1f} {nodes:4} nodes",
            f"{ours[-1]:5.1f} s, root {root or math.nan:7.1f} |",
            f"published {theirs[-1]:6.1f} s, root {row['root_bound']}",
            flush=True,
        )
    for name, times in ((arguments.solver, ours), ("published", theirs)):
        mean = statistics.geometric_mean(np.clip(times, 1, limit))
        print(f"{name}: {sum(t <= limit for t in times)} of {len(times)} proven, mean {mean:.2f} s")
    if roots:
        print(f"{len(roots)} finished roots, on average {np.mean(roots):+.3%} from the published")
    print(f"peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10} MB")


def read(file: str) -> orbound.Routing:
    return orbound.read(data.folder(file), max_vehicles=math.inf)


if __name__ == "__main__":
    main()
