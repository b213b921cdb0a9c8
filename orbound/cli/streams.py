"""Standard output and error that cannot stop a command, though they are full or closed."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any, TextIO


class Guarded:
    """A stream that keeps its first error, and discards what is written after it."""

    def __init__(self, stream: TextIO | None) -> None:
        """Python has None for a stream that was closed when it started."""
        self._stream = stream
        self.error: OSError | None = None

    def write(self, text: str) -> int:
        with self._keeping_the_error():
            if self._stream is not None:
                self._stream.write(text)
            elif text:
                raise OSError(errno.EBADF, "it is closed")
        return len(text)

    def flush(self) -> None:
        with self._keeping_the_error():
            if self._stream is not None:
                self._stream.flush()

    def isatty(self) -> bool:
        return self._stream is not None and self._stream.isatty()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    @contextmanager
    def _keeping_the_error(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self.error = self.error or error
            if self._stream is not None:
                # Python flushes once more as it exits, and would print a traceback then.
                with suppress(OSError), open(os.devnull, "wb") as nowhere:
                    os.dup2(nowhere.fileno(), self._stream.fileno())


@contextmanager
def guarded() -> Iterator[Guarded]:
    """Guards both streams, and yields standard output."""
    output: Any = Guarded(sys.stdout)
    errors: Any = Guarded(sys.stderr)
    with redirect_stdout(output), redirect_stderr(errors):
        try:
            yield output
        finally:
            output.flush()
            errors.flush()
