"""The settings for reading roads. Each field is the option of that name."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from pathlib import Path


@dataclass(frozen=True)
class DownloadSettings:
    """What to download from OpenStreetMap, and from which servers."""

    place: str | None
    margin_km: float
    refresh: bool
    overpass_url: str
    nominatim_url: str


@dataclass(frozen=True)
class CentreLineSettings:
    """How to read an agency's own layer of centre-lines."""

    direction_field: str | None
    lanes_field: str | None
    lanes_each_way: bool
    speed_field: str | None
    speed_unit: str
    class_field: str | None
    from_level_field: str | None
    to_level_field: str | None
    snap_m: float

    @property
    def given(self) -> list[str]:
        """The flags of those that say how to read a field."""
        values = asdict(self)
        del values["snap_m"]
        return [f"--{name.replace('_', '-')}" for name, value in values.items() if value not in (None, False, "auto")]


@dataclass(frozen=True)
class RoadSettings:
    """Where the roads come from. With no file, they are downloaded."""

    roads: Path | None
    road_defaults: Path | None
    any_turn: bool
    junctions: str
    download: DownloadSettings
    centre_lines: CentreLineSettings
