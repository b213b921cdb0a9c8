"""How kernels are compiled.

Kernels allocate nothing: their callers own every array. That lets them do without Numba's reference
counting, which otherwise costs two atomic operations per array at each call.

Numba's cache notices changes only to a kernel's own file, so a kernel and its helpers share one.
"""

import logging
import time
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from orbound.budget import Budget

F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: F) -> F:
    """Compiles a function that Python calls."""
    try:
        return cast(F, numba.njit(cache=True, nogil=True, **_OPTIONS)(function))
    except RuntimeError:  # Numba found no folder that it may write its cache to.
        _CompileWatch.when = "on every run, as no cache can be written (set NUMBA_CACHE_DIR)"
        return cast(F, numba.njit(nogil=True, **_OPTIONS)(function))


def inline(function: F) -> F:
    """Compiles a function that only kernels call."""
    return cast(F, numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function))


class _CompileWatch(event.Listener):
    """Announces the first compilation, and keeps compile time out of every budget."""

    when = "once"

    def __init__(self) -> None:
        self._starts: list[float] = []
        self._announced = False

    def on_start(self, compilation: Any) -> None:
        if self._is_ours(compilation):
            self._starts.append(time.monotonic())
            if not self._announced:
                self._announced = True
                logging.getLogger("orbound").warning(
                    "Compiling orbound's kernels. This happens %s, and takes up to 30 seconds.",
                    self.when,
                )

    def on_end(self, compilation: Any) -> None:
        if self._is_ours(compilation):
            start = self._starts.pop()
            if not self._starts:
                Budget.compile_seconds += time.monotonic() - start

    @staticmethod
    def _is_ours(compilation: Any) -> bool:
        return str(compilation.data["dispatcher"].py_func.__module__).startswith("orbound.")


event.register("numba:compile", _CompileWatch())
