"""What all the steps of one solve share."""

import math
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any

from orbound.core.columns import Column
from orbound.core.model import Model
from orbound.core.options import Options
from orbound.core.problem import Problem
from orbound.master.pool import Pool
from orbound.search.models import Models
from orbound.search.starts import Starts
from orbound.support.budget import Budget


@dataclass(frozen=True)
class Progress:
    """The state of a solve after an iteration of column generation.

    Attributes:
        seconds: Time since the start.
        iterations: Masters solved so far.
        columns: Columns found so far.
        value: The current restricted master's optimum, with the penalty for any row that it cannot
            yet meet; None in phase 1. It is not a bound.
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
    """What the steps of a search share. The searches of one solve differ in `pool` and `starts`."""

    options: Options = field(default_factory=Options)
    budget: Budget = field(default_factory=Budget)
    callback: Callback | None = None
    tally: Tally = field(default_factory=Tally)
    pool: Pool = field(default_factory=Pool)
    starts: Starts = field(default_factory=Starts)
    models: Models = field(default_factory=Models)
    is_away: bool = False  # True here while a worker goes on with a copy

    def model(self, problem: Problem, level: float) -> Model:
        return self.models.at(problem, level, self.options)

    def apart(self) -> "Run":
        """For a search that begins with what is known here, and then goes its own way."""
        pool = Pool()
        pool.add(self.pool)
        return replace(self, pool=pool, starts=Starts(self.starts))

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
