"""`orbound experiment`."""

import argparse
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Any

import orbound
from orbound.cli import flags
from orbound.cli.exit_codes import ExitCode
from orbound.core.options import check_choice
from orbound.support.errors import InputError

if TYPE_CHECKING:
    from orbound.experiments.summary import Experiment

_MOST_ERRORS = 10
"""How many are printed. The table has all."""


def add_to(add_parser: flags.AddParser) -> None:
    summary = "solve many files under many options, into one table"
    parser = add_parser("experiment", help=summary, description=summary.capitalize() + ".")
    group = parser.add_argument_group("experiment")
    group.add_argument(
        "--table",
        required=True,
        metavar="FILE",
        help="a CSV file with a row for each case; those that it already holds are not run again",
    )
    group.add_argument(
        "--vary",
        action="append",
        type=_variation,
        default=[],
        metavar="FLAG=A,B",
        help="values to try for a flag below, as in max-stops=5,8 or exact=no,yes; may be repeated",
    )
    group.add_argument(
        "--class",
        dest="classes",
        metavar="REGEX",
        help="the part of a path that is its class (default: the name without its last number)",
    )
    where = group.add_mutually_exclusive_group()
    where.add_argument("--jobs", type=int, metavar="N", help="cases at a time (default: 1)")
    where.add_argument("--scheduler", metavar="ADDRESS", help="run the cases on this Dask cluster")
    flags.add_problem_flags(parser, nargs="+", help="sites tables or benchmark files")
    flags.add_search_flags(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> ExitCode:
    from orbound.experiments.running import UnsavedTable
    from orbound.support import workers

    vary: dict[str, list[Any]] = {}
    for name, values in arguments.vary:
        vary.setdefault(name, []).extend(values)
    options = {
        name: value
        for name, settings in flags.SETTINGS.items()
        if (value := vars(arguments)[name]) is not False and value != settings.get("default")
    }
    with ExitStack() as stack:
        if arguments.scheduler is None:
            options["jobs"] = 1 if arguments.jobs is None else arguments.jobs
        else:
            options["executor"], _ = stack.enter_context(workers.dask_cluster(arguments.scheduler))
        try:
            experiment = orbound.experiment(
                arguments.file,
                vary=vary,
                table=arguments.table,
                classes=arguments.classes,
                callback=stack.enter_context(_live_count()),
                **options,
            )
        except KeyboardInterrupt:
            print("orbound: interrupted; the same command goes on from here", file=sys.stderr)
            return ExitCode.INTERRUPTED
        except UnsavedTable as error:
            stack.close()
            _print_summary(error.experiment)
            raise
    _print_summary(experiment)
    return _report_failures(experiment, arguments.table)


def _variation(text: str) -> tuple[str, list[Any]]:
    flag, _, words = text.partition("=")
    name = flag.lstrip("-").replace("_", "-")
    try:
        if not words:
            raise InputError(f"{text!r} is not a flag with its values, such as max-stops=5,8")
        check_choice("flag", name, [each.replace("_", "-") for each in flags.SETTINGS])
        return name.replace("-", "_"), [_value(name, word.strip()) for word in words.split(",")]
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _value(flag: str, word: str) -> Any:
    """As the flag itself would take it."""
    settings = flags.SETTINGS[flag.replace("-", "_")]
    if settings.get("action") == "store_true":
        check_choice(flag, word.lower(), ("no", "yes", "false", "true"))
        return word.lower() in ("yes", "true")
    if "choices" in settings:
        check_choice(flag, word, [str(choice) for choice in settings["choices"]])
    return settings.get("type", str)(word)


@contextmanager
def _live_count() -> Iterator[Callable[[int, int], None]]:
    """A callback that keeps a bar up to date on standard error, if that is a terminal."""
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

    parts = BarColumn(20), MofNCompleteColumn(), "cases", TimeElapsedColumn()
    hidden = not sys.stderr.isatty()
    with Progress(*parts, console=Console(stderr=True), transient=True, disable=hidden) as bar:
        task = bar.add_task("", total=None)
        yield lambda ended, total: bar.update(task, completed=ended, total=total)


def _print_summary(experiment: "Experiment") -> None:
    """Leaves out a status that no case has, and a gap that none has."""
    from orbound.cli import display

    rows, labels = experiment.summary(), ("class", *experiment.varied)
    gaps = ("gap", "epsilon_gap", "largest_gap", "mu1", "mu2")
    styles = {"seconds": ".2f"} | dict.fromkeys(gaps, ".2%")
    shown = [
        name
        for name in rows[0]
        if name in labels
        or any(row[name] is not None if name in styles else row[name] for row in rows)
    ]
    table = display.table(*(f"mean {name}" if name in styles else name for name in shown))
    for row in rows:
        table.add_row(*("" if row[n] is None else format(row[n], styles.get(n, "")) for n in shown))
    display.console().print(table)


def _report_failures(experiment: "Experiment", table: str) -> ExitCode:
    failed = [row for row in experiment.rows if row["error"] is not None]
    errors = dict.fromkeys(
        row["error"] if row["error"].startswith(row["file"]) else f"{row['file']}: {row['error']}"
        for row in failed
    )
    for error in list(errors)[:_MOST_ERRORS]:
        print(f"orbound: {error}", file=sys.stderr)
    if failed:
        count = f"{len(failed)} of {len(experiment.rows)}"
        print(f"orbound: {count} cases failed; {table} has their errors", file=sys.stderr)
    return ExitCode.FAILED if failed else ExitCode.RESULT
