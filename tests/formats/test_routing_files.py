import math

import numpy as np
import pytest
import vrplib
from pytest import approx

import orbound
from tests import data, oracles
from tests.formats import tables

VRP = """NAME : tiny
TYPE : CVRP
DIMENSION : 3
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 10
NODE_COORD_SECTION
1 0 0
2 1.26 0
3 0 4
DEMAND_SECTION
1 0
2 6
3 7
DEPOT_SECTION
1
-1
EOF
"""
SOLOMON = """tiny

VEHICLE
NUMBER     CAPACITY
  2         10

CUSTOMER
CUST NO.   XCOORD.   YCOORD.    DEMAND   READY TIME   DUE DATE   SERVICE TIME
    0      0      0      0      0     99      0
    1      1      1      6      5     20      3
    2      0      4      7      0     30      2
"""
SPPCC = """TYPE : SPPCC
DIMENSION : 3
EDGE_WEIGHT_TYPE : EXPLICIT
EDGE_WEIGHT_FORMAT : FULL_MATRIX
EDGE_WEIGHT_SECTION
0 1 2
1 0 3
2 3 0
NODE_WEIGHT_SECTION
5 -10 -20
CAPACITY : 4
DEMAND_SECTION
1 0
2 3
3 3
EOF
"""


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    file = tmp_path_factory.mktemp("files") / "instance.txt"

    def call(text, **keywords):
        file.write_bytes(text if isinstance(text, bytes) else text.encode())
        return orbound.read(file, **keywords)

    return call


@pytest.mark.parametrize(
    ("kind", "distance"),
    [("EUC_2D", 1), ("EXACT_2D", 1.26), ("CEIL_2D", 2), ("FLOOR_2D\nSCALE : 10", 1.2)],
)
def test_the_edge_weight_type_sets_the_rounding(read, kind, distance):
    assert read(VRP.replace("EUC_2D", kind)).travel[0, 1] == distance


@pytest.mark.parametrize(
    ("layout", "weights"),
    [
        ("FULL_MATRIX", "0 5 6 5 0 7 6 7 0"),
        ("LOWER_ROW", "5 6 7"),
        ("UPPER_DIAG_ROW", "0 5 6 0 7 0"),
    ],
)
def test_explicit_matrices_are_read(read, layout, weights):
    header = f"EXPLICIT\nEDGE_WEIGHT_FORMAT : {layout}\nEDGE_WEIGHT_SECTION\n{weights}"
    travel = read(VRP.replace("EUC_2D", header)).travel
    assert (travel[1, 0], travel[0, 2], travel[2, 1]) == (5, 6, 7)


def test_the_depot_need_not_come_first(read):
    problem = read(VRP.replace("DEPOT_SECTION\n1", "DEPOT_SECTION\n3"))
    assert (problem.names, problem.demands.tolist()) == ((3, 1, 2), [0, 0, 6])


def test_limits_come_from_the_file_unless_given(read):
    text = VRP.replace("CAPACITY", "MAX. LENGTH : 50\nSERV. TIME : 2\nVEHICLES : 2\nCAPACITY")
    problem, lifted = read(text), read(text, max_vehicles=math.inf, max_length=60, customers=1)
    assert (problem.max_length, problem.max_vehicles, problem.service_times[1]) == (50, 2, 2)
    assert (lifted.max_length, lifted.max_vehicles, lifted.names) == (60, math.inf, (1, 2))


def test_a_solomon_file_has_windows_and_truncated_distances(read):
    problem = read(SOLOMON)
    assert (problem.travel[0, 1], problem.capacity, problem.max_vehicles) == (1.4, 10, 2)
    assert (problem.time_windows[1].tolist(), problem.service_times[1]) == ([5, 20], 3)


def test_an_sppcc_cycle_pays_the_first_nodes_weight_once(read):
    (solution,) = orbound.solve(read(SPPCC)).solutions
    assert (solution.objectives, solution.routes) == ((2 + 2 + 5 - 20,), ((3,),))


@pytest.mark.parametrize(
    ("text", "keywords", "message"),
    [
        (VRP.replace("CVRP", "VRPB"), {}, "line 2: orbound does not model TYPE VRPB"),
        (VRP.replace("EOF", "BACKHAUL_SECTION\n2 -1\nEOF"), {}, "not model BACKHAUL_SECTION"),
        (VRP.replace("1\n-1", "1\n2\n-1"), {}, "line 14: several depots .2. need a VEHICLES_DEPOT"),
        (VRP.replace("EUC_2D", "SPECIAL"), {}, "not model EDGE_WEIGHT_TYPE SPECIAL"),
        (VRP.replace("3 7", "3 -7"), {}, "line 13: DEMAND_SECTION -7 is less than 0"),
        (VRP.replace("3 7", "2 7"), {}, "line 13: node 2 is repeated"),
        (VRP.replace(": 3", ": 3000"), {}, "3 lines, but DIMENSION is 3000"),
        (VRP[: VRP.index("\n3 7")], {}, "DEMAND_SECTION has 2 lines, but DIMENSION is 3"),
        (VRP, {"cover_distance": 3}, "cover_distance does not apply to a vrplib file"),
        (VRP, {"customers": 5}, "there are 2 customers, not 5"),
        (SOLOMON[:-8], {}, "line 11: expected customer 2"),
        (SOLOMON + "3 1 1 1 0 9 0 0 4\n", {}, "line 12: .* pickups"),
        (SPPCC.replace("2 3 0\n", ""), {}, "needs 9 numbers, but has 6"),
    ],
)
def test_a_fault_or_an_unknown_feature_is_named(read, text, keywords, message):
    with pytest.raises(orbound.InputError, match=message):
        read(text, **keywords)


@pytest.mark.parametrize(
    "text", [VRP.replace("\n", "\r"), VRP.replace("-1\n", ""), VRP.replace("\nEOF\n", "")]
)
def test_bare_returns_and_one_end_mark_are_enough(read, text):
    tables.assert_same(read(text), read(VRP), ["names", "travel", "demands", "capacity"])


def test_a_published_solomon_file_of_an_odd_size_is_doubted(read, caplog):
    read(SOLOMON)
    assert not caplog.text
    read(SOLOMON.replace("tiny", "RC101"))
    assert "not 2; the file may be cut short" in caplog.text


@data.needed
@pytest.mark.parametrize(
    "plan", data.files("cvrp/*.sol") + data.files("solomon/*01.sol"), ids=lambda file: file.stem
)
def test_published_plans_are_feasible_and_cost_what_they_say(plan):
    file = plan.with_suffix(".vrp" if plan.parent.name == "cvrp" else ".txt")
    problem = orbound.read(file, round="none" if plan.stem == "CMT6" else None)
    published = vrplib.read_solution(plan)
    cost = sum(oracles.length(problem.travel, (0, *route, 0)) for route in published["routes"])
    assert cost == approx(published["cost"], abs=0.01)
    oracles.check_routing(orbound.Solution((cost,), published["routes"]), **vars(problem))


@data.needed
@pytest.mark.parametrize("file", data.files("cvrp/other-spellings/*"), ids=lambda file: file.name)
def test_other_spellings_agree_with_a_second_reader(file):
    problem, other = orbound.read(file), vrplib.read_instance(file, compute_edge_weights=False)
    assert np.array_equal(problem.positions, other["node_coord"])
    assert (
        np.array_equal(problem.demands, other["demand"]) and problem.capacity == other["capacity"]
    )
