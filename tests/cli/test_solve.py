import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from orbound.search.run import Run
from tests import data

CLINICS = data.EXAMPLES / "clinics.csv"
TINY = "name,x,y,role\nd,0,0,depot\n[bold]far,0,50,mandatory\n$a^$,3,4,optional\nw,3,5,demand\n"


@pytest.fixture
def tiny(tmp_path):
    (tmp_path / "tiny.csv").write_text(TINY)
    return "tiny.csv"


def test_json_to_standard_output_is_all_that_is_written(run, tiny):
    code, out, _ = run("solve", tiny, "--max-stops", 1, "--json", "-")
    result = json.loads(out)
    assert code == 0
    assert (result["format"], result["problem"], result["status"]) == (
        1,
        "covering-tour",
        "optimal",
    )
    assert result["objectives"] == ["length", "cover_distance"]
    assert result["lower"]["shape"] == "staircase" and result["lower"]["points"][1] == [110, 1]
    assert result["solutions"][1] == {"objectives": [110, 1], "routes": [["[bold]far"], ["$a^$"]]}
    assert result["gap"] == {"epsilon": 0, "largest": 0, "mu1": 0, "mu2": 0}


def test_one_objective_has_single_values_and_a_relative_gap(run, tiny):
    result = json.loads(run("solve", tiny, "--cover-distance", 99, "--json", "-")[1])
    assert (result["lower"]["points"], result["gap"]) == ([[100]], {"relative": 0})


@pytest.mark.parametrize("flags", [[], ["--lower-only"], ["--cover-distance", 2]])
def test_the_table_the_file_and_the_figure_are_written(run, tiny, flags):
    code, out, _ = run("solve", tiny, "--json", "a.json", "--plot", "a.png", *flags)
    assert code == 0 and "lower bound" in out
    assert ("[bold]far" in out) == bool(json.loads(Path("a.json").read_text())["solutions"])
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")


def test_a_mandatory_site_out_of_reach_is_named(run, tiny):
    code, out, err = run("solve", tiny, "--max-length", 99, "--json", "-", "--plot", "a.png")
    assert code == 3 and "'[bold]far'" in err
    assert json.loads(out)["status"] == "infeasible"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["missing.csv"], "missing.csv: No such file"),
        (["."], "Is a directory"),
        (["tiny.csv", "--max-stops", 0], "--max-stops: '0' is not a whole number above 0"),
        (["tiny.csv", "--max-stops", 1.5], "--max-stops"),
        (["tiny.csv", "--max-length", "nan"], "--max-length"),
        (["tiny.csv", "--time-limit", -1], "--time-limit"),
        (["tiny.csv", "--cover-distance", "near"], "or 'free'"),
        (["tiny.csv", "--json", "no/a.json"], "there is no folder no"),
        (["tiny.csv", "--json", "tiny.csv"], "overwrite the input"),
        (["tiny.csv", "--plot", "a.doc"], "must end in"),
    ],
)
def test_bad_input_gets_exit_2_and_the_cause(run, tiny, arguments, message):
    code, out, err = run("solve", *arguments)
    assert (code, out) == (2, "") and message in err
    assert Path(tiny).read_text() == TINY


def test_ctrl_c_writes_valid_sets_and_exits_with_130(run, monkeypatch):
    full = json.loads(run("solve", CLINICS, "--max-stops", 5, "--json", "-")[1])
    count = Run.count_iteration

    def interrupting(self, *arguments):
        count(self, *arguments)
        if self.tally.iterations == 20:
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(Run, "count_iteration", interrupting)
    code, out, _ = run("solve", CLINICS, "--max-stops", 5, "--json", "-")
    stopped = json.loads(out)
    assert (code, stopped["status"]) == (130, "stopped") and stopped["solutions"]
    for x, y in (solution["objectives"] for solution in full["solutions"]):
        assert any(a <= x and b <= y for a, b in stopped["lower"]["points"])
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_help_loads_no_solver():
    command = [sys.executable, "-X", "importtime", "-m", "orbound", "solve", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "--max-stops" in done.stdout
    assert not any(name in done.stderr for name in ("numpy", "numba", "ortools", "matplotlib"))
