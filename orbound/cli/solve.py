"""`orbound solve`."""

import argparse

import orbound
from orbound.cli import flags, outputs
from orbound.cli.exit_codes import ExitCode


def add_to(add_parser: flags.AddParser) -> None:
    summary = "find plans, and a lower bound set that proves how good they are"
    parser = add_parser("solve", help=summary, description=summary.capitalize() + ".")
    flags.add_problem_flags(parser)
    flags.add_search_flags(parser)
    outputs.add_output_flags(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> ExitCode:
    from orbound.cli import display

    outputs.check_outputs(arguments)
    problem = flags.read_problem(arguments)
    outputs.check_plans(arguments, problem)
    with display.live_progress() as callback:
        result = orbound.solve(problem, callback=callback, **flags.search_options(arguments))
    outputs.write_result(arguments, problem, result)
    if arguments.json != "-":
        display.print_result(result, told=getattr(problem, "notes", ()))
    return display.exit_code(result)
