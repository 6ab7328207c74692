"""The settings for reading a hazard and finding its exits. Each field is the option of that name."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from ..households import Households


@dataclass(frozen=True)
class LeadSettings:
    """How to read lead times from a layer's field."""

    lead_field: str | None
    lead_unit: str
    order_time: str | None


@dataclass(frozen=True)
class GridSettings:
    """How to read a raster of arrival times or of depth."""

    grid: str
    wet_m: float
    lead_unit: str


@dataclass(frozen=True)
class SpreadSettings:
    """How a hazard spreads from its source."""

    spread_kmh: float | None
    spread_min: float
    wind_kmh: float
    wind_from: float | None


@dataclass(frozen=True)
class ZoneSettings:
    """Which parts of the hazard must leave, and when it reaches them."""

    level_field: str | None
    levels: str | None
    leads: LeadSettings
    grids: GridSettings
    spread: SpreadSettings


@dataclass(frozen=True)
class ExitSettings:
    """The planner's corrections to the exits."""

    heading: str
    add_exits: Path | None
    drop_exits: Path | None


@dataclass(frozen=True)
class ShelterSettings:
    """The shelters, if only they count as safe."""

    shelters: Path | None
    shelter_field: str | None
    households: Households


@dataclass(frozen=True)
class SurveySettings:
    """How risk bands and exits are found on the roads."""

    hazard: Path | None
    level_field: str | None
    shadow: float
    shadow_km: float
    exits: ExitSettings
    sheltering: ShelterSettings
