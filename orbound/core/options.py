"""The choices that steer a solve."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any, Protocol, runtime_checkable

from orbound.support.errors import InputError

PRICERS = ("auto", "labeling", "cp-sat")
STRATEGIES = ("auto", "pps", "k-pps", "sequential-1", "sequential-2", "ipps", "soga")
SCALARIZATIONS = ("epsilon", "weighted-sum")
STABILIZATIONS = ("none", "smoothing", "boxstep", "du-merle")


@runtime_checkable
class PricerChoice(Protocol):
    """What `pricer` may be besides a name, such as a `Labeling`."""

    def solvers(self) -> list[Any]:
        """New path solvers, in the order in which they are tried."""


@dataclass(frozen=True)
class Options:
    """See `orbound.solve` for the meaning of each."""

    pricer: str | PricerChoice = "auto"
    plain_lp: bool = False
    lower_only: bool = False
    stabilization: str | None = None
    delete_columns: bool = True
    strategy: str = "auto"
    scalarization: str | None = None
    formulation: int | None = None
    exact: bool = False
    cuts: tuple[Any, ...] = ()  # the user's separators
    gap_limit: float = 0.0

    def __post_init__(self) -> None:
        if not isinstance(self.pricer, PricerChoice):
            check_choice("pricer", self.pricer, PRICERS)
        check_choice("strategy", self.strategy, STRATEGIES)
        if self.formulation not in (None, 1, 2):
            raise InputError(f"formulation is 1 or 2, not {self.formulation!r}")
        if self.scalarization is not None:
            check_choice("scalarization", self.scalarization, SCALARIZATIONS)
        if self.stabilization is not None:
            check_choice("stabilization", self.stabilization, STABILIZATIONS)


def check_choice(name: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} {value!r} is not one of {', '.join(choices)}")
