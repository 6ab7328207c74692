"""Who may drive along a way or past a barrier."""

from __future__ import annotations

from enum import Enum

from ..table import MAIN_CLASSES
from .ways import Tags

DRIVEN_CLASSES = MAIN_CLASSES | {"unclassified", "residential", "living_street", "service", "road"}
# Values of the access tags: those that shut out cars, those that let in only some, and those that imply homes.
_CLOSED = {"no", "agricultural", "forestry", "emergency", "bus", "psv", "taxi"}
_PRIVATE = {"private", "residents", "residential", "destination", "permit", "customers", "delivery", "military"}
_RESIDENTS = {"private", "residents", "residential", "destination"}
# Values of the `service` tag.
_NOT_STREETS = {"parking_aisle", "driveway", "drive-through", "parking", "emergency_access", "slipway", "bus"}
# Values of the `barrier` tag: those that can be opened, and those that no car passes.
_GATES = {"gate", "lift_gate", "swing_gate", "sliding_gate", "bump_gate", "hampshire_gate", "chain", "sally_port"}
_BLOCKS = {
    *("bollard", "block", "jersey_barrier", "planter", "log", "debris", "bus_trap", "sump_buster", "wall", "fence"),
    *("cycle_barrier", "motorcycle_barrier", "kissing_gate", "stile", "turnstile", "full-height_turnstile"),
}


class Access(Enum):
    """Who may drive here, from the most open to the least."""

    PUBLIC = "public"
    PRIVATE = "private"
    CLOSED = "closed"


def way_access(tags: Tags) -> Access:
    """Who may drive along a way. Footways, tracks, ferries and car parks are closed."""
    highway = tags.get("highway")
    if highway not in DRIVEN_CLASSES or tags.get("area") == "yes":
        return Access.CLOSED
    values = _access_values(tags)
    access = _tagged_access(values) if values else Access.PUBLIC
    if highway == "service" and access is not Access.CLOSED:
        has_homes = bool(tags.get("name") or values & _RESIDENTS)
        is_street = has_homes and tags.get("service") not in _NOT_STREETS
        return Access.PRIVATE if is_street else Access.CLOSED
    return access


def barrier_access(tags: Tags, *, main_road: bool) -> Access:
    """Who may pass a barrier. A plain gate on a main road is a toll, a drawbridge or a snow gate, and stands open."""
    kind = tags.get("barrier")
    values = _access_values(tags)
    if values:
        return _tagged_access(values)
    if kind in _BLOCKS:
        return Access.CLOSED
    stands_open = main_road and tags.get("locked") != "yes"
    return Access.PRIVATE if kind in _GATES and not stands_open else Access.PUBLIC


def _tagged_access(values: set[str]) -> Access:
    """The most open access that any of a tag's values gives."""
    if values <= _CLOSED:
        return Access.CLOSED
    return Access.PRIVATE if values <= _PRIVATE | _CLOSED else Access.PUBLIC


def _access_values(tags: Tags) -> set[str]:
    """The values of the most specific tag that applies to a car."""
    for key in ("motorcar", "motor_vehicle", "vehicle", "access"):
        if value := tags.get(key):
            return {part.strip() for part in value.split(";")}
    return set()
