"""Both scalarizations on set covering, against the true fronts: Table 3.1 of the thesis."""

import json

import orbound
from benchmarks import data
from orbound.bounds import UpperSet, mu1, mu2


def main() -> None:
    reference = json.loads(data.folder("set-cover/reference.json").read_text())
    for name, known in reference.items():
        problem, cells = orbound.read(data.folder("set-cover") / name), []
        for scalarization in ("weighted-sum", "epsilon"):
            options = {"scalarization": scalarization, "plain_lp": True, "lower_only": True}
            options["strategy"] = "pps"
            result = orbound.solve(problem, **options)
            cell = f"{scalarization} {result.statistics['seconds']:5.2f} s"
            cell += f" {len(result.lower.points):4} points"
            for gap in (mu1, mu2) if "front" in known else ():
                cell += f" {gap.__name__} {gap(result.lower, UpperSet(known['front'])):5.1%}"
            cells.append(cell)
        print(f"{name:12}", *cells, sep=" | ", flush=True)


if __name__ == "__main__":
    main()
