import pytest
import pyvrp
from pytest import approx

import orbound
from orbound.cli import main
from tests import data

FLEET = """NAME : fleet
TYPE : HFVRP
DIMENSION : 6
VEHICLES : 3
VEHICLES_MAX_DURATION : 90
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
2 30 0
3 0 4
4 30 3
5 33 0
6 0 40
DEMAND_SECTION
1 0 0
2 0 0
3 2 1
4 2 1
5 2 1
6 1 1
CAPACITY_SECTION
1 9 1
2 4 2
3 4 2
VEHICLES_DEPOT_SECTION
1 1
2 2
3 2
VEHICLES_FIXED_COST_SECTION
1 5
2 7
3 1
VEHICLES_UNIT_DISTANCE_COST_SECTION
1 1
2 1
3 2
VEHICLES_MAX_DISTANCE_SECTION
1 80
2 80
3 80
VEHICLES_ALLOWED_CLIENTS_SECTION
1 3 6
2 3 4 5 6
3 5
PRIZE_SECTION
1 0
2 0
3 0
4 0
5 0
6 11
MUTUALLY_EXCLUSIVE_GROUP_SECTION
1 4 5
DEPOT_SECTION
1
2
-1
EOF
"""
LI_LIM = "2 10 1\n0 0 0 0 0 99 0 0 0\n1 0 3 -6 0 99 1 2 0\n2 4 0 6 0 99 1 0 1\n"
SHIPMENTS = """TYPE : PDPTW
DIMENSION : 3
CAPACITY : 10
EDGE_WEIGHT_TYPE : EXACT_2D
NODE_COORD_SECTION
1 0 0
2 0 3
3 4 0
PICKUP_AND_DELIVERY_SECTION
1 0 0 99 0 0 0
2 -6 0 99 1 3 0
3 6 0 99 1 0 2
EOF
"""


def written(folder, text, name="instance"):
    (folder / name).write_text(text)
    return folder / name


def tour(kind, *places):
    lines = "".join(f"{k} {place}\n" for k, place in enumerate(places, start=1))
    head = f"TYPE : TSP\nDIMENSION : {len(places)}\nEDGE_WEIGHT_TYPE : {kind}\n"
    return f"{head}NODE_COORD_SECTION\n{lines}EOF\n"


def test_a_plan_for_a_fleet_file_is_written_so_that_pyvrp_prices_it_alike(tmp_path):
    # PyVRP's reader takes groups only with one depot.
    file = written(tmp_path, FLEET.replace("MUTUALLY_EXCLUSIVE_GROUP_SECTION\n1 4 5\n", ""))
    problem = orbound.read(file)
    result = orbound.solve(problem, exact=True)
    orbound.write_plans(problem, result, tmp_path / "plan.sol")
    theirs = pyvrp.read_solution(tmp_path / "plan.sol", pyvrp.read(file, "round"))
    assert theirs.is_feasible()
    assert pyvrp.CostEvaluator([0, 0], 0, 0).cost(theirs) == result.bound == 5 + 8 + 7 + 10 + 11


def test_the_outputs_show_vehicles_depots_and_dropped_customers(tmp_path, capsys):
    file, stored = written(tmp_path, FLEET), tmp_path / "result.json"
    assert main(["solve", str(file), "--exact", "--json", str(stored)]) == 0
    problem, result = orbound.read(file), orbound.load(stored)
    assert result.bound == 5 + 8 + 7 + 6 + 11
    assert main(["check", str(file), str(stored)]) == 0
    assert "vehicle 0: 3" in capsys.readouterr().out
    lines = {
        line.get_label(): line.get_xydata() for line in orbound.plot(problem, result).axes[1].lines
    }
    assert lines["depot"].tolist() == [[0, 0], [30, 0]] and len(lines["not visited"]) == 2
    assert [30, 0] in [each[0].tolist() for each in lines.values() if len(each) == 3]
    page = orbound.report(problem, result)
    assert "Route 1, vehicle 0 from 1" in page and "Not visited: 2 customers" in page


def test_route_k_of_a_sol_file_belongs_to_vehicle_k(tmp_path, capsys):
    file = written(tmp_path, FLEET)
    for plan, code in ("Route #1: 2\nRoute #2: 3\n", 0), ("Route #1: 2\nRoute #3: 3\n", 1):
        assert bool(main(["check", str(file), str(written(tmp_path, plan, "p.sol"))])) == code
    assert "may not serve 4" in capsys.readouterr().out


@pytest.mark.parametrize(("text", "route"), [(LI_LIM, (2, 1)), (SHIPMENTS, (3, 2))])
def test_a_pickup_comes_before_its_delivery(tmp_path, text, route):
    problem = orbound.read(written(tmp_path, text))
    assert orbound.solve(problem).solutions == (orbound.Solution((12,), (route,)),)
    assert "delivers before" in orbound.check(problem, [route[::-1]]).faults[0]


@pytest.mark.parametrize(
    ("kind", "places", "distance"),
    [
        ("EUC_3D", ("0 0 0", "2 3 6.4"), 7),
        ("MAN_2D", ("0 0", "1.3 -2.3"), 4),
        ("MAN_3D", ("0 0 0", "1 -2 3"), 6),
        ("MAX_2D", ("0 0", "1.3 -2.5"), 3),
        ("MAX_3D", ("0 0 0", "1 -2 3"), 3),
        ("CEIL_2D", ("0 0", "1 1"), 2),
        ("ATT", ("6734 1453", "2233 10"), 1495),  # The first two of att48.
        ("GEO", ("16.47 96.10", "16.47 94.44"), 153),  # Those of burma14.
        ("GEO", ("38.24 20.42", "36.08 -5.21"), 2314),  # 1 and 11 of ulysses16.
        ("XRAY1", ("350 0 0", "5 12 14"), 1500),
        ("XRAY2", ("350 0 0", "5 12 14"), 1217),
    ],
)
def test_each_weight_type_of_tsplib_is_read(tmp_path, kind, places, distance):
    problem = orbound.read(written(tmp_path, tour(kind, *places)))
    assert (problem.travel[0, 1], problem.travel[1, 0], problem.max_vehicles) == (
        distance,
        distance,
        1,
    )


def test_a_tsplib_tour_is_checked_from_wherever_it_starts(tmp_path, capsys):
    file = written(tmp_path, tour("EUC_2D", "0 0", "0 3", "4 3", "4 0").replace("TSP", "TSP (X)"))
    plan = written(tmp_path, "TYPE : TOUR\nTOUR_SECTION\n3 4\n1\n2\n-1\nEOF\n", "p.tour")
    assert main(["check", str(file), str(plan)]) == 0
    assert "optimal" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (FLEET.replace("VEHICLES : 3", "VEHICLES : 4"), "has 3 lines, but VEHICLES is 4"),
        (FLEET.replace("2 2\n3 2\n", "2 2\n3 3\n"), "node 3, which is not in DEPOT_SECTION"),
        (FLEET.replace("1 4 5\n", "1 4 2\n"), "line 53: node 2 is repeated, or is no customer"),
        (FLEET.replace("1 9 1\n", "1 9\n"), "line 22: CAPACITY_SECTION needs a vehicle and 2"),
        (FLEET.replace("PRIZE", "RELEASE_TIME"), "does not model RELEASE_TIME_SECTION"),
        (LI_LIM.rpartition("2 4")[0], "line 3: node 1 is paired with 2, which is missing"),
        (LI_LIM.replace("-6", "-7"), "line 3: node 1 .* delivers more"),
        (LI_LIM.replace("10 1", "10 2"), "speed of 1"),
        (tour("SPECIAL", "0 0"), "does not model EDGE_WEIGHT_TYPE SPECIAL"),
    ],
    ids=range(9),
)
def test_a_fault_is_named_with_its_line(tmp_path, text, message):
    with pytest.raises(orbound.InputError, match=message):
        orbound.read(written(tmp_path, text))


@data.needed
@pytest.mark.parametrize("plan", data.files("fleets/*.sol"), ids=lambda path: path.stem)
def test_each_published_fleet_plan_passes_at_its_cost(plan):
    rounding = {"M": "nearest", "p": "tenths"}.get(plan.name[0], "none")
    arguments = [str(plan.with_suffix(".vrp")), str(plan), "--round", rounding, "--time-limit", "0"]
    assert main(["check", *arguments]) == 0


@data.needed
@pytest.mark.parametrize(
    "row", data.rows("pickup-delivery/best-known.csv"), ids=lambda r: r["file"]
)
def test_each_published_pickup_and_delivery_plan_passes_at_its_cost(row):
    file = data.ROOT / "pickup-delivery" / row["file"]
    lines = file.with_suffix(".sol").read_text().splitlines()
    routes = [list(map(int, line.partition(":")[2].split())) for line in lines]
    verdict = orbound.check(orbound.read(file), routes)
    assert (verdict.faults, verdict.objectives) == ((), approx((float(row["length"]),), abs=1e-4))
