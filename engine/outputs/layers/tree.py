"""The layers of a T-InFO plan: the tree, and the rate to hold each ramp to."""

from __future__ import annotations

from collections import defaultdict

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...core.arrays import FloatArray
from ...core.words import clock
from ...inputs.streets import Streets
from ...planners.tinfo.method import TreeControl
from ...planners.tinfo.pooled import Levels
from ...planners.tinfo.tree import Tree
from .plan import arc_layer

_SLACK_MIN = 0.5  # a period's steady rate runs ahead of the plan, or behind it, by at most this much of its flow
_SLACK_VEHICLES = 3.0


def tree_layer(streets: Streets, tree: Tree) -> gpd.GeoDataFrame:
    """The tree's links, drawn in the direction of travel."""
    net = tree.scenario.network
    ids = net.link_id[tree.arc]
    return arc_layer(streets, net, tree.arc).assign(
        parent_id=pd.Series(ids[tree.parent], dtype="Int64").where(tree.parent >= 0),
        level=tree.level,
        raised=(tree.level > net.level[tree.arc]).astype(int),
        tcap_vph=tree.t_cap_vph,
        split=tree.splits(tree.t_cap_vph),
        t_bottle=tree.t_bottleneck.astype(int),
        group_id=Levels.of(tree, np.zeros(len(ids))).groups()[tree.fine_level - 1],
    )


def metering_layer(streets: Streets, control: TreeControl) -> gpd.GeoDataFrame:
    """A row for each ramp and period. Every vehicle is released once."""
    net = control.tree.scenario.network
    names = [*arc_layer(streets, net, np.arange(net.arc_count)).name, ""]
    ramps = defaultdict(list)
    for release in control.releases:
        node = int(streets.nodes(net.node_id[release.node]))
        if len(release.intervals):
            ramps[node, names[release.arc] or streets.node_name[node]].append(release.intervals)
    rows = []
    for (node, street), intervals in ramps.items():
        periods = _steady_periods(np.concatenate(intervals))
        start_min, end_min, rate_vph = periods.T
        vehicles = float(rate_vph @ (end_min - start_min)) / 60
        busiest = np.argmax(rate_vph * (end_min - start_min))
        label = f"{rate_vph[busiest]:,.0f} veh/h, {clock(start_min[busiest])} to {clock(end_min[busiest])}"
        label += f" (1 of {len(periods)} rates)" * (len(periods) > 1)
        for period, (start, end, rate) in enumerate(periods, 1):
            order = (
                f"Hold {street or 'this street'} to {rate:,.0f} vehicles an hour from {clock(start)} until {clock(end)}"
            )
            rows.append((node, street, period, start, end, rate, vehicles, rate_vph.max(), label, order))
    fields = ["street", "period", "start_min", "end_min", "rate_vph", "vehicles", "peak_vph", "label", "order"]
    table = pd.DataFrame(rows, columns=["node", *fields])
    return streets.points(table.node.to_numpy(np.int64), **table[fields])


def _steady_periods(intervals: FloatArray) -> FloatArray:
    """Few periods whose running total stays close to that of the pieces, and ends at the same figure."""
    minutes, which = np.unique(intervals[:, :2], return_inverse=True)
    if len(minutes) < 2:
        return intervals[:1]
    rate_vph = np.cumsum(np.bincount(which.ravel(), (intervals[:, 2:] * (1, -1)).ravel()))[:-1].clip(min=0)
    released = np.r_[0, np.cumsum(rate_vph * np.diff(minutes) / 60)]
    slack = min(max(_SLACK_VEHICLES, rate_vph.max() * _SLACK_MIN / 60), released[-1] / 4)
    stretch = 1e6  # with time drawn out so far, the distance from the line is a number of vehicles
    line = shapely.simplify(shapely.linestrings(minutes * stretch, released), slack, preserve_topology=False)
    minutes, released = (shapely.get_coordinates(line) / (stretch, 1)).T
    periods = np.c_[minutes[:-1], minutes[1:], 60 * np.diff(released) / np.diff(minutes)]
    return np.asarray(periods[np.diff(released) > 1e-9 * released[-1]])
