"""Each direction's lanes and speed, from the tags of one way."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

from ..units import KMH_PER_MPH
from .access import SIDES, Access, way_access
from .ways import Tags

# Set by a reader whose way was merged from several, so that its lanes tag may hold for only a part.
PARTLY_TAGGED = "clearway:partly_tagged"
_KMH = {"": 1.0, "km/h": 1.0, "kmh": 1.0, "kph": 1.0, "mph": KMH_PER_MPH, "knots": 1.852}
_SPEED = re.compile(r"(\d+(?:\.\d+)?)\s*(km/h|kmh|kph|mph|knots|)")
_COUNT = re.compile(r"(\d+)(?:[.,]\d+)?")
# A tag above these is taken for a slip, and ignored. Higher limits would let more slips through, and lower ones would
# drop true values. They are a judgement.
_MAX_LANES = 16
_MAX_SPEED_KMH = 200
_ONEWAY_KEYS = ("oneway:motorcar", "oneway:motor_vehicle", "oneway:vehicle", "oneway")  # the most specific first
_TURNS = {"left", "right", "slight_left", "slight_right", "sharp_left", "sharp_right", "reverse"}


class Direction(NamedTuple):
    """One direction of a way. It has no lanes where it cannot be driven."""

    lanes: int = 0
    guessed: bool = False  # whether the lanes are a guess
    speed_kmh: float = 1.0  # never 0, as lengths are divided by it
    guess_kmh: bool = False  # whether the speed is a guess
    shared: bool = False  # whether both directions use one lane
    reversible: bool = False


def directions(tags: Tags, class_defaults: Mapping[str, float]) -> tuple[Direction, Direction]:
    """The drawn direction and its opposite. `class_defaults` holds the usual `lanes` and `speed_kmh`."""
    oneway = _oneway(tags)
    reversible = oneway == "reversible"
    sides = _open_sides(tags, oneway)
    total = lane_count(tags.get("lanes"))
    shared = len(sides) == 2 and not reversible and (total == 1 or oneway == "alternating")
    result = dict.fromkeys(SIDES, Direction())
    for side in sides:
        if way_access(tags, side) is Access.CLOSED:
            continue
        if shared:
            lanes: int | None = 1
        elif len(sides) == 1 or reversible:
            lanes = _one_way_lanes(tags, side, total)
        else:
            lanes = _two_way_lanes(tags, side, total)
        turns = tags.get(f"turn:lanes:{side}") or (tags.get("turn:lanes") if len(sides) == 1 else None)
        if turns and not shared:
            lanes = _through_lanes(turns, lanes)
        speed = speed_kmh(tags.get(f"maxspeed:{side}")) or speed_kmh(tags.get("maxspeed"))
        guessed = lanes is None or (PARTLY_TAGGED in tags and lanes > class_defaults["lanes"])
        result[side] = Direction(
            lanes=lanes or int(class_defaults["lanes"]),
            guessed=guessed,
            speed_kmh=speed or class_defaults["speed_kmh"],
            guess_kmh=speed is None,
            shared=shared,
            reversible=reversible,
        )
    return result["forward"], result["backward"]


def is_circle(tags: Tags) -> bool:
    """Whether the way is part of a roundabout."""
    return tags.get("junction") in ("roundabout", "circular")


@cache
def lane_count(value: str | None) -> int | None:
    """The lowest whole number of lanes that a tag gives, if it gives any."""
    matches = (_COUNT.fullmatch(part.strip()) for part in re.split(r"[;|]", value or ""))
    counts = (int(match[1]) for match in matches if match)
    return min((count for count in counts if 0 < count <= _MAX_LANES), default=None)


@cache
def speed_kmh(value: str | None) -> float | None:
    """The lowest speed limit that a tag gives, if it gives a number."""
    matches = (_SPEED.fullmatch(part.strip().lower()) for part in re.split(r"[;|]", value or ""))
    limits = [(float(match[1]), match[2]) for match in matches if match]
    if not limits:
        return None
    _, last_unit = limits[-1]  # in "25;35 mph", the unit holds for both
    speeds = (round(number * _KMH[unit or last_unit]) for number, unit in limits)
    return min((float(speed) for speed in speeds if 0 < speed <= _MAX_SPEED_KMH), default=None)


def _oneway(tags: Tags) -> str:
    """The one-way tag that applies to a car."""
    for key in _ONEWAY_KEYS:
        if key in tags:
            return tags[key]
    return ""


def _through_lanes(turns: str, lanes: int | None) -> int | None:
    """The lanes, less those that only turn.

    All count where all of them turn, as at the stem of a T. So they do where all may make the same turn, as at a
    roundabout: that turn is then the main road.
    """
    each_lane = [{turn.strip() for turn in lane.split(";")} for lane in turns.split("|")]
    through = sum(not lane <= _TURNS for lane in each_lane)
    common_turns = _TURNS.intersection(*each_lane)
    if not through or common_turns or len(each_lane) > _MAX_LANES:
        return lanes
    return through if lanes is None else min(lanes, through)


def _open_sides(tags: Tags, oneway: str) -> tuple[str, ...]:
    """The directions that a way has lanes for."""
    if oneway in ("-1", "reverse"):
        return ("backward",)
    if oneway in ("no", "false", "0", "reversible", "alternating"):
        return SIDES
    implied = tags.get("highway") in ("motorway", "motorway_link") or is_circle(tags)
    return ("forward",) if implied or oneway in ("yes", "true", "1") else SIDES


def _one_way_lanes(tags: Tags, side: str, total: int | None) -> int | None:
    """The lanes of a one-way street, if it is tagged. Its total can include a bus lane that runs the other way."""
    tagged = lane_count(tags.get(f"lanes:{side}"))
    if tagged is not None:
        return tagged
    if total is None:
        return None
    opposite = lane_count(tags.get(f"lanes:{_opposite(side)}")) or 0
    return max(total - opposite, 1)


def _two_way_lanes(tags: Tags, side: str, total: int | None) -> int | None:
    """The lanes on one side of a two-way street, if it is tagged. A centre turn lane counts for neither side."""
    tagged = lane_count(tags.get(f"lanes:{side}"))
    if tagged is not None:
        return tagged
    if total is None:
        return None
    centre_lanes = lane_count(tags.get("lanes:both_ways")) or 0
    through = total - centre_lanes
    opposite = lane_count(tags.get(f"lanes:{_opposite(side)}"))
    lanes = through // 2 if opposite is None else through - opposite
    return max(lanes, 1)


def _opposite(side: str) -> str:
    return "backward" if side == "forward" else "forward"
