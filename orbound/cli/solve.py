"""`orbound solve`."""

import argparse
from contextlib import ExitStack
from functools import partial

import orbound
from orbound.cli import flags, outputs
from orbound.cli.exit_codes import ExitCode


def add_to(add_parser: flags.AddParser) -> None:
    summary = "find plans, and a lower bound set that proves how good they are"
    parser = add_parser("solve", help=summary, description=summary.capitalize() + ".")
    flags.add_problem_flags(parser)
    flags.add_search_flags(parser)
    group = parser.add_argument_group("long runs")
    group.add_argument("--jobs", type=int, metavar="N", help="split the work among N processes")
    group.add_argument(
        "--scheduler", metavar="ADDRESS", help="or among this Dask cluster's workers"
    )
    group.add_argument("--checkpoint", metavar="FILE", help="save to it, and go on from it")
    outputs.add_output_flags(parser).add_argument(
        "--all-plans", action="store_true", help="print every plan, and not only a dozen"
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> ExitCode:
    from orbound.cli import display
    from orbound.support import workers

    outputs.check_outputs(arguments)
    problem = flags.read_problem(arguments)
    outputs.check_plans(arguments, problem)
    options = flags.search_options(arguments) | {
        "jobs": arguments.jobs,
        "checkpoint": arguments.checkpoint,
    }
    with ExitStack() as stack:
        if arguments.scheduler is not None:
            options["executor"], threads = stack.enter_context(
                workers.dask_cluster(arguments.scheduler)
            )
            if arguments.jobs is None and threads:
                options["jobs"] = threads
        with display.live_progress() as callback:
            result = orbound.solve(problem, callback=callback, **options)
        # Before the connection to Dask is closed, which is slow if its scheduler is gone.
        told, unit = getattr(problem, "notes", ()), getattr(problem, "unit", None)
        show = partial(display.print_result, result, told, unit, arguments.all_plans)
        outputs.write_all(
            [*outputs.of_result(arguments, problem, result), *outputs.table(arguments, show)]
        )
    return outputs.exit_code(result)
