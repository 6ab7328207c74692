"""Turns an area's layers into the arrays that planners work on."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.arrays import BoolArray, IntArray
from ..graph.shortest import reachable
from ..inputs.roads.table import MAIN_CLASSES
from .bans import bans_of
from .scenario import Network, Origins, Scenario

NO_REVERSALS = pd.DataFrame({"link_id": np.zeros(0, np.int64), "rev_vph": np.zeros(0), "kept_vph": np.zeros(0)})


def scenario_of(
    links: gpd.GeoDataFrame,
    exits: pd.DataFrame,
    origins: pd.DataFrame,
    reversals: pd.DataFrame = NO_REVERSALS,
    *,
    every_link: bool = False,
) -> Scenario:
    """The scenario with the lanes of `flips` reversed. A reversed `outer` link ends at an exit of its own."""
    arcs = _arcs(links.assign(beyond=0) if every_link else links, reversals)
    open_ended = exits.node[exits.room.isna()]
    arcs = arcs[(arcs.cap_vph > 0) & ~arcs.from_node.isin(open_ended)]
    if not every_link:
        ends = np.r_[exits.node, arcs.to_node[(arcs.link_id < 0) & (arcs.outer == 1)]]
        arcs = arcs[_of_use(arcs, origins.node.to_numpy(), ends)]
    outer = ((arcs.link_id < 0) & (arcs.outer == 1) & ~arcs.to_node.isin(exits.node)).to_numpy()
    ids = np.unique(np.r_[arcs.from_node, arcs.to_node, exits.node, origins.node]).astype(np.int64)

    def numbered(column: pd.Series) -> IntArray:
        return np.asarray(np.searchsorted(ids, column.to_numpy()))

    head = numbered(arcs.to_node)
    head[outer] = len(ids) + np.arange(outer.sum())
    room = np.r_[np.zeros(len(ids)), np.full(outer.sum(), np.inf)]
    np.add.at(room, numbered(exits.node), exits.room.fillna(np.inf).to_numpy(np.float64))
    network = Network(
        np.r_[ids, arcs.to_node.to_numpy(np.int64)[outer]],
        _copy(arcs.link_id, np.int64),
        numbered(arcs.from_node),
        head,
        _copy(arcs.time_s / 60),
        _copy(arcs.cap_vph),
        _copy(arcs.length_m / 1000),
        _copy(arcs.jam_vpkm * arcs.lanes),
        _copy(arcs.highway.isin(MAIN_CLASSES | {"crossover"}), np.bool_),
        _copy(arcs.level, np.int64),
        _copy(arcs["shape"], object),
        _copy(arcs.lead_min.astype(float).fillna(np.inf)),
    )
    homes = Origins(
        numbered(origins.node),
        _copy(origins.vehicles),
        _copy(origins.level, np.int64),
        _copy(origins.lead_min),
        _copy(origins.priority) if "priority" in origins else None,
    )
    return Scenario(network, homes, room, bans=tuple(bans_of(network.link_id, arcs.no_turn)))


def shut_entries(links: pd.DataFrame, reversals: pd.DataFrame) -> BoolArray:
    """The carriageways and ramps that lead into a wholly reversed motorway, and so must close."""
    turned = links.link_id.isin(reversals.link_id[reversals.kept_vph == 0])
    starts = links.from_node[turned & (links.highway == "motorway")]
    return np.asarray(links.to_node.isin(starts) & (links.cap_vph > 0) & ~turned)


def _arcs(links: gpd.GeoDataFrame, reversals: pd.DataFrame) -> pd.DataFrame:
    own = pd.DataFrame(links.drop(columns="geometry")).astype({"lanes": float}).set_index("link_id", drop=False)
    own["lead_min"] = own.get("lead_min", np.nan)
    own["shape"] = np.asarray(links.geometry.array)
    shut = shut_entries(links, reversals)
    reversals = reversals.set_index("link_id")
    back = own.loc[reversals.index].rename(columns={"from_node": "to_node", "to_node": "from_node"})
    kept_share = (reversals.kept_vph / np.maximum(back.cap_vph, back.open_vph).clip(lower=1e-9)).clip(upper=1)
    back = back.assign(
        link_id=-back.link_id, cap_vph=reversals.rev_vph, lanes=(back.lanes * (1 - kept_share)).clip(lower=1)
    )
    own.loc[reversals.index, "cap_vph"] = reversals.kept_vph
    own.loc[reversals.index, "lanes"] *= kept_share
    return pd.concat([own[(own.beyond == 0) & ~shut], back], ignore_index=True)


def _of_use(arcs: pd.DataFrame, starts: IntArray, ends: IntArray) -> BoolArray:
    """The arcs that traffic can reach, without the dead ends that nobody starts from."""
    ids, numbers = np.unique(np.r_[arcs.from_node, arcs.to_node, starts, ends], return_inverse=True)
    tail, head, sources, sinks = np.split(numbers, np.cumsum([len(arcs), len(arcs), len(starts)]))
    kept = reachable(len(ids), tail, head, sources)[tail]
    roads, road = np.unique(np.minimum(tail, head) * len(ids) + np.maximum(tail, head), return_inverse=True)
    road_ends = np.array(np.divmod(roads, len(ids)))
    open_ = np.bincount(road[kept], minlength=len(roads)) > 0
    wanted = np.bincount(np.r_[sources, sinks], minlength=len(ids)) > 0
    while True:
        leaf = (np.bincount(road_ends[:, open_].ravel(), minlength=len(ids)) == 1) & ~wanted
        if not leaf.any():
            return np.asarray(kept & open_[road])
        open_ &= ~leaf[road_ends].any(axis=0)


def _copy(column: pd.Series, dtype: type = np.float64) -> np.ndarray:
    """A writable array: the compiled kernels take no other."""
    return np.array(column, dtype)
