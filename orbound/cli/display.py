"""Results and progress, for a person at a terminal."""

import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager

import numpy as np
from rich import box
from rich.console import Console
from rich.progress import BarColumn, SpinnerColumn, TextColumn, TimeElapsedColumn
from rich.progress import Progress as Bar
from rich.table import Table

from orbound.analysis.compare import Comparison
from orbound.cli.exit_codes import ExitCode
from orbound.cli.plan_list import plan_lines
from orbound.core.result import Result, Status, stated_gaps
from orbound.plotting import wording
from orbound.plotting.wording import number
from orbound.search.run import Callback, Progress

_UNWRAPPED = 100_000
"""The width of output that goes to a file or a pipe."""

_MOST_POINTS = 30
"""How much a table shows of a lower set. The JSON has all."""


def console() -> Console:
    """Standard output. Users' names are never read as markup."""
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    width = None if sys.stdout.isatty() else _UNWRAPPED
    return Console(markup=False, emoji=False, highlight=False, width=width)


def table(*headers: str) -> Table:
    """A table of numbers."""
    made = Table(box=box.SIMPLE_HEAD, show_edge=False)
    for header in headers:
        made.add_column(header, justify="right", no_wrap=True)
    return made


@contextmanager
def live_progress() -> Iterator[Callback | None]:
    """A callback that keeps a line up to date on standard error, if that is a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    parts = SpinnerColumn(), BarColumn(20), TimeElapsedColumn(), TextColumn("{task.description}")
    with Bar(*parts, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=1)

        def show(progress: Progress) -> None:
            master = "phase 1" if progress.value is None else f"master {number(progress.value)}"
            text = f"{progress.columns} columns, {master}, bound {number(progress.bound)}"
            bar.update(task, completed=progress.done, description=text)

        yield show


def print_result(
    result: Result, told: Collection[str] = (), unit: str | None = None, all_plans: bool = False
) -> None:
    """`told` are the notes that the solve has already logged."""
    out = console()
    if result.solutions:
        out.print(*plan_lines(result, out.width, unit, all_plans), "", sep="\n", soft_wrap=True)
    elif result.lower.points:
        out.print(_bounds(result), "")
    out.print(_summary(result))
    for note in result.notes:
        if note not in told:
            out.print(f"Note: {note}")


def print_comparison(comparison: Comparison) -> None:
    totals, calls = comparison.totals(), len(comparison.calls)
    times = table("pricer", "calls", "proved", "total s", "ms per call", "longest ms")
    for name, total in totals.items():
        milliseconds = (number(1000 * total[key]) for key in ("seconds_per_call", "longest_call"))
        times.add_row(
            name, str(calls), str(total["proved"]), number(total["seconds"]), *milliseconds
        )
    out = console()
    out.print(times, "")
    if calls:
        both = sum(call.labeling.proved and call.cp_sat.proved for call in comparison.calls)
        wrong = sum(not call.agrees for call in comparison.calls)
        out.print(f"Both proved the optimum in {both} of {calls} calls, and disagreed in {wrong}.")
        first, second = comparison.names
        ratio = totals[second]["seconds"] / totals[first]["seconds"]
        out.print(
            f"CP-SAT took {ratio:.1f} times as long as {'the ' * (first == 'diagram')}{first}."
        )
    out.print(_summary(comparison.result))


def exit_code(result: Result) -> ExitCode:
    """Also says why, if the problem is infeasible."""
    if result.status == Status.INFEASIBLE:
        print(f"orbound: infeasible: {result.reason}", file=sys.stderr)
        return ExitCode.INFEASIBLE
    return ExitCode.INTERRUPTED if result.reason == "interrupt" else ExitCode.RESULT


def _bounds(result: Result) -> Table:
    first, *others = wording.objectives(result)
    bounds = table(*others, f"lower bound on {first}")
    points = result.lower.points
    if len(points) > _MOST_POINTS:
        bounds.caption = f"{_MOST_POINTS} of {len(points)} points; --json has all"
        points = tuple(points[round(k)] for k in np.linspace(0, len(points) - 1, _MOST_POINTS))
    for bound, *rest in points:
        bounds.add_row(*map(number, rest), wording.bound(result, bound))
    return bounds


def _summary(result: Result) -> str:
    gaps = stated_gaps(result)
    meaning = {
        Status.OPTIMAL: "proven",
        Status.BOUNDED: ", ".join(gaps)
        or ("no bound" if result.solutions else "a bound, and no plan"),
        Status.STOPPED: ", ".join([f"by {result.reason}", *gaps]),
        Status.INFEASIBLE: "proven",
    }[result.status]
    return f"{result.status} ({meaning}) in {result.statistics['seconds']:.2f} s"
