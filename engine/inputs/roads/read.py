"""Reads the roads, checks their size, and states what is assumed of them."""

from __future__ import annotations

from dataclasses import replace

import geopandas as gpd

from ...core.limits import within
from ...core.progress import Progress
from .defaults import read_defaults
from .settings import RoadSettings
from .sources import read_source
from .statement import state_assumptions
from .table import Roads


def read_roads(settings: RoadSettings, around: gpd.GeoSeries | None, progress: Progress) -> Roads:
    """The roads in `settings.roads`, or else a download of a named place or of the area `around` the hazard."""
    roads = read_source(settings, around, read_defaults(settings.road_defaults), progress)
    within(len(roads.links), "road links", settings.roads or "The download", "Cut the roads down to the region.")
    if settings.any_turn:
        roads = replace(roads, links=roads.links.assign(no_turn=""))
    state_assumptions(roads, progress)
    progress.step(25, f"Read {len(roads.links):,} road links")
    return roads
