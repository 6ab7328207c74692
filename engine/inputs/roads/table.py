"""The table of links that every source of roads is turned into."""

from __future__ import annotations

from dataclasses import dataclass

import geopandas as gpd
import pandas as pd
import shapely

# One row per direction of travel. The geometry runs from `from_node` to `to_node`.
COLUMNS = {
    "link_id": "int64",  # from 1
    "from_node": "int64",
    "to_node": "int64",
    "name": "object",  # the street's name, else its number, else ""
    "highway": "object",  # the OpenStreetMap class
    "osm_id": "int64",  # of the first way; 0 where there is none
    "length_m": "float64",
    "time_s": "float64",
    "speed_kmh": "float64",
    "lanes": "int64",
    "lane_vph": "float64",
    "cap_vph": "float64",
    "open_vph": "float64",  # what a reversible road or crossover carries once opened; 0 for all others
    "jam_vpkm": "float64",  # per lane
    "guessed": "int64",  # 1 where the lane count comes from the defaults
    "guess_kmh": "int64",  # 1 where the speed does
    "shared": "int64",  # 1 where both directions use one lane, so there is nothing to reverse
    "private": "int64",  # 1 where residents may leave but through traffic may not pass
    "bridge": "int64",  # 1 on bridges and in tunnels: nobody lives there
    "circle": "int64",  # 1 on roundabouts
    "no_turn": "object",  # the links that may not come next, as in "7,8"; "7>9" bans going by 7 to 9
}

# Links have these too, unless their capacities allow for junctions and so no junction is modelled.
JUNCTION_COLUMNS = {
    "sign": "object",  # the control that the data gives at the link's end: one of `signs.SIGNS`
    "open_road": "int64",  # 1 where the capacity follows from class, lanes and speed; 0 where the user gave it
}

MAIN_CLASSES = frozenset(
    name + suffix for name in ("motorway", "trunk", "primary", "secondary", "tertiary") for suffix in ("", "_link")
)


@dataclass(frozen=True)
class Roads:
    """Links in a CRS of metres, with no loops; the two directions of a road have the same `length_m` and shape."""

    links: gpd.GeoDataFrame
    # Only where a GMNS node.csv states the whole case: `node`, `vehicles`, `safe` and `lead_min` (NaN if absent).
    case: pd.DataFrame | None = None
    is_corrected: bool = False  # whether the links are a layer that was handed back, whose figures stand
    whole_within: shapely.Geometry | None = None  # in degrees: the area that was downloaded round a named place
