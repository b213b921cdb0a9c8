"""A routing plan as CVRPLIB's `.sol` file: nodes by position, and a line for each vehicle."""

from itertools import count

from orbound.core.result import Result, numbered_routes
from orbound.problems.routing.problem import Routing


def text(problem: Routing, result: Result) -> str:
    if not result.solutions:
        return f"Status {result.status}, with no plan\n"
    plan = result.solutions[0]
    routes = dict(zip(plan.vehicles or count(), numbered_routes(plan, problem.names), strict=False))
    lines = [
        " ".join([f"Route #{vehicle + 1}:", *map(str, routes.get(vehicle, ()))]) + "\n"
        for vehicle in range(max(routes, default=-1) + 1)
    ]
    return "".join(lines) + f"Cost {plan.objectives[0]:.15g}\n"
