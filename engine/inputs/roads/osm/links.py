"""Turns OpenStreetMap ways into the table of links.

Ways are cut into straight segments, and the segments are joined into chains from junction to junction. Each chain gives
a link in each direction that can be driven. An arc is one direction of a segment, numbered as in `chains`.
"""

from __future__ import annotations

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from ....core.accounts import Account
from ....core.arrays import FloatArray, IntArray
from ....core.errors import InputError
from ....core.progress import Progress
from ....files.projection import to_metres
from ..frames import links_table
from ..units import KMH_PER_MPS
from .access import SIDES, Access, way_access
from .chains import join_chains, opposite
from .restrictions import banned_turns
from .segments import Segments, cut_segments, drawn_once
from .sign_nodes import arc_signs
from .tags import Direction, directions, is_circle
from .ways import Tags, Way, Ways

# A link ends wherever one of these changes, even between junctions.
_KEPT_APART = ["name", "highway", "bridge", "private", "circle", "reversible", "driven"]


def build_links(data: Ways, defaults: pd.DataFrame, progress: Progress) -> gpd.GeoDataFrame:
    """A link for each direction of each road between junctions."""
    progress.step(15, "Working out lanes, speeds and junctions")
    ways = [way for way in data.ways if way_access(way.tags) is not Access.CLOSED]
    ways.sort(key=lambda way: way.osm_id)
    rank = defaults.index.get_indexer(pd.Index([_road_class(way.tags) for way in ways]))
    segments = cut_segments(data, ways, rank)
    ungated = _way_directions(ways, defaults)
    is_whole = np.bincount(segments.way, minlength=len(ways)) > 0
    segments = drawn_once(segments, ungated["driven"].to_numpy(bool).reshape(-1, 2), rank)
    left_out = data.left_out | {
        "that cars may not or cannot drive": len(data.ways) - len(ways),
        "whose nodes are missing": int((~is_whole).sum()),
        "that lie on another": int(is_whole.sum()) - len(np.unique(segments.way)),
    }
    read = len(data.ways) + sum(data.left_out.values())
    progress.account(Account("roads", data.name, data.unit, read, left_out))
    if not len(segments.way):
        raise InputError(f"There are no roads that cars can use in {data.source}. Choose an area or file with streets.")

    tail = segments.ends.ravel()  # the node that each arc leaves
    xy = np.zeros_like(segments.node_xy)
    xy[tail], crs = to_metres(segments.node_xy[tail], CRS(data.crs), data.source)
    attributes, row_of_arc = _arc_attributes(ungated, segments)
    kind_of_arc = attributes.groupby(_KEPT_APART).ngroup().to_numpy()[row_of_arc]
    arcs, starts = join_chains(tail, kind_of_arc)
    driven = attributes["driven"].to_numpy()[row_of_arc]
    sign_of_arc = arc_signs(data.signs, segments, xy, driven=driven, rank=np.repeat(rank[segments.way], 2))

    # From here on, arrays follow `arcs`: chain `c` is at the positions from `starts[c]` to `lasts[c]`.
    lasts = np.append(starts[1:], len(arcs)) - 1
    arc_tail = tail[arcs]
    arc_head = tail[opposite(arcs)]
    arc_length_m = np.hypot(*(xy[arc_tail] - xy[arc_head]).T)
    arc_way = attributes["osm_id"].to_numpy()[row_of_arc[arcs]]
    # A chain's line runs from the tail of its first arc through the head of every arc.
    vertices = np.insert(arc_head, starts, arc_tail[starts])
    vertex_counts = lasts - starts + 2
    lines = shapely.linestrings(xy[vertices], indices=np.repeat(np.arange(len(starts)), vertex_counts))
    first_node = segments.node_id[arc_tail[starts]]
    last_node = segments.node_id[arc_head[lasts]]

    along = _merge(attributes, row_of_arc[arcs], arc_length_m, starts).assign(
        from_node=first_node,
        to_node=last_node,
        line=lines,
        first_way=arc_way[starts],
        last_way=arc_way[lasts],
        sign=sign_of_arc[arcs[lasts]],
    )
    against = _merge(attributes, row_of_arc[opposite(arcs)], arc_length_m, starts).assign(
        from_node=last_node,
        to_node=first_node,
        line=shapely.reverse(lines),
        first_way=arc_way[lasts],
        last_way=arc_way[starts],
        sign=sign_of_arc[opposite(arcs[starts])],
    )
    links = pd.concat([along, against]).sort_index(kind="stable")  # the two directions of a road come together
    links = links[links["driven"]].join(defaults[["lane_vph", "jam_vpkm", "open_road"]], on="highway")
    full_vph = links["lanes"] * links["lane_vph"]
    links = links.assign(
        link_id=np.arange(1, len(links) + 1),
        cap_vph=full_vph.mask(links["reversible"], 0.0),
        open_vph=full_vph.where(links["reversible"], 0.0),
    )
    links["no_turn"] = banned_turns(links, data.restrictions)
    return links_table(links, links["line"].to_numpy(), crs)


def _road_class(tags: Tags) -> str:
    return "unclassified" if tags["highway"] == "road" else tags["highway"]


def _arc_attributes(ungated: pd.DataFrame, segments: Segments) -> tuple[pd.DataFrame, IntArray]:
    """A table of the attributes that an arc can have, and each arc's row in it.

    The table has two rows for each way, and then all of them again as private, for the stretches that have a gate.
    """
    attributes = pd.concat([ungated, ungated.assign(private=True)], ignore_index=True)
    row_of_arc: IntArray = np.column_stack([2 * segments.way, 2 * segments.way + 1]).ravel()
    row_of_arc[np.repeat(segments.gated, 2)] += len(ungated)
    return attributes, row_of_arc


def _way_directions(ways: list[Way], defaults: pd.DataFrame) -> pd.DataFrame:
    """Two rows for each way: as drawn, then against."""
    defaults_by_class: dict[Any, Any] = defaults.to_dict("index")
    rows = []
    for way in ways:
        tags = way.tags
        highway = _road_class(way.tags)
        name = " ".join((tags.get("name") or tags.get("ref", "")).split())
        bridge = tags.get("bridge", "no") != "no" or tags.get("tunnel", "no") not in ("no", "building_passage")
        common = (way.osm_id, name, highway, bridge, is_circle(tags))
        for side, direction in zip(SIDES, directions(tags, defaults_by_class[highway]), strict=True):
            rows.append((*common, way_access(tags, side) is Access.PRIVATE, *direction))
    table = pd.DataFrame(rows, columns=["osm_id", "name", "highway", "bridge", "circle", "private", *Direction._fields])
    return table.assign(driven=table["lanes"] > 0)


def _merge(attributes: pd.DataFrame, rows: IntArray, length_m: FloatArray, starts: IntArray) -> pd.DataFrame:
    """A row for each chain. It has the lanes of its narrowest part: a guess, unless a part that narrow is tagged.

    Args:
        attributes: The table from `_arc_attributes`.
        rows: Each arc's row in that table, chain by chain.
        length_m: Each arc's length, in the same order.
        starts: The position at which each chain starts.
    """
    arc = {name: attributes[name].to_numpy()[rows] for name in Direction._fields}
    # One minimum finds both: the key orders arcs by their lanes, and puts a tagged count before an equal guess.
    width_key = 2 * arc["lanes"] + np.where(arc["guessed"], 1, 0)
    lanes, guessed = np.divmod(np.minimum.reduceat(width_key, starts), 2)
    total_m = np.add.reduceat(length_m, starts)
    time_s = np.add.reduceat(KMH_PER_MPS * length_m / arc["speed_kmh"], starts)
    speed_kmh = arc["speed_kmh"][starts].astype(float)  # a chain of no length keeps the speed of its first arc
    np.divide(KMH_PER_MPS * total_m, time_s, out=speed_kmh, where=time_s > 0)
    merged = attributes.iloc[rows[starts]].reset_index(drop=True)
    return merged.assign(
        lanes=lanes,
        guessed=guessed,
        length_m=total_m,
        time_s=time_s,
        speed_kmh=speed_kmh.round(6),  # so that a chain of one speed shows it exactly
        guess_kmh=np.logical_or.reduceat(arc["guess_kmh"], starts),
        shared=np.logical_or.reduceat(arc["shared"], starts),
    )
