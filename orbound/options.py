"""The choices that steer a solve."""

from collections.abc import Collection
from dataclasses import dataclass

from orbound.errors import InputError

PRICERS = ("auto", "labeling", "cp-sat")


@dataclass(frozen=True)
class Options:
    """See `orbound.solve` for the meaning of each."""

    pricer: str = "auto"
    plain_lp: bool = False
    lower_only: bool = False

    def __post_init__(self) -> None:
        check_choice("pricer", self.pricer, PRICERS)


def check_choice(name: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} {value!r} is not one of {', '.join(choices)}")
