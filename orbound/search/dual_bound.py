"""The dual bound of an LP. It comes from pricers' proofs, never from the restricted master."""

import math
from typing import NamedTuple

from orbound.core.columns import OWN, Batch
from orbound.core.ng_routes import repeats_a_stop
from orbound.master.duals import DualSolution
from orbound.master.optimum import Optimum
from orbound.support import tolerances
from orbound.support.arrays import Floats
from orbound.support.errors import SolverError


class Proof(NamedTuple):
    """Duals, the least reduced cost in each block at them, and the Lagrangian bound."""

    duals: DualSolution
    leasts: Floats
    bound: float


class DualBound:
    """The best bound so far.

    Attributes:
        value: Valid for the full LP; +inf once that is proven infeasible.
        proof: The best one from this LP's own pricing.
    """

    def __init__(self, known: float) -> None:
        self.value = float(known)
        self.proof: Proof | None = None

    def improve(self, duals: DualSolution, leasts: Floats, optimum: Optimum) -> None:
        """Takes note of what the pricers proved, while the restricted master had this optimum."""
        proof = Proof(duals, leasts, duals.lagrangian_bound(leasts))
        if duals.cost_weight:
            _refuse_if_contradicted(proof, optimum)
            self.value = max(self.value, proof.bound)
            if self.proof is None or proof.bound >= self.proof.bound:
                self.proof = proof
        elif proof.bound > tolerances.FEASIBILITY / 2:
            self.value = math.inf

    def proof_of(self, optimum: Optimum) -> Proof | None:
        """The one whose duals are optimal for the full LP, if there is one."""
        proof, error = self.proof, tolerances.LP_ERROR * optimum.tolerance
        return proof if proof is not None and proof.bound >= optimum.value - error else None

    def meets(self, optimum: Optimum) -> bool:
        """Whether the LP is solved, as no column can improve the restricted master."""
        if not optimum.feasible:
            return self.value == math.inf
        return self.value >= optimum.value - optimum.tolerance


def _refuse_if_contradicted(proof: Proof, optimum: Optimum) -> None:
    """A bound above the master's value is its inaccuracy, or else a pricer's fault."""
    if optimum.feasible and proof.bound > optimum.value + optimum.tolerance:
        fixed = proof.duals.lp.fixed
        free = (each for each in optimum.primal if each.block != OWN and each not in fixed)
        used = Batch(each for each in free if not repeats_a_stop(each))
        reduced, margins = proof.duals.judge(used)
        if (proof.leasts[used.blocks] > reduced + tolerances.LP_ERROR * margins).any():
            raise SolverError(
                "a pricer's bound is wrong: it rules out columns that the master already uses"
            )
