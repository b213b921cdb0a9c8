"""What the defaults rest on: each DSSR variant, each stabilization, and column deletion."""

import argparse
from statistics import geometric_mean
from typing import Any

import orbound
from benchmarks import data, thesis_grid

ROUTING = ["solomon/R103.txt", "solomon/RC101.txt", "solomon/C201.txt", "solomon/R201.txt"]
ROUTING += ["cvrp/A-n32-k5.vrp", "cvrp/CMT6.vrp", "cvrp/X-n101-k25.vrp"]
TOURS = [(5, 1, 30, 90), (8, 1, 40, 80), (5, 13, 50, 100), (8, 10, 40, 120), (8, 25, 50, 100)]


def report(name: str, problems: list[Any], limit: float, **options: Any) -> None:
    options |= {"time_limit": limit, "lower_only": True, "plain_lp": True}
    results = [orbound.solve(problem, **options) for problem in problems]
    seconds = geometric_mean(result.statistics["seconds"] for result in results)
    cut = sum(result.status == "stopped" for result in results)
    print(
        f"  {name:22} geometric mean {seconds:6.3f} s, {cut} of {len(results)} cut off", flush=True
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["growth", "master"])
    part = parser.parse_args().part
    orbound.solve(thesis_grid.instance(3, 2, 10, 20, 1))  # loads the kernels
    if part == "growth":
        paths = [orbound.read(file) for file in sorted(data.folder("spprclib").glob("*.sppcc"))]
        for growth in ("ng", "hmo", "hmo-all", "mo-all", "m-all"):
            report(growth, paths, 1, pricer=orbound.Labeling(growth))
        return
    families = {
        "routing": [orbound.read(data.folder(name)) for name in ROUTING],
        "covering tour": [thesis_grid.instance(*key, seed=1) for key in TOURS],
    }
    for family, problems in families.items():
        print(family)
        for stabilization in ("none", "smoothing", "boxstep", "du-merle"):
            report(stabilization, problems, 20, stabilization=stabilization)
        report("default, no deletion", problems, 20, delete_columns=False)
        report("default, cold start", problems, 20, pricer=orbound.Labeling(warm_start=False))


if __name__ == "__main__":
    main()
