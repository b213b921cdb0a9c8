"""How kernels are compiled.

Kernels allocate nothing: their callers own every array. That lets them do without Numba's reference
counting, which otherwise costs two atomic operations per array at each call.

The cache is keyed on the sources of all files that use `@kernel` or `@inline`. So a kernel may call
helpers of another file, and a change to any of them compiles all kernels again. A constant that a
kernel reads must be defined in such a file too, as its value is compiled in.
"""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from orbound.support.budget import clock
from orbound.support.kernel_cache import KernelCache

F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_allowed = ContextVar("allowed", default=True)


class MustCompile(BaseException):
    """A kernel is not in the cache. Like KeyboardInterrupt, this passes through users' handlers."""


@contextmanager
def compiling(allowed: bool) -> Iterator[None]:
    """Where it is not allowed, a kernel that is not in the cache raises MustCompile."""
    token = _allowed.set(allowed)
    try:
        yield
    finally:
        _allowed.reset(token)


def kernel(function: F) -> F:
    """Compiles a function that Python calls."""
    compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    try:
        compiled._cache = KernelCache(function)  # in the place of what `cache=True` would set
    except RuntimeError:  # Numba found no folder that it may write its cache to.
        _CompileWatch.when = "on every run, as no cache can be written (set NUMBA_CACHE_DIR)"
    return cast(F, compiled)


def inline(function: F) -> F:
    """Compiles a function that only kernels call."""
    return cast(F, numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function))


class _CompileWatch(event.Listener):
    """Announces the first compilation, and keeps compile time out of every budget."""

    when = "once"

    def __init__(self) -> None:
        self._depth = 0  # Compilations nest, and Numba runs them in one thread at a time.
        self._announced = False

    def on_start(self, compilation: Any) -> None:
        if self._is_ours(compilation):
            self._depth += 1
            if self._depth == 1:
                clock.pause()
            if not _allowed.get():
                raise MustCompile  # Numba still calls `on_end`.
            if not self._announced:
                self._announced = True
                logging.getLogger("orbound").warning(
                    "Compiling orbound's kernels. This happens %s, and takes about a minute.",
                    self.when,
                )

    def on_end(self, compilation: Any) -> None:
        if self._is_ours(compilation):
            self._depth -= 1
            if self._depth == 0:
                clock.resume()

    @staticmethod
    def _is_ours(compilation: Any) -> bool:
        return str(compilation.data["dispatcher"].py_func.__module__).startswith("orbound.")


event.register("numba:compile", _CompileWatch())
