"""Reads the roads, checks their size, and states what is assumed of them."""

from __future__ import annotations

from dataclasses import replace

import geopandas as gpd

from ...core.limits import within
from ...core.progress import Progress
from ...files.features import Source
from .defaults import read_defaults
from .open_road import with_class_capacities, with_open_road_capacities
from .plausible import check_plausible
from .settings import RoadSettings
from .sources import read_source
from .statement import state_assumptions
from .table import JUNCTION_COLUMNS, Roads


def read_roads(settings: RoadSettings, around: gpd.GeoSeries | None, progress: Progress) -> Roads:
    """The roads in `settings.roads`, or else a download of a named place or of the area `around` the hazard."""
    roads = read_source(settings, around, read_defaults(settings.road_defaults), progress)
    within(len(roads.links), "road links", settings.roads or "The download", "Cut the roads down to the region.")
    roads = replace(roads, links=_for_junction_model(roads, settings.junctions, progress))
    source = Source.of(settings.roads).path.absolute().name if settings.roads else "The download"
    if roads.links.crs is not None:
        check_plausible(roads.links, source, progress, is_diagram=roads.case is not None)
    if settings.any_turn:
        roads = replace(roads, links=roads.links.assign(no_turn=""))
    state_assumptions(roads, progress)
    progress.step(25, f"Read {len(roads.links):,} road links")
    return roads


def _for_junction_model(roads: Roads, junctions: str, progress: Progress) -> gpd.GeoDataFrame:
    """The links with open-road capacities and the junction columns, or else with neither."""
    links = roads.links
    if "sign" not in links:
        if junctions == "auto":
            progress.assume(
                "No junctions are modelled: these roads state no junction control, and their capacities are taken to "
                "allow for it. To model junctions, read the roads from OpenStreetMap or from centre-lines."
            )
        return links
    is_open_road = links["open_road"].to_numpy() == 1
    if junctions == "none":
        return with_class_capacities(links, is_open_road).drop(columns=list(JUNCTION_COLUMNS))
    return links if roads.is_corrected else with_open_road_capacities(links, is_open_road)
