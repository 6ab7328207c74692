"""Checks GeoJSON and Esri JSON before GDAL reads it: that the reply is whole, and what its text is encoded in."""

from __future__ import annotations

import re
from pathlib import Path

from ..core.errors import InputError
from ..core.progress import current

JSON_SUFFIXES = (".json", ".geojson", ".esrijson")
_END_BYTES = 2**18  # at each end of a reply, where its own keys stand, apart from the features
_CUT_SHORT = re.compile(rb'"exceededTransferLimit"\s*:\s*"?true', re.IGNORECASE)
_ESRI_KEYS = re.compile(rb'"geometryType"\s*:\s*"esriGeometry|"attributes"\s*:\s*\{.*?"(rings|paths)"\s*:', re.DOTALL)
_SERVER_ERROR = re.compile(rb'\s*\{\s*"error"\s*:')


def json_dataset(name: str, content: bytes, where: str) -> str | bytes:
    """What GDAL should open: `where` the file is, or else its text in UTF-8. `name` is for messages."""
    recoded = _as_utf8(name, content)
    text = content if recoded is None else recoded
    ends = text[:_END_BYTES] + text[-_END_BYTES:]
    if _SERVER_ERROR.match(ends):
        raise InputError(f"{name} holds a server's error message, and no features. Download it again.")
    if _CUT_SHORT.search(ends) or _count(ends, b"numberReturned") < _count(ends, b"numberMatched"):
        raise InputError(
            f"{name} is only part of the data: the server cut its reply short (exceededTransferLimit, or fewer "
            "returned than matched). Add the service in QGIS, which fetches every page, and save that layer."
        )
    if recoded is not None:
        return recoded
    # GDAL looks only at the start of a file, where a long list of fields hides its kind.
    is_esri = b'"FeatureCollection"' not in ends and _ESRI_KEYS.search(text[:_END_BYTES])
    return f"ESRIJSON:{where}" if is_esri else where


def is_json(path: Path | str) -> bool:
    return str(path).lower().endswith(JSON_SUFFIXES)


def _count(text: bytes, key: bytes) -> float:
    """A whole number that a reply states; NaN if it states none."""
    found = re.search(rb'"' + key + rb'"\s*:\s*([0-9]+)', text)
    return float(found[1]) if found else float("nan")


def _as_utf8(name: str, content: bytes) -> bytes | None:
    """The text in UTF-8; None if it is that already."""
    if content[:2] in (b"\xff\xfe", b"\xfe\xff"):
        return content.decode("utf-16", errors="replace").encode()
    try:
        content.decode()
    except UnicodeDecodeError as error:
        sample = content[max(error.start - 15, 0) : error.start + 15].decode("cp1252", errors="replace")
        current().warn(
            f"{Path(name).name} is not in UTF-8, and is read as Western European. Check names such as: {sample}"
        )
        return content.decode("cp1252", errors="replace").encode()
    return None
