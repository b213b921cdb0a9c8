"""Plans as CSV: a row for each stop, or for each column that a plan uses."""

import csv
import io
from collections.abc import Iterator
from typing import Any

from orbound.core.result import Result, Solution, column_name, numbered_routes


def text(problem: Any, result: Result) -> str:
    """It starts with a byte-order mark, without which Excel garbles accents."""
    has_columns = any(plan.columns is not None for plan in result.solutions)
    header = ["column", "count"] if has_columns else ["route", "stop", "name", *_axes(problem)]
    header += ["people_served"] * _has_people(problem)
    header += ["vehicle"] * any(plan.vehicles for plan in result.solutions)
    rows: list[list[Any]] = [["plan", *result.objectives, *header]]
    for number, plan in enumerate(result.solutions, start=1):
        parts = list(_columns(result, plan) if has_columns else _stops(problem, plan))
        rows += [[number, *plan.objectives, *part] for part in parts or [[""] * len(header)]]
    file = io.StringIO()
    csv.writer(file).writerows(map(inert, row) for row in rows)
    return "\ufeff" + file.getvalue()


def _axes(problem: Any) -> list[str]:
    if getattr(problem, "positions", None) is None:
        return []
    return ["lon", "lat"] if getattr(problem, "geographic", False) else ["x", "y"]


def _has_people(problem: Any) -> bool:
    return getattr(problem, "population", None) is not None


def _stops(problem: Any, plan: Solution) -> Iterator[list[Any]]:
    sites = numbered_routes(plan, problem.names) if _axes(problem) or _has_people(problem) else []
    coverage = problem.coverage(sites) if _has_people(problem) else None
    for route, names in enumerate(plan.routes):
        for stop, name in enumerate(names):
            position = problem.positions[sites[route][stop]].tolist() if _axes(problem) else []
            served = [coverage.served(sites[route][stop])] if coverage else []
            yield [route + 1, stop + 1, name, *position, *served, *plan.vehicles[route : route + 1]]


def _columns(result: Result, plan: Solution) -> Iterator[list[Any]]:
    for column, count in plan.columns or ():
        yield [column_name(result, column), count]
    yield from ([name, value] for name, value in plan.variables.items() if value)


def inert(cell: Any) -> Any:
    """An apostrophe keeps a spreadsheet from taking text for a formula."""
    if isinstance(cell, int | float):
        return cell
    text = str(cell)
    is_formula = text.startswith(("\t", "\r")) or text.lstrip().startswith(("=", "+", "-", "@"))
    return "'" + text if is_formula else text
