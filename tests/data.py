"""The reference data, which is not part of the project."""

import csv
import json
import os
from pathlib import Path

import pytest

import orbound

ROOT = Path(os.environ.get("ORBOUND_DATA") or "ORBOUND_DATA is not set")
EXAMPLES = Path(__file__).parent.parent / "examples"

needed = pytest.mark.skipif(not ROOT.is_dir(), reason="ORBOUND_DATA names no folder")


def files(pattern):
    return sorted(ROOT.glob(pattern))


def rows(name):
    return list(csv.DictReader((ROOT / name).read_text().splitlines())) if ROOT.is_dir() else []


def covering_tour(name):
    """The problem, with the flags that its reference was found for, and that reference."""
    reference = json.loads((ROOT / f"covering-tour/{name}.json").read_text())
    flags = reference["flags"]
    keywords = {
        flag[2:].replace("-", "_"): value if value.isalpha() else float(value)
        for flag, value in zip(flags[::2], flags[1::2], strict=True)
    }
    return orbound.read(ROOT / f"covering-tour/{name}.csv", **keywords), reference
