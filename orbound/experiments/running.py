"""`experiment`: from files and options to a table."""

import logging
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import closing
from pathlib import Path
from typing import Any

from orbound.experiments import dispatch
from orbound.experiments.cases import Case, CaseCells, all_cases
from orbound.experiments.summary import Experiment
from orbound.experiments.table import TableFile
from orbound.support import interrupts, workers
from orbound.support.errors import InputError
from orbound.support.files import WriteError


class UnsavedTable(WriteError):
    """Every case has ended, but the table could not be written. `experiment` has the rows."""

    experiment: Experiment


def experiment(
    files: Iterable[str | os.PathLike[str]],
    *,
    vary: Mapping[str, Iterable[Any]] | None = None,
    table: str | os.PathLike[str] | None = None,
    classes: str | None = None,
    jobs: int | None = None,
    executor: Executor | None = None,
    callback: Callable[[int, int], object] | None = None,
    **options: Any,
) -> Experiment:
    """Solves each file under each combination of options.

    A case that fails gets the status "failed" and an error, and the rest go on. Ctrl-C or SIGTERM
    raises KeyboardInterrupt, and the cases that it cuts short are not recorded. While the table
    cannot be written the cases go on, with a warning. If it still cannot at the end, that is an
    InputError, whose attribute `experiment` is what would have been returned.

    Args:
        files: What `read` reads.
        vary: For keywords of `read` or `solve`, the values to try.
        table: A CSV file that gets each case's row as soon as it ends. The cases that it already
            holds are not solved again, unless they failed.
        classes: A regular expression. What it matches in a file's path, or what its groups do, is
            the file's class. By default that is the name without its ending and its last number.
        jobs: Solve on so many new processes. One that dies fails only its own case.
        executor: Solve on this, such as Dask's `client.get_executor(pure=False)`. With neither
            `jobs` nor `executor`, cases are solved in this process.
        callback: Gets the number of cases that have ended, and the number of all, as they change.
        options: Keywords of `read` or `solve` that all cases share.
    """
    if isinstance(files, str | os.PathLike):
        raise InputError(f"experiment takes a list of files, not {files!r}")
    if jobs is not None and executor is not None:
        raise InputError("jobs does not go with an executor, which has its own workers")
    count = None if jobs is None else workers.checked_jobs(jobs)
    cases = all_cases(files, options, vary or {}, classes)
    labels = {case.identity: case.labels() for case in cases}
    record = None if table is None else TableFile(Path(table))
    finished, failed = (record.finished(), record.failed()) if record else ({}, set())
    ended: dict[str, CaseCells] = {}
    unsaved: WriteError | None = None

    def rows() -> list[CaseCells]:
        return [ended[identity] for identity in labels if identity in ended]

    def enter(outcomes: Mapping[str, CaseCells]) -> None:
        nonlocal unsaved
        ended.update({key: labels[key] | outcomes[key] for key in outcomes if key in labels})
        if record is not None:
            try:
                record.save(rows())
                unsaved = None
            except WriteError as error:
                if unsaved is None and len(ended) < len(cases):
                    logging.getLogger("orbound").warning("%s. Trying again after each case.", error)
                unsaved = error
        if callback is not None:
            callback(len(ended), len(cases))

    enter(finished)
    # Earlier failures go last, so that one which takes the whole run down cannot block the rest.
    left = [case for case in cases if case.identity not in ended]
    left.sort(key=lambda case: case.identity in failed)
    with interrupts.raising(), closing(_solved(left, count, executor)) as batches:
        for batch in batches:
            enter(batch)
    study = Experiment(rows(), tuple(vary or ()))
    if unsaved is not None:
        failure = UnsavedTable(str(unsaved))
        failure.experiment = study
        raise failure
    return study


def _solved(
    cases: Sequence[Case], jobs: float | None, executor: Executor | None
) -> dispatch.Outcomes:
    if executor is not None:
        return dispatch.on_executor(cases, executor)
    if jobs is not None:
        return dispatch.on_processes(cases, int(min(jobs, len(cases))))
    return dispatch.in_this_process(cases)
