"""GeoJSON points (RFC 7946) as a table: a row for each feature, and a column for each property."""

import json
import re
from dataclasses import dataclass
from typing import Any

from orbound.formats import limits
from orbound.formats.source import Source
from orbound.formats.tabular.cells import Record, heading, stored_number, unusable

_AXES = ("lon", "lat", "x", "y")
"""Properties of these names are left out, as the geometry gives the position."""
_DEGREES = re.compile(r"CRS84|\b4326\b")


@dataclass(frozen=True)
class Features(Source):
    """Its errors count features, not lines. The header is row 0."""

    unit = "feature"


def is_geojson(text: str) -> bool:
    return bool(re.match(r"\s*\{", text) and re.search(r'"type"\s*:\s*"Feature', text))


def rows(source: Source) -> list[Record]:
    features = _features(source)
    properties = [_member(feature, "properties", dict) or {} for feature in features]
    keys = [key for key in {key: 0 for each in properties for key in each} if _is_data(key)]
    limits.TABLE_COLUMNS.check(len(keys), source.error)
    found = [Record(0, ["lon", "lat", *keys])]
    for number, (feature, values) in enumerate(zip(features, properties, strict=True), start=1):
        found.append(
            Record(number, [*_position(feature), *(_cell(values.get(key)) for key in keys)])
        )
    return found


def _is_data(key: str) -> bool:
    return heading(key) not in _AXES


def _features(source: Source) -> list[Any]:
    try:
        content = json.loads(source.text)
    except json.JSONDecodeError as error:
        cause = f"this GeoJSON is damaged, or is cut off: {error.msg}"
        raise source.error(cause, error.lineno) from None
    except (RecursionError, ValueError):
        raise source.error("this GeoJSON is damaged") from None
    # Before RFC 7946 a file could name another reference system, and GIS programs still do.
    if (system := content.get("crs")) and not _DEGREES.search(json.dumps(system)):
        raise source.error(
            f"its coordinates are in {json.dumps(system)[:120]}; export it in WGS 84 (EPSG:4326)"
        )
    features = [content] if content.get("type") == "Feature" else content.get("features")
    if not isinstance(features, list):
        raise source.error("this GeoJSON has no list of features")
    return features


def _position(feature: Any) -> list[str]:
    geometry = _member(feature, "geometry", dict)
    kind, position = _member(geometry, "type", str), _member(geometry, "coordinates", list) or []
    if kind == "MultiPoint" and len(position) == 1 and isinstance(position[0], list):
        kind, position = "Point", position[0]
    if kind not in ("Point", None):
        return [unusable(kind, "not a point; export the centre of each shape")] * 2
    return [_cell(value) for value in [*position, None, None][:2]]


def _member(content: Any, name: str, kind: type) -> Any:
    value = content.get(name) if isinstance(content, dict) else None
    return value if isinstance(value, kind) else None


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return stored_number(str(value).removesuffix(".0"), value)
    return "" if value is None else str(value).strip()
