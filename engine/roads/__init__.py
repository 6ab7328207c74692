"""Roads from any source, as one table of directed links."""

from __future__ import annotations

from dataclasses import replace

import geopandas as gpd

from ..limits import within
from ..options import Options
from ..progress import Progress
from .defaults import read_defaults
from .sources import read_source
from .statement import state_assumptions
from .table import Roads


def read_roads(options: Options, around: gpd.GeoSeries | None, progress: Progress) -> Roads:
    """The roads in `options.roads`, or else a download of `options.place` or of the area `around` the hazard."""
    roads = read_source(options, around, read_defaults(options.road_defaults), progress)
    within(len(roads.links), "road links", options.roads or "The download", "Cut the roads down to the region.")
    if options.any_turn:
        roads = replace(roads, links=roads.links.assign(no_turn=""))
    state_assumptions(roads, progress)
    progress.step(25, f"Read {len(roads.links):,} road links")
    return roads
