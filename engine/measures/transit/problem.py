"""The bus evacuation problem as arrays. Places are numbered from 0, and counts are of people."""

from __future__ import annotations

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import FloatArray

Records: TypeAlias = NDArray[Any]

# Riders at one pick-up point who have one need, and are ready together. Several vehicles may share them.
GROUP = np.dtype(
    [
        ("pickup", "i8"),  # its row in the layer
        ("place", "i8"),
        ("need", "i8"),
        ("people", "i8"),
        ("are_pupils", "?"),
        ("ready_min", "f8"),
        ("lead_min", "f8"),  # whoever is still here after this is caught
        ("due_min", "f8"),  # when sizing a fleet: whoever is safe after this is late
        ("call_min", "f8"),  # what a call here takes, however many get on
        ("each_min", "f8"),  # and what each who gets on adds
    ],
    align=True,
)

# Vehicles of one `row` are alike, and stand next to each other.
VEHICLE = np.dtype(
    [
        ("row", "i8"),
        ("place", "i8"),
        ("kind", "i8"),  # it carries no greater need than this
        ("least_need", "i8"),  # nor a lesser one than this
        ("seats", "i8"),
        ("pupil_seats", "i8"),
        ("ready_min", "f8"),
        ("price", "f8"),  # when sizing a fleet: of using it at all
    ],
    align=True,
)

# Where riders get off. `extra_min` is the drive from its place, if it lies beyond the road data.
SITE = np.dtype([("row", "i8"), ("place", "i8"), ("capacity", "f8"), ("extra_min", "f8")], align=True)

DRIVE, UNTIL = range(2)  # the last axis of `Legs.minutes`


class Legs(NamedTuple):
    """For each pair of places, the quickest way at each of some minutes, and the last start at which it still holds."""

    minutes: NDArray[np.float32]  # by origin, destination, layer, and DRIVE or UNTIL
    start_min: FloatArray  # of each layer. It rises through the safe layers, and again through the others
    safe_count: int  # the first layers stay ahead of the hazard; the others go through it


class Problem(NamedTuple):
    """Every vehicle starts empty at its own place, and ends each trip at a site."""

    groups: Records
    vehicles: Records
    sites: Records
    legs: Legs
    unload_min: float

    @property
    def carries(self) -> NDArray[np.bool_]:
        """Whether some vehicle can carry each group."""
        need = self.groups["need"][:, None]
        ranges = np.unique(self.vehicles[["least_need", "kind"]])
        return np.asarray(((ranges["least_need"] <= need) & (need <= ranges["kind"])).any(axis=1))


class Call(NamedTuple):
    """A vehicle takes on some people of a group, or else sets everyone down at a site."""

    group: int  # -1 at a site
    people: int
    site: int  # -1 at a group


Schedule: TypeAlias = list[list[Call]]  # each vehicle's calls, in order


def records(kind: np.dtype[Any], /, **columns: Any) -> Records:
    """A table with these columns, of which any but the first may be one value. Other columns are 0."""
    table = np.zeros(len(next(iter(columns.values()))), kind)
    for name, values in columns.items():
        table[name] = values
    return table
