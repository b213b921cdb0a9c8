"""Advancing several searches, in turn or on an executor, the most urgent first.

A search goes to a worker for a few seconds and comes back as plain data. So any executor will do, a
lost worker loses nothing that cannot be done again, and a stop need not wait for anyone.
"""

import math
import pickle
import threading
import time
import traceback
import uuid
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from functools import lru_cache
from typing import NamedTuple, Protocol, TypeVar

from orbound.search.models import Models
from orbound.search.run import Run, Tally
from orbound.support import compiled, workers
from orbound.support.budget import Budget, clock
from orbound.support.errors import InputError

_SLICE_SECONDS, _POLL_SECONDS = 2.0, 0.05
_GRACE_SECONDS, _GRACE_WHILE_COMPILING = 1.0, 300.0
"""Workers keep the time limit themselves. This is how long their last answers are waited for."""

_SAME_CLOCK_SECONDS = 0.1


class Search(Protocol):
    run: Run

    @property
    def is_open(self) -> bool: ...

    @property
    def urgency(self) -> float: ...

    def step(self) -> None: ...


S = TypeVar("S", bound=Search)


class Task(NamedTuple):
    """A search on its way to a worker. All of it is plain data, the same on any platform.

    Attributes:
        search: Pickled.
        time_limit: Of the whole solve,
        elapsed: and how much of it was used when the task was sent.
        sent: That moment, by the sender's wall clock and by its monotonic clock.
        may_compile: Whether the sender is ready to wait while the worker compiles kernels.
        batch: The same for all the tasks on one problem, so that a worker keeps its models.
    """

    search: bytes
    time_limit: float
    elapsed: float
    sent: tuple[float, float]
    may_compile: bool
    batch: str = ""


class Answer(NamedTuple):
    """A search on its way back.

    Attributes:
        search: Pickled. None if it raised `error`, or if the worker asks for time to compile.
        elapsed: How much of the time limit is used, as the worker counts it.
        compile_seconds: What the worker did not count.
    """

    search: bytes | None = None
    elapsed: float = 0.0
    compile_seconds: float = 0.0
    error: Exception | None = None


def in_turn(searches: list[S], run: Run, stepped: Callable[[], None]) -> None:
    while not run.budget.spent() and (left := [each for each in searches if each.is_open]):
        max(left, key=lambda search: search.urgency).step()
        stepped()


def in_parallel(
    searches: list[S], run: Run, stepped: Callable[[], None], executor: Executor, jobs: int
) -> None:
    """Replaces the members of `searches` as they come back. Raises a Breakdown if one cannot.

    A worker that compiles looks like one that hangs, and only the first is worth waiting for past
    the time limit. So under a time limit a worker asks before it compiles.
    """
    budget, away = run.budget, dict[Future[Answer], int]()
    may_compile, batch = budget.seconds == math.inf, uuid.uuid4().hex

    def send() -> None:
        waiting = [k for k, each in enumerate(searches) if each.is_open and k not in away.values()]
        waiting.sort(key=lambda k: (searches[k].urgency, k), reverse=True)
        for index in waiting[: jobs - len(away)]:
            packed = _packed(searches[index])
            task = Task(packed, budget.seconds, budget.elapsed(), _clocks(), may_compile, batch)
            away[workers.submit(executor, advance, task)] = index
            searches[index].run.is_away = True

    def receive(index: int, answer: Answer) -> None:
        nonlocal may_compile
        searches[index].run.is_away = False
        if answer.error is not None:
            raise answer.error
        if answer.search is None:
            may_compile = True
            return
        # Workers compile side by side, so only what this clock is still ahead by is refunded.
        budget.refund(min(answer.compile_seconds, max(budget.elapsed() - answer.elapsed, 0)))
        searches[index] = search = pickle.loads(answer.search)
        run.tally.add(search.run.tally)
        search.run.budget, search.run.callback, search.run.tally = budget, run.callback, run.tally
        stepped()
        run.report()

    try:
        # `budget.spent()` is final, so it is not asked while a refund may be on its way.
        while budget.stopped_by is None:
            if (overrun := budget.elapsed() - budget.seconds) < 0:
                send()
            if not away or overrun > (_GRACE_WHILE_COMPILING if may_compile else _GRACE_SECONDS):
                break
            failure = None
            for future in wait(away, _POLL_SECONDS, FIRST_COMPLETED).done:
                index = away.pop(future)
                try:
                    answer = future.result()
                except Exception as error:
                    failure = workers.breakdown(executor, error)
                else:
                    receive(index, answer)
            if failure is not None:
                raise failure
        budget.spent()
    finally:
        workers.cancel(away)


def advance(task: Task) -> Answer:
    """What a worker runs. The search's own errors are answers, to tell them from the executor's."""
    search, paused = pickle.loads(task.search), clock.paused_seconds
    budget = search.run.budget = Budget(task.time_limit, task.elapsed + _time_since(task.sent))
    search.run.models = _models(task.batch, threading.get_ident())
    enough = budget.at_most(_SLICE_SECONDS)
    try:
        with compiled.compiling(task.may_compile):
            while search.is_open and not enough.spent():
                search.step()
    except compiled.MustCompile:
        search.run.models.last = None
        return Answer()
    except Exception as error:
        error.add_note(f"On the worker:\n{traceback.format_exc()}")
        return Answer(error=error)
    return Answer(pickle.dumps(search), budget.elapsed(), max(clock.paused_seconds - paused, 0))


@lru_cache(maxsize=8)
def _models(batch: str, thread: int) -> Models:
    """Each thread has its own, as pricers and masters change while they work."""
    return Models()


def _clocks() -> tuple[float, float]:
    return time.time(), time.monotonic()


def _time_since(sent: tuple[float, float]) -> float:
    """Both clocks tell the same time only on the sender's machine. Elsewhere it counts as 0."""
    wall, monotonic = (now - then for now, then in zip(_clocks(), sent, strict=True))
    return max(monotonic, 0) if abs(wall - monotonic) < _SAME_CLOCK_SECONDS else 0.0


def can_travel(search: Search) -> bool:
    try:
        return bool(_packed(search))
    except InputError:
        return False


def _packed(search: Search) -> bytes:
    run = search.run
    here = run.budget, run.callback, run.tally
    run.budget, run.callback, run.tally = Budget(), None, Tally()
    try:
        return pickle.dumps(search)
    except (pickle.PicklingError, TypeError, AttributeError) as error:
        raise InputError(
            f"cannot send this problem to a worker ({error}). A Decomposition cannot be sent, "
            "and functions must be defined at the top of a module"
        ) from None
    finally:
        run.budget, run.callback, run.tally = here
