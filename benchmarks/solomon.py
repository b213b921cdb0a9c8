"""Root bounds on Solomon's instances, against vrpy. Both sides also make a plan."""

import argparse
import math

import numpy as np

import orbound
from benchmarks import data


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--vrpy", type=float, default=60, help="its limit; 0 leaves it out")
    limit = parser.parse_args().vrpy
    orbound.solve(orbound.read(data.folder("solomon/R102.txt"), customers=15))  # loads the kernels
    for row in data.rows("solomon/root-bounds.csv"):
        customers, file = int(row["customers"]), data.folder("solomon") / row["file"]
        problem = orbound.read(file, customers=customers, max_vehicles=math.inf)
        alone = orbound.solve(problem, plain_lp=True, lower_only=True).statistics["seconds"]
        result = orbound.solve(problem, plain_lp=True)
        seconds = result.statistics["seconds"]
        line = (
            f"{file.stem:5} {customers:3}  bound {result.lower.at():9.4f} ({row['lp_bound']:>9})"
            f"  plan {result.upper.points[0][0]:6.1f}  {seconds:.3f} s, bound alone {alone:.3f} s"
        )
        if limit and customers <= 50:
            instance = {
                "travel": np.nan_to_num(problem.travel, posinf=0).tolist(),
                "demands": problem.demands.astype(int).tolist(),
                "capacity": int(problem.capacity),
                "service": problem.service_times.tolist(),
                "windows": problem.time_windows.tolist(),
            }
            theirs, value = data.run_peer("vrpy", instance, limit)
            over = "over " * math.isnan(value)
            line += f" | vrpy {value:.4f} in {theirs:.1f} s: {over}{theirs / seconds:.0f} times"
        print(line, flush=True)


if __name__ == "__main__":
    main()
