import time

import pytest

from orbound.pricing.diagrams import compiling
from orbound.problems.reformulation import problem
from orbound.solver import rivalry, solve


def without_rival(patch):
    """CP-SAT would solve a small model before branch-and-price has begun."""
    rival = problem.Reformulation.rival

    def only_if_alone(self, options):
        return rival(self, options) if self.undivided else None

    patch.setattr(problem.Reformulation, "rival", only_if_alone)


def by_branching_alone(patch):
    without_rival(patch)
    patch.setattr(problem, "_MOST_LISTED", 0)


def without_diagrams(patch):
    without_rival(patch)
    patch.setattr(compiling, "_MOST_VALUES", 0)


def with_lazy_counters(patch):
    by_branching_alone(patch)
    patch.setattr(compiling, "_SMALL", 0)


def by_the_rival_alone(patch):
    """Branch-and-price would solve a small model before CP-SAT has begun."""
    patch.setattr(rivalry, "_HEAD_START_SECONDS", 0)
    patch.setattr(solve, "_search", lambda state, run, *_: _wait_for(run))


def _wait_for(run):
    while not run.budget.spent():
        time.sleep(0.002)
        run.report()


SETTINGS = {
    "rival alone": by_the_rival_alone,
    "as shipped": lambda patch: None,
    "no rival": without_rival,
    "branching alone": by_branching_alone,
    "lazy counters": with_lazy_counters,
    "no diagrams": without_diagrams,
}


@pytest.fixture
def setting(request, monkeypatch):
    SETTINGS[request.param](monkeypatch)


@pytest.fixture
def no_rival(monkeypatch):
    without_rival(monkeypatch)
