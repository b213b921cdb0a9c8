"""The reference data, which is not part of the project."""

import csv
import os
from pathlib import Path

import pytest

ROOT = Path(os.environ.get("ORBOUND_DATA") or "ORBOUND_DATA is not set")
EXAMPLES = Path(__file__).parent.parent / "examples"

needed = pytest.mark.skipif(not ROOT.is_dir(), reason="ORBOUND_DATA names no folder")


def files(pattern):
    return sorted(ROOT.glob(pattern))


def rows(name):
    return list(csv.DictReader((ROOT / name).read_text().splitlines())) if ROOT.is_dir() else []
