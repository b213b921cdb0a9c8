"""GCG on one MPS file. It runs in an environment of its own, and prints its seconds and optimum."""

import json
import math
import sys
import time
from pathlib import Path

from pygcgopt import Model


def main() -> None:
    path, limit = Path(sys.argv[1]), float(sys.argv[2])
    start, model = time.process_time(), Model()
    model.hideOutput()
    model.readProblem(str(path))
    if path.with_suffix(".dec").exists():
        model.readProblem(str(path.with_suffix(".dec")))
    model.setParam("timing/clocktype", 1)  # processor time
    model.setParam("limits/time", limit)
    model.optimize()
    value = model.getObjVal() if model.getStatus() == "optimal" else math.nan
    print(json.dumps([time.process_time() - start, value]))


if __name__ == "__main__":
    main()
