"""Reads a network in the General Modeling Network Specification."""

from __future__ import annotations

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...core.accounts import Account
from ...core.arrays import FloatArray, IntArray, ObjectArray
from ...core.errors import InputError
from ...core.progress import Progress
from ...files.projection import local_crs
from ...files.sheets import Sheet, heading, read_sheet
from .centre_classes import NOT_DRIVEN, class_tags
from .frames import links_table
from .gmns_movements import banned_turns
from .gmns_nodes import bars_cars, id_text, numeric_ids, read_case, read_gmns_sheet, read_signs
from .gmns_units import Units, checked_lengths, read_units
from .signs import NO_CONTROL
from .table import COLUMNS, Roads
from .units import KMH_PER_MPS

# The OpenStreetMap class for each `facility_type` that is not one already.
_CLASSES = {
    **dict.fromkeys(("freeway", "interstate", "expressway"), "motorway"),
    **dict.fromkeys(("ramp", "on-ramp", "off-ramp", "on_ramp", "off_ramp"), "motorway_link"),
    **dict.fromkeys(("local", "street", "connector", "centroid_connector", "centroid connector"), "residential"),
    "highway": "trunk",
    "minor arterial": "secondary",
    "collector": "tertiary",
}
_MAX_LISTED = 10  # facility types that a message quotes


def read_gmns(path: Path, defaults: pd.DataFrame, progress: Progress, *, controls: bool) -> Roads:
    """The network in a folder, or beside its link.csv. With `controls`, the nodes' `ctrl_type` is read too."""
    folder = path if path.is_dir() else path.parent
    link_path = folder / "link.csv" if path.is_dir() or path.name in ("node.csv", "config.csv") else path
    for needed in (link_path, folder / "node.csv"):
        if not needed.is_file():
            raise InputError(f"{needed} is missing. A GMNS network is a folder with link.csv, node.csv and config.csv.")
    units = read_units(folder / "config.csv")
    nodes = read_gmns_sheet(folder / "node.csv", ["node_id", "x_coord", "y_coord"])
    sheet = all_links = read_gmns_sheet(link_path, ["link_id", "from_node_id", "to_node_id"])
    node_id = numeric_ids(nodes, "node_id", lowest=0)
    link_id = numeric_ids(sheet, "link_id", lowest=1)
    start = _node_rows(sheet, "from_node_id", nodes)
    end = _node_rows(sheet, "to_node_id", nodes)
    kinds = sheet.text("facility_type").map(heading)
    not_for_cars = (
        bars_cars(sheet) | kinds.isin([kind for kind in set(kinds) if class_tags(kind) is NOT_DRIVEN]).to_numpy()
    )
    driven = (start != end) & ~not_for_cars
    left_out = {"not for cars": int(not_for_cars.sum()), "that are loops": int((~driven & ~not_for_cars).sum())}
    progress.account(Account("roads", link_path.name, "links", len(driven), left_out))
    if not driven.any():
        raise InputError(f"{link_path} has no link that cars can use. Check its allowed_uses column.")
    sheet = sheet.rows(driven)
    start = start[driven]
    end = end[driven]

    case = read_case(nodes, node_id, node_id[np.union1d(start, end)])
    if units.crs is None and case is None:
        raise InputError(f"{units.path} gives no crs, so the roads cannot be placed on a map. Add one, such as 4326.")
    xy = np.column_stack([nodes.numbers(name, required=True, signed=True) for name in ("x_coord", "y_coord")])
    lines = gpd.GeoSeries(_lines(sheet, xy[start], xy[end]), crs=units.crs)
    if units.crs is not None:
        lines = lines.to_crs(local_crs(xy, units.crs, str(nodes.path)))
    length_m = _lengths_m(sheet, lines, units, progress, to_scale=case is None)
    links = _figures(sheet, length_m, units, defaults, progress)
    links = links.assign(link_id=link_id[driven], from_node=node_id[start], to_node=node_id[end], line=lines.to_numpy())
    links["file_id"] = id_text(sheet, "link_id").to_numpy()
    node_signs = read_signs(nodes) if controls else None
    has_own_capacity = ~np.isnan(sheet.numbers("capacity")) | (links["open_vph"] > 0)
    links["open_road"] = ~has_own_capacity & (links["highway"].map(defaults["open_road"]) == 1)

    undirected = links[sheet.flags("directed") == 0]
    opposites = undirected.assign(
        link_id=link_id.max() + 1 + np.arange(len(undirected)),
        from_node=undirected["to_node"],
        to_node=undirected["from_node"],
        line=shapely.reverse(undirected["line"].to_numpy()),
    )
    links = pd.concat([links, opposites])
    if (folder / "movement.csv").is_file():
        links["file_node"] = id_text(nodes, "node_id").to_numpy()[pd.Index(node_id).get_indexer(links["to_node"])]
        links["no_turn"] = banned_turns(folder / "movement.csv", links, all_links, progress)
    if node_signs is not None:
        links["sign"] = node_signs[pd.Index(node_id).get_indexer(pd.Index(links["to_node"]))]
        # Where no control is stated, the figure of the class goes on standing for it.
        links["open_road"] &= links["sign"] != NO_CONTROL
    return Roads(links_table(links, links["line"].to_numpy(), lines.crs), case)


def _node_rows(sheet: Sheet, column: str, nodes: Sheet) -> IntArray:
    """The row in node.csv of the node that each link names in a column."""
    rows: IntArray = pd.Index(id_text(nodes, "node_id")).get_indexer(pd.Index(id_text(sheet, column)))
    sheet.refuse(rows < 0, column, "There is no such node in node.csv: add it, or correct the id.")
    return rows


def _lines(sheet: Sheet, start_xy: FloatArray, end_xy: FloatArray) -> ObjectArray:
    """Each link's shape from its first node to its last: straight, unless the link or geometry.csv gives bends."""
    lines = np.asarray(shapely.linestrings(np.stack([start_xy, end_xy], axis=1)))
    texts = sheet.text("geometry")
    geometry_path = sheet.path.with_name("geometry.csv")
    if geometry_path.is_file():
        table = read_sheet(geometry_path, ["geometry_id", "geometry"])
        shapes = dict(zip(id_text(table, "geometry_id"), table.text("geometry"), strict=True))
        texts = texts.where(texts != "", id_text(sheet, "geometry_id").map(shapes).fillna(""))
    given = shapely.from_wkt(texts.to_numpy(dtype=object), on_invalid="ignore")
    for row in np.flatnonzero(shapely.get_num_coordinates(given) > 2):
        points = shapely.get_coordinates(given[row])
        ends = np.array([start_xy[row], end_xy[row]])
        gap_as_drawn = np.linalg.norm(points[[0, -1]] - ends)
        gap_if_reversed = np.linalg.norm(points[[-1, 0]] - ends)
        if gap_if_reversed < gap_as_drawn:
            points = points[::-1]
        points[[0, -1]] = ends
        lines[row] = shapely.LineString(points)
    return lines


def _lengths_m(sheet: Sheet, lines: gpd.GeoSeries, units: Units, progress: Progress, *, to_scale: bool) -> FloatArray:
    """Each link's stated length, else its length on the map.

    Args:
        sheet: The rows of link.csv.
        lines: Their shapes: in metres, if they have a coordinate system.
        units: What config.csv states.
        progress: Is warned if the stated lengths do not fit the map.
        to_scale: Whether to check the stated lengths against the map. A case from a paper is only a diagram.
    """
    length = sheet.numbers("length", required=lines.crs is None)
    drawn_m = shapely.length(lines.to_numpy())
    stated_m = checked_lengths(length, drawn_m, units, progress) if to_scale else length * units.length_m
    return np.where(np.isnan(length), drawn_m, stated_m)


def _figures(
    sheet: Sheet, length_m: FloatArray, units: Units, defaults: pd.DataFrame, progress: Progress
) -> pd.DataFrame:
    """Each link's class, speed, lanes and capacity. Those left empty come from the defaults.

    Args:
        sheet: The rows of link.csv.
        length_m: Each link's length.
        units: What config.csv states.
        defaults: The figures by road class.
        progress: Is told what had to be assumed.
    """
    kinds = sheet.text("facility_type").str.lower()
    highway = [kind if kind in defaults.index else _CLASSES.get(kind, "primary") for kind in kinds]
    class_defaults = defaults.loc[highway].reset_index(drop=True)
    unknown = sorted(set(kinds) - {"", "arterial", *_CLASSES, *defaults.index})
    if unknown:
        progress.assume(f"Links with these facility types count as main roads: {', '.join(unknown[:_MAX_LISTED])}.")
    speed_kmh = sheet.numbers("free_speed") * units.speed_kmh
    sheet.refuse((speed_kmh == 0) & (length_m > 0), "free_speed", "Give a speed above 0, or leave it empty.")
    speed_kmh[speed_kmh == 0] = np.nan
    lanes = sheet.numbers("lanes")
    sheet.refuse(lanes % 1 > 0, "lanes", "Give a whole number.")
    given = pd.DataFrame(
        {
            "lanes": lanes,
            "lane_vph": sheet.numbers("capacity"),
            "speed_kmh": speed_kmh,
            "jam_vpkm": sheet.numbers("jam_density"),
        }
    )
    missing = int(given["lane_vph"].isna().sum())
    if missing:
        progress.assume(f"{missing:,} links in {sheet.path.name} give no capacity, and take the usual for their class.")
    # A capacity with no lane count is the whole link's.
    given["lanes"] = given["lanes"].mask(given["lanes"].isna() & given["lane_vph"].notna(), 1)
    links = given.fillna(class_defaults).reindex(columns=list(COLUMNS), fill_value=0)
    return links.assign(
        name=sheet.text("name").to_numpy(),
        highway=highway,
        no_turn="",
        length_m=length_m,
        time_s=KMH_PER_MPS * length_m / links["speed_kmh"],
        cap_vph=links["lanes"] * links["lane_vph"],
        open_vph=np.nan_to_num(sheet.numbers("open_vph")),
        guessed=np.isnan(lanes),
        guess_kmh=np.isnan(speed_kmh),
    )
