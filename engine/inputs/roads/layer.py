"""The `links` layer: the table of links as a planner sees it, corrects it and hands it back."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...core.errors import InputError
from ...core.progress import Progress
from ...files.projection import local_crs
from .defaults import read_defaults
from .frames import links_table
from .layer_edits import AS_WRITTEN, apply_edits, changed
from .layer_fields import read_fields
from .layer_nodes import connect
from .table import COLUMNS

PASSED_THROUGH = ("level", "beyond", "outer", "vehicles", "lead_min")


def to_layer(links: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """The links with all their columns, and `was_` copies by which `from_layer` tells what has been edited."""
    copies = {copy: links[column] for column, copy in AS_WRITTEN.items()}
    return links.assign(**copies, was_drawn=shapely.length(links.geometry.to_numpy()))


def from_layer(
    frame: gpd.GeoDataFrame, source: str, progress: Progress, *, defaults: pd.DataFrame | None = None
) -> gpd.GeoDataFrame:
    """The table of links, with the figures that follow from a planner's edits. `source` names the layer in messages.

    The columns in PASSED_THROUGH come back as they are, so they are empty on newly drawn lines.
    """
    frame = _single_lines(frame, source)
    fields = read_fields(frame, source)
    lines = frame.geometry.to_numpy()
    drawn_m = shapely.length(lines)
    # Half a percent allows for the layer having been saved in another coordinate system.
    reshaped = changed(drawn_m, fields["was_drawn"], share=0.005) & (frame.crs is not None)
    fields["from_node"], fields["to_node"], lines = connect(fields, lines, reshaped, source, progress)
    fields = apply_edits(fields, drawn_m, reshaped, read_defaults() if defaults is None else defaults, source, progress)

    unnamed = ~(fields["link_id"] >= 1) | fields["link_id"].duplicated()
    ids = fields["link_id"].fillna(0).to_numpy(dtype=np.int64, copy=True)
    ids[unnamed] = max(ids.max(), 0) + 1 + np.arange(unnamed.sum())
    links = links_table(fields.assign(link_id=ids), lines, frame.crs)
    kept = [column for column in PASSED_THROUGH if column in frame]
    return links.assign(**{column: frame[column] for column in kept})[[*COLUMNS, "geometry", *kept]]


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
