"""The `junctions` layer: a point at each node of a junction, which a planner corrects and hands back."""

from __future__ import annotations

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...core.arrays import IntArray
from ...core.errors import InputError
from ...core.words import listed
from .controls import CONTROLS
from .layout import Layout

MAPPED, GUESSED, EDITED = "mapped", "guessed", "edited"  # the values of `source`
# Each field whose edits are noticed, and the field that keeps its value as Clearway wrote it.
_AS_WRITTEN = {"node": "was_node", "control": "was_ctrl", "main_road": "was_main", "sat_vph": "was_sat"}
_TEXTS = ("name", "control", "main_road", "source", "was_ctrl", "was_main")
_FIELDS = (*_TEXTS, "node", "guessed", "sat_vph", "was_node", "was_sat")
_SAT_RANGE_VPH = (500, 2500)  # a saturation flow outside this is a slip, or that of several lanes
# A point belongs to a node this near. More forgives rougher drawing, but may pick the wrong node. A judgement.
_SNAP_M = 25.0


def to_layer(layout: Layout, junctions: pd.DataFrame) -> gpd.GeoDataFrame:
    """The nodes at which streams of traffic meet, and any others that the planner has given a control."""
    is_listed = junctions.streams_meet | junctions.edited
    nodes = np.flatnonzero(np.isin(layout.junction, junctions.index[is_listed]))
    rows = junctions.loc[layout.junction[nodes]]
    layer = layout.streets.points(
        nodes,
        name=rows.name.to_numpy(object),
        control=np.array(CONTROLS, object)[rows.control],
        guessed=rows.guessed.to_numpy(np.int64),
        source=np.select([rows.edited, rows.guessed], [EDITED, GUESSED], MAPPED).astype(object),
        main_road=rows.main_road.to_numpy(object),
        sat_vph=rows.sat_vph.to_numpy(np.float64),
        junction=layout.streets.node_id[rows.index],
    )
    return layer.assign(**{copy: layer[field] for field, copy in _AS_WRITTEN.items()})


def from_layer(layer: gpd.GeoDataFrame, layout: Layout, source: Path) -> pd.DataFrame:
    """By junction: `control`, `guessed`, `edited`, and `main_road` and `sat_vph`, which are missing where empty.

    An untouched row is passed over if its node is no longer a junction: the planner may have removed a road.
    """
    rows = _checked_fields(layer, source)
    rows["changed"] = _is_changed(rows)
    rows["edited"] = rows.changed | (rows.source == EDITED)
    node = _nodes(rows, layer, layout, source)
    rows["junction"] = layout.junction[node]
    streams_meet = rows.junction.isin(layout.junctions.index[layout.junctions.streams_meet])
    rows = rows[(node >= 0) & (rows.edited | streams_meet)]
    _refuse(rows, ~rows.junction.isin(layout.junctions.index), "node", source, "No road leads to it. Delete the row.")

    # The nodes of one junction have one control. The latest edit sets it.
    changes = rows[rows.changed].drop_duplicates(["junction", "control", "main_road", "sat_vph"])
    remedy = "Another node of the same junction has been changed in another way. Change one, and the rest follow."
    _refuse(changes, changes.junction.duplicated(), "control", source, remedy)
    rows = rows.sort_values(["changed", "edited"], ascending=False, kind="stable").drop_duplicates("junction")
    return pd.DataFrame(
        {
            "control": rows.control.map(CONTROLS.index).astype(np.int64),
            "guessed": (rows.guessed == 1)
            & (rows.control == rows.was_ctrl)
            & (rows.node == rows.was_node).fillna(False),
            "edited": rows.edited,
            "main_road": _main_roads(rows, layout, source),
            "sat_vph": rows.sat_vph,
        }
    ).set_index(rows.junction)


def _checked_fields(layer: gpd.GeoDataFrame, source: Path) -> pd.DataFrame:
    """Every field that is read, indexed by row less 1. A text is never missing."""
    rows = pd.DataFrame(layer).rename(columns=str.lower).reset_index(drop=True)
    missing = [field for field in ("node", "control") if field not in rows]
    if missing:
        raise InputError(f"The junctions layer of {source} has no field {missing[0]}. Use the one that Clearway wrote.")
    rows = rows.reindex(columns=list(_FIELDS))
    for field in _TEXTS:
        rows[field] = rows[field].astype(object).fillna("").map(str).str.strip().astype(object)
    control = rows.control.str.lower().str.replace(r"[ -]", "_", regex=True)
    _refuse(rows, ~control.isin(CONTROLS), "control", source, f"Choose one of: {', '.join(CONTROLS)}.")

    node = _numbers(rows, "node", source)
    _refuse(rows, node % 1 > 0, "node", source, "Give the `to_node` of a link that ends there.")
    _refuse(rows, node.duplicated() & node.notna(), "node", source, "An earlier row has that node. Keep only one.")
    guessed = _numbers(rows, "guessed", source)
    _refuse(rows, guessed.notna() & ~guessed.isin((0, 1)), "guessed", source, "Give 0 or 1.")
    sat_vph = _numbers(rows, "sat_vph", source).astype(float)
    lowest, highest = _SAT_RANGE_VPH
    remedy = f"Give the vehicles an hour of one lane, from {lowest} to {highest:,}."
    _refuse(rows, sat_vph.notna() & ~sat_vph.between(lowest, highest), "sat_vph", source, remedy)
    return rows.assign(
        control=control,
        node=node.astype("Int64"),
        guessed=guessed.astype(float),
        sat_vph=sat_vph,
        was_node=_numbers(rows, "was_node", source).round().astype("Int64"),
        was_sat=_numbers(rows, "was_sat", source).astype(float),
    )


def _numbers(rows: pd.DataFrame, field: str, source: Path) -> pd.Series:
    """A field's numbers, missing where it is empty."""
    values = pd.to_numeric(rows[field], errors="coerce")
    is_filled = rows[field].notna() & (rows[field] != "")
    _refuse(rows, is_filled & ~np.isfinite(values), field, source, "Give a number.")
    return values


def _is_changed(rows: pd.DataFrame) -> pd.Series:
    """The rows that are new, or differ from what was written. To clear `guessed` confirms a guess."""
    is_changed = (rows.source == GUESSED) & (rows.guessed == 0)
    for field, copy in _AS_WRITTEN.items():
        is_changed |= (rows[field] != rows[copy]).to_numpy(bool, na_value=True)
    return is_changed


def _nodes(rows: pd.DataFrame, layer: gpd.GeoDataFrame, layout: Layout, source: Path) -> IntArray:
    """The number of each row's node, or -1. A row that names none is at the node under its point."""
    streets = layout.streets
    points = layer.geometry.to_numpy() if isinstance(layer, gpd.GeoDataFrame) else np.full(len(rows), None)
    is_named = rows.node.notna().to_numpy()
    node = np.full(len(rows), -1)
    node[is_named] = pd.Index(streets.node_id).get_indexer(pd.Index(rows.node[is_named].astype(np.int64)))
    is_drawn = ~is_named & (shapely.get_num_coordinates(points) > 0)
    if is_drawn.any():
        nearest, distance_m = streets.nearest(points[is_drawn], np.ones(streets.node_count, bool))
        node[is_drawn] = np.where(distance_m <= _SNAP_M, nearest, -1)
    remedy = (
        f"The roads have no such node. Give a link's `to_node`, or no node and a point within {_SNAP_M:g} m of one."
    )
    _refuse(rows, rows.edited & (node < 0), "node", source, remedy)

    # Other roads may use the same number for another place.
    is_as_written = (rows.node == rows.was_node).to_numpy(bool, na_value=False)
    is_elsewhere = shapely.distance(points, shapely.points(streets.xy[node])) > _SNAP_M
    remedy = "That node of the roads is not at this point. Empty the field to use the node that is, or delete the row."
    _refuse(rows, rows.edited & is_as_written & is_elsewhere, "node", source, remedy)
    return node


def _main_roads(rows: pd.DataFrame, layout: Layout, source: Path) -> pd.Series:
    """The main roads of the edited rows, spelled as the links have them."""
    named = rows[rows.edited & (rows.main_road != "")]
    approaches = layout.approaches[layout.approaches.junction.isin(named.junction)]
    names_at = approaches[approaches.name != ""].groupby("junction").name.unique()
    main_roads = pd.Series(None, rows.index, dtype=object)
    for row, junction, typed in zip(named.index, named.junction, named.main_road, strict=True):
        names = {name.strip().casefold(): name for name in names_at.get(junction, ())}
        if typed.casefold() not in names:
            choice = f"Those that do are {listed(names.values())}." if names else "Leave it empty."
            _refuse(named, named.index == row, "main_road", source, f"No road of that name leads there. {choice}")
        main_roads[row] = names[typed.casefold()]
    return main_roads


def _refuse(rows: pd.DataFrame, wrong: np.typing.ArrayLike, field: str, source: Path, remedy: str) -> None:
    """Raise an InputError about the first wrong row, if there is one."""
    found = rows.index[np.asarray(wrong, bool)]
    if not len(found):
        return
    row = found[0]
    value = rows[field][row]
    shown = "empty" if pd.isna(value) or value == "" else f"'{str(value).removesuffix('.0')}'"
    place = f" ({rows.name[row]})" if rows.name[row] else ""
    raise InputError(f"In row {row + 1}{place} of the junctions layer of {source}, {field} is {shown}. {remedy}")
