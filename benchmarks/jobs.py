"""One job against two: on the bands of a covering tour's front, or on the tree of a file."""

import argparse
import resource

import orbound
from benchmarks import data, thesis_grid


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", help="to prove, such as cvrp/B-n50-k8.vrp")
    parser.add_argument("--sites", type=int, default=100, help="of the tour, if no file is given")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--jobs", type=int, nargs="+", default=[1, 2])
    parser.add_argument("--time-limit", type=float)
    parser.add_argument("--plain-lp", action="store_true", help="no cuts, so a larger tree")
    arguments = parser.parse_args()
    orbound.solve(thesis_grid.instance(3, 2, 10, 20, 1))  # loads the kernels
    for file in arguments.files or [None]:
        results = []
        for jobs in arguments.jobs:
            problem = (
                thesis_grid.instance(8, 1, arguments.sites, 3 * arguments.sites, arguments.seed)
                if file is None
                else orbound.read(data.folder(file))
            )
            options = {"time_limit": arguments.time_limit, "plain_lp": arguments.plain_lp}
            results.append(orbound.solve(problem, exact=bool(file), jobs=jobs, **options))
            print(f"{file or 'tour'}, {jobs} jobs: {compared(results[-1], results[0])}", flush=True)
    processes = resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN
    print(f"largest process: {max(resource.getrusage(p).ru_maxrss for p in processes) >> 10} MB")


def compared(result: orbound.Result, first: orbound.Result) -> str:
    seconds, nodes = result.statistics["seconds"], result.statistics["nodes"]
    return (
        f"{result.status}, {len(result.solutions)} plans, {nodes} nodes, {seconds:.1f} s, "
        f"{first.statistics['seconds'] / seconds:.2f} times as fast, "
        + ("same lower set" if result.lower == first.lower else "another lower set")
    )


if __name__ == "__main__":
    main()
