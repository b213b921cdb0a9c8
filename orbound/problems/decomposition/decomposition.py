"""`Decomposition`: a user's pywraplp model as the master."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from ortools.linear_solver import pywraplp

from orbound.core.columns import OWN, Batch, Column, Primal
from orbound.core.levels import SINGLE, Levels, Reals, Sums
from orbound.core.matrix import Matrix
from orbound.core.model import Block, Branching, Model, Variation
from orbound.core.options import Options, check_choice
from orbound.core.pricer import Pricer
from orbound.core.result import Solution
from orbound.pricing.cp_sat.pricer import CpSatPricer
from orbound.pricing.paths.pricer import PathPricer
from orbound.problems.decomposition.adapters import (
    FunctionPricer,
    ProtocolPricer,
    is_within,
    variation,
)
from orbound.problems.decomposition.master_model import MasterModel
from orbound.support import arrays
from orbound.support.errors import InputError
from orbound.tree.branching import on_entries, on_paths, on_uses


class Decomposition:
    """Your model, plus the columns that your pricers can make. Columns are used in whole numbers.

    >>> import orbound
    >>> solver = pywraplp.Solver.CreateSolver("GLOP")
    >>> order = solver.Constraint(7, solver.infinity())
    >>> result = orbound.solve(Decomposition(solver, lambda duals: [Column(1, {order: 2})]))
    >>> result.bound, result.solutions[0].objectives
    (3.5, (4.0,))

    Args:
        solver: Supplies the rows, and any variables of its own, an offset and the sense. It is read
            when you solve, and never changed.
        price: A function from duals to the best columns, a `Pricer`, or a `Block` of them. A list
            makes a block of each member.
        second: For two objectives, both minimized, how the second is made of the columns' second
            costs. With "sum", price with `duals.cost_weight` and `duals.second_weight`. With "max",
            return only columns whose second cost is at most `duals.level`.
        second_costs: With "sum", those of your model's own variables.
        second_scale: With "sum", two values count as one within a millionth of the larger, or of
            this. By default it is the smallest second cost.
        vary: The heuristic of the strategy "ipps". From a column that improves at these duals, it
            makes others of lower second cost.
        adapt: That of "soga". From a column that was found at other duals, it makes some for these.
    """

    kind = "decomposition"
    notes = ()

    def __init__(
        self,
        solver: pywraplp.Solver,
        price: Any,
        *,
        second: str | None = None,
        second_costs: Mapping[pywraplp.Variable, float] | None = None,
        second_scale: float | None = None,
        vary: Variation | None = None,
        adapt: Variation | None = None,
    ) -> None:
        if not isinstance(solver, pywraplp.Solver):
            raise InputError(f"solver must be a pywraplp.Solver, not {solver!r}")
        if second is not None:
            check_choice("second", second, ("sum", "max"))
        self.second, self.second_costs = second, dict(second_costs or {})
        if self.second_costs and second != "sum":
            raise InputError("second_costs needs second='sum'")
        for variable, cost in self.second_costs.items():
            if not isinstance(variable, pywraplp.Variable) or not math.isfinite(cost):
                raise InputError(
                    f"second_costs maps variables to numbers, not {variable!r} to {cost!r}"
                )
        self.second_scale = second_scale and arrays.limit("second_scale", second_scale)
        self._sums = Sums(scale=self.second_scale)
        self._hooks = vary, adapt
        self.solver = solver
        given = price if isinstance(price, Sequence) else [price]
        self.blocks = [each if isinstance(each, Block) else Block(each) for each in given]

    @property
    def maximizes(self) -> bool:
        return bool(self.solver.Objective().maximization())

    @property
    def objectives(self) -> tuple[str, ...]:
        return ("objective",) if self.second is None else ("objective", f"{self.second}_of_second")

    @property
    def additive(self) -> bool:
        return self.second == "sum"

    @property
    def levels(self) -> Levels:
        if self.additive:
            return self._sums
        return SINGLE if self.second is None else Reals()

    def obstacle(self) -> str | None:
        return None

    def model(self, level: float, options: Options) -> Model:
        if self.second and self.maximizes:
            raise InputError("two objectives are both minimized: negate the one that you maximize")
        master = MasterModel.read(self.solver, self.second, self.second_costs)
        for variable, domain in master.variables.items() if options.exact else ():
            if variable.second_cost and not domain.integer:
                raise InputError(
                    f"exact lists the front point by point, but the continuous variable "
                    f"{variable.data!r} has a second cost, which can make it a line"
                )
        level = level if self.second == "max" else math.inf

        def adapted(block: Block) -> Block:
            last = len(block.pricers) - 1
            pricers = [_adapted(each, master, k == last) for k, each in enumerate(block.pricers)]
            return Block(pricers, block.at_least, block.at_most)

        def matrix_of(columns: Batch) -> Matrix:
            for column in columns if self.additive else ():
                self._sums.note(column.second_cost or 0.0)
            costs = [each.cost if is_within(each, level) else math.inf for each in columns]
            return Matrix.from_entries(costs, [each.entries for each in columns])

        rows = self.solver.constraints()
        vary, adapt = (hook and variation(hook, master, rows) for hook in self._hooks)
        return Model(
            master.lower,
            master.upper,
            matrix_of,
            [adapted(block) for block in self.blocks],
            master.variables,
            branching=self._branching(),
            level=level,
            vary=vary,
            adapt=adapt,
            stabilization="smoothing",
        )

    def _branching(self) -> list[Branching]:
        """Any pricer can be charged for the number of its columns. Ours know more counts."""
        rules: list[Branching] = [partial(on_uses, block=k) for k in range(len(self.blocks))]
        for index, pricer in enumerate(block.pricers[-1] for block in self.blocks):
            if isinstance(pricer, PathPricer):
                rules.append(partial(on_paths, block=index))
            elif isinstance(pricer, CpSatPricer) and pricer.has_whole_entries:
                second = self.additive and pricer.has_whole_second_cost
                rules.append(partial(on_entries, block=index, with_second_cost=second))
        return rules

    def level_of(self, primal: Primal) -> float:
        if self.additive:
            return math.fsum((column.second_cost or 0.0) * n for column, n in primal.items())
        return max((column.second_cost or 0.0 for column in primal), default=0.0)

    def solution(self, primal: Primal) -> Solution:
        sign = -1.0 if self.maximizes else 1.0
        rows = arrays.told_apart([row.name() for row in self.solver.constraints()])

        def theirs(column: Column) -> Column:
            entries = {rows[row]: value for row, value in column.entries.items()}
            return replace(column, cost=sign * column.cost, entries=entries)

        names = arrays.told_apart([variable.name() for variable in self.solver.variables()])
        own = dict.fromkeys(names, 0.0)
        own |= {names[c.index]: float(n) for c, n in primal.items() if c.index is not None}
        cost = sign * math.fsum(column.cost * weight for column, weight in primal.items())
        return Solution(
            (cost + 0.0, self.level_of(primal))[: len(self.objectives)],
            columns=tuple((theirs(c), round(n)) for c, n in primal.items() if c.block != OWN),
            variables=own,
        )


def _adapted(pricer: Any, master: MasterModel, is_last: bool) -> Pricer:
    if isinstance(pricer, Pricer):
        return ProtocolPricer(pricer, master)
    return FunctionPricer(pricer, master, exact=is_last)
