"""The layer of junctions, with the traffic that a plan sends through each."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd

from ...model.plan import Plan


def junction_layer(junctions: gpd.GeoDataFrame, plan: Plan | None) -> gpd.GeoDataFrame:
    """The junctions with the `vehicles` that drive into each node; empty where there is no plan."""
    if plan is None:
        return junctions.assign(vehicles=np.nan)
    net = plan.scenario.network
    arriving = pd.Series(plan.arc_vehicles).groupby(net.node_id[net.head]).sum()
    return junctions.assign(vehicles=arriving.reindex(junctions.node, fill_value=0.0).to_numpy())
