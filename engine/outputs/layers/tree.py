"""The layers of a T-InFO plan: the tree, and the rate to hold each ramp to."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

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

# A period's steady rate may run ahead of the plan, or behind it, by this many minutes of the ramp's peak flow or by
# this many vehicles, whichever is more, but never by over this share of the ramp's total. With less, an officer has
# more changes of rate to make. With more, the ramp strays further from the plan. All three are judgements.
_ALLOWANCE_MIN = 0.5
_ALLOWANCE_VEHICLES = 3.0
_MAX_ALLOWANCE_SHARE = 0.25
# Time is stretched by this factor when a cumulative curve is simplified. The curve is then so flat that a point's
# distance from it is a number of vehicles.
_TIME_STRETCH = 1e6
_TOLERANCE = 1e-9  # a period that releases no more than this share of a ramp's vehicles is a pause


class _MeteringRow(NamedTuple):
    """One period at one ramp. `vehicles`, `peak_vph` and `label` are of the ramp as a whole."""

    node: int
    street: str
    period: int
    start_min: float
    end_min: float
    rate_vph: float
    vehicles: float
    peak_vph: float
    label: str
    order: str


def tree_layer(streets: Streets, tree: Tree) -> gpd.GeoDataFrame:
    """The tree's links, drawn in the direction of travel."""
    net = tree.scenario.network
    link_ids = net.link_id[tree.arc]
    has_parent = tree.parent >= 0
    group_of_level = Levels.of(tree, np.zeros(len(link_ids))).groups()
    fields = pd.DataFrame(
        {
            "parent_id": pd.Series(link_ids[tree.parent], dtype="Int64").where(has_parent),
            "level": tree.level,
            "raised": (tree.level > net.level[tree.arc]).astype(int),
            "tcap_vph": tree.t_cap_vph,
            "split": tree.splits(tree.t_cap_vph),
            "t_bottle": tree.t_bottleneck.astype(int),
            "group_id": group_of_level[tree.fine_level - 1],
        }
    )
    return arc_layer(streets, net, tree.arc[tree.is_road]).join(fields[tree.is_road].reset_index(drop=True))


def metering_layer(streets: Streets, control: TreeControl) -> gpd.GeoDataFrame:
    """A row for each ramp and period. Every vehicle is released once."""
    net = control.tree.scenario.network
    arc_names = list(arc_layer(streets, net, np.arange(net.arc_count)).name)
    arc_names.append("")  # at index -1, for vehicles that live at the ramp and come from no street
    intervals_at = defaultdict(list)
    for release in control.releases:
        if len(release.intervals):
            node = int(streets.nodes(net.node_id[release.node]))
            street = arc_names[release.arc] or streets.node_name[node]
            intervals_at[node, street].append(release.intervals)

    rows: list[_MeteringRow] = []
    for (node, street), intervals in intervals_at.items():
        rows += _ramp_rows(node, street, _steady_periods(np.concatenate(intervals)))
    table = pd.DataFrame(rows, columns=list(_MeteringRow._fields))
    return streets.points(table.node.to_numpy(np.int64), **table.drop(columns="node"))


def _ramp_rows(node: int, street: str, periods: FloatArray) -> Iterator[_MeteringRow]:
    """The rows of one ramp. Its label on the map gives the period that releases the most vehicles."""
    start_min, end_min, rate_vph = periods.T
    duration_min = end_min - start_min
    vehicles = float(rate_vph @ duration_min) / 60
    peak_vph = rate_vph.max()
    busiest = np.argmax(rate_vph * duration_min)
    label = f"{rate_vph[busiest]:,.0f} veh/h, {clock(start_min[busiest])} to {clock(end_min[busiest])}"
    if len(periods) > 1:
        label += f" (1 of {len(periods)} rates)"

    name = street or "this street"
    for period, (start, end, rate) in enumerate(periods, 1):
        order = f"Hold {name} to {rate:,.0f} vehicles an hour from {clock(start)} until {clock(end)}"
        yield _MeteringRow(node, street, period, start, end, rate, vehicles, peak_vph, label, order)


def _steady_periods(intervals: FloatArray) -> FloatArray:
    """A few periods of steady flow, whose cumulative curve stays close to that of the intervals and ends at its total.

    Both have rows of start (min), end (min) and rate (veh/h). The intervals may overlap.
    """
    minutes, minute_index = np.unique(intervals[:, :2], return_inverse=True)
    if len(minutes) < 2:
        return intervals[:1]
    # Each interval adds its rate at its start, and takes it away at its end.
    steps_vph = intervals[:, 2:] * (1, -1)
    change_vph = np.bincount(minute_index.ravel(), steps_vph.ravel())
    rate_vph = np.cumsum(change_vph)[:-1].clip(min=0)
    released = np.r_[0, np.cumsum(rate_vph * np.diff(minutes) / 60)]

    allowance = max(_ALLOWANCE_VEHICLES, rate_vph.max() * _ALLOWANCE_MIN / 60)
    allowance = min(allowance, released[-1] * _MAX_ALLOWANCE_SHARE)
    curve = shapely.linestrings(minutes * _TIME_STRETCH, released)
    simplified = shapely.simplify(curve, allowance, preserve_topology=False)  # Douglas-Peucker
    minutes, released = (shapely.get_coordinates(simplified) / (_TIME_STRETCH, 1)).T

    period_vehicles = np.diff(released)
    periods = np.c_[minutes[:-1], minutes[1:], 60 * period_vehicles / np.diff(minutes)]
    return np.asarray(periods[period_vehicles > _TOLERANCE * released[-1]])
