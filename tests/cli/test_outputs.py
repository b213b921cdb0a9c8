import csv
import json
import math
from pathlib import Path

import pytest
import vrplib

import orbound
from orbound.bounds import LowerSet
from orbound.cli import display
from tests.formats.test_routing_files import VRP

SITES = """name,lat,lon,role
base,50,8,depot
=1+1,50.1,8,mandatory
Zoë,50,8.4,optional
far,50,8.5,demand
"""


@pytest.fixture(autouse=True)
def files(tmp_path):
    (tmp_path / "sites.csv").write_text(SITES, encoding="utf-8")
    (tmp_path / "flat.csv").write_text(SITES.replace("lat,lon", "x,y"), encoding="utf-8")
    (tmp_path / "a.vrp").write_text(VRP)


def rows(name):
    with open(name, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_csv_and_geojson_hold_each_plan(run):
    flags = ["--max-stops", 1, "--json", "a.json", "--plans", "a.csv", "--plans", "a.geojson"]
    assert run("solve", "sites.csv", *flags)[0] == 0
    _, second = orbound.load("a.json").solutions
    assert [(row["plan"], row["route"], row["name"], row["lon"]) for row in rows("a.csv")] == [
        ("1", "1", "'=1+1", "8.0"),
        ("2", "1", "'=1+1", "8.0"),
        ("2", "2", "Zoë", "8.4"),
    ]
    assert float(rows("a.csv")[2]["length"]) == second.objectives[0]
    features = json.loads(Path("a.geojson").read_text())["features"]
    *_, route, stop, demand = (each for each in features if each["properties"]["plan"] == 2)
    assert route["geometry"] == {"type": "LineString", "coordinates": [[8, 50], [8.4, 50], [8, 50]]}
    assert stop["properties"]["name"] == demand["properties"]["nearest_stop"] == "Zoë"
    assert demand["properties"]["distance"] == pytest.approx(7.147, abs=1e-3)


def test_no_name_becomes_a_formula(tmp_path):
    names = ("=a", "+a", "-a", "@a", " =a", "\ta", 'a,"b"\n=c', -1)
    plan = orbound.Solution((-2.5,), (names,))
    result = orbound.Result("path", "optimal", ("cost",), LowerSet.staircase([(-2.5,)]), (plan,))
    orbound.write_plans(None, result, tmp_path / "a.csv")
    written = rows(tmp_path / "a.csv")
    assert [row["name"] for row in written] == [*("'" + n for n in names[:6]), names[6], "-1"]
    assert written[0]["cost"] == "-2.5"


def test_columns_are_counted_from_1(tmp_path):
    problem = orbound.SetCovering([1, 1, 3], [[1, 0, 1], [0, 1, 1]])
    orbound.write_plans(problem, orbound.solve(problem), tmp_path / "a.csv")
    assert [row["column"] for row in rows(tmp_path / "a.csv")] == ["1", "2"]


@pytest.mark.parametrize(("rounding", "cost"), [("nearest", 10), ("none", 10.52)])
def test_a_sol_file_passes_check_and_another_reader(run, rounding, cost):
    run("solve", "a.vrp", "--round", rounding, "--plans", "a.sol")
    assert vrplib.read_solution("a.sol") == {"routes": [[1], [2]], "cost": cost}
    code, out, _ = run("check", "a.vrp", "a.sol", "--round", rounding)
    assert code == 0 and "optimal" in out


def test_a_run_without_a_plan_leaves_no_older_one(run):
    run("solve", "a.vrp", "--plans", "a.sol", "--plans", "a.csv")
    assert run("solve", "a.vrp", "--max-length", 1, "--plans", "a.sol", "--plans", "a.csv")[0] == 3
    assert "Route" not in Path("a.sol").read_text() and not rows("a.csv")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("flat.csv --plans a.geojson", "needs a sites table with lat and lon"),
        ("sites.csv --plans a.sol", "needs routing"),
        ("a.vrp --longest-route --plans a.sol", "one objective"),
        ("a.vrp --plans a.xls", "must end in one of .csv"),
        ("a.vrp --lower-only --plans a.sol", "no plans"),
        ("a.vrp --report a.pdf", "must end in one of .html"),
        ("a.vrp --report no/a.html", "no folder"),
        ("sites.csv --plans sites.csv", "overwrite"),
        ("sites.csv --distances flat.csv --plans flat.csv", "overwrite"),
        ("sites.csv --plans a.csv --plans ./a.csv", "overwrite"),
    ],
)
def test_an_output_that_cannot_be_made_is_refused_before_the_solve(
    run, monkeypatch, arguments, message
):
    monkeypatch.setattr("orbound.solver.solve.solve", lambda *_, **__: pytest.fail("it solved"))
    code, _, err = run("solve", *arguments.split())
    assert code == 2 and message in err


def test_plot_gives_a_saved_result_the_report_that_solve_did(run):
    run("solve", "sites.csv", "--json", "a.json", "--report", "a.html")
    assert run("plot", "a.json", "--report", "b.html", "sites.csv", "--plot", "b.svg")[0] == 0
    assert Path("b.html").read_text() == Path("a.html").read_text()
    assert run("plot", "a.json", "--plot", "c.svg")[0] == 0
    with_map, without = (Path(name).read_text(encoding="utf-8") for name in ("b.svg", "c.svg"))
    assert "longitude" in with_map and "longitude" not in without and "cover distance" in without


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("a.json", "say what to write"),
        ("a.json flat.csv --plot a.png", "plan 1 states the value"),
        ("a.json a.vrp --plot a.png", "is for a covering-tour problem"),
        ("sites.csv --plot a.png", "not JSON"),
    ],
)
def test_plot_refuses_what_it_would_draw_wrong(run, arguments, message):
    run("solve", "sites.csv", "--json", "a.json")
    code, _, err = run("plot", *arguments.split())
    assert code == 2 and message in err and not Path("a.png").exists()


def printed(capsys, lower, *plans):
    notes, seconds = ("[b]told", "[b]new"), {"seconds": 1}
    result = orbound.Result("a", "bounded", ("x", "y"), lower, plans, None, seconds, notes)
    display.print_result(result, told=notes[:1])
    return capsys.readouterr().out


def test_the_table_abridges_a_long_lower_set_and_keeps_its_ends(capsys):
    out = printed(capsys, LowerSet.polyline((k, 1000 / k) for k in range(1, 501)))
    assert "30 of 500 points" in out and "1000.00" in out and "500.00" in out
    assert out.count("\n") < 40 and "Note: [b]new" in out and "told" not in out


def test_the_table_says_when_a_bound_is_unknown(capsys):
    out = printed(capsys, LowerSet.staircase([(-math.inf, 1)]), orbound.Solution((5, 2), ((1,),)))
    assert "5.00 unknown unknown" in " ".join(out.split())
