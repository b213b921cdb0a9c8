"""A cut, a branching rule and a node selection of your own, for vehicle routing."""

import math
from itertools import combinations

import numpy as np

import orbound
from orbound import Arcs, Row, Touches


def tree_for(problem):
    customers = range(1, len(problem.travel))

    def too_heavy_together(solution):
        """Three customers who overfill one vehicle are served by at least two routes."""
        for three in combinations(customers, 3):
            if problem.demands[list(three)].sum() > problem.capacity:
                yield Row(Touches(three), lower=2)  # Only the violated ones are added.

    def on_the_farthest_customer(solution):
        """Is it next to the depot on its route, or is it not?"""
        far = max(customers, key=lambda customer: problem.travel[0, customer])
        trips = sum(w * ((c.path[0] == far) + (c.path[-1] == far)) for c, w in solution.items())
        if abs(trips - round(trips)) < 0.01:
            return []
        count = Arcs([(0, far), (far, 0)])
        return [Row(count, upper=math.floor(trips)), Row(count, lower=math.ceil(trips))]

    def deepest_first(node):
        return -node.depth, node.lower.at()

    return orbound.Tree([on_the_farthest_customer], [too_heavy_together], deepest_first)


if __name__ == "__main__":
    random = np.random.default_rng(3)
    spots, demands = random.uniform(0, 100, (13, 2)), np.append(0, random.integers(2, 9, 12))
    problem = orbound.Routing(np.linalg.norm(spots[:, None] - spots, axis=-1), demands, 17)
    result = orbound.solve(problem, exact=tree_for(problem))
    print(f"{result.status}: {result.bound:.2f}, in {result.statistics['nodes']} nodes")
