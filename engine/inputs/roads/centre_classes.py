"""The OpenStreetMap tags for an agency's class of road. A class is known only if every word of its name is."""

from __future__ import annotations

import re

from .osm.access import DRIVEN_CLASSES

NOT_DRIVEN = {"highway": "path"}
_PRIVATE = {"highway": "residential", "access": "private"}
# The US functional classes, and the Census Bureau's codes, by the words that say the same.
_CODES = {
    **dict.fromkeys(("1", "2", "s1100"), "freeway"),
    "s1630": "ramp",
    **dict.fromkeys(("3", "s1200"), "arterial"),
    "4": "minor arterial",
    **dict.fromkeys(("5", "6"), "collector"),
    **dict.fromkeys(("7", "s1400", "s1640"), "local"),
    **dict.fromkeys(("s1730", "s1740"), "private"),
    **dict.fromkeys(("s1500", "s1710", "s1720", "s1750", "s1780", "s1810", "s1820", "s1830"), "path"),
}
# One of these words rules a line out, whatever the others say: it is not there, or it is not for cars.
UNBUILT_WORDS = {
    *("paper", "platted", "unbuilt", "unconstructed", "unopened", "undeveloped", "proposed", "planned", "future"),
    *("construction", "vacated", "abandoned", "closed", "removed", "razed", "disused", "retired", "impassable"),
}
_NOT_FOR_CARS = {
    *("trail", "trails", "path", "paths", "pathway", "foot", "footway", "footpath", "walk", "walkway", "sidewalk"),
    *("crosswalk", "pedestrian", "cycle", "cycleway", "bike", "bikeway", "bicycle", "bridle", "bridleway"),
    *("equestrian", "steps", "stairs", "stairway", "track", "ferry", "rail", "railway", "railroad", "tram"),
    *("busway", "bus", "guideway", "raceway", "runway", "taxiway", "platform", "elevator", "boat", "parking"),
    *("jeep", "wd", "atv", "firebreak"),
}
PRIVATE_WORDS = {"private", "pvt", "gated", "driveway", "alley", "military"}
# The first rule whose words are all in the name counts.
_RULES = (
    ({"ramp"}, "motorway_link"),
    *(({word}, "motorway") for word in ("interstate", "freeway", "expressway", "motorway", "tollway")),
    ({"minor", "arterial"}, "secondary"),
    ({"secondary", "arterial"}, "secondary"),
    ({"collector"}, "tertiary"),
    ({"arterial"}, "primary"),
    ({"local"}, "residential"),
    ({"residential"}, "residential"),
    ({"highway"}, "primary"),
    ({"secondary"}, "secondary"),
    ({"primary"}, "primary"),
    ({"street"}, "residential"),
)
# Words that leave a class as it is.
_NEUTRAL = {
    *("road", "rd", "route", "way", "public", "urban", "rural", "city", "town", "county", "state", "us"),
    *("national", "federal", "municipal", "major", "minor", "main", "principal", "other", "and", "or", "on"),
    *("off", "exit", "entrance", "access", "paved", "divided", "undivided", "neighborhood", "neighbourhood"),
}
_KNOWN_WORDS = _NEUTRAL.union(*(words for words, _ in _RULES))


def words_of(name: str) -> set[str]:
    return set(re.findall(r"[a-z]+", name.lower()))


def class_tags(name: str) -> dict[str, str] | None:
    """The tags for a class, which is in lower case with _ between its words. None if it is not known."""
    if name in DRIVEN_CLASSES:
        return {"highway": name}
    name = _CODES.get(name, name)
    words = {word.removesuffix("s") if word.removesuffix("s") in _KNOWN_WORDS else word for word in words_of(name)}
    if words & (UNBUILT_WORDS | _NOT_FOR_CARS):
        return NOT_DRIVEN
    if words & PRIVATE_WORDS:
        return _PRIVATE
    if not words <= _KNOWN_WORDS:
        return None
    return next(({"highway": highway} for needed, highway in _RULES if needed <= words), None)
