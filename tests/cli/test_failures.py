"""Full disks, lost clusters and signals: what was found is written, and one line says why."""

import errno
import json
import logging
import os
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from orbound.search.run import Run
from tests import data

# The one route is 3 + 4 + 5 long.
TRIANGLE = "name,x,y,role\nd,0,0,depot\na,3,0,mandatory\nb,3,4,mandatory\nw,3,1,demand\n"
CLINICS = [data.EXAMPLES / "clinics.csv", "--max-stops", 5, "--json", "a.json"]

needs_a_full_device = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="no /dev/full")


@pytest.fixture(autouse=True)
def triangle(tmp_path):
    (tmp_path / "t.csv").write_text(TRIANGLE)


def stored():
    return json.loads(Path("a.json").read_text())


def raising(error):
    def fail(*_, **__):
        raise error

    return fail


@needs_a_full_device
def test_a_full_disk_costs_only_its_own_file(run):
    code, out, err = run("solve", "t.csv", "--json", "/dev/full", "--plans", "plans.csv")
    assert code == 1 and "12.00" in out and ",12" in Path("plans.csv").read_text()
    assert err == "orbound: /dev/full: cannot write this: No space left on device\n"


def test_an_experiment_on_a_full_disk_prints_its_summary(run, monkeypatch):
    monkeypatch.setattr(os, "fsync", raising(OSError(errno.ENOSPC, "No space left on device")))
    code, out, err = run("experiment", "t.csv", "--table", "table.csv")
    assert code == 1 and "optimal" in out
    assert err.endswith("orbound: table.csv: cannot write this: No space left on device\n")


@needs_a_full_device
@pytest.mark.parametrize(
    ("redirection", "cause"), [(">/dev/full", "No space left on device"), (">&-", "it is closed")]
)
def test_a_full_or_closed_standard_output_is_one_line(run, redirection, cause):
    command = f'"$0" -m orbound solve t.csv --json a.json {redirection}'
    done = subprocess.run(["sh", "-c", command, sys.executable], capture_output=True, text=True)
    assert done.returncode == 1 and stored()["solutions"][0]["objectives"][0] == 12
    assert done.stderr.splitlines()[-1] == f"orbound: cannot write to standard output: {cause}"
    assert "Traceback" not in done.stderr


@pytest.mark.parametrize(
    "error", [MemoryError(), ImportError("libortools.so: failed to map segment from shared object")]
)
def test_running_out_of_memory_before_there_is_a_result_is_one_line(run, monkeypatch, error):
    monkeypatch.setattr("orbound.cli.flags.read_problem", raising(error))
    assert run("solve", "t.csv") == (1, "", "orbound: out of memory\n")


def test_running_out_of_memory_in_the_search_writes_the_result_so_far(run, monkeypatch):
    monkeypatch.setattr(Run, "count_iteration", raising(MemoryError()))
    code, out, err = run("solve", *CLINICS)
    assert code == 1 and "stopped" in out and err.count("\n") == 1 and "out of memory" in err
    assert stored()["solutions"]


def test_sigterm_while_the_files_are_written_loses_none(run, monkeypatch):
    sent = []
    monkeypatch.setattr(os, "fsync", lambda _: sent.append(signal.raise_signal(signal.SIGTERM)))
    code, out, _ = run("solve", "t.csv", "--json", "a.json")
    assert code == 130 and sent and "12.00" in out and stored()["status"] == "optimal"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve t.csv --jobs 0", "--jobs must"),
        ("solve t.csv --jobs 5000", "--jobs is at most"),
        ("experiment t.csv --table a.csv --jobs 0", "--jobs must"),
        ("solve t.csv --exact --lower-only", "does not go with --lower-only"),
    ],
)
def test_an_option_is_named_by_its_flag(run, arguments, message):
    code, _, err = run(*arguments.split())
    assert code == 2 and message in err


def test_a_cluster_without_workers_is_told_and_its_loss_leaves_a_result(run, caplog):
    distributed = pytest.importorskip("distributed")
    cluster = distributed.LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None)
    closing = threading.Timer(0.5, cluster.close)

    def close_once_told(record):
        if "no workers" in record.getMessage():
            closing.start()
        return True

    logging.getLogger("orbound").addFilter(close_once_told)
    try:
        flags = "--scheduler", cluster.scheduler_address, "--time-limit", 60
        code, _, err = run("solve", *CLINICS, *flags)
    finally:
        logging.getLogger("orbound").removeFilter(close_once_told)
    closing.join()
    assert "The Dask cluster has no workers" in caplog.text
    assert code == 1 and "loss of the scheduler" in err and stored()["solutions"]
