"""Whether the stops of a covering tour cover what they must, from the problem's data alone.

Like `routes`, which checks each route, this shares no code with the solver.
"""

import math
import sys
from collections.abc import Collection
from decimal import Decimal

from orbound.problems.covering_tour.problem import CoveringTour
from orbound.support import tolerances


def check_coverage(
    problem: CoveringTour, stops: Collection[int], routes: int
) -> tuple[float, list[str]]:
    """The cover distance of a plan with these stops on so many routes, and the plan's faults."""
    faults = [
        f"mandatory site {problem.names[site]!r} is not visited"
        for site in problem.mandatory
        if site not in stops
    ]
    if routes > problem.max_vehicles:
        faults.append(f"{routes} routes are more than the {problem.max_vehicles:g} vehicles")
    walks = problem.cover[[0, *stops]].min(axis=0).tolist()
    farthest = sys.float_info.max if problem.cover_distance is None else problem.cover_distance
    if problem.cover_share is None:
        missed = zip(problem.demand_names, walks, strict=True)
        faults += [f"demand point {name!r} is not covered" for name, w in missed if w > farthest]
        return max(walks, default=0.0), faults

    people = problem.people.tolist()
    cover_distance = _for_a_share(walks, people, problem.cover_share)
    if cover_distance > farthest:
        covered = math.fsum(n for n, walk in zip(people, walks, strict=True) if walk <= farthest)
        faults.append(
            f"{covered:.10g} of {math.fsum(people):.10g} people are covered, which is less than "
            f"the share {problem.cover_share}"
        )
    return cover_distance, faults


def _for_a_share(walks: list[float], people: list[float], share: float) -> float:
    """Leaves out the farthest demand points for as long as the rest make up the share."""
    spare = float(1 - Decimal(repr(share))) * math.fsum(people) * (1 + tolerances.RESOURCE)
    left_out = 0.0
    for walk, count in sorted(zip(walks, people, strict=True), reverse=True):
        left_out += count
        if left_out > spare:
            return walk
    return 0.0
