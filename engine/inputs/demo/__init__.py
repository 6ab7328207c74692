"""Port Merrow, a fictional coastal town that needs no download.

The sizes and chances in this folder are judgements of what looks like a real town. A change to any of them, or to the
order of the random draws, makes a different town and so changes the demo's figures.
"""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from .census import census_areas
from .coast import coastline, land, zones
from .files import write_geojson, write_osm
from .highways import main_roads
from .junctions import split_at_junctions
from .riders import facilities, fleet
from .streets import street_grids, thin_out

_SEED = 7
_CARLESS_SHARE = 0.03


def write_town(folder: Path) -> dict[str, Any]:
    """Write the town's files, and return the options for its roads, zones and population, which every step takes."""
    rng = np.random.default_rng(_SEED)
    mains = main_roads()
    streets = street_grids(mains, rng)
    blocks = split_at_junctions(mains + streets)
    roads = thin_out(blocks, rng)
    folder.mkdir(parents=True, exist_ok=True)
    write_geojson(land(), folder / "land.geojson")
    write_geojson(facilities(), folder / "facilities.geojson")
    write_geojson(fleet(), folder / "fleet.geojson")
    return {
        "roads": write_osm([*roads, *coastline()], folder / "roads.osm"),
        "hazard": write_geojson(zones(), folder / "zones.geojson"),
        "level_field": "zone",
        "lead_field": "lead_min",
        "population": write_geojson(census_areas(roads, rng), folder / "population.geojson"),
        "population_field": "people",
    }


def rider_options(folder: Path) -> dict[str, Any]:
    """The options of `clearway plan` for the riders of the town that is in a folder."""
    return {"carless": _CARLESS_SHARE, "facilities": folder / "facilities.geojson", "fleet": folder / "fleet.geojson"}
