"""Writing a file whole, or not at all."""

import io
import os
import shutil
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from orbound.support.errors import InputError


class WriteError(InputError):
    """The system refused to write a file, as it does when the disk is full."""


def check_writable(path: Path) -> None:
    """Tries all that `replacing` will do, short of touching the file."""
    with _reported_as(InputError, path):
        if path.is_dir():
            raise InputError(f"{path}: cannot write this, as it is a folder")
        if not path.parent.is_dir():
            raise InputError(f"{path}: cannot write this, as there is no folder {path.parent}")
        if path.exists() and not os.access(path, os.W_OK):
            raise InputError(f"{path}: no permission to write this")
        if not _is_stream(path):
            with _draft_beside(path) as draft:
                draft.touch()


@contextmanager
def replacing(path: Path) -> Iterator[io.BytesIO]:
    """A buffer whose content takes the file's place once it is complete."""
    buffer = io.BytesIO()
    yield buffer
    with _reported_as(WriteError, path):
        if _is_stream(path):
            path.write_bytes(buffer.getvalue())
            return
        with _draft_beside(path) as draft:
            with draft.open("xb") as file:
                file.write(buffer.getvalue())
                file.flush()
                os.fsync(file.fileno())
            if path.exists():
                shutil.copymode(path, draft)
            draft.replace(os.path.realpath(path))


def _is_stream(path: Path) -> bool:
    """A pipe or a device, which cannot be replaced."""
    try:
        return not stat.S_ISREG(path.stat().st_mode)
    except FileNotFoundError:
        return False


@contextmanager
def _draft_beside(path: Path) -> Iterator[Path]:
    """A free name on the same file system, so that renaming it is atomic."""
    draft = Path(os.path.realpath(path)).with_name(f".orbound-{os.urandom(6).hex()}.tmp")
    try:
        yield draft
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def _reported_as(kind: type[InputError], path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise kind(f"{path}: cannot write this: {error.strerror or error}") from None
