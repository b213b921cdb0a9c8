import numpy as np
import pytest
import vrplib
from hypothesis import given
from ortools.constraint_solver import pywrapcp
from pytest import approx

import orbound
from examples.routing_gap import solve_with_or_tools
from tests import data, instances, oracles

TRAVEL = [[0, 4, 6, 5], [4, 0, 3, 8], [6, 3, 0, 2], [5, 8, 2, 0]]


@given(instances.seeds)
def test_the_bound_is_the_lp_over_all_routes(seed):
    rng = np.random.default_rng(seed)
    opens = np.append(0, rng.integers(0, 30, 5))
    arguments = {
        "travel": rng.integers(1, 15, (6, 6)),
        "demands": np.append(0, rng.integers(1, 6, 5)),
        "capacity": 9,
        "service_times": np.append(0, rng.integers(0, 4, 5)),
        "time_windows": np.stack([opens, opens + np.append(70, rng.integers(15, 25, 5))], axis=1),
    }
    model, manager, solution = solve_with_or_tools(**arguments, vehicles=5)
    result = orbound.routing_bound(model, manager, solution, plain_lp=True)
    assert result.bound == approx(oracles.routing_optima(**arguments)[0])
    oracles.check_routing(result.solutions[0], **arguments)
    assert result.gap["relative"] == approx(1 - result.bound / solution.ObjectiveValue())


def bound(change, starts=(0, 0), ends=(0, 0)):
    manager = pywrapcp.RoutingIndexManager(4, 2, list(starts), list(ends))
    model = pywrapcp.RoutingModel(manager)
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(TRAVEL))
    change(model)
    return orbound.routing_bound(model, manager, model.Solve())


def load(model, demands, capacities):
    model.AddDimensionWithVehicleCapacity(
        model.RegisterUnaryTransitVector(demands), 0, capacities, True, "load"
    )


@pytest.mark.parametrize(
    ("change", "ends", "expected"),
    [
        (lambda model: None, (0, 0), 14),
        (lambda model: None, (3, 3), 9),
        (lambda model: model.SetFixedCostOfAllVehicles(100), (0, 0), 114),
        (lambda model: [model.NextVar(a).RemoveValue(5 - a) for a in (2, 3)], (0, 0), 22),
        (lambda model: model.solver().Add(model.VehicleVar(1) != model.VehicleVar(2)), (0, 0), 14),
    ],
    ids=["plain", "another end", "fixed cost", "forbidden arcs", "unseen constraint"],
)
def test_what_is_read_counts_and_what_is_not_only_weakens(change, ends, expected):
    result = bound(change, ends=ends)
    assert result.bound == expected <= result.solutions[0].objectives[0]


def test_a_dimension_that_can_decrease_is_left_out_and_mentioned():
    result = bound(lambda model: load(model, [0, 3, -3, 1], [3, 3]))
    assert result.bound == 14 and "'load'" in result.notes[0]


@pytest.mark.parametrize(
    ("change", "starts", "message"),
    [
        (lambda model: model.AddDisjunction([1], 1), (0, 0), "optional visits"),
        (lambda model: model.AddDisjunction([1, 2]), (0, 0), "optional visits"),
        (lambda model: model.SetFixedCostOfVehicle(50, 0), (0, 0), "unequal vehicles"),
        (lambda model: load(model, [0, 1, 1, 1], [1, 3]), (0, 0), "unequal vehicles"),
        (lambda model: model.SetAmortizedCostFactorsOfAllVehicles(99, 1), (0, 0), "amortized"),
        (lambda model: None, (0, 1), "several depots"),
    ],
)
def test_what_could_make_the_bound_wrong_is_refused_by_name(change, starts, message):
    with pytest.raises(orbound.InputError, match=message):
        bound(change, starts)


@data.needed
@pytest.mark.parametrize("name", ["C101", "R101", "RC101"])
def test_solomon_bounds_match_the_files_and_are_below_the_best_plans(name):
    problem = orbound.read(data.ROOT / "solomon" / f"{name}.txt")
    travel, service, windows = (
        (10 * np.nan_to_num(each, posinf=0)).round().astype(int)
        for each in (problem.travel, problem.service_times, problem.time_windows)
    )
    demands, capacity = problem.demands.astype(int), int(problem.capacity)
    result = orbound.routing_bound(
        *solve_with_or_tools(travel, demands, capacity, service, windows, 25)
    )
    assert result.bound / 10 == approx(orbound.solve(problem, lower_only=True).bound)
    assert result.bound / 10 <= vrplib.read_solution(data.ROOT / "solomon" / f"{name}.sol")["cost"]
