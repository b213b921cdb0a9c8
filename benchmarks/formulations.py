"""Both formulations' lower sets against the same plans: the thesis's Tables 4.5 and 4.6."""

from collections import defaultdict
from statistics import mean

import orbound
from benchmarks import thesis_grid
from orbound.bounds import mu1, mu2
from orbound.cli import display


def main() -> None:
    by_mandatory = defaultdict(list)
    for key in (key for key in thesis_grid.THESIS if key[2] <= 40):
        problem = thesis_grid.instance(*key, seed=1)
        first = orbound.solve(problem, formulation=1, plain_lp=True, lower_only=True)
        second = orbound.solve(problem, formulation=2, plain_lp=True)
        gaps = [100 * mu(each.lower, second.upper) for each in (first, second) for mu in (mu1, mu2)]
        share = "the depot" if key[1] == 1 else "half" if 2 * key[1] == key[2] else "a quarter"
        by_mandatory[share].append([len(second.lower.points), len(second.solutions), *gaps])

    table = display.table("mandatory", "points", "plans", "1: μ1%", "1: μ2%", "2: μ1%", "2: μ2%")
    for share, rows in by_mandatory.items():
        table.add_row(share, *(f"{mean(column):.1f}" for column in zip(*rows, strict=True)))
    display.console().print(table)


if __name__ == "__main__":
    main()
