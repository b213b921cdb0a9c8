"""Rounds of subset-row cuts, route pools and strong branching, against a set partitioning MIP."""

import math
from functools import cache
from itertools import combinations
from unittest.mock import patch

import numpy as np
import pytest
from pytest import approx

import orbound
from orbound.tree import branch_and_price
from tests import oracles

CUSTOMERS, STOPS = 14, 4


@cache
def instance(seed):
    """Roads that are far from Euclidean leave a wide gap. Half of the instances are one-way."""
    rng = np.random.default_rng(seed)
    travel = rng.integers(1, 12, (CUSTOMERS + 1, CUSTOMERS + 1)).astype(float)
    travel = travel if seed % 2 else travel + travel.T
    travel[0] += 7
    travel[:, 0] += 7
    demands = np.append(0, rng.integers(5, 10, CUSTOMERS))
    best = {}  # Held and Karp: for a set of customers and the last of them, the shortest path.
    for size in range(1, STOPS + 1):
        for stops in map(frozenset, combinations(range(1, CUSTOMERS + 1), size)):
            for last in stops if demands[list(stops)].sum() <= 24 else ():
                ways = [best[stops - {last}, k] + travel[k, last] for k in stops - {last}]
                best[stops, last] = min(ways, default=travel[0, last])
    routes = {s: min(best[s, k] + travel[k, 0] for k in s) for s, _ in best}
    matrix = np.array([[k in stops for stops in routes] for k in range(1, CUSTOMERS + 1)])
    optimum = oracles.optimum(list(routes.values()), matrix, 1, 1, integer=True)
    return orbound.Routing(travel, demands, 24), optimum


WAYS = {
    "as it is": {},
    "no SCIP": {"finishing._SMALL_REST": -1},
    "branching in pools": {"finishing._SMALL_REST": -1, "rounds._POOR_ROUNDS": (0, 0)},
    "cuts that are taken back": {"finishing._SMALL_REST": -1, "rounds._TOO_SLOW": 2e-4},
}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("enumeration", [True, False])
def test_the_optimum_is_proven_from_a_poor_first_plan(way, enumeration, monkeypatch):
    for name, value in WAYS[way].items():
        monkeypatch.setattr(f"orbound.tree.{name}", value)
    monkeypatch.setattr("orbound.search.primal_heuristics.PlanSearch.best", lambda *_: None)
    for seed in range(10):
        problem, optimum = instance(seed)
        result = orbound.solve(problem, exact=orbound.Tree(enumeration=enumeration))
        assert (result.status, result.bound) == ("optimal", approx(optimum))


def test_a_pool_that_is_first_made_below_the_root_keeps_the_branching_decisions(monkeypatch):
    narrowed, pools = branch_and_price.narrowed, []

    def only_under_a_decision(generation, restrictions, *rest):
        if not any(row.lower > -math.inf for row in restrictions):
            return restrictions
        pools.append(restrictions)
        return narrowed(generation, restrictions, *rest)

    monkeypatch.setattr(branch_and_price, "narrowed", only_under_a_decision)
    monkeypatch.setattr("orbound.tree.rounds.Rounds.is_worth_fixing", lambda *_: True)
    monkeypatch.setattr("orbound.search.primal_heuristics.PlanSearch.best", lambda *_: None)
    with patch("orbound.tree.finishing._SMALL_REST", -1):
        for problem, optimum in map(instance, range(10)):
            result = orbound.solve(problem, exact=True, plain_lp=True)
            assert (result.status, result.bound) == ("optimal", approx(optimum))
    assert pools


@pytest.mark.parametrize("pricer", ["labeling", "cp-sat"])
def test_a_subset_row_cut_closes_the_gap_of_three_customers_in_pairs(pricer):
    """Half of each pair costs 1.5 × 19. Whole routes cost 19 + 18."""
    travel = [[0, 9, 9, 9], [9, 0, 1, 1], [9, 1, 0, 1], [9, 1, 1, 0]]
    problem = orbound.Routing(travel, max_length=19)
    assert orbound.solve(problem, plain_lp=True, pricer=pricer).bound == approx(28.5)
    own = orbound.Tree(cuts=[lambda _: [orbound.Row(orbound.SubsetRow([1, 2, 3]), upper=1)]])
    result = orbound.solve(problem, exact=own, plain_lp=True, pricer=pricer)
    assert (result.bound, result.statistics["nodes"]) == (approx(37), 0)
    result = orbound.solve(problem, exact=orbound.Tree(enumeration=False), pricer=pricer)
    assert (result.bound, result.statistics["nodes"]) == (approx(37), 1)
