"""Reads roads from a file of lines, such as a corrected `links` layer."""

from __future__ import annotations

from pathlib import Path

import geopandas as gpd
import pandas as pd

from ...core.errors import InputError
from ...core.progress import Progress
from ...files.features import Source, layer_names, read_features
from .layer import PASSED_THROUGH, from_layer

_DIRECTION_FIELDS = {"oneway", "one_way", "direction", "dir_travel"}


def read_lines(source: Path) -> gpd.GeoDataFrame:
    """A layer of lines: of several, the one named, or `links`, or the only one that has lines."""
    try:
        layer_names(Source.of(source).path)
    except InputError as error:
        raise InputError(
            f"{source} cannot be read as roads. Give an .osm or .osm.pbf file, Overpass JSON, osmnx GraphML, a GMNS or "
            "TNTP folder, or a layer of lines."
        ) from error
    return read_features(source, ("line",), prefer="links")


def is_links_layer(frame: gpd.GeoDataFrame) -> bool:
    """Whether the lines are one-way links between numbered nodes, as Clearway writes them."""
    fields = {name.lower() for name in frame}
    if "was_drawn" in fields:
        return True
    if not {"from_node", "to_node"} <= fields:
        return False
    # An agency's centre-lines may have node numbers and lanes too. A direction field gives them away.
    return "cap_vph" in fields or ("lanes" in fields and fields.isdisjoint(_DIRECTION_FIELDS))


def corrected_links(
    frame: gpd.GeoDataFrame, path: Path, defaults: pd.DataFrame, progress: Progress
) -> gpd.GeoDataFrame:
    """The layer's links, without what an earlier plan added to them."""
    links = from_layer(frame, str(path), progress, defaults=defaults).drop(
        columns=list(PASSED_THROUGH), errors="ignore"
    )
    # A plan bars the links that lead into private streets. Which those are depends on its exits, so they are opened
    # again here. A private link that the planner closed has a `lane_vph` of 0, and so stays closed.
    barred = (links["private"] == 1) & (links["cap_vph"] == 0) & (links["open_vph"] == 0)
    return links.assign(cap_vph=links["cap_vph"].mask(barred, links["lanes"] * links["lane_vph"]))
