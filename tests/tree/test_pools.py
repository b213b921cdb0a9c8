"""Rounds of subset-row cuts, route pools and strong branching, against a set partitioning MIP."""

import math
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import combinations
from unittest.mock import patch

import numpy as np
import pytest
from pytest import approx

import orbound
from orbound.tree import finishing
from orbound.tree.branch_and_price import BranchAndPrice
from tests import oracles

CUSTOMERS, STOPS = 14, 4
BRANCHING = orbound.Tree(enumeration=False)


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


@pytest.fixture(autouse=True)
def poor_plans(monkeypatch):
    """An optimal first plan would hide a wrong pruning."""
    for way in ("best", "among_columns"):
        monkeypatch.setattr(f"orbound.search.primal_heuristics.PlanSearch.{way}", lambda *_: None)
    monkeypatch.setattr("orbound.problems.routing.pyvrp_search._FIRST", 0.01)


WAYS = {
    "as it is": {},
    "no SCIP": {"finishing._SMALL_REST": -1},
    "branching in pools": {"finishing._SMALL_REST": -1, "rounds._POOR_ROUNDS": (0, 0)},
    "ng-routes": {"rounds._GAIN": 0.1},
    "cuts that are taken back": {"finishing._SMALL_REST": -1, "rounds._TOO_SLOW": 2e-4},
}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("enumeration", [True, False])
def test_the_optimum_is_proven_from_a_poor_first_plan(way, enumeration, monkeypatch):
    if way == "ng-routes":
        monkeypatch.setattr("orbound.pricing.labeling.labeler._ELEMENTARY_WORK", -1)
        monkeypatch.setattr("orbound.problems.routes._NEIGHBOURS", 1)
    for name, value in WAYS[way].items():
        monkeypatch.setattr(f"orbound.tree.{name}", value)
    for seed in range(6):
        problem, optimum = instance(seed)
        result = orbound.solve(problem, exact=orbound.Tree(enumeration=enumeration))
        assert (result.status, result.bound) == ("optimal", approx(optimum))


def test_a_pool_that_is_first_made_below_the_root_keeps_the_branching_decisions(monkeypatch):
    narrowed, pools = finishing.narrowed, []

    def only_under_a_decision(generation, restrictions, *rest):
        if not any(row.lower > -math.inf for row in restrictions):
            return restrictions
        pools.append(restrictions)
        return narrowed(generation, restrictions, *rest)

    monkeypatch.setattr(finishing, "narrowed", only_under_a_decision)
    monkeypatch.setattr("orbound.tree.rounds.Rounds.is_worth_fixing", lambda *_: True)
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


def test_ng_routes_are_priced_and_their_cycles_are_cut_off_at_the_root(monkeypatch):
    monkeypatch.setattr("orbound.pricing.labeling.labeler._ELEMENTARY_WORK", -1)
    monkeypatch.setattr("orbound.problems.routes._NEIGHBOURS", 0)
    problem, optimum = instance(0)
    relaxed, plain = orbound.solve(problem), orbound.solve(problem, plain_lp=True)
    assert any(len(set(column.data)) < len(column.data) for column, _ in relaxed.root.columns)
    assert all(len(set(column.data)) == len(column.data) for column, _ in plain.root.columns)
    assert relaxed.root.value < plain.bound < relaxed.bound <= optimum


def test_jobs_share_the_open_nodes_and_prove_the_optimum(monkeypatch):
    monkeypatch.setattr("orbound.solver.scheduling._SLICE_SECONDS", 0.02)
    shares, share_with = [], BranchAndPrice.share_with

    def counting(giver, taker):
        share_with(giver, taker)
        shares.append(taker.is_open)

    monkeypatch.setattr(BranchAndPrice, "share_with", counting)
    with ThreadPoolExecutor(3) as executor:
        for problem, optimum in map(instance, range(4)):
            result = orbound.solve(problem, exact=BRANCHING, plain_lp=True, executor=executor)
            assert (result.status, result.bound) == ("optimal", approx(optimum))
    assert sum(shares) > 4


@pytest.mark.parametrize("tree", [BRANCHING, orbound.Tree()])
def test_a_checkpoint_keeps_the_open_nodes(tree, tmp_path, monkeypatch):
    """No run is long enough for the whole tree, so only one that goes on from the last can end."""
    monkeypatch.setattr("orbound.tree.finishing._SMALL_REST", -1)
    problem, optimum = max(map(instance, range(4)), key=lambda each: nodes_of(each[0], tree))
    step, budgets = BranchAndPrice.step, []

    def stopping(self):
        step(self)
        if self.run.tally.nodes >= 2:
            budgets.append(self.run.budget.stop("callback"))

    monkeypatch.setattr(BranchAndPrice, "step", stopping)
    for _ in range(200):
        result = orbound.solve(problem, exact=tree, plain_lp=True, checkpoint=tmp_path / "saved")
        assert result.bound <= optimum + 1e-6
        if result.status == "optimal":
            break
    assert (result.status, result.bound) == ("optimal", approx(optimum))
    assert len(budgets) > (0 if tree.enumeration else 2)


def nodes_of(problem, tree):
    return orbound.solve(problem, exact=tree, plain_lp=True).statistics["nodes"]
