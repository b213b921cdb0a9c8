import pytest

from orbound.pricing.diagrams import compiling
from orbound.problems.reformulation import problem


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


SETTINGS = {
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
