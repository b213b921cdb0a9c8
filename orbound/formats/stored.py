"""`load`: a result that `--json` wrote."""

import json
import os
from pathlib import Path

from orbound.errors import InputError
from orbound.formats.source import Source
from orbound.result import Result


def load(path: str | os.PathLike[str]) -> Result:
    """Reads a result that this release or an earlier one has stored as JSON.

    Raises:
        InputError: If the file is not a result, is damaged, or is in a newer format.
    """
    source = Source.open(Path(path))
    try:
        content = json.loads(source.text)
    except json.JSONDecodeError as error:
        raise source.error(f"this is not JSON, or is cut off: {error.msg}", error.lineno) from None
    except (RecursionError, ValueError):
        raise source.error("this is not a result of orbound") from None
    try:
        return Result.from_dict(content)
    except InputError as error:
        raise source.error(str(error)) from None
