"""Advancing several searches, in turn or on an executor, the most urgent first.

A search goes to a worker for a few seconds and comes back as plain data. So any executor will do, a
lost worker loses nothing that cannot be done again, and a stop need not wait for anyone.
"""

import pickle
import time
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from typing import Protocol, TypeVar

from orbound.budget import Budget
from orbound.errors import InputError, SolverError
from orbound.search.run import Run, Tally

_SLICE_SECONDS, _POLL_SECONDS = 2.0, 0.05
_GRACE_SECONDS = 1.0
"""Workers keep the time limit themselves. This is how long their last answers are waited for."""


class Search(Protocol):
    run: Run

    @property
    def is_open(self) -> bool: ...

    @property
    def urgency(self) -> float: ...

    def step(self) -> None: ...


S = TypeVar("S", bound=Search)


def in_turn(searches: list[S], run: Run, stepped: Callable[[], None]) -> None:
    while not run.budget.spent() and (left := [each for each in searches if each.is_open]):
        max(left, key=lambda search: search.urgency).step()
        stepped()


def in_parallel(
    searches: list[S], run: Run, stepped: Callable[[], None], executor: Executor, jobs: int
) -> None:
    """Replaces the members of `searches` as they come back."""
    budget, away = run.budget, dict[Future[bytes], int]()
    try:
        while not budget.spent() or (away and _within_grace(budget)):
            waiting = [
                k for k, each in enumerate(searches) if each.is_open and k not in away.values()
            ]
            waiting.sort(key=lambda k: (searches[k].urgency, k), reverse=True)
            for index in [] if budget.spent() else waiting[: jobs - len(away)]:
                clock = budget.seconds, time.time() - budget.elapsed()
                away[executor.submit(advance, _packed(searches[index]), *clock)] = index
            if not away:
                return
            for future in wait(away, _POLL_SECONDS, FIRST_COMPLETED).done:
                searches[away.pop(future)] = search = pickle.loads(future.result())
                run.tally.add(search.run.tally)
                search.run.budget, search.run.callback, search.run.tally = (
                    budget,
                    run.callback,
                    run.tally,
                )
                stepped()
                run.report()
    except BrokenExecutor:
        raise SolverError(
            "a worker process ended early. It may be out of memory; or a script that uses jobs "
            "lacks the guard `if __name__ == '__main__':`"
        ) from None
    finally:
        for future in away:
            future.cancel()


def advance(packed: bytes, time_limit: float, began: float) -> bytes:
    """What a worker runs. `began` is by the wall clock, whose error only shifts the time limit."""
    search = pickle.loads(packed)
    budget = search.run.budget = Budget(time_limit, elapsed=max(time.time() - began, 0))
    enough = budget.at_most(_SLICE_SECONDS)
    while search.is_open and not enough.spent():
        search.step()
    return pickle.dumps(search)


def _packed(search: Search) -> bytes:
    run = search.run
    here = run.budget, run.callback, run.tally
    run.budget, run.callback, run.tally = Budget(), None, Tally()
    try:
        return pickle.dumps(search)
    except (pickle.PicklingError, TypeError, AttributeError) as error:
        raise InputError(
            f"jobs cannot send this problem to a worker ({error}). A Decomposition cannot be sent, "
            "and functions must be defined at the top of a module"
        ) from None
    finally:
        run.budget, run.callback, run.tally = here


def _within_grace(budget: Budget) -> bool:
    return budget.seconds <= budget.elapsed() < budget.seconds + _GRACE_SECONDS
