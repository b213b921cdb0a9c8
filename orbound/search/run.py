"""What all the steps of one solve share."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from orbound.core.columns import Column
from orbound.core.options import Options
from orbound.core.rows import Row
from orbound.master.pool import Pool
from orbound.support.budget import Budget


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
class Tally:
    """The counters of one solve."""

    iterations: int = 0
    nodes: int = 0
    columns: int = 0
    pricing_calls: Counter[str] = field(default_factory=Counter)
    done: float = 0.0
    value: float | None = None
    bound: float = -math.inf

    def add(self, other: "Tally") -> None:
        self.iterations += other.iterations
        self.nodes += other.nodes
        self.columns += other.columns
        self.pricing_calls += other.pricing_calls
        self.value, self.bound = other.value, other.bound


@dataclass
class Run:
    """What the steps of a search share. The searches of one solve differ only in the last two."""

    options: Options = field(default_factory=Options)
    budget: Budget = field(default_factory=Budget)
    callback: Callback | None = None
    tally: Tally = field(default_factory=Tally)
    pool: Pool = field(default_factory=Pool)
    starts: list[Start] = field(default_factory=list)  # by ascending ceiling

    def apart(self) -> "Run":
        """For a search that begins with what is known here, and then goes its own way."""
        pool = Pool()
        pool.add(self.pool)
        return replace(self, pool=pool, starts=list(self.starts))

    def keep(self, columns: Iterable[Column]) -> None:
        self.tally.columns += self.pool.add(columns)

    def count_iteration(self, value: float | None, bound: float) -> None:
        self.tally.iterations += 1
        self.tally.value, self.tally.bound = value, bound
        self.report()

    def report(self) -> None:
        tally, seconds = self.tally, self.budget.elapsed()
        progress = Progress(
            seconds, tally.iterations, tally.columns, tally.value, tally.bound, tally.done
        )
        if self.callback is not None and self.callback(progress):
            self.budget.stop("callback")

    def statistics(self) -> dict[str, Any]:
        return {
            "seconds": self.budget.elapsed(),
            "iterations": self.tally.iterations,
            "nodes": self.tally.nodes,
            "columns": self.tally.columns,
            "pricing_calls": dict(self.tally.pricing_calls),
        }
