"""What the defaults rest on: each DSSR variant, each stabilization, and column deletion."""

import argparse
from statistics import geometric_mean
from typing import Any

import orbound
from benchmarks import data, thesis_grid

ROUTING = ["solomon/R103.txt", "solomon/RC101.txt", "solomon/C201.txt", "solomon/R201.txt"]
ROUTING += ["cvrp/A-n32-k5.vrp", "cvrp/CMT6.vrp", "cvrp/X-n101-k25.vrp"]
TOURS = [(5, 1, 30, 90), (8, 1, 40, 80), (5, 13, 50, 100), (8, 10, 40, 120), (8, 25, 50, 100)]


def report(problems: list[Any], variants: dict[str, dict[str, Any]], limit: float) -> None:
    """The variants take turns on each problem, so that a drift in speed touches them alike."""
    common = {"time_limit": limit, "lower_only": True, "plain_lp": True}
    lines = [[orbound.solve(p, **common, **each) for each in variants.values()] for p in problems]
    for name, results in zip(variants, zip(*lines, strict=True), strict=True):
        seconds = geometric_mean(result.statistics["seconds"] for result in results)
        cut = sum(result.status == "stopped" for result in results)
        print(f"  {name:22} geometric mean {seconds:6.3f} s, {cut} of {len(results)} cut off")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["growth", "master"])
    part = parser.parse_args().part
    orbound.solve(thesis_grid.instance(3, 2, 10, 20, 1))  # loads the kernels
    if part == "growth":
        paths = [orbound.read(file) for file in sorted(data.folder("spprclib").glob("*.sppcc"))]
        growths = ("ng", "hmo", "hmo-all", "mo-all", "m-all")
        return report(paths, {each: {"pricer": orbound.Labeling(each)} for each in growths}, 1)
    families = {
        "routing": [orbound.read(data.folder(name)) for name in ROUTING],
        "covering tour": [thesis_grid.instance(*key, seed=1) for key in TOURS],
    }
    variants: dict[str, dict[str, Any]] = {
        **{each: {"stabilization": each} for each in ("none", "smoothing", "boxstep", "du-merle")},
        "default, no deletion": {"delete_columns": False},
        "labeling, warm start": {"pricer": orbound.Labeling()},
        "labeling, cold start": {"pricer": orbound.Labeling(warm_start=False)},
    }
    for family, problems in families.items():
        print(family)
        report(problems, variants, 20)


if __name__ == "__main__":
    main()
