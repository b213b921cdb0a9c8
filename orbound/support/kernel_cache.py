"""Numba's cache on disk, made safe against changed sources, damaged files and a full disk."""

import hashlib
import pickle
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core import caching, serialize

_DECORATOR = re.compile(rb"^ *@(kernel|inline)\b", re.MULTILINE)


class KernelCache(caching.FunctionCache):
    """An entry that cannot be read is compiled again. One that cannot be saved is done without."""

    def __init__(self, function: Callable[..., Any]) -> None:
        """Raises RuntimeError if Numba finds no folder that it may write to."""
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp(), _sources_digest()
        self._cache_file = _CheckedFiles(self.cache_path, self._impl.filename_base, stamp)

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # Unpickling damaged bytes can raise anything.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):  # Saving reads the index first, which may still be damaged.
            super().save_overload(signature, compiled)


class _CheckedFiles(caching.IndexDataCacheFile):
    """Damaged machine code would crash the process, so each entry has a checksum.

    An entry also says what it was compiled from: Numba writes the index first, so after a failed
    write the index points to an older entry.
    """

    def save(self, key: Any, data: Any) -> None:
        content = serialize.dumps((self._source_stamp, key, data))
        super().save(key, (hashlib.sha256(content).digest(), content))

    def load(self, key: Any) -> Any:
        if (entry := super().load(key)) is None:
            return None
        checksum, content = entry
        if checksum != hashlib.sha256(content).digest():
            return None
        stamp, saved_key, data = pickle.loads(content)
        return data if (stamp, saved_key) == (self._source_stamp, key) else None


@cache
def _sources_digest() -> str:
    """Of `compiled.py`, which has the compiler's options, and of every file with compiled code."""
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parents[1].rglob("*.py")):
        source = path.read_bytes()
        if path.name == "compiled.py" or _DECORATOR.search(source):
            digest.update(source)
    return digest.hexdigest()
