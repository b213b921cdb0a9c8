"""The flags that say where results go, and writing them."""

import argparse
import json
import os
import sys
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import orbound
from orbound.cli.exit_codes import ExitCode
from orbound.support import files, interrupts
from orbound.support.breakdowns import Cause, is_out_of_memory
from orbound.support.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Output = tuple[str, Callable[[], object]]
"""Where something goes, and a function that writes it there."""

_FLAGS = {
    "json": "the result; '-' writes only JSON to standard output",
    "plot": "a figure: .png, .pdf or .svg",
    "report": "a page on which to choose among the plans, in any browser: .html",
    "plans": "the plans: .csv, .geojson for lat and lon, .sol for routing; may be repeated",
}
_ENDINGS = {"plot": (".png", ".pdf", ".svg"), "report": (".html", ".htm")}
_INPUTS = ("file", "demand", "distances", "result")


def add_output_flags(parser: argparse.ArgumentParser, *names: str) -> argparse._ArgumentGroup:
    """Those that are named, or else all. Returns their group."""
    group = parser.add_argument_group("output")
    for name in names or _FLAGS:
        action = "append" if name == "plans" else "store"
        group.add_argument(f"--{name}", action=action, metavar="FILE", help=_FLAGS[name])
    parser.set_defaults(json=None, plot=None, report=None, plans=[])
    return group


def check_outputs(arguments: argparse.Namespace) -> None:
    """Refuses, before any work is done, what could not be written after it."""
    for flag, endings in _ENDINGS.items():
        name = vars(arguments)[flag]
        if name is not None and Path(name).suffix.lower() not in endings:
            raise InputError(f"{name}: the name must end in one of {', '.join(endings)}")
    if arguments.plans and vars(arguments).get("lower_only"):
        raise InputError("--lower-only looks for no plans, so it does not go with --plans")
    taken = {os.path.realpath(name) for name in map(vars(arguments).get, _INPUTS) if name}
    checkpoint = vars(arguments).get("checkpoint")
    for name in (checkpoint, arguments.json, arguments.plot, arguments.report, *arguments.plans):
        if name not in (None, "-"):
            files.check_writable(Path(name))
            if os.path.realpath(name) in taken:
                raise InputError(f"{name}: this would overwrite the input or another output")
            taken.add(os.path.realpath(name))


def check_plans(arguments: argparse.Namespace, problem: object) -> None:
    """Refuses a format that does not fit the problem."""
    from orbound.formats.solutions.writing import writer

    for name in arguments.plans:
        writer(Path(name), problem)


def of_result(
    arguments: argparse.Namespace, problem: object, result: "orbound.Result"
) -> list[Output]:
    """All that the flags ask for."""

    def report() -> None:
        title = Path(arguments.file or arguments.result).stem
        with files.replacing(Path(arguments.report)) as file:
            file.write(orbound.report(problem, result, title).encode())

    return [
        *json_and_plot(arguments, result.to_dict, lambda: orbound.plot(problem, result)),
        *((name, partial(orbound.write_plans, problem, result, name)) for name in arguments.plans),
        *([] if arguments.report is None else [(arguments.report, report)]),
    ]


def json_and_plot(
    arguments: argparse.Namespace,
    content: Callable[[], dict[str, Any]],
    figure: Callable[[], "Figure"],
) -> list[Output]:
    """Those of the two that the flags ask for."""

    def write_json() -> None:
        text = json.dumps(content(), allow_nan=False) + "\n"
        if arguments.json == "-":
            print(text, end="")
        else:
            with files.replacing(Path(arguments.json)) as file:
                file.write(text.encode())

    def write_plot() -> None:
        with files.replacing(Path(arguments.plot)) as file:
            figure().savefig(file, format=Path(arguments.plot).suffix[1:].lower(), dpi=130)

    both = (arguments.json, write_json), (arguments.plot, write_plot)
    return [(name, write) for name, write in both if name is not None]


def table(arguments: argparse.Namespace, show: Callable[[], None]) -> list[Output]:
    """What a person reads, unless standard output is for JSON."""
    return [] if arguments.json == "-" else [("standard output", show)]


def write_all(outputs: Iterable[Output]) -> None:
    """Neither a failure nor a first Ctrl-C keeps the rest from being written. Both come after."""
    failures, interrupted = [], []
    with interrupts.deferred(lambda: interrupted.append(True)):
        for name, write in outputs:
            try:
                write()
            except InputError as error:
                failures.append(str(error))
            except OSError as error:  # Matplotlib keeps files of its own.
                failures.append(f"{name}: cannot write this: {error.strerror or error}")
            except Exception as error:
                if not is_out_of_memory(error):
                    raise
                failures.append(f"{name}: cannot write this: out of memory")
    if failures:
        raise files.WriteError("; ".join(failures))
    if interrupted:
        raise KeyboardInterrupt


def exit_code(result: "orbound.Result") -> ExitCode:
    """Also says why, if the problem is infeasible or the search broke down."""
    from orbound.cli import display

    if result.reason in list(Cause):
        print(f"orbound: stopped by {result.reason}; the result so far is valid", file=sys.stderr)
        return ExitCode.FAILED
    return display.exit_code(result)
