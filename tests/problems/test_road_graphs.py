import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from pytest import approx

import orbound
from tests import instances, oracles

NODES = [("n", k) for k in range(8)]


def roads(seed):
    """One-way and parallel roads, and their distances by Floyd and Warshall."""
    rng = np.random.default_rng(seed)
    graph, shortest = nx.MultiDiGraph(), np.where(np.eye(8), 0, math.inf)
    graph.add_nodes_from(NODES)
    for a, b, km in rng.integers([0, 0, 1], [8, 8, 20], (26, 3)).tolist():
        graph.add_edge(NODES[a], NODES[b], km=km)
        shortest[a, b] = min(shortest[a, b], km)
    for k in range(8):
        shortest = np.minimum(shortest, shortest[:, [k]] + shortest[k])
    return graph, shortest


@given(instances.seeds)
def test_clinics_on_roads_get_the_lp_over_all_routes(seed):
    graph, shortest = roads(seed)
    problem = orbound.CoveringTour.from_graph(
        graph, NODES[0], NODES[1:2], NODES[:5], NODES[4:], weight="km", max_stops=2
    )
    result = orbound.solve(problem, plain_lp=True)
    travel, walks = shortest[:5, :5], shortest[4:, :5].T
    for radius in problem.levels.values:
        assert result.lower.at(radius) == approx(
            oracles.tour_lp(radius, travel, walks, [1], max_stops=2)
        )
    assert all(NODES[1] in sum(plan.routes, ()) for plan in result.solutions)


@given(instances.seeds)
def test_routing_on_roads_uses_shortest_paths(seed):
    graph, shortest = roads(seed)
    demands = dict(zip(NODES[1:5], [1, 2, 3, 2], strict=True))
    problem = orbound.Routing.from_graph(graph, NODES[0], demands, "km", capacity=4)
    relaxed, _ = oracles.routing_optima(
        travel=shortest[:5, :5], demands=[0, 1, 2, 3, 2], capacity=4
    )
    assert orbound.solve(problem, plain_lp=True).bound == approx(relaxed)


def test_a_missing_node_or_length_is_named():
    graph = nx.path_graph(3)
    with pytest.raises(orbound.InputError, match="demand point 9 is not a node"):
        orbound.CoveringTour.from_graph(graph, 0, demand=[9])
    with pytest.raises(orbound.InputError, match=r"edge \(0, 1\) has no attribute 'length'"):
        orbound.Routing.from_graph(graph, 0, [2])
