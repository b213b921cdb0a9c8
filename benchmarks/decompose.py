"""`decompose` on plain models, beside CP-SAT or GCG, in processor seconds of all processes."""

import argparse
import json
import math
import os
import resource
import statistics
import subprocess
import threading
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from ortools.sat.python import cp_model

import orbound
from benchmarks import data, models
from orbound.support.sat import process

SETTINGS = {"8 workers": "num_workers: 8", "tuned": "num_workers: 1 linearization_level: 2"}
PROCESSES = resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN


class Outcome(NamedTuple):
    seconds: float
    bound: float
    best: float

    def __str__(self) -> str:
        if self.bound >= self.best - 1e-6:
            return f"{self.best:g} in {self.seconds:.2f} s"
        return f"{self.bound:g} to {self.best:g} after {self.seconds:.0f} s"


def cases(kind: str) -> dict[str, Callable[..., cp_model.CpModel]]:
    if kind == "colouring":
        sizes = [(50, 0.3), (50, 0.5), (60, 0.5), (70, 0.3), (80, 0.2)]
        return {f"{n}-{density}": partial(models.colouring, n, density) for n, density in sizes}
    build = {
        "rostering": models.rostering,
        "assignment": models.assignment,
        "bin-packing": models.packing,
    }[kind]
    paths = sorted(data.folder(kind).iterdir(), key=lambda path: (len(path.name), path.name))
    return {path.stem: partial(build, path) for path in paths if path.suffix != ".csv"}


def processor_seconds() -> float:
    """A child counts once it has ended, so each case starts its own CP-SAT."""
    process.close_idle_children()
    return sum(os.times()[:4])


def with_orbound(given: cp_model.CpModel | Path, limit: float, gap: float | None) -> Outcome:
    start = processor_seconds()
    problem = orbound.read(given) if isinstance(given, Path) else orbound.decompose(given)
    result = orbound.solve(problem, exact=True, time_limit=limit, gap_limit=gap)
    best = min((plan.objectives[0] for plan in result.solutions), default=math.inf)
    return Outcome(processor_seconds() - start, result.bound, best)


def with_cp_sat(model: cp_model.CpModel, parameters: str, limit: float) -> Outcome:
    solver, start, done = cp_model.CpSolver(), time.process_time(), threading.Event()
    solver.parameters.merge_text_format(parameters)

    def watch() -> None:
        while not done.wait(0.05):
            if time.process_time() - start > limit:
                solver.stop_search()

    threading.Thread(target=watch).start()
    has_solution = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    done.set()
    best = solver.objective_value if has_solution else math.inf
    return Outcome(time.process_time() - start, solver.best_objective_bound, best)


def against_cp_sat(arguments: argparse.Namespace) -> None:
    """CP-SAT gets the model with its symmetry broken, where it has any."""
    symmetric = {"break_symmetry": True} if arguments.kind in ("bin-packing", "colouring") else {}
    for name, build in cases(arguments.kind).items():
        if not arguments.names or name.endswith(tuple(arguments.names)):
            ours = with_orbound(build(), arguments.time_limit, arguments.gap_limit)
            own, child = (resource.getrusage(each).ru_maxrss >> 10 for each in PROCESSES)
            print(f"{name}: orbound {ours} (so far {own} + {child} MB)", end="", flush=True)
            for setting in SETTINGS if arguments.factor else ():
                limit = arguments.factor * ours.seconds
                theirs = with_cp_sat(build(**symmetric), SETTINGS[setting], limit)
                print(f"; CP-SAT, {setting}: {theirs}", end="", flush=True)
            print()


def against_gcg(limit: float) -> None:
    python, ratios = data.environment("gcg", ["pygcgopt==0.4.0", "pyscipopt==5.2.1"]), []
    for row in (row for row in data.rows("mps/optima.csv") if row["file"] != "noswot.mps"):
        path = data.folder("mps") / row["file"]
        ours = with_orbound(path, limit, None)
        command = [python, data.HERE / "gcg.py", path, str(limit)]
        output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
        seconds, value = json.loads(output.splitlines()[-1])
        print(f"{path.stem} ({row['optimum']}): orbound {ours}; GCG {value:g} in {seconds:.2f} s")
        ratios.append(seconds / ours.seconds)
    print(f"GCG takes {statistics.geometric_mean(ratios):.2f} times as long, in the geometric mean")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "kind", choices=["rostering", "assignment", "bin-packing", "colouring", "mps"]
    )
    parser.add_argument("names", nargs="*", help="the ends of the names of the cases to run")
    parser.add_argument("--time-limit", type=float, default=120)
    parser.add_argument("--gap-limit", type=float)
    parser.add_argument("--factor", type=float, default=10, help="CP-SAT's limit over our time")
    arguments = parser.parse_args()
    with_orbound(models.colouring(12, 0.5), math.inf, None)  # loads the kernels
    if arguments.kind == "mps":
        against_gcg(arguments.time_limit)
    else:
        against_cp_sat(arguments)


if __name__ == "__main__":
    main()
