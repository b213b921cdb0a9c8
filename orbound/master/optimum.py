"""What one solve of the restricted master gives."""

from dataclasses import dataclass
from enum import Enum, auto

from orbound.core.columns import Primal
from orbound.master.duals import DualSolution


class Phase(Enum):
    """How the restricted master's solution stands to the rows."""

    FEASIBLE = auto()
    """It meets them, so its value is at least the full LP's."""

    PENALIZED = auto()
    """An artificial variable is positive, and its penalty is part of the value."""

    STABILIZED = auto()
    """A stabilization slack is positive."""

    ONE = auto()
    """It is in phase 1: costs are ignored, and the value is its total infeasibility."""


@dataclass(frozen=True)
class Optimum:
    """The restricted master's optimum.

    Attributes:
        tolerance: A bound that is this near the value meets it.
        primal: With the columns that a dive has fixed.
    """

    value: float
    tolerance: float
    primal: Primal
    duals: DualSolution
    phase: Phase

    @property
    def feasible(self) -> bool:
        return self.phase is Phase.FEASIBLE

    @property
    def in_phase_1(self) -> bool:
        return self.phase is Phase.ONE
