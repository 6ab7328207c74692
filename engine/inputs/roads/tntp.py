"""Reads a network in the TNTP format of transport research."""

from __future__ import annotations

import re
from pathlib import Path
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from ...core.accounts import Account
from ...core.arrays import FloatArray
from ...core.errors import InputError
from ...core.progress import Progress
from ...files.archives import check_size
from ...files.features import NO_CRS, numbers, read_features
from ...files.projection import to_metres
from .frames import links_table
from .table import COLUMNS
from .units import KMH_PER_MPS

# The capacity of one lane, by which lanes are guessed from a link's capacity. A lower figure gives more lanes, and so
# more room for queues, at the same capacity. The value is a judgement.
_LANE_VPH = 1800
# Nodes with no coordinate system are taken to be in degrees if they span no more than this. A wider span admits larger
# regions, but also more diagrams in arbitrary units. The value is a judgement.
_MAX_SPAN_DEGREES = 5
_SECONDS_IN = {"minutes": 60.0, "hours": 3600.0, "seconds": 1.0}
_USUAL_KMH = (5.0, 150.0)  # the range of a network's median speed. A judgement

# A row of a network file starts with the link's two nodes, its capacity, its length and its free-flow time.
_LINK_COLUMNS = 5
_CAPACITY_COLUMN = 2
_TIME_COLUMN = 4
_NODE_COLUMNS = 3  # a row of a node file starts with the id, x and y


class _Capacities(NamedTuple):
    lanes: FloatArray
    cap_vph: FloatArray
    lanes_guessed: bool


def read_tntp(path: Path, crs: CRS | None, defaults: pd.DataFrame, progress: Progress) -> gpd.GeoDataFrame:
    """The links of a network file, or of the one in a folder, placed by the node file beside it."""
    folder = path if path.is_dir() else path.parent
    if path.is_dir() or not re.search("net", path.stem, re.IGNORECASE):
        path = _only_file(folder, r".*net(work)?(_.*)?\.tntp", "a network file, NAME_net.tntp")
    text, rows = _text_and_rows(path, _LINK_COLUMNS)
    node_path = _only_file(folder, r".*nodes?(_.*)?\.(tntp|geojson)", "a node file, NAME_node.tntp")
    places, crs = _node_places(node_path, crs, progress)
    ends = rows[:, :2].astype(np.int64)
    unplaced = np.setdiff1d(ends, places.index)
    if len(unplaced):
        raise InputError(f"Node {unplaced[0]} of {path} is not in the node file. Add it.")
    if (rows[:, [_CAPACITY_COLUMN, _TIME_COLUMN]] < 0).any():
        raise InputError(f"{path} has a negative capacity or time. Correct it.")
    is_loop = ends[:, 0] == ends[:, 1]
    rows = rows[~is_loop]
    ends = ends[~is_loop]
    xy, crs = to_metres(places.loc[ends.ravel()].to_numpy(), crs, str(path))
    lines = shapely.linestrings(xy.reshape(-1, 2, 2))

    lanes, cap_vph, lanes_guessed = _capacities(text, rows)
    # Nodes numbered below the first through node are zone centroids, and their links carry no through traffic.
    first_through_node = _metadata(text, "FIRST THRU NODE")
    connector = (ends < first_through_node).any(axis=1)
    length_m = shapely.length(lines)
    unit = _unit_of_time(length_m[~connector], rows[~connector, _TIME_COLUMN], path, progress)
    time_s = _SECONDS_IN[unit] * rows[:, _TIME_COLUMN]
    progress.assume(
        f"In {path.name}, times are taken as {unit}, and capacities as vehicles an hour. Lengths are from the map."
    )
    progress.account(Account("roads", path.name, "links", len(is_loop), {"that are loops": int(is_loop.sum())}))
    links = pd.DataFrame(0, range(len(rows)), list(COLUMNS)).assign(
        link_id=np.arange(1, len(rows) + 1),
        from_node=ends[:, 0],
        to_node=ends[:, 1],
        name="",
        no_turn="",
        highway=np.where(connector, "residential", "primary"),
        length_m=length_m,
        time_s=time_s,
        speed_kmh=KMH_PER_MPS * length_m / np.maximum(time_s, 1),  # a link may take no time
        lanes=lanes,
        lane_vph=cap_vph / lanes,
        cap_vph=cap_vph,
        jam_vpkm=defaults.jam_vpkm["primary"],
        guessed=lanes_guessed,
        private=connector,
    )
    return links_table(links, lines, crs)


def _unit_of_time(length_m: FloatArray, times: FloatArray, path: Path, progress: Progress) -> str:
    """Minutes, unless the map shows otherwise. The units are 60 times apart, so only one can give a road's speed."""
    timed = (times > 0) & (length_m > 0)
    if not timed.any():
        return "minutes"
    metres_per_unit = float(np.median(length_m[timed] / times[timed]))
    speeds_kmh = {unit: KMH_PER_MPS * metres_per_unit / seconds for unit, seconds in _SECONDS_IN.items()}
    fitting = [unit for unit, kmh in speeds_kmh.items() if _USUAL_KMH[0] <= kmh <= _USUAL_KMH[1]]
    in_minutes = f"Read as minutes, the times of {path.name} give a typical speed of {speeds_kmh['minutes']:,.1f} km/h"
    if not fitting:
        raise InputError(f"{in_minutes}, and neither hours nor seconds fit. Check them, and the nodes' CRS (--crs).")
    if fitting[0] != "minutes":
        progress.warn(f"{in_minutes}. They are read as {fitting[0]}, which gives {speeds_kmh[fitting[0]]:.0f} km/h.")
    return fitting[0]


def _capacities(text: str, rows: FloatArray) -> _Capacities:
    """Each link's lanes and whole capacity, from a network file's text and rows. Few files state the lanes."""
    comments = re.findall(r"^\s*~(.*)", text, re.MULTILINE)
    heading_line = comments[-1] if comments else ""
    headings = heading_line.lower().replace(";", "").split()
    cap_vph = rows[:, _CAPACITY_COLUMN]
    if "lanes" not in headings or len(headings) != rows.shape[1]:
        return _Capacities(np.rint(cap_vph / _LANE_VPH).clip(min=1), cap_vph, lanes_guessed=True)
    lanes = rows[:, headings.index("lanes")].clip(min=1)
    if "per lane" in text.lower():
        cap_vph = cap_vph * lanes
    return _Capacities(lanes, cap_vph, lanes_guessed=False)


def _metadata(text: str, tag: str) -> int:
    """The whole number that follows <tag> at the head of a file; 0 if there is none."""
    match = re.search(rf"<{tag}>\s*([0-9]+)", text)
    return int(match[1]) if match else 0


def _only_file(folder: Path, pattern: str, what: str) -> Path:
    """The one file in the folder whose name matches. `what` describes it for the message."""
    found = [path for path in sorted(folder.iterdir()) if re.fullmatch(pattern, path.name, re.IGNORECASE)]
    if len(found) != 1:
        raise InputError(f"{folder} must hold just one TNTP network, with {what}. It has {len(found)} such files.")
    return found[0]


def _text_and_rows(path: Path, columns: int) -> tuple[str, FloatArray]:
    """A file's text, and its rows of numbers cut to the shortest. Each must start with `columns` numbers."""
    check_size(path)
    text = path.read_text(encoding="utf-8-sig", errors="replace")
    rows = []
    for number, line in enumerate(text.splitlines(), 1):
        if re.match(r"\s*[0-9]", line):
            words = line.replace(";", " ").split()
            row = pd.to_numeric(np.array(words, object), errors="coerce").astype(np.float64)
            if len(row) < columns or not np.isfinite(row[:columns]).all():
                raise InputError(f"{path}, line {number}, does not start with {columns} numbers. Correct it.")
            rows.append(row)
    if not rows:
        raise InputError(f"{path} has no rows of numbers. Give a TNTP file.")
    stated_links = _metadata(text, "NUMBER OF LINKS")
    if stated_links > len(rows):
        raise InputError(f"{path} says that it has {stated_links} links, and has {len(rows)}. Fetch the whole file.")
    widths = set(map(len, rows))
    if len(widths) > 1:
        shortest = min(widths)
        rows = [row[:shortest] for row in rows]
    return text, np.array(rows)


def _node_places(path: Path, crs: CRS | None, progress: Progress) -> tuple[pd.DataFrame, CRS]:
    """The x and y of each node, indexed by its id, and their coordinate system."""
    if path.suffix.lower() == ".geojson":
        nodes = read_features(path, ("point",))
        return nodes.get_coordinates().set_axis(numbers(nodes, "id", path).astype(np.int64)), nodes.crs
    _, rows = _text_and_rows(path, _NODE_COLUMNS)
    node_id = rows[:, 0].astype(np.int64)
    xy = rows[:, 1:3]
    if crs is None:
        off_the_globe = (np.abs(xy) > (180, 90)).any()
        if off_the_globe or np.ptp(xy, axis=0).max() > _MAX_SPAN_DEGREES:
            raise InputError(NO_CRS.format(path))
        progress.warn(
            f"{path.name} has no coordinate system, and is read as longitude and latitude. Check it on a map."
        )
    places = pd.DataFrame(xy, index=node_id)
    return places[~places.index.duplicated()], crs or CRS(4326)
