"""Routing with a global span cost: a sum plus a multiple of a maximum (Sarpong, 2013, chapter 3).

The least cost of the routes under a limit on the span is a bound under every lower limit too. So
this is a best-first search over intervals of the span, and only those near the optimum get narrow.

A global span runs from the first departure of any route to the last return. An interval limits
each route by itself, so where routes leave at different times, the first departure is split too.
"""

import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from orbound.bounds import LowerSet
from orbound.core.levels import Levels, Multiples, Reals
from orbound.core.result import Result, Solution, Status
from orbound.problems.routing.dimensions import Horizon, Key, Timetable
from orbound.problems.routing.spans import global_span, least_span
from orbound.search.plans import is_closed, is_within, rounded_up
from orbound.search.run import Progress, Run
from orbound.search.series import Solve
from orbound.support import tolerances

if TYPE_CHECKING:
    from orbound.problems.routing.problem import Routing

_TIME_SHARE = 0.2
"""Of the time that is left, for one limit."""

_NARROW = 0.002
"""Without `exact`, an interval whose spans cost within this share of the best plan is not split."""


class _Range(NamedTuple):
    """For one dimension: the span is from `low` to `high`, and starts from `first` to `last`."""

    low: float
    high: float
    first: float
    last: float

    @property
    def horizon(self) -> Horizon:
        return Horizon(self.first, self.last + self.high, self.high)


@dataclass(frozen=True)
class _Box:
    """The plans whose spans lie in some ranges.

    Attributes:
        routes: A bound on what they cost without their spans.
        solved: The horizons that were last solved for.
        is_new: Whether that has just been done, so that it is bisected next.
    """

    ranges: dict[Key, _Range]
    routes: float = 0.0
    solved: dict[Key, Horizon] | None = None
    is_new: bool = False

    @property
    def horizons(self) -> dict[Key, Horizon]:
        return {key: each.horizon for key, each in self.ranges.items()}

    def having(self, key: Key, **limits: float) -> "_Box":
        return replace(self, ranges={**self.ranges, key: self.ranges[key]._replace(**limits)})


class _Plan(NamedTuple):
    solution: Solution
    routes: float  # its cost without the spans
    spans: dict[Key, Timetable]


def search_spans(problem: "Routing", run: Run, solve: Solve) -> Result:
    """`solve` gets problems that have no global span cost."""
    return _Search(problem, run, solve).result()


class _Search:
    def __init__(self, problem: "Routing", run: Run, solve: Solve) -> None:
        self._problem, self._run, self._solve = problem, run, solve
        self._rates = problem.global_span_costs
        dimensions = {k: [each.dimensions[k] for each in problem.fleets] for k in self._rates}
        self._levels: dict[Key, Levels] = {
            key: Multiples(1) if all(each.is_whole for each in alike) else Reals()
            for key, alike in dimensions.items()
        }
        whole = Reals() not in self._levels.values() and not any(
            r % 1 for r in self._rates.values()
        )
        self._step = problem.master.cost_step if whole else 0.0
        self._plans: list[_Plan] = []
        self._cost, self._ended, self._notes = math.inf, math.inf, list[str]()
        self._queue: list[tuple[float, int, _Box]] = []
        self._pushed = 0
        if problem.initial_plan and (plan := problem.master.plan(problem.initial_plan)):
            self._offer(problem.solution(plan))
        departures = {k: np.array([d.departure for d in alike]) for k, alike in dimensions.items()}
        self._push(_Box({k: _Range(0, math.inf, d.min(), d.max()) for k, d in departures.items()}))

    def result(self) -> Result:
        run = self._run
        while self._is_open and not run.budget.spent():
            if is_within(run.options.gap_limit, self._bound, self._cost):
                run.budget.stop("gap limit")
                break
            box = self._trimmed(heapq.heappop(self._queue)[-1])
            for child in self._expand(box):
                self._push(child)
        status, reason, bound = Status.BOUNDED, None, self._bound
        best = sorted((each.solution for each in self._plans), key=lambda each: each.objectives)
        best = [] if run.options.lower_only else best[:1]
        if bound == math.inf:
            status, reason = Status.INFEASIBLE, "no solution meets all the constraints"
        elif best and is_closed(bound, self._cost):
            status, bound = Status.OPTIMAL, self._cost
        elif self._is_open:
            status, reason = Status.STOPPED, run.budget.stopped_by
        return Result(
            self._problem.kind,
            status,
            self._problem.objectives,
            LowerSet.staircase([(bound,)]) if bound < math.inf else LowerSet(),
            tuple(best),
            reason,
            run.statistics(),
            tuple(dict.fromkeys(self._notes)),
        )

    @property
    def _is_open(self) -> bool:
        """Whether the bound can still rise. With `exact`, a better plan is reason enough."""
        limit = self._cost if self._run.options.exact else min(self._cost, self._ended)
        return bool(self._queue) and not is_closed(self._queue[0][0], limit)

    @property
    def _bound(self) -> float:
        return min(self._cost, self._ended, *(entry[0] for entry in self._queue[:1]))

    def _least(self, box: _Box) -> float:
        spans = (rate * box.ranges[key].low for key, rate in self._rates.items())
        return rounded_up(math.fsum([box.routes, *spans]), self._step)

    def _push(self, box: _Box) -> None:
        if all(r.low <= r.high and r.first <= r.last for r in box.ranges.values()):
            self._pushed += 1
            heapq.heappush(self._queue, (self._least(box), -self._pushed, box))

    def _trimmed(self, box: _Box) -> _Box:
        """Without the spans that make any plan dearer than the best."""
        room = (self._cost - self._least(box) + self._step) * (1 + tolerances.OBJECTIVE)
        for key, (low, high, _, _) in box.ranges.items():
            most = low + room / self._rates[key]
            whole = isinstance(self._levels[key], Multiples) and most < math.inf
            box = box.having(key, high=min(high, math.floor(most) if whole else most))
        return box

    def _expand(self, box: _Box) -> Iterator[_Box]:
        widths = {
            k: rate * (box.ranges[k].high - box.ranges[k].low) for k, rate in self._rates.items()
        }
        key = max(widths, key=widths.__getitem__)
        narrow = (tolerances.SUM_RESOLUTION if self._run.options.exact else _NARROW) * self._cost
        is_solved = box.solved == box.horizons
        if (box.is_new or is_solved) and narrow < widths[key] < math.inf:
            low, high, _, _ = box.ranges[key]
            middle, box = (low + high) / 2, replace(box, is_new=False)
            below, above = self._sides(key, middle)
            yield from (box.having(key, high=below), box.having(key, low=above))
        elif is_solved:
            self._ended = min(self._ended, self._least(box))
        else:
            yield from self._solved(box)

    def _sides(self, key: Key, value: float) -> tuple[float, float]:
        """The last level up to a value, and the first beyond."""
        whole = isinstance(self._levels[key], Multiples)
        return (math.floor(value), math.floor(value) + 1) if whole else (value, value)

    def _solved(self, box: _Box) -> Iterator[_Box]:
        """What is left of a box after a solve at its top."""
        result = self._solve(self._limited(box), self._part())
        self._notes += result.notes
        plan = self._offer(result.solutions[0]) if result.solutions else None
        # With `exact` a solve that ran out of time is tried again, at the latest once it is narrow.
        again = self._run.options.exact and result.reason == "time limit"
        solved = None if again else box.horizons
        box = _Box(box.ranges, max(box.routes, result.bound), solved, is_new=True)
        if box.routes == math.inf:
            return
        for key, levels in self._levels.items():
            least = levels.at_least(least_span(self._problem, box.routes, key))
            box = box.having(key, low=max(box.ranges[key].low, least))
        for key, (leaves, ends, span) in plan.spans.items() if plan else ():
            _, high, first, last = box.ranges[key]
            start = (leaves + ends - high) / 2
            if span > high * (1 + tolerances.OBJECTIVE) and first < start < last:
                below, above = self._sides(key, start)
                box = replace(box, is_new=False)
                yield from (box.having(key, last=below), box.having(key, first=above))
                return
        if plan is None or not is_closed(box.routes, plan.routes):
            yield box
            return
        for key, (_, _, span) in plan.spans.items():  # No plan with such spans is cheaper.
            yield box.having(key, high=min(box.ranges[key].high, self._levels[key].below(span)))
            box = box.having(key, low=max(box.ranges[key].low, span))

    def _limited(self, box: _Box) -> "Routing":
        """From the routes of all plans so far, and the cheapest plan that may fit."""
        plans = sorted(self._plans, key=lambda each: each.routes)
        fitting = (
            p for p in plans if all(t.span <= box.ranges[k].high for k, t in p.spans.items())
        )
        routes = (route for each in plans for route in each.solution.routes)
        start = next((each.solution for each in fitting), None)
        return self._problem.within(box.horizons, routes, start)

    def _part(self) -> Run:
        """Even a bound needs one plan, to tell which spans matter."""
        run, callback = self._run, self._run.callback

        def stopping_the_whole(progress: Progress) -> None:
            best = self._cost if self._plans else None
            whole = replace(progress, seconds=run.budget.elapsed(), value=best)
            if callback is not None and callback(whole):
                run.budget.stop("callback")

        lower_only = run.options.lower_only and bool(self._plans)
        options = replace(run.options, gap_limit=0.0, lower_only=lower_only)
        least = min(_TIME_SHARE**2 * run.budget.seconds, run.budget.seconds - run.budget.elapsed())
        budget = run.budget.at_most(max(least, run.budget.part(_TIME_SHARE).seconds))
        return Run(options, budget, stopping_the_whole, run.tally)

    def _offer(self, solution: Solution) -> _Plan | None:
        master, routes = self._problem.master, self._problem.routes_of(solution)
        if (primal := master.plan(routes)) is None:
            return None
        cost = math.fsum(column.cost * count for column, count in primal.items())
        spans = {key: global_span(self._problem, routes, key) for key in self._rates}
        total = math.fsum([cost, *(rate * spans[key].span for key, rate in self._rates.items())])
        self._plans.append(_Plan(replace(solution, objectives=(total,)), cost, spans))
        self._cost = min(self._cost, total)
        return self._plans[-1]
