"""Errors that name an option: as a keyword in Python, and as a flag on the command line."""

import re

from orbound.errors import InputError

_OPTION = re.compile(r"<(\w+)>")


class OptionError(InputError):
    """The message has each keyword in angle brackets: "<exact> does not go with <lower_only>"."""

    def __str__(self) -> str:
        return _OPTION.sub(r"\1", self.args[0])

    def with_flags(self) -> str:
        return _OPTION.sub(lambda name: "--" + name[1].replace("_", "-"), self.args[0])
