"""The `links` layer: the table of links as a planner sees it, corrects it and hands it back."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...core.arrays import IntArray
from ...core.errors import InputError
from ...core.progress import Progress
from ...files.projection import local_crs
from .defaults import read_defaults
from .frames import links_table
from .layer_edits import AS_WRITTEN, apply_edits, changed
from .layer_fields import read_fields
from .layer_nodes import connect
from .signs import UNMAPPED

PASSED_THROUGH = ("level", "beyond", "outer", "onward", "vehicles", "lead_min", "delay_s", "keep_left")
_NOT_STORED = ["control", "yields", "phase", "phases", "sat_vph"]  # they follow from the `junctions` layer
# A line counts as reshaped if its drawn length has changed by more than this share. It allows for the layer having been
# saved in another coordinate system, and so misses a very slight reshaping. The value is a judgement.
_RESHAPED_SHARE = 0.005


def to_layer(links: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """The links with their columns, and `was_` copies by which `from_layer` tells what has been edited."""
    copies = {copy: links[column] for column, copy in AS_WRITTEN.items()}
    stored = links.drop(columns=_NOT_STORED, errors="ignore")
    return stored.assign(**copies, was_drawn=shapely.length(links.geometry.to_numpy()))


def from_layer(
    frame: gpd.GeoDataFrame, source: str, progress: Progress, *, defaults: pd.DataFrame | None = None
) -> gpd.GeoDataFrame:
    """The table of links, with the figures that follow from a planner's edits.

    The columns in PASSED_THROUGH come back as they are, so they are empty on newly drawn lines.

    Args:
        frame: The layer, as `to_layer` gave it or as a planner has since edited it.
        source: What messages call the layer.
        progress: Takes the warnings and assumptions.
        defaults: The figures by road class that fill empty fields. With none, the built-in ones are used.
    """
    frame = _single_lines(frame, source)
    fields = read_fields(frame, source)
    lines = frame.geometry.to_numpy()
    drawn_m = shapely.length(lines)
    if frame.crs is None:  # a diagram, whose drawn lengths mean nothing
        reshaped = np.zeros(len(lines), dtype=bool)
    else:
        reshaped = changed(drawn_m, fields["was_drawn"], share=_RESHAPED_SHARE)
    connected = connect(fields, lines, reshaped, source, progress)
    # What a line says of the junction at its end no longer holds if it now ends elsewhere.
    ends_elsewhere = (fields["to_node"] != connected.to_node).to_numpy(dtype=bool, na_value=True)
    if "sign" in fields:
        fields["sign"] = fields["sign"].mask(ends_elsewhere, UNMAPPED)
    if "delay_s" in frame:
        frame["delay_s"] = fields["delay_s"].mask(ends_elsewhere)
    fields["from_node"] = connected.from_node
    fields["to_node"] = connected.to_node
    if defaults is None:
        defaults = read_defaults()
    fields = apply_edits(fields, drawn_m, reshaped, defaults, source, progress)

    links = links_table(fields.assign(link_id=_unique_ids(fields["link_id"])), connected.lines, frame.crs)
    kept = [column for column in PASSED_THROUGH if column in frame]
    if "dead_end" in frame:
        links["dead_end"] = ((fields["dead_end"] == 1) & ~ends_elsewhere).astype(int)
    return links.assign(**{column: frame[column] for column in kept})


def _unique_ids(link_id: pd.Series[int]) -> IntArray:
    """The links' ids, with an unused one for each line that has none, or that repeats another's as a split one does."""
    needs_id = ~(link_id >= 1) | link_id.duplicated()
    ids: IntArray = link_id.fillna(0).to_numpy(dtype=np.int64, copy=True)
    first_unused = max(ids.max(), 0) + 1
    ids[needs_id] = first_unused + np.arange(needs_id.sum())
    return ids


def _single_lines(frame: gpd.GeoDataFrame, source: str) -> gpd.GeoDataFrame:
    """The layer in metres, with lower-case field names and one flat line in each row."""
    if not isinstance(frame, gpd.GeoDataFrame) or frame.empty:
        raise InputError(f"{source} holds no lines. Choose the roads layer that Clearway wrote.")
    lines = shapely.force_2d(frame.geometry.to_numpy())
    single = shapely.get_num_geometries(lines) == 1
    lines[single] = shapely.get_geometry(lines[single], 0)
    wrong = (shapely.get_type_id(lines) != shapely.GeometryType.LINESTRING) | shapely.is_empty(lines)
    if wrong.all():
        raise InputError(f"{source} holds no single lines. Choose the roads layer that Clearway wrote.")
    if wrong.any():
        raise InputError(
            f"Row {wrong.argmax() + 1} of {source} is not a single line. Delete it, or run 'Multipart to singleparts'."
        )
    values = pd.DataFrame(frame.drop(columns=frame.geometry.name)).rename(columns=str.lower).reset_index(drop=True)
    frame = gpd.GeoDataFrame(values, geometry=lines, crs=frame.crs)
    if frame.crs is None:
        return frame
    return frame.to_crs(local_crs(shapely.get_coordinates(lines), frame.crs, source))
