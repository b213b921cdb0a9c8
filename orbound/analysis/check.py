"""`check`: whether a plan is feasible, from the problem's data alone."""

from collections.abc import Hashable, Sequence

from orbound.problems.checks.limits import Verdict
from orbound.problems.checks.routes import RouteProblem, route_faults
from orbound.support.errors import InputError


def check(
    problem: RouteProblem, routes: Sequence[Sequence[Hashable]], vehicles: Sequence[int] = ()
) -> Verdict:
    """Checks routes that name sites as results do, or by the text of their names, as files do.

    `vehicles` has the vehicle of each route of a `Routing`. Without it, route k is vehicle k's if
    some route is empty. Otherwise the routes go to the vehicles that drive them at the least cost.
    """
    if not isinstance(problem, RouteProblem):
        raise InputError("check takes a covering tour, a routing problem or a path problem")
    names, by_text = set(problem.names), {str(name): name for name in problem.names}

    def site(name: Hashable) -> Hashable:
        known = isinstance(name, Hashable) and name in names
        return name if known else by_text.get(str(name), str(name))

    return route_faults(problem, [[site(name) for name in route] for route in routes], vehicles)
