import math
from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import orbound
from orbound.core.options import Options
from orbound.search.loop import ColumnGeneration, Step
from orbound.search.run import Run
from orbound.support.budget import Budget
from tests import data, instances, oracles, route_oracles


@pytest.mark.parametrize("pricer", ["labeling", "cp-sat"])
@given(instances.seeds, st.sampled_from(["none", "smoothing", "boxstep", "du-merle"]))
def test_the_plain_bound_is_the_covering_lp_and_the_plan_is_valid(pricer, seed, stabilization):
    arguments = instances.routing(seed)
    relaxed, best = oracles.routing_optima(**arguments)
    problem = orbound.Routing(**arguments)
    result = orbound.solve(problem, pricer=pricer, plain_lp=True, stabilization=stabilization)
    assert result.lower.at() == approx(relaxed, abs=1e-7)
    assert bool(result.solutions) == (best < math.inf)
    for solution in result.solutions:
        oracles.check_routing(solution, **arguments)


@given(instances.seeds, st.integers(1, 30))
def test_a_stopped_or_rounded_bound_is_at_most_the_optimum(seed, iterations):
    arguments = instances.routing(seed)
    result = orbound.solve(
        orbound.Routing(**arguments), callback=lambda p: p.iterations >= iterations
    )
    assert result.lower.at() <= oracles.routing_optima(**arguments)[1] + 1e-8


@given(instances.seeds)
def test_a_relaxed_interval_gives_its_own_lp_and_a_plan_for_the_true_one(seed):
    arguments = instances.routing(seed) | {"min_length": 16}
    result = orbound.solve(orbound.Routing(**arguments, relaxed_min_length=8), plain_lp=True)
    if result.status == "infeasible":
        assert oracles.routing_optima(**arguments)[1] == math.inf
    else:
        relaxed = oracles.routing_optima(**arguments | {"min_length": 8})[0]
        assert result.lower.at() == approx(relaxed, abs=1e-7)
    for solution in result.solutions:
        oracles.check_routing(solution, **arguments)


@pytest.mark.parametrize("seed", range(6))
def test_a_route_under_the_true_minimum_does_not_hide_a_longer_order_of_its_stops(seed):
    travel = np.random.default_rng(seed).integers(1, 10, (5, 5))
    arguments = {"travel": travel, "demands": np.zeros(5), "capacity": 1, "min_length": 22}
    with patch("orbound.problems.routes.local_search", return_value=None):
        result = orbound.solve(orbound.Routing(**arguments, relaxed_min_length=0))
    assert result.bound <= oracles.routing_optima(**arguments)[1] + 1e-8


def test_unfinished_duals_still_give_a_useful_lagrangian_bound():
    rng = np.random.default_rng(5)
    spots, demands = rng.uniform(0, 100, (14, 2)), np.append(0, rng.integers(1, 9, 13))
    travel = np.linalg.norm(spots[:, None] - spots, axis=-1)
    problem = orbound.Routing(travel, demands, 25)
    generation = ColumnGeneration(problem.model(0, Options()), Run(Options(stabilization="none")))
    for _ in range(4):
        assert generation.step(Budget()) is Step.CONTINUE
    before = generation.bound
    generation._bound_by_scaling(Budget(), [0.04, 0.01])
    routes = route_oracles.shortest_routes(travel, demands, 25)
    rows = [[customer in stops for stops in routes] for customer in range(1, 14)]
    lp = oracles.optimum([*routes.values()], rows, np.ones(13))
    assert max(before, lp / 2) < generation.bound <= lp


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"demands": [0, 1, 9]}, "customer 'b' has a demand of 9, above the capacity of 5"),
        ({"time_windows": [(0, 99), (0, 2), (0, 99)]}, "time windows reaches customer 'a'"),
        ({"max_length": 7}, "length of 7 reaches customer 'b'"),
    ],
)
def test_a_customer_who_cannot_be_served_is_named(change, message):
    travel = [[0, 3, 4], [3, 0, 5], [4, 5, 0]]
    result = orbound.solve(orbound.Routing(travel, capacity=5, names="dab", **change))
    assert result.status == "infeasible" and message in result.reason


def solved(file, **keywords):
    problem = orbound.read(data.ROOT / file, max_vehicles=math.inf, **keywords)
    result = orbound.solve(problem, plain_lp=True)
    routes = [[problem.names.index(name) for name in route] for route in result.solutions[0].routes]
    oracles.check_routing(replace(result.solutions[0], routes=routes), **vars(problem))
    return result.lower.at(), result.solutions[0].objectives[0]


@data.needed
@pytest.mark.parametrize("row", data.rows("solomon/root-bounds.csv"), ids=lambda row: row["file"])
def test_solomon_root_bounds_are_reproduced(row):
    bound, _ = solved("solomon/" + row["file"], customers=int(row["customers"]))
    assert bound == approx(float(row["lp_bound"]), abs=1e-3)


LISTED = [row for row in data.rows("min-max-length/bounds.csv") if row["covering_lp_bound"]]


@data.needed
def test_minimum_length_bounds_are_reproduced_and_most_plans_matched():
    matched = 0
    for row in LISTED:
        bound, plan = solved("min-max-length/" + row["file"], min_length=int(row["min_length"]))
        assert bound == approx(float(row["covering_lp_bound"]), abs=1e-3), row
        matched += plan <= int(row["plan_to_beat"])
    assert matched >= 12


@given(instances.seeds, st.sampled_from(["auto", "sequential-2"]))
def test_length_against_the_longest_route_is_enclosed(seed, strategy):
    arguments = instances.routing(seed)
    problem = orbound.Routing(**arguments, longest_route=True)
    result = orbound.solve(problem, strategy=strategy)
    oracles.encloses(result, oracles.routing_front(**arguments))
    for solution in result.solutions:
        oracles.check_routing(solution, **arguments)
        duration = oracles.routing_limits(**arguments)[1]["use"]
        lengths = [oracles.length(duration, (0, *route, 0)) for route in solution.routes]
        assert solution.objectives[1] == approx(max(lengths, default=0))
