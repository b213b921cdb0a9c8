"""`orbound plot`."""

import argparse
import math
from typing import Any

import orbound
from orbound.cli import flags, outputs
from orbound.cli.exit_codes import ExitCode
from orbound.support import tolerances
from orbound.support.errors import InputError


def add_to(add_parser: flags.AddParser) -> None:
    summary = "draw a saved result, or write its report or its plans"
    parser = add_parser("plot", help=summary, description=summary.capitalize() + ".")
    parser.add_argument("result", metavar="RESULT", help="what solve --json wrote")
    meaning = "for the map: the file that was solved, with the same problem flags"
    # With nargs="?", argparse would not find a FILE that comes after a flag.
    flags.add_problem_flags(parser, metavar="[FILE]", help=meaning).required = False
    outputs.add_output_flags(parser, "plot", "report", "plans")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> ExitCode:
    if not (arguments.plot or arguments.report or arguments.plans):
        raise InputError("say what to write: --plot FILE, --report FILE or --plans FILE")
    outputs.check_outputs(arguments)
    result = orbound.load(arguments.result)
    problem = None if arguments.file is None else flags.read_problem(arguments)
    if problem is not None and (difference := _difference(problem, result)):
        raise InputError(
            f"{arguments.result} is not a result for {arguments.file}: {difference}. "
            "Give the file and the problem flags that it was solved with"
        )
    outputs.check_plans(arguments, problem)
    outputs.write_all(outputs.of_result(arguments, problem, result))
    return ExitCode.RESULT


def _difference(problem: Any, result: "orbound.Result") -> str | None:
    """Anything that shows that the plans would be drawn on the wrong map."""
    if getattr(problem, "kind", "path") != result.problem:
        return f"it is for a {result.problem} problem"
    for number, plan in enumerate(result.solutions, start=1):
        if plan.columns is None:
            verdict = orbound.check(problem, plan.routes)
            if not verdict.objectives:
                return verdict.faults[0]
            for stated, true in zip(plan.objectives, verdict.objectives, strict=False):
                if not math.isclose(stated, true, rel_tol=tolerances.SUM_RESOLUTION):
                    return f"plan {number} states the value {stated:.10g}, but has {true:.10g}"
    return None
