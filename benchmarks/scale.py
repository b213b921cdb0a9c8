"""Time and memory against size, from 50 to 500 sites. Each size runs in a process of its own."""

import argparse
import resource

from matplotlib.figure import Figure

import orbound
from benchmarks import thesis_grid
from orbound.workers import processes

SIZES = (50, 100, 200, 350, 500)


def measure(sites: int, time_limit: float) -> tuple[str, float, float, float]:
    orbound.solve(thesis_grid.instance(3, 2, 10, 20, 1))  # loads the kernels
    result = orbound.solve(thesis_grid.instance(8, 10, sites, 3 * sites, 1), time_limit=time_limit)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return result.status.value, result.statistics["seconds"], megabytes, 100 * result.gap["mu2"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=120)
    parser.add_argument("--plot", default="scale.png")
    arguments = parser.parse_args()
    rows = []
    for sites in SIZES:
        with processes(1) as executor:
            status, *values = executor.submit(measure, sites, arguments.time_limit).result()
        print(
            f"{sites:4} sites: {status:8}",
            "{:6.1f} s {:5.0f} MB, μ2 {:.2f}%".format(*values),
            flush=True,
        )
        rows.append(values)
    figure = Figure(figsize=(10, 2.8), layout="constrained")
    labels = f"seconds (limit {arguments.time_limit:g})", "peak memory, MB", "gap μ2, %"
    for ax, label, values in zip(
        figure.subplots(1, 3), labels, zip(*rows, strict=True), strict=True
    ):
        ax.plot(SIZES, values, "o-")
        ax.set(xlabel="sites", title=label, ylim=(0, 1.1 * max(values)))
    figure.savefig(arguments.plot, dpi=100)


if __name__ == "__main__":
    main()
