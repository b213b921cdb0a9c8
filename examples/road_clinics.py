"""Clinics on a road graph, with a one-way street and two sites that may not share a route."""

import networkx as nx

import orbound

roads = nx.MultiDiGraph()
for a, b, km in [
    ("hospital", "market", 4),
    ("hospital", "school", 6),
    ("market", "school", 3),
    ("market", "mill", 7),
    ("school", "ford", 5),
    ("mill", "ridge", 2),
    ("ford", "lake", 3),
    ("mill", "ford", 6),
]:
    roads.add_edges_from([(a, b), (b, a)], length=km)
roads.add_edge("lake", "hospital", length=8)  # one way


def keep_apart(model, route):
    model.add_at_most_one(route.visits("mill"), route.visits("ford"))


problem = orbound.CoveringTour.from_graph(
    roads,
    depot="hospital",
    mandatory=["market"],
    optional=["school", "mill", "ford"],
    demand=["ridge", "lake", "school"],
    weight="length",
    max_stops=3,
    constraints=[keep_apart],
)
result = orbound.solve(problem)
for plan in result.solutions:
    print("drive {:g} km, walk {:g} km:".format(*plan.objectives), *plan.routes)
