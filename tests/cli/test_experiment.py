import csv
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import orbound

FILES = ["tour-1.csv", "tour-2.csv"]
COMMAND = ["experiment", *FILES, "--vary", "max-stops=2,3,4", "--table", "table.csv"]


@pytest.fixture(autouse=True)
def tours(run):
    for seed, file in enumerate(FILES, start=1):
        run("generate", file, "--sites", 12, "--demands", 20, "--seed", seed)


def stored():
    table = Path("table.csv")
    return list(csv.DictReader(table.read_text().splitlines())) if table.exists() else []


@pytest.mark.parametrize(
    ("stop", "code"), [(signal.SIGKILL, -9), (signal.SIGINT, 130), (signal.SIGTERM, 130)]
)
def test_a_run_that_is_killed_loses_nothing_and_repeats_nothing(run, stop, code):
    command = [*COMMAND, "--vary", "strategy=pps,soga"]
    with subprocess.Popen([sys.executable, "-m", "orbound", *command], process_group=0) as process:
        while len(stored()) < 2 and process.poll() is None:
            time.sleep(0.005)
        os.killpg(process.pid, stop)
    before = stored()
    assert process.returncode == code and 2 <= len(before) < 12
    assert run(*command)[0] == 0
    after = stored()
    assert after[: len(before)] == before  # A case that ran again would differ in its seconds.
    assert len({row["case"] for row in after}) == len(after) == 12
    assert {row["status"] for row in after} <= {"optimal", "bounded"}


def test_dask_gives_the_bounds_of_a_plain_solve(run):
    distributed = pytest.importorskip("distributed")
    settings = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=1, **settings) as cluster:
        code, _, _ = run(*COMMAND, "--lower-only", "--scheduler", cluster.scheduler_address)
    problems = [orbound.read(file, max_stops=stops) for file in FILES for stops in (2, 3, 4)]
    bounds = [orbound.solve(problem, lower_only=True).bound for problem in problems]
    assert code == 0 and [float(row["bound"]) for row in stored()] == pytest.approx(bounds)


def test_a_failed_case_is_told_and_the_rest_are_summarized(run):
    Path(FILES[0]).write_text("name,x,y,role\nd,0,zero,depot\n")
    code, out, errors = run(*COMMAND, "--class", r"tour-(\d)", "--jobs", 2)
    assert code == 1 and "tour-1.csv, line 2" in errors and "3 of 6 cases failed" in errors
    assert [line.split()[:3] for line in out.splitlines()[2:]] == [
        [name, stops, "1"] for name in "12" for stops in "234"
    ]


@pytest.mark.parametrize(
    ("variation", "message"),
    [
        ("strategy", "such as max-stops=5,8"),
        ("stops=1", "'stops' is not one of"),
        ("strategy=pps,sgoa", "'sgoa' is not one of"),
        ("max-length=0", "not a number above 0"),
        ("exact=maybe", "'maybe' is not one of no, yes"),
    ],
)
def test_a_bad_variation_is_refused(run, variation, message):
    code, _, errors = run(*COMMAND, "--vary", variation)
    assert code == 2 and message in errors
