"""Describes the public interface. Run as a script on a release, it prints that release's record."""

import argparse
import dataclasses
import inspect
import json
from unittest.mock import patch

import orbound
import orbound.bounds
import orbound.cli

INNER = ("model", "level_of", "solution")
"""How the search talks to a problem. No page of the docs offers these."""


def parameters(function):
    """The name, the kind and the default of each."""
    return [
        [each.name, each.kind.name, None if each.default is each.empty else default(each.default)]
        for each in inspect.signature(function).parameters.values()
    ]


def default(value):
    return repr(value) if isinstance(value, str | int | float | tuple | None) else "some value"


def python_interface():
    """Each public function, class, method and attribute, with its parameters if it has any."""
    found = {}
    for module in (orbound, orbound.bounds):
        for name in module.__all__:
            item, key = getattr(module, name), f"{module.__name__}.{name}"
            own = inspect.isfunction(item) or inspect.isfunction(getattr(item, "__init__", None))
            found[key] = parameters(item) if own and not hasattr(item, "__members__") else None
            if inspect.isclass(item) and not issubclass(item, Exception):
                fields = dataclasses.fields(item) if dataclasses.is_dataclass(item) else ()
                found |= dict.fromkeys(f"{key}.{field.name}" for field in fields)
                for member, value in inspect.getmembers(item):
                    if not (member.startswith("_") or hasattr("", member) or member in INNER):
                        is_method = inspect.isfunction(value) or inspect.ismethod(value)
                        found[f"{key}.{member}"] = parameters(value) if is_method else None
    return found


class _Built(Exception):
    pass


def command_line():
    """Each flag of each command, with its choices."""

    def hand_over(parser, *_, **__):
        raise _Built(parser)

    with patch.object(argparse.ArgumentParser, "parse_known_args", hand_over):
        try:
            orbound.cli.main([])
        except _Built as built:
            (parser,) = built.args
    (commands,) = (each for each in parser._actions if isinstance(each.choices, dict))
    return {
        f"{name} {flag}": sorted(map(str, action.choices or ()))
        for name, command in commands.choices.items()
        for action in command._actions
        for flag in action.option_strings
    }


if __name__ == "__main__":
    lines = [
        f"{json.dumps(k)}: {json.dumps(v)}"
        for k, v in (python_interface() | command_line()).items()
    ]
    print("{\n" + ",\n".join(lines) + "\n}")
