"""The steps in which an objective's values come."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from orbound.problems.reformulation.statement import Objective
from orbound.support import tolerances
from orbound.support.sat.expressions import in_steps, simple_fraction

_MOST_STEPS = 10**12
"""With more steps in one coefficient, floats cannot tell neighbouring values apart."""


def step_of(objective: Objective, integer: Sequence[bool]) -> Fraction | None:
    """Any two of its values differ by a multiple of this."""
    if not all(integer[k] for k in objective.terms) or not (reading := in_steps(objective.terms)):
        return None
    form, step = reading
    exact = all(isinstance(a, int) or a.is_integer() for a in objective.terms.values())
    return step if exact or max(map(abs, form.values()), default=0) <= _MOST_STEPS else None


def cost_step(objective: Objective, integer: Sequence[bool]) -> float:
    """Each of its values is a multiple of this, to nine decimals. 0 if there is no such step."""
    step, offset = step_of(objective, integer), simple_fraction(objective.offset)
    if step is None or offset is None:
        return 0.0
    common = step / (offset / step).denominator
    return float(common) if (common * 10**9).denominator == 1 else 0.0


@dataclass(frozen=True)
class Lattice:
    """The levels of a second objective: origin + k × step for whole k."""

    origin: Fraction
    step: Fraction
    least: float

    def at_least(self, value: float) -> float:
        return self._level(self.steps(value)) if math.isfinite(value) else value

    def below(self, value: float) -> float:
        if not math.isfinite(value):
            return value
        return min(self._level(self.steps(value) - 1), math.nextafter(value, -math.inf))

    def steps(self, value: float) -> int:
        """The k of the first level from this value upward, but for rounding error."""
        steps = (Fraction(value) - self.origin) / self.step
        noise = tolerances.INTEGRALITY + tolerances.OBJECTIVE * abs(value) / self.step
        return math.ceil(steps - Fraction(min(noise, tolerances.MOST_EXCESS)))

    def _level(self, steps: int) -> float:
        return float(self.origin + steps * self.step)
