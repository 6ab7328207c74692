"""Reads roads from a file of lines, such as a corrected `links` layer."""

from __future__ import annotations

from pathlib import Path

import geopandas as gpd
import pandas as pd

from ...core.accounts import Account
from ...core.errors import InputError
from ...core.progress import Progress
from ...files.features import Source, UnreadableError, layer_names, read_features
from .centre_fields import usual_field
from .layer import PASSED_THROUGH, from_layer


def read_lines(source: Path) -> gpd.GeoDataFrame:
    """A layer of lines: of several, the one named, or `links`, or the only one that has lines."""
    try:
        layer_names(Source.of(source).path)
    except UnreadableError as error:
        raise InputError(
            f"{source} cannot be read as roads. Give an .osm or .osm.pbf file, Overpass JSON, osmnx GraphML, a GMNS or "
            "TNTP folder, or a layer of lines."
        ) from error
    return read_features(source, ("line",), prefer="links")


def is_links_layer(frame: gpd.GeoDataFrame, *, options_given: bool) -> bool:
    """Whether the lines are one-way links between numbered nodes, as Clearway writes them.

    `options_given` is whether the planner has said how to read centre-lines.
    """
    fields = {name.lower() for name in frame}
    if "was_drawn" in fields:
        return True
    if not {"from_node", "to_node"} <= fields:
        return False
    # An agency's centre-lines may have node numbers and lanes too. A direction field gives them away.
    if "cap_vph" in fields:
        return True
    return "lanes" in fields and not options_given and usual_field(frame, "direction_field") is None


def corrected_links(
    frame: gpd.GeoDataFrame, path: Path, defaults: pd.DataFrame, progress: Progress
) -> gpd.GeoDataFrame:
    """The layer's links, without what an earlier plan added to them."""
    links = from_layer(frame, str(path), progress, defaults=defaults).drop(
        columns=list(PASSED_THROUGH), errors="ignore"
    )
    progress.account(Account("roads", path.name, "links", len(frame), {"that are loops": len(frame) - len(links)}))
    # A plan bars the links that lead into private streets. Which those are depends on its exits, so they are opened
    # again here. A private link that the planner closed has a `lane_vph` of 0, and so stays closed.
    barred = (links["private"] == 1) & (links["cap_vph"] == 0) & (links["open_vph"] == 0)
    return links.assign(cap_vph=links["cap_vph"].mask(barred, links["lanes"] * links["lane_vph"]))
