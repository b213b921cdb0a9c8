"""What all the steps of one solve share."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from orbound.budget import Budget
from orbound.columns import Column
from orbound.master.pool import Pool
from orbound.options import Options
from orbound.rows import Row


@dataclass(frozen=True)
class Progress:
    """The state of a solve after an iteration of column generation.

    Attributes:
        seconds: Time since the start.
        iterations: Masters solved so far.
        columns: Columns found so far.
        value: The current restricted master's optimum, or None in phase 1. It is not a bound.
        bound: What is proven so far of that master's full LP.
        done: The share of the second objective's levels that is finished.
    """

    seconds: float
    iterations: int
    columns: int
    value: float | None
    bound: float
    done: float


Callback = Callable[[Progress], bool | None]


class Start(NamedTuple):
    """What helps to solve the LPs near one that was solved. Its cuts hold under its ceiling."""

    ceiling: float
    columns: Sequence[Column]
    cuts: Sequence[Row]


@dataclass
class Run:
    """The options, the budget, the column pool and the counters of one solve."""

    options: Options = field(default_factory=Options)
    budget: Budget = field(default_factory=Budget)
    callback: Callback | None = None
    pool: Pool = field(default_factory=Pool)
    starts: list[Start] = field(default_factory=list)  # by ascending ceiling
    iterations: int = 0
    nodes: int = 0
    done: float = 0.0
    out_of_time: bool = False  # Some step used up its share of the time limit.
    pricing_calls: Counter[str] = field(default_factory=Counter)

    def count_iteration(self, value: float | None, bound: float) -> None:
        self.iterations += 1
        if self.callback is not None:
            seconds, columns = self.budget.elapsed(), self.pool.generated
            if self.callback(Progress(seconds, self.iterations, columns, value, bound, self.done)):
                self.budget.stop("callback")

    @property
    def stopped_by(self) -> str | None:
        return self.budget.stopped_by or ("time limit" if self.out_of_time else None)

    def statistics(self) -> dict[str, Any]:
        return {
            "seconds": self.budget.elapsed(),
            "iterations": self.iterations,
            "nodes": self.nodes,
            "columns": self.pool.generated,
            "pricing_calls": dict(self.pricing_calls),
        }
