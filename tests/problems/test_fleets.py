import json
import math

import numpy as np
import pytest
from hypothesis import given

import orbound
from orbound import Group, Routing, VehicleType
from orbound.problems.routing.dimensions import Dimension, Horizon
from orbound.problems.routing.pyvrp_search import PyvrpSearch
from orbound.support.budget import Budget
from tests import fleet_oracles, instances

TRAVEL = [[0, 4, 6, 5], [4, 0, 3, 8], [6, 3, 0, 2], [5, 8, 2, 0]]


def problem_of(arguments):
    vehicles = [VehicleType(**each) for each in arguments["vehicles"]]
    groups = [Group(**each) for each in arguments["groups"]]
    return Routing(**arguments | {"vehicles": vehicles, "groups": groups})


def by_vehicle(arguments, solution):
    routes = dict(zip(solution.vehicles, solution.routes, strict=True))
    return [routes.get(k, ()) for k in range(sum(kind["count"] for kind in arguments["vehicles"]))]


@pytest.mark.parametrize("exact", [False, True])
@given(instances.seeds)
def test_the_optimum_over_every_plan_is_enclosed_and_met(exact, seed):
    arguments = fleet_oracles.random_fleet(seed)
    best, result = (
        fleet_oracles.optimum(arguments),
        orbound.solve(problem_of(arguments), exact=exact),
    )
    assert result.bound <= best + 1e-9 and not result.notes
    assert bool(result.solutions) == (best < math.inf)
    for solution in result.solutions:
        cost = fleet_oracles.pricing(arguments)(by_vehicle(arguments, solution))
        assert solution.objectives == (cost,)
    if exact:
        assert (result.status, result.bound) == (
            "optimal" if best < math.inf else "infeasible",
            best,
        )


@given(instances.seeds)
def test_check_prices_and_rejects_plans_as_brute_force_does(seed):
    arguments = fleet_oracles.random_fleet(seed, customers=3)
    problem, cost = problem_of(arguments), fleet_oracles.pricing(arguments)
    for plan in list(fleet_oracles.plans(arguments))[seed % 3 :: 3]:
        verdict = orbound.check(problem, plan, range(len(plan)))
        assert (math.inf if verdict.faults else verdict.objectives[0]) == cost(plan)


@given(instances.seeds)
def test_routes_without_vehicles_go_to_the_cheapest_that_can_drive_them(seed):
    arguments = fleet_oracles.random_fleet(seed, customers=3) | {"global_span_cost": 0}
    problem, cost, least = problem_of(arguments), fleet_oracles.pricing(arguments), {}
    for plan in fleet_oracles.plans(arguments):
        routes = tuple(sorted(filter(None, plan)))
        least[routes] = min(cost(plan), least.get(routes, math.inf))
    for routes, value in least.items():
        verdict = orbound.check(problem, routes)
        assert (math.inf if verdict.faults else verdict.objectives[0]) == value


def test_pyvrp_finds_nearly_every_optimum_that_it_can_express():
    hits = []
    for seed in range(80):
        arguments = fleet_oracles.random_fleet(seed) | {"global_span_cost": 0}
        problem, best = problem_of(arguments), fleet_oracles.optimum(arguments)
        if best < math.inf and (search := PyvrpSearch(problem.master, patient=True)).is_faithful:
            plans = filter(None, [search.improve({}, Budget()) for _ in range(3)])
            costs = [problem.solution(plan).objectives[0] for plan in plans]
            hits.append(min(costs, default=math.inf) == best)
    assert len(hits) > 40 and np.mean(hits) > 0.9


def test_vehicles_that_behave_alike_share_a_block_and_keep_their_numbers():
    doubled = 2 * np.array(TRAVEL)
    vehicles = [
        VehicleType(1, 1, name="van"),
        VehicleType(1, 1, fixed_cost=99),
        VehicleType(2, travel=TRAVEL, customers=[1, 2, 3]),
        VehicleType(1, travel=doubled),
    ]
    problem = Routing(TRAVEL, [0, 1, 1, 1], 1, vehicles=vehicles)
    assert [fleet.vehicles for fleet in problem.fleets] == [(0, 2, 3), (1,), (4,)]
    (solution,) = orbound.solve(problem, exact=True).solutions
    assert (solution.vehicles, solution.objectives) == ((0, 2, 3), (30,))


def test_a_stored_result_keeps_the_vehicles_and_the_dropped_customers(tmp_path):
    vehicles = [VehicleType(1, fixed_cost=9), VehicleType(1)]
    problem = Routing(TRAVEL, vehicles=vehicles, penalties=[0, 50, 0, 0], names="dabc")
    result = orbound.solve(problem, exact=True, checkpoint=tmp_path / "state")
    (tmp_path / "result.json").write_text(json.dumps(result.to_dict()))
    (solution,) = orbound.load(tmp_path / "result.json").solutions
    assert (solution.routes, solution.vehicles, solution.dropped) == ((("a",),), (1,), ("b", "c"))
    assert orbound.solve(problem, checkpoint=tmp_path / "state").solutions == result.solutions
    with pytest.raises(orbound.InputError, match="another instance"):
        orbound.solve(Routing(TRAVEL, vehicles=vehicles), checkpoint=tmp_path / "state")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda: {"depots": 5}, "how many of the 4 nodes"),
        (lambda: {"vehicles": [VehicleType(start=2)]}, "2, which is no depot"),
        (lambda: {"vehicles": [VehicleType(travel=[[0]])]}, "over all the 4 nodes"),
        (lambda: {"vehicles": [VehicleType(customers=[7])]}, "no node 7"),
        (lambda: {"vehicles": [VehicleType(1.5)]}, "whole number"),
        (lambda: {"vehicles": [VehicleType(used_when_empty=True)]}, "need a count"),
        (lambda: {"vehicles": [3]}, "must be a VehicleType"),
        (lambda: {"pairs": [(1, 1)]}, "a pickup and its delivery"),
        (lambda: {"pairs": [(1, 2)], "demands": [0, 1, -2, 0]}, "no more than its pickup's"),
        (lambda: {"groups": [[0, 1]]}, "0 is a depot"),
        (lambda: {"penalties": [0, -1, 0, 0]}, "at least 0"),
        (lambda: {"global_span_cost": {0: 1}}, "position of a resource"),
    ],
)
def test_a_fleet_that_makes_no_sense_is_refused_with_the_cause(change, message):
    with pytest.raises(orbound.InputError, match=message):
        Routing(TRAVEL, **change())


def test_the_span_of_a_single_tour_is_its_length_so_one_solve_proves_it():
    x = np.arange(25)
    problem = Routing(abs(x[:, None] - x) + 1, max_vehicles=1, global_span_cost=100)
    result = orbound.solve(problem, exact=True, time_limit=30)
    assert (result.status, result.bound) == ("optimal", 101 * (48 + 25))
    assert result.statistics["iterations"] == 0


def test_an_optional_pair_that_its_windows_rule_out_is_dropped():
    windows, penalties = [(0, 99), (50, 60), (0, 20), (0, 99)], [0, 7, 7, math.inf]
    problem = Routing(TRAVEL, time_windows=windows, pairs=[(1, 2)], penalties=penalties)
    assert orbound.solve(problem, exact=True).solutions == (orbound.Solution((24,), ((3,),)),)


def test_a_limit_on_the_span_may_be_a_numpy_number():
    windows = np.array([(0, 99), (0, 9), (0, 99), (0, 99)], float)
    dimension = Dimension(np.array(TRAVEL, float), windows=windows)
    limited = dimension.within(Horizon(0, 99, np.float64(13)))
    assert [each.limit for each in limited.resources()] == [99, 13]
