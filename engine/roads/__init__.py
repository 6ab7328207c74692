"""Roads from any source, as one table of directed links."""

from __future__ import annotations

import geopandas as gpd

from ..options import Options
from ..progress import Progress
from .defaults import read_defaults
from .sources import read_source
from .statement import state_assumptions
from .table import Roads


def read_roads(options: Options, around: gpd.GeoSeries | None, progress: Progress) -> Roads:
    """The roads in `options.roads`, or else a download of `options.place` or of the area `around` the hazard."""
    roads = read_source(options, around, read_defaults(options.road_defaults), progress)
    state_assumptions(roads, progress)
    progress.step(25, f"Read {len(roads.links):,} road links")
    return roads
