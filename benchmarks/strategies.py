"""Every strategy under both formulations of the covering tour: the thesis's Tables 4.1 to 4.6.

It goes through the grid in a fixed random order, one seed after another, until the time is up.
"""

import argparse
import random
import time
from collections import defaultdict
from statistics import mean

import orbound
from benchmarks import thesis_grid
from orbound.cli import display
from orbound.options import STRATEGIES

VARIANTS = [(2, each) for each in STRATEGIES] + [(1, each) for each in STRATEGIES[:5]]


def measures(result: orbound.Result) -> list[float]:
    counts = result.statistics
    return [
        counts["seconds"],
        max(counts["pricing_calls"].values(), default=0),
        counts["columns"],
        len(result.lower.points),
        100 * result.gap["mu1"],
        100 * result.gap["mu2"],
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=20)
    end = time.monotonic() + 60 * parser.parse_args().minutes
    orbound.solve(thesis_grid.instance(3, 2, 10, 20, 1))  # loads the kernels
    classes = random.Random(0).sample(list(thesis_grid.THESIS), len(thesis_grid.THESIS))
    results = defaultdict(list)
    for key, seed in ((key, seed) for seed in thesis_grid.SEEDS for key in classes):
        problem, row = thesis_grid.instance(*key, seed), {}
        for formulation, strategy in VARIANTS:
            options = {"formulation": formulation, "strategy": strategy, "plain_lp": True}
            left = max(end - time.monotonic(), 0)
            row[formulation, strategy] = orbound.solve(problem, time_limit=left, **options)
        if any(result.status == "stopped" for result in row.values()):
            break
        for variant, result in row.items():
            results[variant].append(measures(result))
        print(key, *(f"{each.statistics['seconds']:.1f}" for each in row.values()), flush=True)

    headers = ["s", "pricing calls", "columns", "points", "μ1%", "μ2%"]
    table = display.table("formulation", "strategy", "instances", *headers)
    for (formulation, strategy), rows in results.items():
        means = (f"{mean(column):.2f}" for column in zip(*rows, strict=True))
        table.add_row(str(formulation), strategy, str(len(rows)), *means)
    display.console().print(table)


if __name__ == "__main__":
    main()
