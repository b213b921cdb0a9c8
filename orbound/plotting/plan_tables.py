"""A plan as tables of text."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import TypedDict

from orbound.core.result import Result, Solution, column_name, numbered_routes
from orbound.plotting.wording import counted, number, objectives
from orbound.problems.covering_tour.problem import CoveringTour
from orbound.problems.routing.problem import Routing


class Table(TypedDict):
    caption: str
    header: list[str]
    numeric: list[int]  # the positions of the columns that hold numbers
    rows: list[list[str]]


def plan_tables(problem: object, result: Result, plan: Solution) -> list[Table]:
    """One for each route; or those of the columns and the variables."""
    if plan.columns is not None:
        return [table for table in (_columns(result, plan), _variables(plan)) if table["rows"]]
    if not isinstance(problem, CoveringTour | Routing):
        return [_names(k, route) for k, route in enumerate(plan.routes, start=1)]
    routes = numbered_routes(plan, problem.names)
    title, details = (
        ("Nearest stop for", _covered(problem, routes))
        if isinstance(problem, CoveringTour)
        else ("Demand", {k: f"{demand:.10g}" for k, demand in enumerate(problem.demands) if k})
    )
    return [
        Table(
            caption=f"Route {k}: {_totals(problem, route)}",
            header=["Stop", "Name", "Travel", title],
            numeric=[0, 2] if isinstance(problem, CoveringTour) else [0, 2, 3],
            rows=[
                [
                    str(stop) if head else "back",
                    str(problem.names[head]),
                    number(problem.travel[tail, head]),
                    details.get(head, ""),
                ]
                for stop, (tail, head) in enumerate(pairwise([0, *route, 0]), start=1)
            ],
        )
        for k, route in enumerate(routes, start=1)
    ]


def nearest_stops(problem: CoveringTour, routes: list[list[int]]) -> list[int]:
    """The site that serves each demand point."""
    stops = [stop for route in routes for stop in route]
    return [stops[k] for k in problem.cover[stops].argmin(axis=0)] if stops else []


def _covered(problem: CoveringTour, routes: list[list[int]]) -> dict[int, str]:
    points = defaultdict(list)
    for point, stop in enumerate(nearest_stops(problem, routes)):
        points[stop].append(str(problem.demand_names[point]))
    return {stop: ", ".join(names) for stop, names in points.items()}


def _totals(problem: CoveringTour | Routing, route: list[int]) -> str:
    length = math.fsum(problem.travel[arc] for arc in pairwise([0, *route, 0]))
    totals = f"{counted(len(route), 'stop')}, length {number(length)}"
    if isinstance(problem, Routing):
        if service := problem.service_times[route].sum():
            totals += f" ({number(length + service)} with service times)"
        if load := problem.demands[route].sum():
            totals += f", load {load:.10g}"
    return totals


def _names(route: int, names: Sequence[object]) -> Table:
    rows = [[str(stop), str(name)] for stop, name in enumerate(names, start=1)]
    caption = f"Route {route}: {counted(len(names), 'stop')}"
    return Table(caption=caption, header=["Stop", "Name"], numeric=[0], rows=rows)


def _columns(result: Result, plan: Solution) -> Table:
    costs = [name.capitalize() for name in objectives(result)]
    rows = [
        [
            column_name(result, column),
            str(count),
            *map(number, (column.cost, column.second_cost or 0)[: len(costs)]),
        ]
        for column, count in plan.columns or ()
    ]
    header = ["Column", "Times used", *costs]
    return Table(caption=counted(len(rows), "column"), header=header, numeric=[1, 2, 3], rows=rows)


def _variables(plan: Solution) -> Table:
    rows = [[name, number(value)] for name, value in plan.variables.items() if value]
    return Table(
        caption="Variables that are not 0", header=["Name", "Value"], numeric=[1], rows=rows
    )
