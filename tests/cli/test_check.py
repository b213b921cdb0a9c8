from pathlib import Path

import pytest

import orbound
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


@pytest.mark.parametrize(
    ("cost", "flags", "used", "advice"),
    [
        ("10.52", [], "nearest (the default", "valid with --round none."),  # 2 (1.26 + 4)
        ("10.4", [], "nearest (the default", "valid with --round tenths."),  # 2 (1.2 + 4)
        ("10", ["--round", "none"], "none.", "valid with --round nearest or --round tenths."),
        ("12", [], "nearest (the default", None),
    ],
)
def test_the_rounding_is_printed_with_one_under_which_the_plan_holds(
    run, cost, flags, used, advice
):
    Path("a.vrp").write_text(VRP)
    Path("a.sol").write_text(f"Route #1: 1\nRoute #2: 2\nCost {cost}")
    code, out, _ = run("check", "a.vrp", "a.sol", *flags)
    assert code == 3 and f"Rounding of distances: {used}" in out
    assert advice in out if advice else "valid with" not in out


def test_a_valid_plan_has_its_rounding_printed_too(run):
    Path("a.vrp").write_text(VRP.replace("EUC_2D", "CEIL_2D"))
    Path("a.sol").write_text("Route #1: 1\nRoute #2: 2\nCost 12")
    code, out, _ = run("check", "a.vrp", "a.sol")
    assert code == 0 and "Rounding of distances: up (the default" in out
    assert "valid with no --round" in run("check", "a.vrp", "a.sol", "--round", "none")[1]


def test_a_large_cost_must_be_stated_to_its_last_digit(run):
    Path("a.vrp").write_text(VRP.replace("3 0 4", f"3 0 {2**44}"))
    Path("a.sol").write_text(f"Route #1: 1\nRoute #2: 2\nCost {2**45}")
    code, out, _ = run("check", "a.vrp", "a.sol")
    assert code == 3 and f"states the value {2**45}, but has {2**45 + 2}" in out


def test_a_problem_without_routes_is_refused(run):
    Path("a.scp").write_text("1 1\n1\n1\n1 1\n")
    code, _, err = run("check", "a.scp", "a.sol")
    assert code == 2 and "has no routes" in err


@pytest.mark.parametrize(
    ("table", "flags", "named"),
    [
        (b"name;x;y;role\nd;1,234;0;depot\n", [], "--decimal point or --decimal comma"),
        (b"name,role\nd,depot\n", [], "--distances FILE"),
        (b"name,x,y,role\n\x81,0,0,depot\n", [], "--encoding cp1250"),
        (b"name,x,y,role\nd,0,0,depot\n", ["--customers", 2], "--customers does not apply"),
    ],
)
def test_a_reader_names_flags_on_the_command_line_only(run, table, flags, named):
    Path("a.csv").write_bytes(table)
    assert named in run("check", "a.csv", "a.sol", *flags)[2]
    options = {"customers": 2} if flags else {}
    with pytest.raises(orbound.InputError) as caught:
        orbound.read("a.csv", **options)
    keyword = named.split()[0].lstrip("-").replace("-", "_")
    assert keyword in str(caught.value) and "--" not in str(caught.value)
    stored = orbound.experiment(["a.csv"], **options).rows[0]["error"]
    assert "the option" in stored and "--" not in stored


def test_a_plan_file_is_not_told_of_an_encoding_option_that_it_lacks(run):
    Path("a.vrp").write_text(VRP)
    Path("a.sol").write_bytes(b"Route #1: \x81")
    assert run("check", "a.vrp", "a.sol")[2].endswith("save the file as UTF-8\n")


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
