"""`orbound solve`."""

import argparse

import orbound
from orbound.cli import flags, outputs
from orbound.cli.exit_codes import ExitCode
from orbound.options import PRICERS, SCALARIZATIONS, STABILIZATIONS, STRATEGIES


def add_to(add_parser: flags.AddParser) -> None:
    summary = "find plans, and a lower bound set that proves how good they are"
    parser = add_parser("solve", help=summary, description=summary.capitalize() + ".")
    flags.add_problem_flags(parser)
    group = parser.add_argument_group("search")
    group.add_argument(
        "--pricer", choices=PRICERS, default="auto", help="auto: labeling, then CP-SAT if need be"
    )
    group.add_argument("--strategy", choices=STRATEGIES, default="auto", help="auto is the fastest")
    group.add_argument(
        "--scalarization", choices=SCALARIZATIONS, help="default: weighted-sum for two sums"
    )
    group.add_argument(
        "--formulation", type=int, choices=(1, 2), help="of a covering tour; default 2"
    )
    group.add_argument("--exact", action="store_true", help="branch until the front is proven")
    group.add_argument("--plain-lp", action="store_true", help="the LP relaxation as it stands")
    group.add_argument("--lower-only", action="store_true", help="look for no plans")
    group.add_argument(
        "--stabilization", choices=STABILIZATIONS, help="default: what suits the problem"
    )
    group.add_argument("--time-limit", type=flags.amount, metavar="S", help="in seconds")
    outputs.add_output_flags(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> ExitCode:
    from orbound.cli import display

    outputs.check_outputs(arguments)
    problem = flags.read_problem(arguments)
    outputs.check_plans(arguments, problem)
    with display.live_progress() as callback:
        result = orbound.solve(
            problem,
            time_limit=arguments.time_limit,
            pricer=arguments.pricer,
            strategy=arguments.strategy,
            scalarization=arguments.scalarization,
            formulation=arguments.formulation,
            exact=arguments.exact,
            plain_lp=arguments.plain_lp,
            lower_only=arguments.lower_only,
            stabilization=arguments.stabilization,
            callback=callback,
        )
    outputs.write_result(arguments, problem, result)
    if arguments.json != "-":
        display.print_result(result, told=getattr(problem, "notes", ()))
    return display.exit_code(result)
