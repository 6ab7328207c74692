"""Puts links into the table's columns and types."""

from __future__ import annotations

import geopandas as gpd
import pandas as pd
from pyproj import CRS

from ...core.arrays import ObjectArray
from .table import COLUMNS, JUNCTION_COLUMNS


def links_table(values: pd.DataFrame, lines: ObjectArray, crs: CRS | None) -> gpd.GeoDataFrame:
    """The table of links, from a frame that has at least its columns, and either all the junction columns or none."""
    columns = COLUMNS | JUNCTION_COLUMNS if "sign" in values else COLUMNS
    return gpd.GeoDataFrame(values[list(columns)].astype(columns).reset_index(drop=True), geometry=lines, crs=crs)
