"""The minimum cut, with what limits each of its roads."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd

from ...core.arrays import IntArray
from ...inputs.junctions.controls import CONTROLS, MERGE
from ...inputs.streets import Streets
from ...model.plain import with_capacities
from ...model.scenario import Scenario
from .plan import arc_layer

_LIMITS = np.array([*CONTROLS, "outlet"], object)  # by the number of the control
_ROUNDING = 0.999  # a grant of over this share of a road's capacity is that capacity


def bottleneck_layer(streets: Streets, scenario: Scenario, cut: IntArray) -> gpd.GeoDataFrame:
    """`cap_vph` is the capacity that binds. Where the road itself could carry more, `junction` says what sets it."""
    net = scenario.network
    granted = scenario if scenario.sharing is None else with_capacities(scenario, scenario.sharing.opening_vph)
    layer = arc_layer(streets, granted.network, cut)
    control = np.full(len(cut), MERGE) if scenario.junctions is None else scenario.junctions.approaches["control"][cut]
    is_held_back = (control != MERGE) & (layer.cap_vph.to_numpy() < _ROUNDING * net.cap_vph[cut])
    layer = layer.assign(junction=np.where(is_held_back, _LIMITS[control], ""), node=net.node_id[net.head[cut]])

    at_junction = layer[~layer.junction.isin(("", "outlet"))]
    layer.loc[at_junction.index, "name"] = _junction_names(streets.links, at_junction)
    return layer


def _junction_names(links: pd.DataFrame, approaches: pd.DataFrame) -> pd.Series:
    """Such as "Main St at Oak Ave": each approach's own name, and that of the largest other road at its `node`."""
    named = pd.DataFrame(links[links.name != ""])
    legs = pd.concat([named.assign(node=named.from_node), named.assign(node=named.to_node)])
    legs = legs[["node", "name", "cap_vph"]].rename(columns={"name": "other"})
    pairs = approaches[["node", "name"]].reset_index().merge(legs).query("name != other")
    largest = pairs.sort_values("cap_vph", ascending=False, kind="stable").drop_duplicates("index")
    other = largest.set_index("index").other.reindex(approaches.index)
    own = approaches.name.mask(approaches.name == "", "Unnamed road")
    return (own + " at " + other).fillna(approaches.name)
