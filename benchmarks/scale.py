"""Time and memory against size, from 50 to 500 sites. Each size runs in a process of its own."""

import argparse
import math
import resource

from matplotlib.figure import Figure

import orbound
from benchmarks import thesis_grid
from orbound.support.workers import processes

SIZES = (50, 100, 200, 350, 500)
GAPS = {"epsilon": "ε", "largest": "largest", "mu2": "μ2"}


def measure(sites: int, seed: int, time_limit: float) -> tuple[str, float, float, dict[str, float]]:
    """The status and plans, seconds, megabytes, and each gap in percent: NaN if it is unknown."""
    orbound.solve(thesis_grid.instance(3, 2, 10, 20, 1))  # loads the kernels
    problem = thesis_grid.instance(8, 10, sites, 3 * sites, seed)
    result = orbound.solve(problem, time_limit=time_limit)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    gaps = {name: math.nan if gap is None else 100 * gap for name, gap in result.gap.items()}
    status = f"{result.status.value:8} {len(result.solutions):3} plans"
    return status, result.statistics["seconds"], megabytes, gaps


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=120)
    parser.add_argument("--plot", default="scale.png")
    parser.add_argument("--sites", type=int, nargs="+", default=SIZES)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    rows = []
    for sites in arguments.sites:
        with processes(1) as executor:
            status, *row = executor.submit(
                measure, sites, arguments.seed, arguments.time_limit
            ).result()
        seconds, megabytes, gaps = row
        print(
            f"{sites:4} sites: {status:8} {seconds:6.1f} s {megabytes:5.0f} MB",
            *(f"{label} {gaps[name]:.2f}%" for name, label in GAPS.items()),
            sep=", ",
            flush=True,
        )
        rows.append(row)
    times, sizes, all_gaps = zip(*rows, strict=True)
    figure = Figure(figsize=(10, 2.8), layout="constrained")
    axes = figure.subplots(1, 3)
    axes[0].plot(arguments.sites, times, "o-")
    axes[1].plot(arguments.sites, sizes, "o-")
    for name, label in GAPS.items():
        axes[2].plot(arguments.sites, [gaps[name] for gaps in all_gaps], "o-", label=label)
    axes[2].legend()
    titles = f"seconds (limit {arguments.time_limit:g})", "peak memory, MB", "gaps, %"
    for ax, title in zip(axes, titles, strict=True):
        ax.set(xlabel="sites", title=title, ylim=(0, 1.1 * ax.get_ylim()[1]))
    figure.savefig(arguments.plot, dpi=100)


if __name__ == "__main__":
    main()
