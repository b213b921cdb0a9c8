"""Running a rival beside the search. The search gets its plans, and either may end both."""

import math
import threading
from types import TracebackType

from orbound.core.rival import Rival
from orbound.search.run import Progress, Run
from orbound.solver.state import SolveState
from orbound.support.errors import InputError, SolverError

_POLL_SECONDS, _REPORT_SECONDS = 0.01, 0.1

_HEAD_START_SECONDS, _SETTLING_SECONDS = 0.4, 1.5
"""The search solves many small problems in less time than a rival takes to start. Nor is a
rival judged by its first moments."""

_BEHIND, _LOST, _OUTCLASSED = 0.7, 0.3, 0.1
"""A rival's pace, unless it has the better bound or is nearly done. At 0.7, both together take
under three times the processor time of the rival alone. It is lost if its bound and all plans are
far from the search's bound, and outclassed if its plans are worse and its gap is several times as
wide."""

_FAR, _NEARLY_DONE, _SEVERAL = 0.3, 0.02, 3

_LISTENING_SHARE = 0.1
"""Checking the rival's plans takes at most this share of the search's time."""


class Rivalry:
    """The rival runs while this context is open. If it fails beside a search, that is noted."""

    def __init__(self, rival: Rival, state: SolveState, run: Run, notes: list[str]) -> None:
        self._notes = notes
        self._rival, self._state, self._run = rival, state, run
        self._callback = run.callback
        self._thread = threading.Thread(target=self._work, daemon=True)
        self._over = threading.Event()
        self._budget, self._next_listening = run.budget.at_most(math.inf), 0.0
        self._its_best, self._budget.pace = math.inf, 1.0 if rival.is_alone else _BEHIND
        self._start = next((each.plan for each in state.incumbents()), None)
        self._heard = rival.lower_set()
        self._error: BaseException | None = None

    def __enter__(self) -> "Rivalry":
        self._run.callback = self._listening
        self._state.hear(self._heard, [])
        self._thread.start()
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self._over.set()
        while self._thread.is_alive():
            self._budget.stop("the search is over")
            self._thread.join(_POLL_SECONDS)
        self._run.callback = self._callback
        if error is not None:
            return
        self._listen()
        self._state.rival_is_finished = self._rival.is_finished
        if isinstance(self._error, InputError | SolverError) and not self._rival.is_alone:
            self._notes.append(f"{self._rival.name} gave up on the whole model: {self._error}.")
        elif self._error is not None:
            raise self._error

    def wait(self) -> None:
        """For a rival that is alone."""
        while self._thread.is_alive() and not self._run.budget.spent():
            self._thread.join(_REPORT_SECONDS)
            self._listen()
            best = next(iter(self._state.incumbents()), None)
            self._run.tally.value, self._run.tally.bound = best and best.cost, self._heard.at()
            self._run.report()

    def _listening(self, progress: Progress) -> bool | None:
        if (start := self._budget.elapsed()) >= self._next_listening:
            self._listen()
            self._budget.pace = self._pace()
            self._next_listening = start + (self._budget.elapsed() - start) / _LISTENING_SHARE
        return None if self._callback is None else self._callback(progress)

    def _listen(self) -> None:
        lower = self._rival.lower_set()  # before the plans, which then include any that it proves
        if (plans := self._rival.new_plans()) or lower != self._heard:
            self._heard = lower
            costs = (math.fsum(c.cost * count for c, count in plan.items()) for plan in plans)
            self._its_best = min(self._its_best, min(costs, default=math.inf))
            self._state.hear(lower, plans)

    def _pace(self) -> float:
        best = min((each.cost for each in self._state.incumbents()), default=math.inf)
        ours, theirs = self._state.own_lower_set().at(), self._heard.at()
        if theirs >= ours > -math.inf:
            return 1.0
        if best < self._its_best and best - theirs > _SEVERAL * (best - ours):
            return _OUTCLASSED if self._budget.elapsed() > _SETTLING_SECONDS else _BEHIND
        if self._its_best - theirs <= _NEARLY_DONE * abs(theirs) < math.inf:
            return 1.0
        is_lost = min(ours - theirs, best - ours) > _FAR * abs(ours)
        return _LOST if is_lost else _BEHIND

    def _work(self) -> None:
        try:
            if self._rival.is_alone or not self._over.wait(_HEAD_START_SECONDS):
                self._rival.search(self._start, self._budget)
            if self._rival.has_proof:
                self._run.budget.stop(f"{self._rival.name} finished first")
        except BaseException as error:
            self._error = error
