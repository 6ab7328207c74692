"""Reads a network in the TNTP format of transport research."""

from __future__ import annotations

import re
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from ...core.errors import InputError
from ...core.progress import Progress
from ...files.archives import check_size
from ...files.features import NO_CRS, numbers, read_features
from ...files.projection import to_metres
from .frames import links_table
from .table import COLUMNS

_LANE_VPH = 1800  # by which lanes are guessed from a capacity


def read_tntp(path: Path, crs: CRS | None, defaults: pd.DataFrame, progress: Progress) -> gpd.GeoDataFrame:
    """The links of a network file, or of the one in a folder, placed by the node file beside it."""
    folder = path if path.is_dir() else path.parent
    if path.is_dir() or not re.search("net", path.stem, re.IGNORECASE):
        path = _beside(folder, r".*net(work)?(_.*)?\.tntp", "a network file, NAME_net.tntp")
    text, rows = _rows(path, 5)
    places, crs = _places(
        _beside(folder, r".*nodes?(_.*)?\.(tntp|geojson)", "a node file, NAME_node.tntp"), crs, progress
    )
    ends = rows[:, :2].astype(np.int64)
    if len(unplaced := np.setdiff1d(ends, places.index)):
        raise InputError(f"Node {unplaced[0]} of {path} is not in the node file. Add it.")
    if (rows[:, [2, 4]] < 0).any():
        raise InputError(f"{path} has a negative capacity or time. Correct it.")
    rows = rows[ends[:, 0] != ends[:, 1]]
    ends = ends[ends[:, 0] != ends[:, 1]]
    xy, crs = to_metres(places.loc[ends.ravel()].to_numpy(), crs, str(path))
    lines = shapely.linestrings(xy.reshape(-1, 2, 2))

    names = (re.findall(r"^\s*~(.*)", text, re.MULTILINE) or [""])[-1].lower().replace(";", "").split()
    stated = "lanes" in names and len(names) == rows.shape[1]
    lanes = rows[:, names.index("lanes")].clip(min=1) if stated else np.rint(rows[:, 2] / _LANE_VPH).clip(min=1)
    cap_vph = rows[:, 2] * (lanes if stated and "per lane" in text.lower() else 1)
    first_through = re.search(r"<FIRST THRU NODE>\s*([0-9]+)", text)
    connector = (ends < (int(first_through[1]) if first_through else 0)).any(axis=1)
    length_m = shapely.length(lines)
    time_s = 60 * rows[:, 4]
    progress.assume(
        f"In {path.name}, times are taken as minutes, and capacities as vehicles an hour. Lengths are from the map."
    )
    links = pd.DataFrame(0, range(len(rows)), list(COLUMNS)).assign(
        link_id=np.arange(1, len(rows) + 1),
        from_node=ends[:, 0],
        to_node=ends[:, 1],
        name="",
        no_turn="",
        highway=np.where(connector, "residential", "primary"),
        length_m=length_m,
        time_s=time_s,
        speed_kmh=3.6 * length_m / np.maximum(time_s, 1),
        lanes=lanes,
        lane_vph=cap_vph / lanes,
        cap_vph=cap_vph,
        jam_vpkm=defaults.jam_vpkm["primary"],
        guessed=not stated,
        private=connector,
    )
    return links_table(links, lines, crs)


def _beside(folder: Path, form: str, what: str) -> Path:
    found = [path for path in sorted(folder.iterdir()) if re.fullmatch(form, path.name, re.IGNORECASE)]
    if len(found) != 1:
        raise InputError(f"{folder} must hold just one TNTP network, with {what}. It has {len(found)} such files.")
    return found[0]


def _rows(path: Path, columns: int) -> tuple[str, np.ndarray]:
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
    if (stated := re.search(r"<NUMBER OF LINKS>\s*([0-9]+)", text)) and int(stated[1]) > len(rows):
        raise InputError(f"{path} says that it has {stated[1]} links, and has {len(rows)}. Fetch the whole file.")
    return text, np.array([row[: min(map(len, rows))] for row in rows] if len(set(map(len, rows))) > 1 else rows)


def _places(path: Path, crs: CRS | None, progress: Progress) -> tuple[pd.DataFrame, CRS]:
    if path.suffix.lower() == ".geojson":
        nodes = read_features(path, ("point",))
        return nodes.get_coordinates().set_axis(numbers(nodes, "id", path).astype(np.int64)), nodes.crs
    rows = _rows(path, 3)[1]
    if crs is None:
        if (np.abs(rows[:, 1:3]) > (180, 90)).any() or np.ptp(rows[:, 1:3], axis=0).max() > 5:
            raise InputError(NO_CRS.format(path))
        progress.warn(
            f"{path.name} has no coordinate system, and is read as longitude and latitude. Check it on a map."
        )
    places = pd.DataFrame(rows[:, 1:3], rows[:, 0].astype(np.int64))
    return places[~places.index.duplicated()], crs or CRS(4326)
