"""Solving one case, in whichever process it was sent to."""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from orbound.core.result import Result, finite_or_none
from orbound.experiments.cases import READING, Case, CaseCells, Snapshot
from orbound.formats.instances.reading import read
from orbound.problems.covering_tour.problem import CoveringTour
from orbound.solver.solve import solve
from orbound.support import interrupts
from orbound.support.errors import InputError, SolverError
from orbound.support.spelling import in_words, spelled

FAILED = "failed"
"""The status of a case that has an error in the place of a result."""

GAPS = ("gap", "epsilon_gap", "largest_gap", "mu1", "mu2")
"""The columns of `Result.gap`. The first is for one objective, and the rest are for two."""

OUTCOME: dict[str, type] = {
    "status": str,
    **dict.fromkeys(("bound", "best"), float),
    **dict.fromkeys(("points", "solutions"), int),
    **dict.fromkeys((*GAPS, "seconds"), float),
    **dict.fromkeys(("iterations", "nodes", "columns", "pricing_calls"), int),
    **dict.fromkeys(("reason", "error"), str),
}
"""The columns that a solve fills, with their types."""


def outcome(case: Case) -> CaseCells:
    """Raises nothing but KeyboardInterrupt."""
    options = {name: value for name, value in case.options.items() if name not in READING}
    try:
        with interrupts.aborting():
            problem = _problem(case)
            _load_kernels()
            return _cells(solve(problem, **options))
    except Exception as error:
        return failure(error)


def failure(error: BaseException) -> CaseCells:
    kind = "" if isinstance(error, InputError | SolverError) else f"{type(error).__name__}: "
    return dict.fromkeys(OUTCOME) | {"status": FAILED, "error": f"{kind}{error}"}


def _cells(result: Result) -> CaseCells:
    counts, gaps = result.statistics, result.gap
    cells = {
        **counts,
        **gaps,
        "status": result.status.value,
        "bound": finite_or_none(result.bound),
        "best": result.solutions[0].objectives[0] if result.solutions else None,
        "points": len(result.lower.points),
        "solutions": len(result.solutions),
        "gap": gaps.get("relative"),
        "epsilon_gap": gaps.get("epsilon"),
        "largest_gap": gaps.get("largest"),
        "pricing_calls": max(counts.get("pricing_calls", {}).values(), default=0),
        "reason": result.reason,
    }
    return {
        name: None if cells.get(name) is None else kind(cells[name])
        for name, kind in OUTCOME.items()
    }


def _problem(case: Case) -> Any:
    options = {name: value for name, value in case.options.items() if name in READING}
    with ExitStack() as stack:
        for name, file in case.inputs.items():
            options[name] = stack.enter_context(_on_disk(file))
        with spelled(in_words):
            return read(**options)


@contextmanager
def _on_disk(file: Snapshot) -> Iterator[Path]:
    """The file itself if this machine has it unchanged, and else a copy."""
    if file.error is not None:
        raise InputError(file.error)
    if file.path.is_file() and Snapshot.of(file.path) == file:
        yield file.path
        return
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, file.path.name)
        copy.write_bytes(file.content)
        try:
            yield copy
        except InputError as error:
            raise InputError(str(error).replace(str(copy), str(file.path))) from None


@cache
def _load_kernels() -> None:
    """So that the first case of a process is not timed as slower than the rest."""
    places = np.random.default_rng(0).random((20, 2))
    distances = np.linalg.norm(places[:8, None] - places, axis=2)
    solve(CoveringTour(distances[:, :8], distances[:, 8:], mandatory=[1], max_stops=3))
