"""Turns an area's layers into the arrays that the methods work on."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.arrays import BoolArray, IntArray
from ..graph.shortest import reachable
from ..inputs.roads.table import MAIN_CLASSES
from .bans import bans_of
from .junctions import junctions_of
from .scenario import Network, Origins, Scenario

NO_REVERSALS = pd.DataFrame({"link_id": np.zeros(0, np.int64), "rev_vph": np.zeros(0), "kept_vph": np.zeros(0)})
_TINY_VPH = 1e-9  # stands in for no capacity, in a divisor


def scenario_of(
    links: gpd.GeoDataFrame,
    exits: pd.DataFrame,
    origins: pd.DataFrame,
    reversals: pd.DataFrame = NO_REVERSALS,
    *,
    outlets: pd.DataFrame | None = None,
    every_link: bool = False,
) -> Scenario:
    """The scenario of an area, with some lanes reversed.

    Args:
        links: The road layer. A link marked `beyond` lies past safety. One marked `outer` leads to safety when it is
            reversed. Where junctions are modelled, the links have the `APPROACH_COLUMNS`.
        exits: The safe nodes, each with its shelter capacity in `room`; empty where there is no limit.
        origins: The nodes at which vehicles start.
        reversals: For each reversed link, the capacity that is turned round (`rev_vph`) and that stays (`kept_vph`).
        outlets: The nodes at which routes end, each with its `cap_vph`; empty where there is no limit. Routes get to
            them from the exits by the links marked `onward`. With None, routes end at the exits, and a reversed
            `outer` link at an exit of its own.
        every_link: Whether to keep the links that no method needs: those beyond safety, out of reach or in dead ends.
            A route that the planner has edited may use them.
    """
    if every_link:
        links = links.assign(beyond=0)
    if outlets is None:
        links = links.assign(onward=0)
        ends = exits
    else:
        links = links.assign(beyond=links.beyond.where(links.onward == 0, 0), outer=0)
        ends = outlets.assign(room=outlets.node.map(exits.groupby("node").room.sum(min_count=1)))
    arcs = _arcs(links, reversals)
    unlimited_ends = ends.node[ends.room.isna()]  # nobody needs to drive on from these
    arcs = arcs[(arcs.cap_vph > 0) & ~arcs.from_node.isin(unlimited_ends)]
    arcs = arcs[_passes_exits_once(arcs, exits)]
    if not every_link:
        end_nodes = np.r_[ends.node, arcs.to_node[_is_reversed_outer(arcs)]]
        arcs = arcs[_is_useful(arcs, origins.node.to_numpy(), end_nodes)]
    node_ids = np.unique(np.r_[arcs.from_node, arcs.to_node, ends.node, origins.node]).astype(np.int64)

    def numbered(column: pd.Series) -> IntArray:
        return np.asarray(np.searchsorted(node_ids, column.to_numpy()))

    # The exits that reversed links get for themselves are new nodes, numbered after the others.
    has_own_exit = (_is_reversed_outer(arcs) & ~arcs.to_node.isin(ends.node)).to_numpy()
    own_exit_count = has_own_exit.sum()
    head = numbered(arcs.to_node)
    head[has_own_exit] = len(node_ids) + np.arange(own_exit_count)
    shelter_capacity = np.r_[np.zeros(len(node_ids)), np.full(own_exit_count, np.inf)]
    np.add.at(shelter_capacity, numbered(ends.node), ends.room.fillna(np.inf).to_numpy(np.float64))

    network = Network(
        node_id=np.r_[node_ids, arcs.to_node.to_numpy(np.int64)[has_own_exit]],
        link_id=_copy(arcs.link_id, np.int64),
        tail=numbered(arcs.from_node),
        head=head,
        time_min=_copy((arcs.time_s + arcs.get("delay_s", 0.0)) / 60),
        cap_vph=_copy(arcs.cap_vph),
        length_km=_copy(arcs.length_m / 1000),
        jam_vpkm=_copy(arcs.jam_vpkm * arcs.lanes),
        main=_copy(arcs.highway.isin(MAIN_CLASSES | {"crossover"}), np.bool_),
        level=_copy(arcs.level, np.int64),
        shape=_copy(arcs["shape"], object),
        lead_min=_copy(arcs.lead_min.astype(float).fillna(np.inf)),
        onward=_copy(arcs.onward == 1, np.bool_),
    )
    homes = Origins(
        node=numbered(origins.node),
        vehicles=_copy(origins.vehicles),
        level=_copy(origins.level, np.int64),
        lead_min=_copy(origins.lead_min),
        priority=_copy(origins.priority) if "priority" in origins else None,
    )
    outlet_vph = np.full(len(arcs), np.nan)
    if outlets is not None:
        outlet_vph = _copy(arcs.to_node.map(outlets.groupby("node").cap_vph.sum(min_count=1)))
    return Scenario(
        network,
        homes,
        shelter_capacity,
        bans=tuple(bans_of(network.link_id, arcs.no_turn)),
        junctions=junctions_of(arcs, links, outlet_vph),
        has_controls="control" in links,
    )


def _passes_exits_once(arcs: pd.DataFrame, exits: pd.DataFrame) -> pd.Series:
    """Nobody turns back from the roads past the exits, and ordinary lanes reach those roads only at an exit."""
    is_onward = arcs.onward == 1
    past_nodes = np.r_[arcs.from_node[is_onward], arcs.to_node[is_onward]]
    turns_back = arcs.from_node.isin(past_nodes)
    is_contraflow = (arcs.link_id < 0) | (arcs.highway == "crossover")
    bypasses_exits = arcs.to_node.isin(past_nodes) & ~arcs.to_node.isin(exits.node) & ~is_contraflow
    return is_onward | ~(turns_back | bypasses_exits)


def shut_entries(links: pd.DataFrame, reversals: pd.DataFrame) -> BoolArray:
    """The carriageways and ramps that lead into a wholly reversed motorway, and so must close."""
    is_wholly_reversed = links.link_id.isin(reversals.link_id[reversals.kept_vph == 0])
    entry_nodes = links.from_node[is_wholly_reversed & (links.highway == "motorway")]
    # Where a motorway ends on an ordinary road past the exits, both carriageways lead on to that road.
    leads_on = (links.get("onward", 0) == 1) & ~links.highway.isin(("motorway", "motorway_link"))
    entry_nodes = entry_nodes[~entry_nodes.isin(links.from_node[leads_on])]
    return np.asarray(links.to_node.isin(entry_nodes) & (links.cap_vph > 0) & ~is_wholly_reversed)


def _arcs(links: gpd.GeoDataFrame, reversals: pd.DataFrame) -> pd.DataFrame:
    """A row for each link that evacuees may drive in its own direction, then one for each reversal."""
    forward = pd.DataFrame(links.drop(columns="geometry")).astype({"lanes": float}).set_index("link_id", drop=False)
    forward["lead_min"] = forward.get("lead_min", np.nan)
    forward["shape"] = np.asarray(links.geometry.array)
    is_shut = shut_entries(links, reversals)

    reversals = reversals.set_index("link_id")
    backward = forward.loc[reversals.index].rename(columns={"from_node": "to_node", "to_node": "from_node"})
    # A reversible road has no capacity of its own, only an `open_vph` that contraflow can use.
    full_vph = np.maximum(backward.cap_vph, backward.open_vph).clip(lower=_TINY_VPH)
    kept_share = (reversals.kept_vph / full_vph).clip(upper=1)
    reversed_lanes = (backward.lanes * (1 - kept_share)).clip(lower=1)
    backward = backward.assign(link_id=-backward.link_id, cap_vph=reversals.rev_vph, lanes=reversed_lanes)
    forward.loc[reversals.index, "cap_vph"] = reversals.kept_vph
    forward.loc[reversals.index, "lanes"] *= kept_share
    return pd.concat([forward[(forward.beyond == 0) & ~is_shut], backward], ignore_index=True)


def _is_reversed_outer(arcs: pd.DataFrame) -> pd.Series:
    """The reversed lanes that lead to safety."""
    return (arcs.link_id < 0) & (arcs.outer == 1)


def _is_useful(arcs: pd.DataFrame, starts: IntArray, ends: IntArray) -> BoolArray:
    """The arcs that traffic from `starts` can reach, without the dead ends that hold none of `starts` and `ends`."""
    node_ids, numbers = np.unique(np.r_[arcs.from_node, arcs.to_node, starts, ends], return_inverse=True)
    node_count = len(node_ids)
    tail, head, sources, sinks = np.split(numbers, np.cumsum([len(arcs), len(arcs), len(starts)]))
    is_reached = reachable(node_count, tail, head, sources)[tail]
    is_trip_end = np.bincount(np.r_[sources, sinks], minlength=node_count) > 0

    # A road is all the arcs between two nodes, in either direction. The pair of nodes is coded as one number.
    node_pair = np.minimum(tail, head) * node_count + np.maximum(tail, head)
    roads, road_of_arc = np.unique(node_pair, return_inverse=True)
    road_ends = np.array(np.divmod(roads, node_count))  # two rows, with a column for each road
    is_road_kept = np.bincount(road_of_arc[is_reached], minlength=len(roads)) > 0
    while True:  # each round prunes the last road of every dead end
        degree = np.bincount(road_ends[:, is_road_kept].ravel(), minlength=node_count)
        is_dead_end = (degree == 1) & ~is_trip_end
        if not is_dead_end.any():
            return np.asarray(is_reached & is_road_kept[road_of_arc])
        is_road_kept &= ~is_dead_end[road_ends].any(axis=0)


def _copy(column: pd.Series, dtype: type = np.float64) -> np.ndarray:
    """A writable array: the compiled kernels take no other."""
    return np.array(column, dtype)
