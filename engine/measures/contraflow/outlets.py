"""Where reversed lanes would leave the roads that are modelled, and the outlets that they need if they go on."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd

from ...core.arrays import BoolArray, IntArray
from ...inputs.streets import Streets


def outermost_links(streets: Streets, opposite: tuple[IntArray, IntArray], outlets: pd.DataFrame) -> BoolArray:
    """The inbound links that, reversed, end at an outlet of limited capacity, or across the median from one."""
    links = streets.links
    is_road = (links.highway != "crossover").to_numpy()
    limited = outlets.node[outlets.cap_vph > 0]
    is_modelled = ((links.onward == 1) | (links.beyond == 0) | (links.outer == 1)).to_numpy()
    arrives = links.to_node.isin(limited).to_numpy() & is_modelled
    outbound, inbound = opposite
    beside = arrives[outbound] & is_modelled[inbound] & is_road[inbound]
    pairs = pd.DataFrame({"outbound": outbound[beside], "inbound": inbound[beside]})
    offset_m = streets.xy[streets.tail[pairs.inbound]] - streets.xy[streets.head[pairs.outbound]]
    nearest = pairs.assign(apart_m=np.hypot(*offset_m.T)).sort_values("apart_m").drop_duplicates("outbound")
    return np.bincount(nearest.inbound, minlength=len(links)) > 0


def with_reversed_lanes(outlets: pd.DataFrame, streets: Streets, rev_vph: pd.Series) -> gpd.GeoDataFrame:
    """The outlets, able to take what some reversed links bring as well. The field `rev_vph` says how much that is.

    `rev_vph` is indexed by the links' rows. A reversed carriageway gets an outlet of its own.
    """
    brought_vph = rev_vph.groupby(streets.links.from_node[rev_vph.index]).sum()
    new_nodes = streets.nodes(np.setdiff1d(brought_vph.index, outlets.node))
    if len(new_nodes):
        added = streets.points(new_nodes, name=streets.node_name[new_nodes], cap_vph=0.0)
        outlets = pd.concat([outlets, added], ignore_index=True)
    extra_vph = outlets.node.map(brought_vph).fillna(0.0).mask(outlets.node.duplicated(), 0.0)
    return outlets.assign(cap_vph=outlets.cap_vph + extra_vph, rev_vph=extra_vph)
