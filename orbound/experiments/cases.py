"""The cases of an experiment: each file under each combination of options."""

import hashlib
import inspect
import itertools
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from numbers import Real
from pathlib import Path
from typing import Any

from orbound.core.options import check_choice
from orbound.formats.instances.reading import read
from orbound.formats.source import read_bytes
from orbound.solver.solve import solve
from orbound.support.errors import InputError

CaseCells = dict[str, Any]
"""The cells of one case, by column."""

READING: dict[str, Any] = dict(read.__kwdefaults__ or {})
"""The options that go to `read`, with their defaults. All others go to `solve`."""

_DEFAULTS = READING | {
    name: parameter.default
    for name, parameter in inspect.signature(solve).parameters.items()
    if name not in ("problem", "callback", "checkpoint", "executor", "jobs")
}


@dataclass(frozen=True)
class Snapshot:
    """A file as it was when the experiment began, so that workers need no shared disk.

    Its `location` is text with forward slashes, since Linux cannot unpickle a Windows path.
    """

    location: str
    content: bytes = field(default=b"", repr=False)
    error: str | None = None

    @classmethod
    def of(cls, path: Path) -> "Snapshot":
        try:
            return cls(path.as_posix(), read_bytes(path))
        except InputError as error:
            return cls(path.as_posix(), error=str(error))

    @property
    def path(self) -> Path:
        return Path(self.location)

    @cached_property
    def digest(self) -> str:
        return _digest(self.content)


@dataclass(frozen=True)
class Case:
    """One solve. `inputs` are the files that it reads, by their argument of `read`."""

    inputs: Mapping[str, Snapshot]
    options: Mapping[str, Any]
    class_name: str

    @cached_property
    def identity(self) -> str:
        """Of all that decides the outcome. Tables store it, so it must never change.

        Defaults are left out, so that an option which a later release adds changes nothing.
        """
        given = {name: value for name, value in self.options.items() if value != _DEFAULTS[name]}
        parts = {name: str(_cell(value)) for name, value in given.items()}
        parts |= {name: f"{file.path.name} {file.digest}" for name, file in self.inputs.items()}
        return _digest(ascii(sorted(parts.items())).encode())

    def labels(self) -> CaseCells:
        """The cells that are known before it is solved."""
        file = self.inputs["path"]
        options = {name: _cell(value) for name, value in self.options.items()}
        names = {"file": str(file.path), "class": self.class_name}
        return names | options | {"content": file.digest, "case": self.identity}


def all_cases(
    files: Iterable[str | os.PathLike[str]],
    shared: Mapping[str, Any],
    varied: Mapping[str, Iterable[Any]],
    classes: str | None,
) -> list[Case]:
    """File by file, with the last option varying fastest, and none twice."""
    combinations = [{**shared, **each} for each in _combinations(shared, varied)]
    snapshot = cache(Snapshot.of)
    cases: dict[str, Case] = {}
    for path, options in itertools.product(map(Path, files), combinations):
        inputs = {"path": snapshot(path)}
        for name in ("demand", "distances"):
            if options.get(name) is not None:
                inputs[name] = snapshot(Path(options[name]))
        plain = {k: os.fspath(v) if isinstance(v, os.PathLike) else v for k, v in options.items()}
        case = Case(inputs, plain, _class_name(path, classes))
        cases.setdefault(case.identity, case)
    return list(cases.values())


def _combinations(
    shared: Mapping[str, Any], varied: Mapping[str, Iterable[Any]]
) -> list[dict[str, Any]]:
    for name in (*shared, *varied):
        check_choice("option", name, _DEFAULTS)
    choices = []
    for name, values in varied.items():
        if name in shared:
            raise InputError(f"{name} is both varied and fixed: leave one out")
        listed = [] if isinstance(values, str) or not isinstance(values, Iterable) else list(values)
        if not listed:
            raise InputError(f"to vary {name}, give a list of values, not {values!r}")
        choices.append(listed)
    return [dict(zip(varied, each, strict=True)) for each in itertools.product(*choices)]


def _class_name(path: Path, pattern: str | None) -> str:
    if pattern is None:
        return path.stem.rstrip("0123456789").rstrip("-_. ") or path.absolute().parent.name
    try:
        found = re.search(pattern, path.as_posix())
    except re.error as error:
        raise InputError(f"the pattern for classes, {pattern}, makes no sense: {error}") from None
    if found is None:
        raise InputError(f"{path}: this has no class, as it does not match {pattern}")
    return " ".join(filter(None, found.groups())) or found[0]


def _cell(value: Any) -> Any:
    """5.0 and 5 are one value. An object, such as a `Labeling`, goes by its text."""
    if isinstance(value, bool | None):
        return value
    if isinstance(value, Real):
        return int(float(value)) if float(value).is_integer() else float(value)
    if " at 0x" in str(value):
        raise InputError(f"a case cannot be known again by {value!r}, whose text holds an address")
    return str(value)


def _digest(content: bytes) -> str:
    """It starts with a letter, so that no spreadsheet takes it for a number."""
    return "h" + hashlib.sha256(content).hexdigest()[:16]
