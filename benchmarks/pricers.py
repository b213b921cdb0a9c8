"""Labeling against CP-SAT, by `orbound.compare`, on each kind of problem."""

import math

import orbound
from benchmarks import data, thesis_grid

CALL_LIMIT, TIME_LIMIT = 10, 20


def main() -> None:
    def read(name: str, **keywords: float) -> orbound.Routing:
        return orbound.read(data.folder(name), **keywords)

    problems = {
        "covering tour, 15 sites": thesis_grid.instance(4, 4, 15, 30, 1),
        "covering tour, 30 sites": thesis_grid.instance(5, 8, 30, 60, 1),
        "R101, 25 customers": read("solomon/R101.txt", customers=25),
        "RC101, 25 customers": read("solomon/RC101.txt", customers=25),
        "P-n16-k8": read("cvrp/P-n16-k8.vrp"),
        "D022-04g, min length 158": read(
            "min-max-length/D022-04g.vrp", min_length=158, max_vehicles=math.inf
        ),
        "path E-n76-k7-44": read("spprclib/E-n76-k7-44.sppcc"),
        "path B-n57-k7-20": read("spprclib/B-n57-k7-20.sppcc"),
    }
    for name, problem in problems.items():
        comparison = orbound.compare(problem, time_limit=TIME_LIMIT, call_limit=CALL_LIMIT)
        cells = [
            f"{pricer} {1000 * total['seconds_per_call']:8.2f} ms, {total['proved']:3} proved"
            for pricer, total in comparison.totals().items()
        ]
        verdict = "agree" if comparison.agrees else "DISAGREE"
        print(f"{name:25} {len(comparison.calls):3} calls", *cells, verdict, sep=" | ", flush=True)


if __name__ == "__main__":
    main()
