"""What each page of the field book says and shows."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from qgis.core import QgsRectangle

from ...engine.core.notes import ANSWER, WARNING, Note, Severity
from ...engine.core.words import vehicles
from ...engine.outputs.report.headline import count_tiles, other_time_tiles, time_tiles
from ...engine.outputs.report.units import Units
from .source import Source

_AROUND_M = 220


class Sheet(NamedTuple):
    """One subject. It takes more than a page only if its text needs it."""

    title: str
    subtitle: str
    paragraphs: list[str]
    extent: QgsRectangle
    post: int = 0
    corridor: int = 0


def sheets_of(source: Source, units: Units) -> list[Sheet]:
    """The overview, the posts, the corridors, and then the zones' orders."""
    posts, corridors, setup = source.rows("posts"), source.rows("corridors"), source.rows("setup")
    plan = (layer.extent() for name in ("flows", "origins", "exits") if (layer := source.layer(name)))
    whole = _framed(list(plan) or [source.road_extent], source)
    name = "" if source.file.stem == "OUTPUT" else f": {source.file.stem}"
    contents = f"Officers' posts: {len(posts)}. Contraflow corridors: {len(corridors)}."
    sheets = [Sheet(f"Evacuation field book{name}", contents, list(_overview(source, units)), whole)]
    sheets += [_post(post, source) for post in posts]
    sheets += [_corridor(corridor, setup, source, units) for corridor in corridors]
    if waves := source.rows("waves"):
        orders = [_zone_order(zone) for zone in waves]
        sheets.append(
            Sheet(
                "Orders for each zone", "When to leave, and by which roads.", list(map(units.reworded, orders)), whole
            )
        )
    return sheets


def _zone_order(zone: dict[str, Any]) -> str:
    lines = [f"{zone['name']} (wave {zone['wave']}): {zone['order']}", str(zone["route"])]
    if (zone.get("caught") or 0) >= 0.5:
        count = vehicles(zone["caught"])
        lines.append(f"CAUGHT with these orders: {count}. They need an earlier order, a refuge or rescue.")
    return "\n".join(lines)


def _overview(source: Source, units: Units) -> Iterator[str]:
    summary = source.summary
    for tile in (*time_tiles(summary), *count_tiles(summary), *other_time_tiles(summary)):
        yield f"{tile.label}: {tile.value}\n{tile.detail}".strip()
    for row in source.rows("notes"):
        note = units.note(Note.of_row(row))
        # Where a file does not say which lines matter, they are all printed.
        may_matter = note.severity in (Severity.ALARM, Severity.UNKNOWN) or summary.plan is None
        if note.kind == WARNING:
            yield f"WARNING: {note.line}"
        elif note.kind == ANSWER and may_matter:
            yield note.line
    if summary.why_sooner:
        yield summary.why_sooner
    yield "Times run from the order to evacuate. The report has the whole answer and its assumptions."


def _post(post: dict[str, Any], source: Source) -> Sheet:
    paragraphs = [post["duty"] or "", f"Expect about {post['vehicles'] or 0:,.0f} vehicles in all."]
    position = source.position(post["geometry"])
    extent = _framed([post["geometry"].boundingBox()], source)
    title = f"Post {post['post']}: {post['street']}"
    return Sheet(title, position and f"Position: {position}", paragraphs, extent, post=post["post"])


def _corridor(corridor: dict[str, Any], setup: list[dict[str, Any]], source: Source, units: Units) -> Sheet:
    number = corridor["corridor"]
    tasks = sorted((task for task in setup if task["corridor"] == number), key=lambda task: task["step"])
    steps = []
    for task in tasks:
        position = source.position(task["geometry"])
        steps.append(
            f"{task['step']}.  {units.reworded(task['action'] or '')}" + f"\nPosition: {position}" * bool(position)
        )
    return Sheet(
        units.reworded(f"Corridor {number}: {corridor['name']}"),
        units.reworded(f"{units.distance(corridor['km'])} reversed, from {corridor['start']} to {corridor['end']}."),
        ["Work in this order, from the far end back. The numbers are on the map.", *steps],
        _framed((row["geometry"].boundingBox() for row in (corridor, *tasks)), source),
        corridor=number,
    )


def _framed(boxes: Iterable[QgsRectangle], source: Source) -> QgsRectangle:
    """The boxes with a margin. A network with no CRS may be in any unit."""
    xs, ys = [], []
    for box in boxes:
        xs += [box.xMinimum(), box.xMaximum()]
        ys += [box.yMinimum(), box.yMaximum()]
    roads = source.road_extent
    least = _AROUND_M if source.on_earth else 0.25 * max(roads.width(), roads.height()) or 1
    size = max(max(xs) - min(xs), max(ys) - min(ys))
    margin = max(0.06 * size, least - size / 2)
    return QgsRectangle(min(xs) - margin, min(ys) - margin, max(xs) + margin, max(ys) + margin)
