"""The covering tour in this checkout and in another one, case by case in turn.

Times are processor seconds. A front that the two prove differently ends the run.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks import data, thesis_grid

WORKER = """
import json, sys, time
import orbound

for line in sys.stdin:
    file, stops, exact = json.loads(line)
    problem, start = orbound.read(file, max_stops=stops), time.process_time()
    result = orbound.solve(problem, exact=exact)
    seconds = time.process_time() - start
    print(json.dumps([seconds, result.upper.points, result.gap["mu2"]]), flush=True)
"""


class Checkout:
    def __init__(self, folder: Path) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-c", WORKER],
            cwd=folder,
            env=os.environ | {"PYTHONPATH": str(folder)},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        self.solve((5, 10, 40, 80, 1), exact=True)  # loads the kernels

    def solve(self, case: tuple[int, ...], exact: bool) -> tuple[float, list[list[float]], float]:
        """The seconds, the plans, and μ2."""
        assert self._process.stdin and self._process.stdout
        with tempfile.TemporaryDirectory() as folder:
            file = thesis_grid.written(folder, *case[1:])
            print(json.dumps([str(file), case[0], exact]), file=self._process.stdin, flush=True)
            seconds, points, mu2 = json.loads(self._process.stdout.readline())
        return seconds, points, mu2


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, help="the folder of the other checkout")
    parser.add_argument("part", choices=["grid", "hundred"])
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    arguments = parser.parse_args()
    exact = arguments.part == "grid"
    classes = list(thesis_grid.THESIS) if exact else [(8, 1, 100, 300), (8, 10, 100, 300)]
    sides, totals = [Checkout(data.HERE.parent), Checkout(arguments.other.resolve())], np.zeros(2)
    for case in ((*key, seed) for seed in arguments.seeds for key in classes):
        ours, theirs = (side.solve(case, exact) for side in sides)
        if exact and not (len(ours[1]) == len(theirs[1]) and np.allclose(ours[1], theirs[1])):
            sys.exit(f"{case}: the fronts differ")
        totals += ours[0], theirs[0]
        both = (f"{s:6.2f} s {len(plans):3} plans μ2 {mu2:.2%}" for s, plans, mu2 in (ours, theirs))
        print(f"{case!s:22}", *both, sep=" | ", flush=True)
    print(f"in all {totals[0]:.1f} s against {totals[1]:.1f} s: {totals[0] / totals[1]:.2f}")


if __name__ == "__main__":
    main()
