"""Writing a file whole, or not at all."""

import io
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from orbound.errors import InputError


def check_writable(path: Path) -> None:
    if path.is_dir():
        raise InputError(f"{path}: cannot write this, as it is a folder")
    if not path.parent.is_dir():
        raise InputError(f"{path}: cannot write this, as there is no folder {path.parent}")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise InputError(f"{path}: no permission to write this")


@contextmanager
def replacing(path: Path) -> Iterator[io.BytesIO]:
    """A buffer whose content takes the file's place once it is complete."""
    buffer = io.BytesIO()
    yield buffer
    try:
        if path.exists() and not path.is_file():  # a pipe or a device
            path.write_bytes(buffer.getvalue())
        else:
            _swap_in(path.resolve(), buffer.getvalue())
    except OSError as error:
        raise InputError(f"{path}: cannot write this: {error.strerror or error}") from None


def _swap_in(path: Path, content: bytes) -> None:
    draft = path.with_name(f".orbound-{os.getpid()}.tmp")
    try:
        draft.write_bytes(content)
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
