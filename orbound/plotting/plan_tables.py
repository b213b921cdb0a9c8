"""A plan as tables of text."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import count, pairwise
from typing import TypedDict

from orbound.core.result import Result, Solution, column_name, numbered_routes
from orbound.plotting.people import headcount
from orbound.plotting.wording import counted, measured, number, objectives, with_unit
from orbound.problems.covering_tour.coverage import Coverage
from orbound.problems.covering_tour.problem import CoveringTour
from orbound.problems.routing.problem import Routing
from orbound.support.arrays import NONE, Floats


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
    if isinstance(problem, Routing):
        return _routing_tables(problem, plan)
    routes = numbered_routes(plan, problem.names)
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
    numbers, header = count(1), ["Stop", "Name", *with_unit(["Travel"], problem.unit), "Serves"]
    tables = [
        ReportTable(
            caption=f"Route {k}: {_totals(problem.travel, path, len(path) - 2, problem.unit)}",
            header=header,
            numeric=[0, 2],
            rows=_legs(problem.names, problem.travel, path, 1, served, numbers),
        )
        for k, path in enumerate(([0, *route, 0] for route in routes), start=1)
    ]
    return [*tables, *([rest] if others else [])]


def _routing_tables(problem: Routing, plan: Solution) -> list[ReportTable]:
    customers = range(problem.depots, len(problem.names))
    demands = {k: f"{problem.demands[k]:.10g}" for k in customers}
    tables, numbers, paths = list[ReportTable](), count(1), problem.paths_in(plan)
    for k, (kind, path) in enumerate(zip(problem.types_in(plan), paths, strict=True)):
        travel, stops = problem.travel_of(kind), [node for node in path if node in customers]
        caption = f"Route {k + 1}"
        if plan.vehicles:
            caption += f", vehicle {plan.vehicles[k]}" + f" ({kind.name})" * bool(kind.name)
        if problem.depots > 1:
            caption += f" from {problem.names[path[0]]}"
        caption += ": " + _totals(travel, path, len(stops), None)
        if service := problem.service_times[stops].sum():
            length = math.fsum(travel[arc] for arc in pairwise(path))
            caption += f" ({number(length + service)} with service times)"
        if load := problem.demands[stops].cumsum().max(initial=0):
            caption += f", load {load:.10g}"
        rows = _legs(problem.names, travel, path, problem.depots, demands, numbers)
        header = ["Stop", "Name", "Travel", "Demand"]
        tables.append(ReportTable(caption=caption, header=header, numeric=[0, 2, 3], rows=rows))
    if dropped := sorted(set(customers).difference(*paths)):
        rows = [[str(problem.names[k]), demands[k]] for k in dropped]
        caption = f"Not visited: {counted(len(dropped), 'customer')}"
        tables.append(
            ReportTable(caption=caption, header=["Name", "Demand"], numeric=[1], rows=rows)
        )
    return tables


def _legs(
    names: Sequence[object],
    travel: Floats,
    path: list[int],
    depots: int,
    details: Mapping[int, Cell],
    numbers: Iterator[int],
) -> list[list[Cell]]:
    """Stops are numbered through all routes, as on the map."""
    return [
        [
            str(next(numbers)) if head >= depots else "back" if head == path[0] else "end",
            str(names[head]),
            number(travel[tail, head]),
            details.get(head, ""),
        ]
        for tail, head in pairwise(path)
    ]


def _served(problem: CoveringTour, coverage: Coverage, site: int) -> Served:
    text = counted(int((coverage.nearest == site).sum()), "place")
    if problem.population is not None:
        text = f"{headcount(coverage.served(site))} people in {text}"
    return Served(site=site, text=text)


def _totals(travel: Floats, path: list[int], stops: int, unit: str | None) -> str:
    length = math.fsum(travel[arc] for arc in pairwise(path))
    return f"{counted(stops, 'stop')}, length {measured(length, unit)}"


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
