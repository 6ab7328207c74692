"""Gives each of OpenStreetMap's signals and signs to the approach that it controls. Arcs are as in `chains`."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ....core.arrays import BoolArray, FloatArray, IntArray, ObjectArray
from .. import signs
from .chains import CHAIN_END, opposite, successors
from .segments import Segments
from .ways import Tags

# A node with any of these tags may be a sign.
SIGN_TAGS = (
    *(("highway", value) for value in ("traffic_signals", "stop", "give_way", "mini_roundabout")),
    ("crossing", "traffic_signals"),
)
# A sign controls a junction this far ahead. A longer reach finds the stop lines of wider junctions, but takes more
# mid-block crossings for theirs. The value is a judgement.
_REACH_M = 40.0
# Values of `traffic_signals`.
_FOR_PEOPLE = ("pedestrian_crossing", "pedestrian", "crossing", "cyclist_crossing")
_NOT_IN_TURN = ("blinker", "blink_mode", "emergency", "ramp_meter", "continuous_green", "level_crossing", "bridge")
_DIRECTION_KEYS = ("traffic_signals:direction", "stop:direction", "give_way:direction", "direction")
_AS_DRAWN, _AGAINST, _EITHER = range(3)  # the first two are also an arc's number modulo 2
_FACING = {"forward": _AS_DRAWN, "backward": _AGAINST}


def is_sign(tags: Tags) -> bool:
    """Whether a node's tags are worth keeping for `arc_signs`."""
    return any(tags.get(key) == value for key, value in SIGN_TAGS)


def arc_signs(
    tags_by_node: dict[int, Tags], segments: Segments, xy: FloatArray, *, driven: BoolArray, rank: IntArray
) -> ObjectArray:
    """The sign at the end of each arc. Only an arc that ends at a junction has one.

    Args:
        tags_by_node: The nodes that `is_sign` picks, by id.
        segments: The roads.
        xy: Where each node is, in metres.
        driven: Whether each arc may be driven.
        rank: A number for each arc's class of road.
    """
    tail = segments.ends.ravel()
    head = tail[opposite(np.arange(len(tail)))]
    is_junction = np.bincount(tail, minlength=len(xy)) > 2
    has_minor_road = np.zeros(len(xy), bool)
    has_minor_road[tail[rank != _any_at_node(rank, tail, len(xy))[tail]]] = True

    sign_at_node = np.zeros(len(xy), np.int64)  # a position in SIGNS
    facing = np.full(len(xy), _EITHER)
    for node in np.flatnonzero(np.isin(segments.node_id, list(tags_by_node))).tolist():
        tags = tags_by_node[int(segments.node_id[node])]
        sign = _sign_on_junction(tags, has_minor_road[node]) if is_junction[node] else _sign_on_approach(tags)
        sign_at_node[node] = signs.SIGNS.index(sign)
        facing[node] = next((_FACING[tags[key]] for key in _DIRECTION_KEYS if tags.get(key) in _FACING), _EITHER)

    sign_of_arc = np.where(is_junction[head], sign_at_node[head], 0)
    is_faced = (facing[tail] == _EITHER) | (facing[tail] == np.arange(len(tail)) % 2)
    from_signs = np.flatnonzero((sign_at_node[tail] > 0) & ~is_junction[tail] & driven & is_faced)
    last_arc, distance_m = _followed(from_signs, tail, np.hypot(*(xy[head] - xy[tail]).T))
    found = pd.DataFrame({"node": tail[from_signs], "arc": last_arc, "distance_m": distance_m})
    found = found[is_junction[head[last_arc]] & (distance_m <= _REACH_M)]
    # A sign that does not say which way it faces belongs to the nearer junction.
    found = found.sort_values("distance_m", kind="stable").drop_duplicates("node")
    np.maximum.at(sign_of_arc, found["arc"].to_numpy(), sign_at_node[found["node"]])
    return np.asarray(np.array(signs.SIGNS, object)[sign_of_arc])


def _any_at_node(values: IntArray, node: IntArray, node_count: int) -> IntArray:
    """One of the values at each node."""
    at_node = np.zeros(node_count, np.int64)
    at_node[node] = values
    return at_node


def _followed(arcs: IntArray, tail: IntArray, length_m: FloatArray) -> tuple[IntArray, FloatArray]:
    """Follow each arc's road until it forks, ends or is out of reach. Gives the last arc, and the distance covered."""
    successor = successors(tail, np.zeros(len(tail), np.int64))
    last_arc = arcs.copy()
    distance_m = length_m[arcs]
    while True:
        ahead = successor[last_arc]
        goes_on = (ahead != CHAIN_END) & (ahead != arcs) & (distance_m <= _REACH_M)  # a ring leads back to its start
        if not goes_on.any():
            return last_arc, distance_m
        last_arc[goes_on] = ahead[goes_on]
        distance_m[goes_on] += length_m[ahead[goes_on]]


def _sign_on_approach(tags: Tags) -> str:
    """What a node between junctions means for the junction ahead."""
    highway = tags.get("highway")
    if highway == "stop":
        return signs.ALL_WAY if tags.get("stop") == "all" else signs.STOP
    if highway == "give_way":
        return signs.GIVE_WAY
    if highway == "mini_roundabout" or tags.get("traffic_signals") in _NOT_IN_TURN:
        return signs.UNMAPPED
    is_crossing = tags.get("traffic_signals") in _FOR_PEOPLE or tags.get("crossing", "no") != "no"
    return signs.CROSSING if is_crossing else signs.SIGNAL


def _sign_on_junction(tags: Tags, has_minor_road: bool) -> str:
    """What the junction's own node means. A bare stop is for all, if the roads are of one class."""
    highway = tags.get("highway")
    if highway == "stop":
        who_stops = tags.get("stop", "minor" if has_minor_road else "all")
        return signs.ALL_WAY if who_stops == "all" else signs.MINOR_STOP
    if highway == "give_way":
        return signs.MINOR_GIVE_WAY
    if highway == "mini_roundabout":
        return signs.ROUNDABOUT
    is_signal = highway == "traffic_signals" and tags.get("traffic_signals") not in (*_NOT_IN_TURN, *_FOR_PEOPLE)
    return signs.SIGNAL if is_signal else signs.UNMAPPED
