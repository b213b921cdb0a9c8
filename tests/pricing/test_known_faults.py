"""Faults that other labelers have had, each on an instance made to show it."""

import math

import networkx as nx
import numpy as np
import pytest

import orbound
from orbound import PathProblem, Resource
from tests import data, oracles

X = math.inf


@pytest.fixture(params=["ng", "hmo", "m-all", "cp-sat"])
def best(request):
    pricer = "cp-sat" if request.param == "cp-sat" else orbound.Labeling(request.param)

    def solve(problem):
        result = orbound.solve(problem, pricer=pricer)
        assert result.status == "optimal" and result.lower.at() == result.solutions[0].objectives[0]
        return result.lower.at(), result.solutions[0].routes[0]

    return solve


def test_a_cheaper_label_does_not_dominate_one_that_can_still_go_where_it_came_from(best):
    # At 3, 0-1-3 beats 0-2-3 in cost and stops. But the best path goes on from 3 to 1.
    costs = [[X, -1, 0, X], [-9, X, X, -1], [X, X, X, 0], [0, -9, X, X]]
    assert best(PathProblem(costs, [Resource(np.ones(4), 4)])) == (-18, (2, 3, 1))


def test_a_relaxed_walk_that_takes_a_prize_twice_does_not_hide_the_best_path(best):
    costs = np.ones((5, 5))
    covers = [[0, 0], [1, 0], [0, 0], [1, 0], [0, 1]]
    problem = PathProblem(costs, covers=covers, prizes=[10, 3])
    assert best(problem)[0] == min(oracles.all_paths(costs, covers=covers, prizes=[10, 3]).values())


@pytest.mark.parametrize("use", [0, 1e-13])
def test_a_negative_cycle_that_uses_nothing_ends(best, use):
    load = Resource([0, use, use, use, 5, 5], 6)
    assert best(PathProblem(-np.ones((6, 6)), [load]))[0] == -5


def test_a_short_label_does_not_dominate_the_one_that_reaches_the_minimum(best):
    lengths = [[X, 1, 4, X], [X, X, X, 1], [X, X, X, 4], [1, X, X, X]]
    assert best(PathProblem(lengths, [Resource(lengths, 20, minimum=9)])) == (9, (2, 3))


def test_a_minimum_is_sure_only_by_the_shortest_way_home_not_the_direct_one(best):
    # From 3 the direct arc is long, but the way through 4 is short, and only it is cheap.
    lengths = np.array(
        [[X, 1, 4, X, X], [X, X, X, 1, X], [X, X, X, 4, X], [9, X, X, X, 1], [1, X, X, X, X]]
    )
    costs = lengths.copy()
    costs[3, 0] = 50
    assert best(PathProblem(costs, [Resource(lengths, 30, minimum=10)])) == (10, (2, 3, 4))


def test_more_than_the_best_path_is_returned():
    costs = np.random.default_rng(0).uniform(-3, 9, (7, 7))
    truth = oracles.all_paths(costs)
    result = orbound.solve(PathProblem(costs), paths=5)
    found = {(0, *each.routes[0], 0): each.objectives[0] for each in result.solutions}
    assert len(found) == 5 and list(found.values()) == sorted(found.values())
    assert found == pytest.approx({path: truth[path] for path in found})
    assert next(iter(found)) == min(truth, key=truth.get)


@pytest.mark.parametrize("pricer", ["auto", "labeling", "cp-sat"])
def test_a_time_out_is_not_reported_as_no_path(pricer):
    rng = np.random.default_rng(0)
    problem = PathProblem(rng.uniform(-9, 1, (60, 60)), [Resource(rng.uniform(1, 2, 60), 50)])
    result = orbound.solve(problem, pricer=pricer, time_limit=0)
    assert (result.status, result.reason) == ("stopped", "time limit")
    assert -math.inf < result.lower.at() < -200


def test_no_path_is_reported_as_infeasible():
    result = orbound.solve(PathProblem(np.ones((3, 3)), [Resource([0, 5, 5], 4)]))
    assert (result.status, result.lower.points) == ("infeasible", ())


def test_a_graph_gives_its_names_resources_and_windows(best):
    graph = nx.DiGraph()
    for tail, head, cost, time in ["sa11", "at11", "sb23", "bt23", "sc35", "ct35", "st91"]:
        graph.add_edge(tail, head, weight=int(cost), time=int(time))

    def through(**limits):
        return best(PathProblem.from_graph(graph, "s", "t", **limits))[1][1]

    assert through() == "a"
    assert through(limits={"time": 1}) == "t"
    assert through(minimums={"time": 7}) == "c"
    assert through(windows={"time": {"a": (8, 9), "t": (0, 7)}}) == "b"
    with pytest.raises(orbound.InputError, match="has no attribute 'load'"):
        through(limits={"load": 1})


QUICK = [row for row in data.rows("spprclib/optima.csv") if row["file"][0] in "AEP"]


@data.needed
@pytest.mark.parametrize("row", QUICK, ids=lambda row: row["file"])
def test_published_optima_are_proved(row):
    result = orbound.solve(orbound.read(data.ROOT / "spprclib" / row["file"]), pricer="labeling")
    assert (result.status, result.lower.at()) == ("optimal", int(row["optimum"]))
