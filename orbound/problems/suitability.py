"""Which options go with which problems."""

import math

from orbound.core.options import Options
from orbound.core.problem import Problem
from orbound.pricing.paths.problem import PathProblem
from orbound.problems.covering_tour.problem import CoveringTour
from orbound.support.errors import InputError
from orbound.support.spelling import option


def refuse_unsuitable(problem: Problem | PathProblem, options: Options) -> None:
    if options.exact and options.lower_only:
        raise InputError(
            f"{option('exact')} needs plans to prove, so it does not go with {option('lower_only')}"
        )
    if options.formulation is not None and not isinstance(problem, CoveringTour):
        raise InputError(f"{option('formulation')} applies only to a covering tour")
    if isinstance(problem, PathProblem) or len(problem.objectives) == 1:
        if options.strategy != "auto" or options.scalarization is not None:
            raise InputError("a strategy or a scalarization needs two objectives, and here is one")
    elif options.scalarization == "weighted-sum" and not problem.additive:
        raise InputError(
            "a weighted sum needs two sums, but the second objective is a maximum: use epsilon"
        )
    elif options.strategy in ("ipps", "soga") and problem.obstacle() is None:
        hook = "vary" if options.strategy == "ipps" else "adapt"
        if getattr(problem.model(problem.levels.below(math.inf), options).heuristics, hook) is None:
            own = f", or a Decomposition that is given `{hook}`"
            raise InputError(
                f"{option('strategy')} {options.strategy} needs a heuristic that changes columns, "
                "which only Formulation 2 of the covering tour has"
                + (own if problem.kind == "decomposition" else "")
            )
