"""What a solve returns when the machine or the cluster fails it."""

import errno
import os
import pickle
import signal
import subprocess
import sys
import time
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from dataclasses import dataclass

import pytest
from hypothesis import given
from hypothesis import strategies as st

import orbound
from orbound.search.root import RootSearch
from orbound.solver import scheduling
from orbound.support import budget, compiled, workers
from tests import instances, oracles

TOUR = instances.fractional_tour(1)


@pytest.fixture(autouse=True)
def small_parts(monkeypatch):
    monkeypatch.setattr("orbound.search.bands._LEVELS_PER_BAND", 2)


def solve(**options):
    result = orbound.solve(orbound.CoveringTour(**TOUR), **options)
    oracles.encloses(result, oracles.tour_front(**TOUR))
    return result


class Remote(Executor):
    """Runs each task at once, through a pickle. From the second on, it fails with `error`."""

    def __init__(self, error=None):
        self.error, self.sent = error, []

    def submit(self, function, *arguments):
        self.sent.append(pickle.dumps(arguments))
        future = Future()
        if self.error is not None and len(self.sent) > 1:
            future.set_exception(self.error)
        else:
            future.set_result(function(*pickle.loads(self.sent[-1])))
        return future


class KilledWorker(Exception):
    pass


@pytest.mark.parametrize(
    ("error", "reason", "note"),
    [
        (BrokenExecutor(), "the loss of a worker", "killed or crashed"),
        (KilledWorker(), "the loss of a worker", "Dask gave up"),
        (MemoryError(), "running out of memory", "A worker ran out"),
        (CancelledError(), "a task that the workers did not finish", "cancelled"),
        (ImportError("no orbound"), "a task that the workers did not finish", "no orbound"),
    ],
)
def test_a_failing_executor_leaves_the_result_so_far_and_the_cause(error, reason, note):
    result = solve(executor=Remote(error), exact=True)
    assert (result.status, result.reason) == ("stopped", reason)
    assert result.solutions and result.statistics["iterations"] > 0
    assert note in result.notes[-1] and "__main__" not in result.notes[-1]


def test_an_error_of_the_search_is_raised_from_a_worker_too(monkeypatch):
    monkeypatch.setattr(RootSearch, "step", lambda _: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        solve(executor=Remote())


@dataclass(frozen=True)
class Fatal:
    """As a pricer, it kills any process but the one that made it."""

    spared: int

    def solvers(self):
        return [self]

    name = "fatal"

    def solve(self, *arguments):
        if os.getpid() != self.spared:
            os.kill(os.getpid(), signal.SIGKILL)
        return orbound.Labeling().labeler().solve(*arguments)


def test_a_worker_process_that_dies_leaves_the_result_so_far():
    result = solve(jobs=2, pricer=Fatal(os.getpid()))
    assert (result.status, result.reason) == ("stopped", "the loss of a worker")


def test_only_a_script_without_a_guard_is_told_of_one(tmp_path):
    script = "from orbound.support import workers\nwith workers.processes(1) as pool:\n"
    (tmp_path / "a.py").write_text(script + "    print(pool.submit(int).exception())\n")
    done = subprocess.run([sys.executable, tmp_path / "a.py"], capture_output=True, text=True)
    assert "SolverError" in done.stderr and "__main__" in done.stderr.splitlines()[-1]
    assert done.stderr.count("Traceback") == 1


def test_a_worker_that_is_still_starting_survives_ctrl_c():
    with workers.processes(1) as pool:
        future = pool.submit(abs, -3)
        (process,) = pool.started
        os.kill(process.pid, signal.SIGINT)
        assert future.result() == 3


@pytest.mark.parametrize("iterations", [1, 3])
def test_running_out_of_memory_leaves_the_result_so_far(iterations):
    def callback(progress):
        if progress.iterations >= iterations:
            raise MemoryError

    result = solve(exact=True, callback=callback)
    assert (result.status, result.reason) == ("stopped", "running out of memory")


@given(instances.seeds, st.integers(1, 30))
def test_both_sets_are_valid_wherever_memory_runs_out(seed, iterations):
    def callback(progress):
        if progress.iterations >= iterations:
            raise MemoryError

    tour = instances.fractional_tour(seed)
    result = orbound.solve(orbound.CoveringTour(**tour), exact=True, callback=callback)
    oracles.encloses(result, oracles.tour_front(**tour))


@pytest.mark.parametrize("times", [1, 2])
def test_sigterm_stops_a_solve_also_if_it_comes_twice_at_once(times):
    def callback(progress):
        for _ in range(times if progress.iterations == 1 else 0):
            signal.raise_signal(signal.SIGTERM)

    assert solve(exact=True, callback=callback).reason == "interrupt"
    assert signal.getsignal(signal.SIGTERM) == signal.SIG_DFL


def test_a_second_ctrl_c_aborts():
    with pytest.raises(KeyboardInterrupt):
        solve(callback=lambda _: [signal.raise_signal(signal.SIGINT) for _ in range(2)])


def test_a_checkpoint_that_cannot_be_saved_is_one_warning_and_a_note(tmp_path, monkeypatch, caplog):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    monkeypatch.setattr("orbound.solver.checkpoints._EVERY_SECONDS", 0)
    result = solve(exact=True, checkpoint=tmp_path / "state")
    assert result.status == "optimal" and "No space left" in result.notes[-1]
    assert caplog.text.count("checkpoint was not saved") == 1


@pytest.fixture
def pass_time(monkeypatch):
    """Moves the monotonic clock of the budgets forward."""

    class Time:
        ahead = 0.0

        def monotonic(self):
            return time.monotonic() + self.ahead

    monkeypatch.setattr(budget, "time", fake := Time())
    monkeypatch.setattr(budget.clock, "_state", budget.clock._state)
    return lambda seconds: setattr(fake, "ahead", fake.ahead + seconds)


def test_a_workers_compiling_does_not_count_against_the_time_limit(monkeypatch, pass_time):
    step, compiled_for = RootSearch.step, []

    def compiling_first(search):
        if not compiled_for:
            if not compiled._allowed.get():
                raise compiled.MustCompile
            budget.clock.pause()
            pass_time(200)
            budget.clock.resume()
            compiled_for.append(200)
        step(search)

    class OtherProcess(Remote):
        def submit(self, *task):
            before = budget.clock._state
            try:
                return super().submit(*task)
            finally:
                budget.clock._state = before  # The client's clock was never paused.

    monkeypatch.setattr(RootSearch, "step", compiling_first)
    result = solve(executor=OtherProcess(), jobs=1, exact=True, time_limit=100)
    assert compiled_for and result.status == "optimal"


def test_an_executor_that_never_answers_does_not_outlast_the_time_limit(pass_time):
    class Silent(Executor):
        def submit(self, *_):
            pass_time(102)
            return Future()

    assert solve(executor=Silent(), jobs=1, time_limit=100).reason == "time limit"


@pytest.mark.parametrize("skew", [(3600, 0), (0, 9e5), (3600, 9e5), (-3600, -9e5)])
def test_a_worker_with_other_clocks_gets_its_time(monkeypatch, skew):
    class Elsewhere(Remote):
        def submit(self, *task):
            with monkeypatch.context() as patch:
                there = time.time() + skew[0], time.monotonic() + skew[1]
                patch.setattr(scheduling, "_clocks", lambda: there)
                assert len(self.sent) < 100
                return super().submit(*task)

    assert solve(executor=Elsewhere(), exact=True, time_limit=600).status == "optimal"


def test_no_path_object_is_sent_to_a_worker(tmp_path):
    (places := tmp_path / "places.csv").write_text("name,role\nd,depot\na,mandatory\nw,demand\n")
    (roads := tmp_path / "roads.csv").write_text("from,to,distance\nd,a,5\na,d,5\na,w,1\n")
    remote = Remote()
    assert orbound.experiment([places], distances=roads, executor=remote).rows[0]["best"] == 10
    orbound.solve(orbound.read(places, distances=roads), executor=remote, checkpoint=tmp_path / "c")
    assert len(remote.sent) > 1 and not any(b"pathlib" in each for each in remote.sent)
