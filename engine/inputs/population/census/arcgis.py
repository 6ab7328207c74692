"""Reads an ArcGIS layer page by page, and lets no partial or repeated reply through."""

from __future__ import annotations

import json
from collections.abc import Sequence
from functools import reduce
from typing import Any

import shapely

from ...downloads.asking import ServerError, check_status, not_understood
from .servers import get

Row = dict[str, Any]
KEY = "GEOID"  # every row has its own
OUTLINE = "outline"  # as well-known binary, in hexadecimal

# Rows in a page. A server may fail on a large reply, so a page that fails is asked for again in smaller parts.
_PAGE_ROWS = 2000
_OUTLINE_PAGE_ROWS = 500
_FEWEST_PAGE_ROWS = 100
_PAGE_DIVISOR = 4
_QUOTED_CHARACTERS = 200


class _BadReplyError(ServerError):
    """One of the ways in which a server fails on a reply that is too large."""


def reply_of(url: str, **parameters: Any) -> dict[str, Any]:
    """A JSON object that is no error. Errors and web pages may come with status 200."""
    response = get(url, f="json", **parameters)
    if response.status_code == 500:
        raise _BadReplyError("failed (HTTP 500)")
    check_status(response)
    if response.content.lstrip().startswith(b"<"):
        raise _BadReplyError("sent a web page in place of the census", "A login or a key may be needed.")
    reply = json.loads(response.content)
    if not isinstance(reply, dict):
        raise not_understood()
    if "error" in reply:
        error = reply["error"]
        message = error.get("message", error) if isinstance(error, dict) else error
        raise _BadReplyError(f"reported an error ('{str(message)[:_QUOTED_CHARACTERS]}')")
    return reply


def rows_in(layer_url: str, box: Sequence[float], fields: Sequence[str], *, with_outlines: bool = False) -> list[Row]:
    """Every feature that touches a box of west, south, east and north, checked against the server's own count."""
    url = f"{layer_url}/query"
    place = {
        "where": "1=1",
        "geometry": ",".join(f"{degrees:g}" for degrees in box),
        "geometryType": "esriGeometryEnvelope",
        "inSR": 4326,
    }
    wanted = {
        "outSR": 4326,
        "outFields": ",".join([KEY, *fields]),
        "orderByFields": KEY,
        "returnGeometry": str(with_outlines).lower(),
    }
    count = int(reply_of(url, **place, returnCountOnly="true")["count"])
    page_rows = _OUTLINE_PAGE_ROWS if with_outlines else _PAGE_ROWS
    rows: dict[str, Row] = {}
    has_more = count > 0
    while has_more:
        try:
            page = reply_of(url, **place, **wanted, resultOffset=len(rows), resultRecordCount=page_rows)
        except _BadReplyError:
            if page_rows <= _FEWEST_PAGE_ROWS:
                raise
            page_rows = max(page_rows // _PAGE_DIVISOR, _FEWEST_PAGE_ROWS)
            continue
        for feature in page["features"]:
            row = _row(feature, fields, with_outlines)
            if row[KEY] in rows:
                raise ServerError("sent the same page twice, so some of the census is missing")
            rows[row[KEY]] = row
        has_more = bool(page["features"]) and (len(rows) < count or (len(rows) == count and _is_cut_short(page)))
    if len(rows) != count:
        raise ServerError(f"sent {len(rows):,} areas where it had counted {count:,}")
    return list(rows.values())


def _is_cut_short(page: dict[str, Any]) -> bool:
    return any(part.get("exceededTransferLimit") for part in (page, page.get("properties") or {}))


def _row(feature: dict[str, Any], fields: Sequence[str], with_outline: bool) -> Row:
    values = feature["attributes"] if "attributes" in feature else feature["properties"]
    for field in (KEY, *fields):
        if field not in values:
            raise ServerError(f"sent a layer that is not the census: it has no field {field}", "Check its address.")
    row = {KEY: str(values[KEY]), **{field: values[field] for field in fields}}
    if with_outline:
        row[OUTLINE] = _outline(feature["geometry"]).wkb_hex
    return row


def _outline(geometry: dict[str, Any]) -> shapely.Geometry:
    """ArcGIS lists rings, of which one inside another is a hole."""
    rings = [shapely.Polygon(ring) for ring in geometry["rings"]]
    return reduce(shapely.symmetric_difference, shapely.make_valid(rings, method="structure", keep_collapsed=False))
