"""Routing with a least and a greatest route length, as in the thesis's Tables 1.1 and 1.2."""

import argparse
import math

import orbound
from benchmarks import data


def instance(row: dict[str, str], relaxed: float | None = None) -> orbound.Routing:
    given = orbound.read(data.folder("min-max-length") / row["file"])
    lengths = {"max_length": given.max_length, "min_length": float(row["min_length"])}
    return orbound.Routing(
        given.travel, given.demands, given.capacity, relaxed_min_length=relaxed, **lengths
    )


def outcome(result: orbound.Result) -> str:
    plan = result.upper.points[0][0] if result.solutions else math.nan
    cut = "*" if result.status == "stopped" else " "
    seconds = result.statistics["seconds"]
    return f"bound {result.lower.at():9.4f}{cut} plan {plan:5.0f} {seconds:6.2f} s"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__ + " A star marks a run that was cut off.")
    parser.add_argument("part", choices=["default", "rules", "relaxations"])
    parser.add_argument("--time-limit", type=float)
    arguments = parser.parse_args()
    options = {"plain_lp": True, "time_limit": arguments.time_limit}
    rows = data.rows("min-max-length/bounds.csv")
    orbound.solve(instance(rows[0]))  # loads the kernels
    for row in rows:
        if arguments.part == "default":
            listed = f"listed {row['covering_lp_bound'] or '-':>9} and {row['plan_to_beat']:>4}"
            runs = {listed: orbound.solve(instance(row), **options)}
        elif arguments.part == "rules":
            rules = {rule: orbound.Labeling(minimum_rule=rule) for rule in ("gamache", "improved")}
            runs = {k: orbound.solve(instance(row), pricer=v, **options) for k, v in rules.items()}
        else:
            minimums = [float(each["min_length"]) for each in rows if each["file"] == row["file"]]
            lower = [each for each in minimums if each < float(row["min_length"])]
            runs = {
                f"from {each:3.0f}": orbound.solve(instance(row, each), **options) for each in lower
            }
        cells = [f"{name}: {outcome(result)}" for name, result in runs.items()]
        print(f"{row['file'][:8]} {row['min_length']:>3}", *cells, sep=" | ", flush=True)


if __name__ == "__main__":
    main()
