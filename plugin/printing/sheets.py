"""What each page of the field book says and shows."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import groupby
from operator import itemgetter
from typing import Any, NamedTuple

from qgis.core import QgsRectangle

from ...engine.core.notes import ANSWER, WARNING, Note, Severity
from ...engine.core.summary import NOBODY
from ...engine.core.words import duration, people, vehicles
from ...engine.outputs.report.headline import count_tiles, other_time_tiles, rider_tiles, time_tiles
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
    zone: int = 0
    bus: int = 0


def sheets_of(source: Source, units: Units) -> list[Sheet]:
    """The overview, the posts, meters and signals, the corridors, the zones' orders, and then the drivers."""
    posts, corridors, setup = source.rows("posts"), source.rows("corridors"), source.rows("setup")
    plan = (layer.extent() for name in ("flows", "origins", "exits") if (layer := source.layer(name)))
    whole = _framed(list(plan) or [source.road_extent], source)
    name = "" if source.file.stem == "OUTPUT" else f": {source.file.stem}"
    contents = f"Officers' posts: {len(posts)}. Contraflow corridors: {len(corridors)}."
    meters = [list(rows) for _, rows in groupby(source.rows("meters"), itemgetter("meter"))]
    contents += f" Meters: {len(meters)}." * bool(meters)
    sheets = [Sheet(f"Evacuation field book{name}", contents, list(_overview(source, units)), whole)]
    sheets += [_post(post, source) for post in posts]
    sheets += [_meter(periods, source) for periods in meters]
    sheets += [_green(green, source) for green in source.rows("greens")]
    sheets += [_corridor(corridor, setup, source, units) for corridor in corridors]
    if waves := source.rows("waves"):
        orders = [_zone_order(zone) for zone in waves]
        sheets.append(
            Sheet(
                "Orders for each zone", "When to leave, and by which roads.", list(map(units.reworded, orders)), whole
            )
        )
        routes = source.rows("zone_routes")
        if routes or any(zone["wave"] > 1 for zone in waves):
            sheets += [_zone(zone, routes, source, units) for zone in waves if zone.get("zone_id")]
    return sheets + list(_drivers(source))


def _drivers(source: Source) -> Iterator[Sheet]:
    stops, trips = _by_vehicle(source.rows("bus_stops")), _by_vehicle(source.rows("bus_routes"))
    places = {row["stop_id"]: source.position(row["geometry"]) for row in source.rows("pickups")}
    for bus_id, own in trips.items():
        paragraphs = ["Do not leave a stop before its time. If more wait than you can seat, call it in."]
        for number, calls in groupby(stops.get(bus_id, ()), itemgetter("trip")):
            steps = [_call(call, places.get(call["stop_id"], "")) for call in calls]
            paragraphs += [f"TRIP {number}\n{steps[0]}", *steps[1:]]
        riders = people(sum(trip["people"] for trip in own))
        subtitle = f"From {own[0]['depot']}, {duration(own[0]['start_min'])} after the order. {riders} in all."
        extent = _framed((trip["geometry"].boundingBox() for trip in own), source)
        yield Sheet(f"Driver of {own[0]['vehicle']}", subtitle, paragraphs, extent, bus=bus_id)


def _by_vehicle(rows: list[dict[str, Any]]) -> dict[int, list[dict[str, Any]]]:
    return {bus_id: list(own) for bus_id, own in groupby(sorted(rows, key=itemgetter("bus_id")), itemgetter("bus_id"))}


def _call(call: dict[str, Any], position: str) -> str:
    lines = [f"Take {call['directions']}."] * bool(call["directions"]) + [call["order"] or ""]
    if call["lastresort"] or call["caught"]:
        lines.append("DANGER: the hazard is there first. Do not go without an order on the day.")
    return " ".join(lines) + f" ({position})" * bool(position)


def _zone(zone: dict[str, Any], routes: list[dict[str, Any]], source: Source, units: Units) -> Sheet:
    own = [route for route in routes if route["zone_id"] == zone["zone_id"]]
    paragraphs = [f"{zone['order']} Do not leave before then." if zone["start_min"] else "Leave as soon as you can."]
    if own:
        which = "the route" if len(own) == 1 else "whichever route you can reach sooner"
        paragraphs.append(f"Drive to {which}, join it where you meet it, and keep to it. It is on the map.")
        paragraphs += [f"Route {row['rank']}: {row['directions']}. {row['warning'] or ''}".strip() for row in own]
    else:
        paragraphs.append(str(zone["route"]))
    paragraphs += _caught(zone)
    expected = f"About {zone['vehicles'] or 0:,.0f} vehicles."
    if zone["clear_min"] is not None:
        expected += f" The last should be out {duration(zone['clear_min'])} after the order."
    extent = _framed((row["geometry"].boundingBox() for row in (zone, *own)), source)
    return Sheet(units.reworded(str(zone["name"])), expected, paragraphs, extent, zone=zone["zone_id"])


def _meter(periods: list[dict[str, Any]], source: Source) -> Sheet:
    meter = periods[0]
    paragraphs = [
        f"Stop only the traffic on {meter['street']}, just before the junction. Another road there is held "
        "only if it has a page of its own.",
        *(period["order"] for period in periods),
        "At all other times, let it run free. A queue here is intended: it keeps the road ahead open for those who "
        "have farther to come. If those in the queue are in danger, let them all through.",
        f"Expect about {meter['vehicles'] or 0:,.0f} vehicles in all.",
    ]
    return _at_junction(f"Meter {meter['meter']}: {meter['junction']}", meter, paragraphs, source)


def _green(green: dict[str, Any], source: Source) -> Sheet:
    return _at_junction(f"Signal {green['signal']}: {green['street']}", green, [green["duty"] or ""], source)


def _at_junction(title: str, row: dict[str, Any], paragraphs: list[str], source: Source) -> Sheet:
    position = source.position(row["geometry"])
    extent = _framed([row["geometry"].boundingBox()], source)
    return Sheet(title, position and f"Position: {position}", paragraphs, extent)


def _zone_order(zone: dict[str, Any]) -> str:
    return "\n".join([f"{zone['name']} (wave {zone['wave']}): {zone['order']}", str(zone["route"]), *_caught(zone)])


def _caught(zone: dict[str, Any]) -> list[str]:
    if (zone.get("caught") or 0) <= NOBODY:
        return []
    return [f"CAUGHT with these orders: {vehicles(zone['caught'])}. They need an earlier order, a refuge or rescue."]


def _overview(source: Source, units: Units) -> Iterator[str]:
    summary = source.summary
    for tile in (*time_tiles(summary), *count_tiles(summary), *other_time_tiles(summary), *rider_tiles(summary)):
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
    return _at_junction(f"Post {post['post']}: {post['street']}", post, paragraphs, source)._replace(post=post["post"])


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
