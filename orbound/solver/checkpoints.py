"""A solve's columns and bound sets in a file, in the format of docs/results.md."""

import hashlib
import json
import logging
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from orbound.bounds import LowerSet
from orbound.core.columns import Column
from orbound.core.options import Options
from orbound.core.problem import Problem
from orbound.problems.fingerprints import fingerprint
from orbound.solver import stored_nodes
from orbound.solver.state import Snapshot
from orbound.support import files
from orbound.support.errors import InputError

FORMAT = 1

_EVERY_SECONDS, _TIME_SHARE = 5.0, 0.05
"""Saves come at most so often, and take at most this share of the time."""


class Checkpoint:
    """The file of one instance. Bounds from a solve with another relaxation go unused.

    Attributes:
        notes: Says so if the last save failed.
    """

    def __init__(self, path: Path, problem: Problem, options: Options) -> None:
        self._path, self._instance = path, fingerprint(problem)
        files.check_writable(path)
        self._objectives = len(problem.objectives)
        self._relaxation = [
            options.plain_lp,
            options.lower_only,
            options.formulation or 2,
            options.scalarization == "epsilon" and problem.additive,
        ]
        self._due = time.monotonic() + _EVERY_SECONDS
        self.notes: tuple[str, ...] = ()

    def load(self) -> Snapshot:
        """An empty snapshot if there is no file yet."""
        if not self._path.exists():
            return Snapshot()
        state = self._checked_state()
        columns = [_column(*stored) for stored in state["columns"]]
        plans: list[Any] = [
            {columns[index]: count for index, count in plan} for plan in state["plans"]
        ]
        if state["relaxation"] != self._relaxation:
            return Snapshot(plans=plans, columns=columns)
        lower, unfinished = (
            [(float(a), float(b)) for a, b in state[key]] for key in ("lower", "unfinished")
        )
        nodes = stored_nodes.restored(state.get("nodes"))
        return Snapshot(LowerSet(tuple(lower), self._objectives), unfinished, plans, columns, nodes)

    def save_if_due(self, snapshot: Callable[[], Snapshot]) -> None:
        if (start := time.monotonic()) >= self._due:
            self.save(snapshot)
            self._due = time.monotonic() + max(
                _EVERY_SECONDS, (time.monotonic() - start) / _TIME_SHARE
            )

    def save(self, snapshot: Callable[[], Snapshot]) -> None:
        """A failure is a warning, given once until a save succeeds. The file stays as it was."""
        try:
            self._write(snapshot())
        except (files.WriteError, MemoryError) as error:
            cause = f"{self._path}: out of memory" if isinstance(error, MemoryError) else error
            note = f"The checkpoint was not saved ({cause})."
            if not self.notes:
                logging.getLogger("orbound").warning(note)
            self.notes = (note,)
        else:
            self.notes = ()

    def _write(self, snapshot: Snapshot) -> None:
        used = (column for plan in snapshot.plans for column in plan)
        index = {column: k for k, column in enumerate(dict.fromkeys([*snapshot.columns, *used]))}
        chain = () if snapshot.lower is None else snapshot.lower.chain
        state = {
            "relaxation": self._relaxation,
            # As text, because JSON has no infinity.
            "lower": [[repr(float(value)) for value in point] for point in chain],
            "unfinished": [[repr(float(value)) for value in each] for each in snapshot.unfinished],
            "nodes": stored_nodes.stored(snapshot.nodes),
            "plans": [
                [(index[column], n) for column, n in plan.items()] for plan in snapshot.plans
            ],
            "columns": [
                (c.cost, c.second_cost, c.path, c.index, [*c.entries.items()], c.data, c.block)
                + (() if c.key is None else (c.key,))
                for c in index
            ],
        }
        text = json.dumps(state, allow_nan=False, separators=(",", ":")).encode()
        header = {"checkpoint": FORMAT, "instance": self._instance, "sha256": _digest(text)}
        with files.replacing(self._path) as file:
            file.write(json.dumps(header).encode() + b"\n" + text + b"\n")

    def _checked_state(self) -> Any:
        try:
            with self._path.open("rb") as file:
                header = json.loads(file.readline(1000))
                version = header["checkpoint"]
                text = file.read().strip()
        except OSError as error:
            raise InputError(f"{self._path}: {error.strerror or error}") from None
        except (ValueError, KeyError, TypeError, RecursionError):
            raise self._refusal("this is not a checkpoint of orbound") from None
        if version != FORMAT:
            raise self._refusal(
                f"checkpoint format {version!r} is unknown to this version of orbound"
            )
        if header.get("instance") != self._instance:
            raise self._refusal("this checkpoint belongs to another instance, or to other limits")
        if header.get("sha256") != _digest(text):
            raise self._refusal("this checkpoint is damaged")
        return json.loads(text)

    def _refusal(self, cause: str) -> InputError:
        return InputError(f"{self._path}: {cause}. It is left as it is; choose another name")


def _column(
    cost: float, second: Any, path: Any, index: Any, entries: Any, data: Any, *rest: Any
) -> Column:
    """The rest is its block and its key. A file that names no block has only one."""
    block, key = rest[0] if rest else 0, tuple(rest[1]) if rest[1:] else None
    known = {"path": tuple(path), "block": block, "index": index, "second_cost": second}
    return Column(cost, dict(entries), data, key=key, **known)


def _digest(text: bytes) -> str:
    return hashlib.sha256(text).hexdigest()
