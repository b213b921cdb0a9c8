"""One job against two, on a covering tour with no mandatory site and 8 stops on a route."""

import argparse

import orbound
from benchmarks import thesis_grid


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sites", type=int, default=100)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--jobs", type=int, nargs="+", default=[1, 2])
    parser.add_argument("--time-limit", type=float)
    arguments = parser.parse_args()
    orbound.solve(thesis_grid.instance(3, 2, 10, 20, 1))  # loads the kernels
    results = []
    for jobs in arguments.jobs:
        problem = thesis_grid.instance(8, 1, arguments.sites, 3 * arguments.sites, arguments.seed)
        result = orbound.solve(problem, jobs=jobs, time_limit=arguments.time_limit)
        results.append(result)
        gap = result.gap["mu2"]
        seconds, same = result.statistics["seconds"], result.lower == results[0].lower
        print(
            f"{jobs} jobs: {result.status}, {len(result.solutions)} plans, μ2 {gap:.2%},",
            f"{seconds:.1f} s, {results[0].statistics['seconds'] / seconds:.2f} times as fast,",
            "same lower set" if same else "another lower set",
            flush=True,
        )


if __name__ == "__main__":
    main()
