"""The reference data, and the peers' own environment."""

import csv
import json
import math
import os
import subprocess
import sys
import venv
from pathlib import Path
from typing import Any

HERE = Path(__file__).parent


def folder(name: str) -> Path:
    if "ORBOUND_DATA" not in os.environ:
        sys.exit("Set ORBOUND_DATA to the folder of reference data; see docs/benchmarks.md.")
    return Path(os.environ["ORBOUND_DATA"], name)


def rows(name: str) -> list[dict[str, str]]:
    return list(csv.DictReader(folder(name).read_text().splitlines()))


def environment(name: str, *installs: list[str]) -> Path:
    """The Python of a virtual environment. On first use, pip gets each list of arguments."""
    python = HERE.parent / ".venv-peers" / name / "bin" / "python"
    if not python.exists():
        venv.create(python.parent.parent, with_pip=True)
        for arguments in installs:
            subprocess.run([python, "-m", "pip", "install", "-q", *arguments], check=True)
    return python


def run_peer(name: str, instance: dict[str, Any], limit: float) -> tuple[float, float]:
    """A peer's solve time and its value. One that is cut off gets the limit, and NaN."""
    python = environment(
        "paths", ["routepricer==1.0.0", "cspy==1.0.3", "pulp<3"], ["--no-deps", "vrpy==0.5.1"]
    )
    command = [python, HERE / "peers.py", name, str(limit)]
    done = subprocess.run(command, input=json.dumps(instance), capture_output=True, text=True)
    if done.returncode == -14:  # SIGALRM: peers.py sets an alarm when the solve begins.
        return limit, math.nan
    if done.returncode:
        sys.exit(f"{name} failed:\n{done.stderr}")
    seconds, value = json.loads(done.stdout.splitlines()[-1])
    return seconds, value
