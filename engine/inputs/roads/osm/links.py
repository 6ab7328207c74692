"""Turns OpenStreetMap ways into the table of links."""

from __future__ import annotations

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from ....core.arrays import FloatArray, IntArray
from ....core.errors import InputError
from ....core.progress import Progress
from ....files.projection import to_metres
from ..frames import links_table
from .access import Access, way_access
from .chains import join_chains
from .restrictions import banned_turns
from .segments import cut_segments
from .tags import Direction, directions, is_circle
from .ways import Tags, Way, Ways

_KEPT_APART = ["name", "highway", "bridge", "private", "circle", "reversible", "driven"]


def build_links(data: Ways, defaults: pd.DataFrame, progress: Progress) -> gpd.GeoDataFrame:
    """A link for each direction of each road between junctions."""
    progress.step(15, "Working out lanes, speeds and junctions")
    ways = [way for way in data.ways if way_access(way.tags) is not Access.CLOSED]
    ways.sort(key=lambda way: way.osm_id)
    rank = defaults.index.get_indexer(pd.Index([_road_class(way.tags) for way in ways]))
    segments = cut_segments(data, ways, rank)
    if not len(segments.way):
        raise InputError(f"There are no roads that cars can use in {data.source}. Choose an area or file with streets.")

    tail = segments.ends.ravel()
    xy = np.zeros_like(segments.node_xy)
    xy[tail], crs = to_metres(segments.node_xy[tail], CRS(data.crs), data.source)
    sides = _way_sides(ways, defaults)
    side: IntArray = np.column_stack([2 * segments.way, 2 * segments.way + 1]).ravel()
    gated = np.repeat(segments.gated, 2)
    # Rows for gated stretches follow the plain ones, so that each arc is described by one row.
    sides, side = pd.concat([sides, sides.assign(private=True)], ignore_index=True), side + gated * len(sides)
    arcs, starts = join_chains(tail, sides.groupby(_KEPT_APART).ngroup().to_numpy()[side])

    last = np.append(starts[1:], len(arcs)) - 1
    points = np.insert(tail[arcs ^ 1], starts, tail[arcs[starts]])
    lines = shapely.linestrings(xy[points], indices=np.repeat(np.arange(len(starts)), last - starts + 2))
    length_m = np.hypot(*(xy[tail[arcs]] - xy[tail[arcs ^ 1]]).T)
    start = segments.node_id[tail[arcs[starts]]]
    end = segments.node_id[tail[arcs[last] ^ 1]]
    way_id = sides["osm_id"].to_numpy()[side[arcs]]
    along = _merge(sides, side[arcs], length_m, starts).assign(
        from_node=start, to_node=end, line=lines, last_way=way_id[last]
    )
    against = _merge(sides, side[arcs ^ 1], length_m, starts)
    against = against.assign(from_node=end, to_node=start, line=shapely.reverse(lines), last_way=way_id[starts])
    links = pd.concat([along.assign(first_way=way_id[starts]), against.assign(first_way=way_id[last])]).sort_index(
        kind="stable"
    )
    links = links[links["driven"]].join(defaults[["lane_vph", "jam_vpkm"]], on="highway")
    full_vph = links["lanes"] * links["lane_vph"]
    links = links.assign(
        link_id=np.arange(1, len(links) + 1),
        cap_vph=full_vph * ~links["reversible"],
        open_vph=full_vph * links["reversible"],
    )
    links["no_turn"] = banned_turns(links, data.restrictions)
    return links_table(links, links["line"].to_numpy(), crs)


def _road_class(tags: Tags) -> str:
    return "unclassified" if tags["highway"] == "road" else tags["highway"]


def _way_sides(ways: list[Way], defaults: pd.DataFrame) -> pd.DataFrame:
    """Two rows for each way: as drawn, then against."""
    usual: dict[Any, Any] = defaults.to_dict("index")
    rows = []
    for way in ways:
        tags = way.tags
        highway = _road_class(way.tags)
        name = " ".join((tags.get("name") or tags.get("ref", "")).split())
        bridge = tags.get("bridge", "no") != "no" or tags.get("tunnel", "no") not in ("no", "building_passage")
        common = (way.osm_id, name, highway, bridge, way_access(tags) is Access.PRIVATE, is_circle(tags))
        rows += [(*common, *direction) for direction in directions(tags, usual[highway])]
    sides = pd.DataFrame(rows, columns=["osm_id", "name", "highway", "bridge", "private", "circle", *Direction._fields])
    return sides.assign(driven=sides["lanes"] > 0)


def _merge(sides: pd.DataFrame, side: IntArray, length_m: FloatArray, starts: IntArray) -> pd.DataFrame:
    """A row for each chain. It has the lanes of its narrowest part: a guess, unless a part that narrow is tagged."""
    part = {name: sides[name].to_numpy()[side] for name in Direction._fields}
    lanes, guessed = np.divmod(np.minimum.reduceat(2 * part["lanes"] + part["guessed"], starts), 2)
    total_m = np.add.reduceat(length_m, starts)
    time_s = np.add.reduceat(3.6 * length_m / part["speed_kmh"], starts)
    speed_kmh = np.divide(3.6 * total_m, time_s, out=part["speed_kmh"][starts].astype(float), where=time_s > 0)
    merged = sides.iloc[side[starts]].reset_index(drop=True)
    return merged.assign(
        lanes=lanes,
        guessed=guessed,
        length_m=total_m,
        time_s=time_s,
        speed_kmh=speed_kmh.round(6),
        guess_kmh=np.logical_or.reduceat(part["guess_kmh"], starts),
        shared=np.logical_or.reduceat(part["shared"], starts),
    )
