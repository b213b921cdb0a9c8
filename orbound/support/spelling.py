"""How a message names an option: as a keyword in Python, and as a flag on the command line."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Spelling = Callable[[str, str | None], str]
"""From a keyword, and perhaps a value, to the words of a message."""


def as_keyword(name: str, value: str | None) -> str:
    return name if value is None else f'{name}="{value}"'


def as_flag(name: str, value: str | None) -> str:
    return "--" + name.replace("_", "-") + ("" if value is None else f" {value}")


def in_words(name: str, value: str | None) -> str:
    """For a message that is stored, where users of both interfaces may read it."""
    return f"the option '{name.replace('_', ' ')}'" + ("" if value is None else f" set to {value}")


_spelling: ContextVar[Spelling] = ContextVar("spelling", default=as_keyword)


def option(name: str, value: str | None = None) -> str:
    return _spelling.get()(name, value)


@contextmanager
def spelled(spelling: Spelling) -> Iterator[None]:
    token = _spelling.set(spelling)
    try:
        yield
    finally:
        _spelling.reset(token)
