"""OpenStreetMap ways, as every reader hands them to the tag rules."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import TypeAlias

import shapely

Tags: TypeAlias = Mapping[str, str]


@dataclass(frozen=True)
class Way:
    """A way's tags and its nodes in drawn order."""

    osm_id: int
    tags: Tags
    nodes: list[int]


@dataclass(frozen=True)
class Restriction:
    """From some ways, by a node or by other ways, to some more: either banned, or the only way on."""

    only: bool
    from_ways: list[int]
    via_nodes: list[int]
    via_ways: list[int]
    to_ways: list[int]


@dataclass
class Ways:
    """Ways with the places of their nodes. A clipped file lacks some of the places."""

    source: str  # what messages call it
    ways: list[Way] = field(default_factory=list)
    places: dict[int, tuple[float, float]] = field(default_factory=dict)
    barriers: dict[int, Tags] = field(default_factory=dict)
    signs: dict[int, Tags] = field(default_factory=dict)  # signals, stop signs and the like
    restrictions: list[Restriction] = field(default_factory=list)
    crs: str = "EPSG:4326"
    unit: str = "ways"  # what the source calls them
    left_out: dict[str, int] = field(default_factory=dict)  # by the reason: those that its reader has dropped
    whole_within: shapely.Geometry | None = None  # in degrees: the area of a place's download, which has every road

    @property
    def name(self) -> str:
        """The source without its folder."""
        return PurePath(self.source).name
