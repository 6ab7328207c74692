"""Each direction's lanes and speed, from the tags of one way."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

from .ways import Tags

# Set by a reader whose way was merged from several, so that its lanes tag may hold for only a part.
PARTLY_TAGGED = "clearway:partly_tagged"
_KMH = {"": 1.0, "km/h": 1.0, "kmh": 1.0, "kph": 1.0, "mph": 1.609344, "knots": 1.852}
_SPEED = re.compile(r"(\d+(?:\.\d+)?)\s*(km/h|kmh|kph|mph|knots|)")
_COUNT = re.compile(r"(\d+)(?:[.,]\d+)?")
_MAX_LANES = 16
_SIDES = ("forward", "backward")


class Direction(NamedTuple):
    """One direction of a way. It has no lanes where it cannot be driven."""

    lanes: int = 0
    guessed: bool = False
    speed_kmh: float = 1.0
    guess_kmh: bool = False
    shared: bool = False
    reversible: bool = False


def directions(tags: Tags, usual: Mapping[str, float]) -> tuple[Direction, Direction]:
    """The drawn direction and its opposite. `usual` holds the `lanes` and `speed_kmh` of the way's class."""
    oneway = tags.get("oneway", "")
    reversible = oneway == "reversible"
    sides = _open_sides(tags)
    total = lane_count(tags.get("lanes"))
    shared = len(sides) == 2 and not reversible and (total == 1 or oneway == "alternating")
    result = dict.fromkeys(_SIDES, Direction())
    for side in sides:
        if shared:
            lanes: int | None = 1
        elif len(sides) == 1 or reversible:
            lanes = _one_way_lanes(tags, side, total)
        else:
            lanes = _two_way_lanes(tags, side, total)
        speed = speed_kmh(tags.get(f"maxspeed:{side}")) or speed_kmh(tags.get("maxspeed"))
        guessed = lanes is None or (PARTLY_TAGGED in tags and lanes > usual["lanes"])
        result[side] = Direction(
            lanes or int(usual["lanes"]), guessed, speed or usual["speed_kmh"], speed is None, shared, reversible
        )
    return result["forward"], result["backward"]


def is_circle(tags: Tags) -> bool:
    """Whether the way is part of a roundabout."""
    return tags.get("junction") in ("roundabout", "circular")


@cache
def lane_count(value: str | None) -> int | None:
    """The lowest whole number of lanes that a tag gives, if it gives any."""
    matches = (_COUNT.fullmatch(part.strip()) for part in re.split(r"[;|]", value or ""))
    return min((int(match[1]) for match in matches if match and 0 < int(match[1]) <= _MAX_LANES), default=None)


@cache
def speed_kmh(value: str | None) -> float | None:
    """The lowest speed limit that a tag gives, if it gives a number."""
    matches = [match for part in re.split(r"[;|]", value or "") if (match := _SPEED.fullmatch(part.strip().lower()))]
    speeds = (round(float(match[1]) * _KMH[match[2] or matches[-1][2]]) for match in matches)
    return min((float(speed) for speed in speeds if 0 < speed <= 200), default=None)


def _open_sides(tags: Tags) -> tuple[str, ...]:
    oneway = tags.get("oneway", "")
    if oneway in ("-1", "reverse"):
        return ("backward",)
    if oneway in ("no", "false", "0", "reversible", "alternating"):
        return _SIDES
    implied = tags.get("highway") in ("motorway", "motorway_link") or is_circle(tags)
    return ("forward",) if implied or oneway in ("yes", "true", "1") else _SIDES


def _one_way_lanes(tags: Tags, side: str, total: int | None) -> int | None:
    """A one-way street's total can include a bus lane that runs the other way."""
    opposite = lane_count(tags.get(f"lanes:{_opposite(side)}")) or 0
    return lane_count(tags.get(f"lanes:{side}")) or (max(total - opposite, 1) if total else None)


def _two_way_lanes(tags: Tags, side: str, total: int | None) -> int | None:
    if own := lane_count(tags.get(f"lanes:{side}")):
        return own
    if total is None:
        return None
    through = total - (lane_count(tags.get("lanes:both_ways")) or 0)
    opposite = lane_count(tags.get(f"lanes:{_opposite(side)}"))
    return max(through - opposite if opposite else through // 2, 1)


def _opposite(side: str) -> str:
    return "backward" if side == "forward" else "forward"
