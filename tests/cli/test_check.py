from pathlib import Path

import pytest

from tests import data
from tests.formats.test_routing_files import VRP


@pytest.mark.parametrize(
    ("plan", "code", "message"),
    [
        ("Route #1: 1\nRoute #2: 2\nCost 10", 0, "optimal"),
        ("Route #1: 1 2\nCost 9", 3, "route 1: its load 13 is above the capacity 10"),
        ("Route #1: 1\nCost 2", 3, "customer 3 is visited 0 times"),
        ("Route #1: 1\nRoute #2: 2\nCost 9", 3, "states the value 9, but has 10"),
        ("Route #1: 1 7", 2, "line 1: the instance has no customer 7"),
        ("Route 1 2", 2, "line 1: expected"),
        ('{"format": 1}', 2, "not a result of orbound"),
        ('{"format": 2, "solutions": []}', 2, "format 2 is unknown"),
        ("{\n,", 2, "line 2: this is not JSON"),
    ],
)
def test_a_plan_is_verified(run, plan, code, message):
    Path("a.vrp").write_text(VRP)
    Path("a.sol").write_text(plan)
    status, out, err = run("check", "a.vrp", "a.sol")
    assert status == code and message in out + err


def test_a_plan_that_is_not_optimal_gets_its_gap(run):
    Path("a.vrp").write_text(VRP.replace("CAPACITY : 10", "CAPACITY : 20"))
    Path("a.sol").write_text("Route #1: 1\nRoute #2: 2\nCost 10")
    assert "relative gap 10.00%" in run("check", "a.vrp", "a.sol")[1]


def test_our_own_result_passes_under_its_limits_and_fails_under_tighter_ones(run):
    clinics = data.EXAMPLES / "clinics.csv"
    run("solve", clinics, "--max-stops", 4, "--json", "a.json")
    code, out, _ = run("check", clinics, "a.json", "--max-stops", 4)
    assert code == 0 and "plans are feasible" in out and "mu2" in out
    code, out, _ = run("check", clinics, "a.json", "--max-stops", 3)
    assert code == 3 and "4 stops are more than 3" in out
