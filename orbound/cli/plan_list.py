"""The plans of a result, a line each."""

import math
import textwrap
from collections.abc import Iterator, Sequence

import numpy as np
from rich.cells import cell_len

from orbound.core.result import Result, Solution, column_name
from orbound.plotting import wording
from orbound.plotting.wording import number

_MOST_PLANS, _MOST_COLUMNS = 12, 8
"""How much is shown of a front, and of each solution on it."""

_NARROWEST, _MOST_VALUES = 24, 40


def plan_lines(result: Result, width: int, unit: str | None, all_plans: bool) -> Iterator[str]:
    """Routes come last, so that no line has to be filled up to the longest."""
    plans = result.solutions
    shown = range(len(plans)) if all_plans else well_spread([plan.objectives for plan in plans])
    first, *others = wording.with_unit(wording.objectives(result), unit)
    header = [*others, first, "lower bound", "gap"]
    rows = [_numbers(result, plans[k]) for k in shown]
    if len(shown) < len(plans):
        header, rows = (
            ["plan", *header],
            [[str(k + 1), *row] for k, row in zip(shown, rows, strict=True)],
        )
    widths = [max(map(cell_len, column)) for column in zip(header, *rows, strict=True)]

    def aligned(cells: list[str]) -> str:
        sized = zip(cells, widths, strict=True)
        return " " + "".join(" " * (size - cell_len(cell)) + cell + "   " for cell, size in sized)

    indent = cell_len(aligned(header))
    title = "routes" if plans[0].columns is None else "columns, from 1"
    title = "variables that are not 0" if plans[0].variables and not plans[0].columns else title
    yield aligned(header) + title
    yield "-" * min(indent + len(title) + 1, width)
    for k, row in zip(shown, rows, strict=True):
        room = max(width - indent, _NARROWEST)
        parts = _contents(result, plans[k])
        lines = [line for part in parts for line in textwrap.wrap(part, room) or [""]]
        yield aligned(row) + ("\n" + " " * indent).join(lines)
    if len(shown) < len(plans):
        yield f" {len(shown)} of {len(plans)} plans, spread over the front; --all-plans shows all"
    if any(_is_abridged(result, plan) for plan in plans):
        yield " --plans or --json lists the columns"


def well_spread(points: Sequence[Sequence[float]]) -> list[int]:
    """The positions of both ends of a front, and then each time of the farthest point."""
    if len(points) <= _MOST_PLANS:
        return list(range(len(points)))
    spans = np.ptp(points, axis=0)
    scaled = np.array(points) / np.where(spans > 0, spans, 1)
    chosen, apart = [0, len(points) - 1], np.full(len(points), math.inf)
    while len(chosen) < _MOST_PLANS:
        for latest in chosen[-2:]:
            apart = np.minimum(apart, np.linalg.norm(scaled - scaled[latest], axis=1))
            apart[latest] = -1
        chosen.append(int(apart.argmax()))
    return sorted(chosen)


def _numbers(result: Result, plan: Solution) -> list[str]:
    value, *rest = plan.objectives
    bound = result.bound_for(plan)
    shown = number(value) if bound == value else wording.bound(result, bound)
    return [*map(number, [*rest, value]), shown, wording.gap(result, plan)]


def _contents(result: Result, plan: Solution) -> list[str]:
    """With one objective, each route has a line of its own."""
    if plan.variables and not plan.columns:
        values = [f"{_printable(k)}={x:.10g}" for k, x in plan.variables.items() if x]
        rest = [f"and {len(values) - _MOST_VALUES} more, which --plans or --json lists"]
        return [", ".join(values[:_MOST_VALUES] + rest * (len(values) > _MOST_VALUES))]
    if plan.columns is not None:
        names = [_printable(column_name(result, column)) for column, _ in plan.columns]
        return [f"({len(names)} columns)" if _is_abridged(result, plan) else ", ".join(names)]
    routes = [", ".join(_printable(str(name)) for name in route) for route in plan.routes]
    if plan.vehicles:
        routes = [f"vehicle {k}: {each}" for k, each in zip(plan.vehicles, routes, strict=True)]
    if plan.dropped:
        routes.append("not visited: " + ", ".join(_printable(str(name)) for name in plan.dropped))
    return (
        ([" | ".join(routes)] if len(result.objectives) > 1 else routes)
        if routes
        else ["none needed"]
    )


def _is_abridged(result: Result, plan: Solution) -> bool:
    return len(result.solutions) > 1 and len(plan.columns or ()) > _MOST_COLUMNS


def _printable(name: str) -> str:
    return name if name.isprintable() else repr(name)
