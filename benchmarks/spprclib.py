"""SPPRCLIB's path problems, against PathWyse and cspy. A cut-off run counts as its limit."""

import argparse
import math
from statistics import geometric_mean

import numpy as np

import orbound
from benchmarks import data


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--limit", type=float, default=120, help="seconds for orbound")
    parser.add_argument("--pathwyse", type=float, default=30, help="its limit; 0 leaves it out")
    parser.add_argument("--cspy", type=float, default=5, help="its limit; 0 leaves it out")
    arguments = parser.parse_args()
    limits = {peer: vars(arguments)[peer] for peer in ("pathwyse", "cspy") if vars(arguments)[peer]}
    optima = {row["file"]: float(row["optimum"]) for row in data.rows("spprclib/optima.csv")}
    files = sorted(data.folder("spprclib").glob("*.sppcc"))
    orbound.solve(orbound.read(files[0]))  # loads the kernels

    ours, theirs = [], {peer: [] for peer in limits}
    for file in files:
        problem = orbound.read(file)
        result = orbound.solve(problem, time_limit=arguments.limit)
        cost = result.solutions[0].objectives[0]
        if result.status == "optimal" and cost != optima.get(file.name, cost):
            raise SystemExit(f"{file.name}: {cost} is not the published {optima[file.name]}")
        ours.append(result.statistics["seconds"])
        line = f"{file.stem:16} {result.status:8} {cost:9.0f} {ours[-1]:8.3f} s"
        (load,) = problem.resources
        instance = {
            "costs": np.nan_to_num(problem.costs, posinf=0).astype(int).tolist(),
            "demands": load.use.min(axis=0).astype(int).tolist(),
            "capacity": int(load.limit),
        }
        for peer, limit in limits.items():
            seconds, value = data.run_peer(peer, instance, limit)
            theirs[peer].append(seconds)
            note = "cut off" if math.isnan(value) else "" if value == cost else f"got {value:.0f}"
            line += f" | {peer} {seconds:7.3f} s {note:12}"
        print(line, flush=True)

    print(f"orbound: geometric mean {geometric_mean(ours):.4f} s, most {max(ours):.1f} s")
    for peer, seconds in theirs.items():
        ratio, cut = geometric_mean(seconds) / geometric_mean(ours), seconds.count(limits[peer])
        print(f"{peer}: {'over ' * bool(cut)}{ratio:.1f} times as long; cut off on {cut} files")


if __name__ == "__main__":
    main()
