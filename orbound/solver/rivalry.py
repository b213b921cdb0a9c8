"""Running a rival beside the search. Each gets the other's plans, and either may end both."""

import math
import threading
from types import TracebackType

from orbound.core.rival import Rival
from orbound.search.run import Progress, Run
from orbound.solver.state import SolveState
from orbound.support.errors import InputError, SolverError

_POLL_SECONDS, _REPORT_SECONDS = 0.01, 0.1

_FIRST_TURN_SECONDS, _OUTCLASSED, _REST = 2.0, 3, 6
"""A rival whose gap is `_OUTCLASSED` times the search's rests `_REST` times as long as its turn
took. Each turn is at least twice as long as the one before."""


class Rivalry:
    """The rival runs while this context is open. If it fails beside a search, that is noted."""

    def __init__(self, rival: Rival, state: SolveState, run: Run, notes: list[str]) -> None:
        self._notes = notes
        self._rival, self._state, self._run = rival, state, run
        self._callback = run.callback
        self._thread = threading.Thread(target=self._take_turns, daemon=True)
        self._over = threading.Event()
        self._turn, self._least_turn = run.budget.at_most(math.inf), _FIRST_TURN_SECONDS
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
            self._turn.stop("the search is over")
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
        self._listen()
        if self._turn.elapsed() > self._least_turn and not self._turn.spent():
            self._weigh_turn()
        return None if self._callback is None else self._callback(progress)

    def _listen(self) -> None:
        lower = self._rival.lower_set()  # before the plans, which then include any that it proves
        if (plans := self._rival.new_plans()) or lower != self._heard:
            self._heard = lower
            self._state.hear(lower, plans)

    def _weigh_turn(self) -> None:
        best = next(iter(self._state.incumbents()), None)
        ours, theirs = self._state.own_lower_set().at(), self._heard.at()
        if best is not None and best.cost - theirs > _OUTCLASSED * (best.cost - ours):
            self._start, self._least_turn = best.plan, 2 * self._turn.elapsed()
            self._turn.stop("rest")
        else:
            self._least_turn = 1.1 * self._turn.elapsed()

    def _take_turns(self) -> None:
        budget = self._run.budget
        try:
            while not (self._over.is_set() or budget.spent()):
                self._rival.search(self._start, self._turn)
                if self._rival.is_finished or budget.spent():
                    break
                self._over.wait(_REST * self._turn.elapsed())
                self._turn = budget.at_most(math.inf)
            if self._rival.has_proof:
                budget.stop(f"{self._rival.name} finished first")
        except BaseException as error:
            self._error = error
