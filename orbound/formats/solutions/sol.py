"""A routing plan as CVRPLIB's `.sol` file, which counts customers from 1 whatever their names."""

from orbound.core.result import Result, numbered_routes
from orbound.problems.routing.problem import Routing


def text(problem: Routing, result: Result) -> str:
    if not result.solutions:
        return f"Status {result.status}, with no plan\n"
    plan = result.solutions[0]
    lines = [
        f"Route #{number}: {' '.join(map(str, route))}\n"
        for number, route in enumerate(numbered_routes(plan, problem.names), start=1)
    ]
    return "".join(lines) + f"Cost {plan.objectives[0]:.15g}\n"
