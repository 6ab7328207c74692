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
# Values of the `barrier` tag: those that can be opened, and those that a car passes. Any other blocks the road.
_GATES = {"gate", "lift_gate", "swing_gate", "sliding_gate", "bump_gate", "hampshire_gate", "chain", "sally_port"}
_PASSABLE = {
    *("no", "toll_booth", "border_control", "checkpoint", "cattle_grid", "entrance", "height_restrictor", "arch"),
    *("kerb", "coupure", "spikes", "speed_bump", "bump", "hump"),
}
# The tags by which a way is closed to an ordinary car, whatever its access.
_IMPASSABLE = {
    "smoothness": ("horrible", "very_horrible", "impassable"),
    "status": ("impassable",),
    **dict.fromkeys(("impassable", "4wd_only", "disused", "abandoned", "area"), ("yes",)),
}
_CAR_KEYS = ("motorcar", "motor_vehicle", "vehicle", "access")  # the most specific first
SIDES = ("forward", "backward")
_DIRECTIONAL_KEYS = frozenset(f"{key}:{side}" for key in _CAR_KEYS for side in SIDES)
ACCESS_KEYS = frozenset((*_CAR_KEYS, *_DIRECTIONAL_KEYS, *_IMPASSABLE, "service"))  # all that bear on a way's access


class Access(Enum):
    """Who may drive here, from the most open to the least."""

    PUBLIC = "public"
    PRIVATE = "private"
    CLOSED = "closed"


def way_access(tags: Tags, side: str | None = None) -> Access:
    """Who may drive along one side of a way, or along the more open one. Footways, tracks and car parks are closed."""
    highway = tags.get("highway")
    if highway not in DRIVEN_CLASSES:
        return Access.CLOSED
    if highway != "service" and ACCESS_KEYS.isdisjoint(tags):
        return Access.PUBLIC
    if any(tags.get(key) in values for key, values in _IMPASSABLE.items()):
        return Access.CLOSED
    if side is None and not _DIRECTIONAL_KEYS.isdisjoint(tags):
        return min((way_access(tags, side) for side in SIDES), key=list(Access).index)
    values = _access_values(tags, side)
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
    if kind not in _GATES and kind not in _PASSABLE:
        return Access.CLOSED
    stands_open = main_road and tags.get("locked") != "yes"
    return Access.PRIVATE if kind in _GATES and not stands_open else Access.PUBLIC


def _tagged_access(values: set[str]) -> Access:
    """The most open access that any of a tag's values gives."""
    if values <= _CLOSED:
        return Access.CLOSED
    return Access.PRIVATE if values <= _PRIVATE | _CLOSED else Access.PUBLIC


def _access_values(tags: Tags, side: str | None = None) -> set[str]:
    """The values of the most specific tag that applies to a car."""
    for key in _CAR_KEYS:
        if value := tags.get(f"{key}:{side}") or tags.get(key):
            return {part.strip() for part in value.split(";")}
    return set()
