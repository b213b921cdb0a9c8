"""Every strategy under both formulations of the covering tour: the thesis's Tables 4.1 to 4.6.

It goes through the grid in a fixed random order, one seed after another, until the time is up.
"""

import argparse
import random
import time
from collections import defaultdict
from statistics import mean

from benchmarks import thesis_grid
from orbound.cli import display
from orbound.core.options import STRATEGIES

VARIANTS = [(2, each) for each in STRATEGIES] + [(1, each) for each in STRATEGIES[:5]]
SCALES = {"seconds": 1, "pricing_calls": 1, "columns": 1, "points": 1, "mu1": 100, "mu2": 100}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=20)
    end = time.monotonic() + 60 * parser.parse_args().minutes
    classes = random.Random(0).sample(list(thesis_grid.THESIS), len(thesis_grid.THESIS))
    results = defaultdict(list)
    for key, seed in ((key, seed) for seed in thesis_grid.SEEDS for key in classes):
        cases = []
        for formulation, strategy in VARIANTS:
            options = {"formulation": formulation, "strategy": strategy, "plain_lp": True}
            # Under a time limit `auto` would spend work on a coarse pass, which the others skip.
            left = None if strategy == "auto" else max(end - time.monotonic(), 0)
            cases += thesis_grid.solved(key, [seed], time_limit=left, **options)
        if any(case["status"] == "stopped" for case in cases):
            break
        for variant, case in zip(VARIANTS, cases, strict=True):
            results[variant].append([scale * case[name] for name, scale in SCALES.items()])
        print(key, *(f"{case['seconds']:.1f}" for case in cases), flush=True)

    headers = ["s", "pricing calls", "columns", "points", "μ1%", "μ2%"]
    table = display.table("formulation", "strategy", "instances", *headers)
    for (formulation, strategy), rows in results.items():
        means = (f"{mean(column):.2f}" for column in zip(*rows, strict=True))
        table.add_row(str(formulation), strategy, str(len(rows)), *means)
    display.console().print(table)


if __name__ == "__main__":
    main()
