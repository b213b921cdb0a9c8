"""Whether the stops of a covering tour cover what they must, from the problem's data alone.

Like `route_check`, which checks each route, this shares no code with the solver.
"""

import math
from collections.abc import Collection

from orbound.problems.covering_tour.problem import CoveringTour


def check_coverage(
    problem: CoveringTour, stops: Collection[int], routes: int
) -> tuple[float, list[str]]:
    """The cover distance of a plan with these stops on so many routes, and the plan's faults."""
    faults = [
        f"mandatory site {problem.names[site]!r} is not visited"
        for site in problem.mandatory
        if site not in stops
    ]
    walks = problem.cover[[0, *stops]].min(axis=0).tolist()
    farthest = math.inf if problem.cover_distance is None else problem.cover_distance
    for name, walk in zip(problem.demand_names, walks, strict=True):
        if walk == math.inf or walk > farthest:
            faults.append(f"demand point {name!r} is not covered")
    return max(walks, default=0.0), faults
