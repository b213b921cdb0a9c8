"""Which path solvers the option `pricer` stands for."""

import math
from dataclasses import dataclass, replace

from orbound.core.options import PricerChoice, check_choice
from orbound.pricing.cp_sat.paths import CpSat
from orbound.pricing.labeling.beam import Beam
from orbound.pricing.labeling.few_arcs import FewArcs
from orbound.pricing.labeling.growth import GROWTHS
from orbound.pricing.labeling.labeler import Labeler
from orbound.pricing.labeling.memory import Memory
from orbound.pricing.paths.problem import PathProblem, PathSolver
from orbound.pricing.paths.race import Race
from orbound.pricing.paths.sifting import Sifting
from orbound.support import arrays
from orbound.support.errors import InputError

_FIRST_BEAM = Beam(3, heads=30)
_LAST_BEAMS = (30, 300)
"""Where exact labeling gives up, these spare CP-SAT all but its last calls."""

_PATIENCE = 100_000
_LABELS_PER_ARC = 300
"""Where `auto` hands over. CP-SAT is a match for a struggling labeler only on small graphs."""


@dataclass(frozen=True)
class Labeling:
    """Pass one as `pricer` to run a variant of labeling. All give the same optimum.

    Attributes:
        growth: How the relaxation is tightened: "ng", a memory per vertex, or one of the thesis's
            critical sets (section 1.4.2): "hmo", "hmo-all", "mo-all", "m-all".
        warm_start: Start from the memory that the last solve ended with, and not from none.
        minimum_rule: Dominance for a resource with a minimum (section 1.5.3). Under "gamache" only
            labels that have used the same amount compare. Under "improved" a label that is sure
            to reach the minimum also dominates those that have used more.
        max_labels: A round that needs more gives up, with the bound of the round before.
    """

    growth: str = "ng"
    warm_start: bool = True
    minimum_rule: str = "improved"
    max_labels: int = 4_000_000

    def __post_init__(self) -> None:
        check_choice("growth", self.growth, GROWTHS)
        check_choice("minimum_rule", self.minimum_rule, ("improved", "gamache"))
        arrays.whole_limit("max_labels", self.max_labels)

    def labeler(self) -> Labeler:
        return Labeler(GROWTHS[self.growth], self.warm_start, self.minimum_rule, self.max_labels)

    def solvers(self) -> list[PathSolver]:
        return _cascade(replace(self.labeler(), patience=_PATIENCE))


def solvers_for(
    choice: str | PricerChoice, problem: PathProblem, memory: Memory | None = None
) -> list[PathSolver]:
    """For column generation, in the order in which they are tried. The labelers share a memory."""
    if problem.constraints and choice not in ("auto", "cp-sat"):
        raise InputError("labeling cannot express side constraints: use pricer auto or cp-sat")
    if problem.constraints or choice == "cp-sat":
        return [CpSat()]
    if isinstance(choice, PricerChoice):
        return choice.solvers()
    labeler = replace(Labeling().labeler(), patience=_PATIENCE, memory=memory or Memory())
    if choice == "labeling":
        return _cascade(labeler)
    labeler.labels_per_arc = _LABELS_PER_ARC
    return [*_cascade(labeler), *map(Beam, _LAST_BEAMS), CpSat()]


def _cascade(labeler: Labeler) -> list[PathSolver]:
    return [replace(_FIRST_BEAM, memory=labeler.memory), FewArcs(labeler), labeler]


def standalone_solver(choice: str | PricerChoice, problem: PathProblem) -> PathSolver:
    """For one problem that is to be solved to proof."""
    exact = solvers_for(choice, problem)[-1]
    if isinstance(exact, Labeler):
        return replace(exact, patience=math.inf)
    if choice == "auto" and not problem.constraints:
        return Race(Labeling().labeler(), Sifting(exact))
    return exact


def notes_on(problem: PathProblem) -> tuple[str, ...]:
    note = "Labeling cannot express side constraints, so CP-SAT prices the routes."
    return (note,) if problem.constraints else ()
