"""The settings for placing the population. Each field is the option of that name."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from ..households import Households
from ..roads.settings import DownloadSettings


@dataclass(frozen=True)
class PopulationSettings:
    """Where the count of people comes from, and how to read it."""

    population: Path | None
    population_field: str | None
    population_unit: str
    site_field: str | None
    people: float | None
    from_buildings: bool
    census: bool
    census_url: str | None
    carless: float | None
    carless_field: str | None
    shadow: float
    shadow_km: float
    households: Households
    roads: Path | None  # an OpenStreetMap file may hold the buildings too
    download: DownloadSettings

    @property
    def is_given(self) -> bool:
        """Whether there is a layer, a head count, a download or an estimate to place."""
        return bool(self.population or self.people or self.census or self.from_buildings)
