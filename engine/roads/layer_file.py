"""Reads roads from a file of lines, such as a corrected `links` layer."""

from __future__ import annotations

from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from ..errors import InputError
from ..progress import Progress
from .layer import from_layer
from .table import COLUMNS


def read_layer_file(path: Path, layer: str | None, defaults: pd.DataFrame, progress: Progress) -> gpd.GeoDataFrame:
    """The layer's links, without what an earlier plan added to them."""
    try:
        frame = pyogrio.read_dataframe(path, layer=_choose_layer(path, layer))
    except (DataSourceError, DataLayerError) as error:
        raise InputError(
            f"{path} cannot be read as roads. Give an .osm or .osm.pbf file, Overpass JSON, osmnx GraphML, "
            "a GMNS folder, or a road layer from Clearway."
        ) from error
    if isinstance(frame, gpd.GeoDataFrame) and frame.crs is None:
        raise InputError(f"{path} has no coordinate system. In QGIS, set the layer's CRS and export it again.")
    links = from_layer(frame, str(path), progress, defaults=defaults)[[*COLUMNS, "geometry"]]
    # A plan bars the ways into private streets, which depend on its exits. Those a planner closed have no `lane_vph`.
    barred = (links["private"] == 1) & (links["cap_vph"] == 0) & (links["open_vph"] == 0)
    return links.assign(cap_vph=links["cap_vph"].mask(barred, links["lanes"] * links["lane_vph"]))


def _choose_layer(path: Path, wanted: str | None) -> str:
    names = [str(name) for name, _ in pyogrio.list_layers(path)]
    if wanted is None and len(names) == 1:
        return names[0]
    if (name := wanted or "links") not in names:
        raise InputError(
            f"{path} has no layer '{name}'. Its layers are: {', '.join(names)}. "
            f"Name the one with the roads, as in {path.name}|layername=NAME."
        )
    return name
