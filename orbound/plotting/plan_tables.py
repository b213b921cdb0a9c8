"""A plan as tables of text."""

import math
from collections.abc import Mapping, Sequence
from itertools import count, pairwise
from typing import TypedDict

from orbound.core.result import Result, Solution, column_name, numbered_routes
from orbound.plotting.people import headcount
from orbound.plotting.wording import counted, measured, number, objectives, with_unit
from orbound.problems.covering_tour.coverage import Coverage
from orbound.problems.covering_tour.problem import CoveringTour
from orbound.problems.routing.problem import Routing
from orbound.support.arrays import NONE


class Served(TypedDict):
    """A cell that unfolds into the demand points whose nearest stop is this site."""

    site: int
    text: str


Cell = str | Served


class ReportTable(TypedDict):
    caption: str
    header: list[str]
    numeric: list[int]  # the positions of the columns that hold numbers
    rows: Sequence[Sequence[Cell]]


def plan_tables(problem: object, result: Result, plan: Solution) -> list[ReportTable]:
    """One for each route; or those of the columns and the variables."""
    if plan.columns is not None:
        return [table for table in (_columns(result, plan), _variables(plan)) if table["rows"]]
    if not isinstance(problem, CoveringTour | Routing):
        return [_names(k, route) for k, route in enumerate(plan.routes, start=1)]
    routes = numbered_routes(plan, problem.names)
    if isinstance(problem, Routing):
        demands = {k: f"{demand:.10g}" for k, demand in enumerate(problem.demands) if k}
        return _route_tables(problem, routes, "Demand", demands)
    coverage = problem.coverage(routes)
    served = {site: _served(problem, coverage, site) for site in set(coverage.nearest.tolist())}
    others: list[list[Cell]] = [
        [words, served.pop(site)]
        for site, words in ((0, f"{problem.names[0]}, the depot"), (NONE, "No stop in reach"))
        if site in served
    ]
    rest = ReportTable(
        caption="Not on a route", header=["Place", "Serves"], numeric=[], rows=others
    )
    return [*_route_tables(problem, routes, "Serves", served), *([rest] if others else [])]


def _route_tables(
    problem: CoveringTour | Routing,
    routes: list[list[int]],
    title: str,
    details: Mapping[int, Cell],
) -> list[ReportTable]:
    """Stops are numbered through all routes, as on the map."""
    numbers, unit = count(1), getattr(problem, "unit", None)
    return [
        ReportTable(
            caption=f"Route {k}: {_totals(problem, route)}",
            header=["Stop", "Name", *with_unit(["Travel"], unit), title],
            numeric=[0, 2] if isinstance(problem, CoveringTour) else [0, 2, 3],
            rows=[
                [
                    str(next(numbers)) if head else "back",
                    str(problem.names[head]),
                    number(problem.travel[tail, head]),
                    details.get(head, ""),
                ]
                for tail, head in pairwise([0, *route, 0])
            ],
        )
        for k, route in enumerate(routes, start=1)
    ]


def _served(problem: CoveringTour, coverage: Coverage, site: int) -> Served:
    text = counted(int((coverage.nearest == site).sum()), "place")
    if problem.population is not None:
        text = f"{headcount(coverage.served(site))} people in {text}"
    return Served(site=site, text=text)


def _totals(problem: CoveringTour | Routing, route: list[int]) -> str:
    length = math.fsum(problem.travel[arc] for arc in pairwise([0, *route, 0]))
    totals = (
        f"{counted(len(route), 'stop')}, length {measured(length, getattr(problem, 'unit', None))}"
    )
    if isinstance(problem, Routing):
        if service := problem.service_times[route].sum():
            totals += f" ({number(length + service)} with service times)"
        if load := problem.demands[route].sum():
            totals += f", load {load:.10g}"
    return totals


def _names(route: int, names: Sequence[object]) -> ReportTable:
    rows = [[str(stop), str(name)] for stop, name in enumerate(names, start=1)]
    caption = f"Route {route}: {counted(len(names), 'stop')}"
    return ReportTable(caption=caption, header=["Stop", "Name"], numeric=[0], rows=rows)


def _columns(result: Result, plan: Solution) -> ReportTable:
    costs = [name.capitalize() for name in objectives(result)]
    rows = [
        [
            column_name(result, column),
            str(times),
            *map(number, (column.cost, column.second_cost or 0)[: len(costs)]),
        ]
        for column, times in plan.columns or ()
    ]
    header = ["Column", "Times used", *costs]
    return ReportTable(
        caption=counted(len(rows), "column"), header=header, numeric=[1, 2, 3], rows=rows
    )


def _variables(plan: Solution) -> ReportTable:
    rows = [[name, number(value)] for name, value in plan.variables.items() if value]
    return ReportTable(
        caption="Variables that are not 0", header=["Name", "Value"], numeric=[1], rows=rows
    )
