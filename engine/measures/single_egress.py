"""Finds the neighbourhoods that have only one way out, as California's SB 99 asks."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ..core.arrays import BoolArray, FloatArray, IntArray
from ..core.errors import InputError
from ..core.progress import Progress
from ..core.words import listed
from ..graph.shortest import components
from ..inputs.area import Area
from ..inputs.hazard.safety import NEAR_EDGE_M
from ..inputs.hazard.zones import risk_layer
from ..inputs.population.homes import Homes
from ..inputs.population.place import place_people
from ..inputs.population.settings import PopulationSettings
from ..inputs.streets import OFF_NET_M, Streets

_OUTSIDE = -1
_MAIN_WAY_SHARE = 0.8  # of a neighbourhood's homes: a road that so many must take is part of its way out
_MIN_KM = 0.5  # of street, where there is no population to go by
_FIELDS = [
    "node",
    "name",
    "households",
    "vehicles",
    "exit_lanes",
    "veh_lane",
    "least_min",
    "street_km",
    "guessed",
    "at_edge",
]


@dataclass(frozen=True)
class EgressSettings:
    """The smallest neighbourhood to list, and where the count of households comes from."""

    least_households: float
    demand: PopulationSettings


@dataclass(frozen=True)
class SingleEgress:
    """What the search found."""

    neighbourhoods: gpd.GeoDataFrame  # with most vehicles for each exit lane first
    cut_off_households: float  # those with no way out at all


def single_egress(area: Area, settings: EgressSettings, progress: Progress) -> SingleEgress:
    """The neighbourhoods whose every way out passes one junction."""
    streets = Streets(area.links if area.risk is not None else area.links.assign(level=1))
    links = streets.links
    open_ = streets.links.cap_vph.to_numpy() > 0
    public = open_ & (links.private.to_numpy() == 0)
    ends = _core(streets, public) if area.exits is None else streets.nodes(area.exits.node.to_numpy())
    # A gated road is a way out only for those who have no public one.
    usable = public | (open_ & np.isinf(streets.towards(ends, public).cost)[streets.tail])
    has_way = np.isfinite(streets.towards(ends, usable).cost)
    homes = _households(streets, area, has_way, settings.demand, progress)
    progress.step(60, "Finding the neighbourhoods with one way out")
    found = list(_neighbourhoods(streets, usable & has_way[streets.head], ends, homes, settings))
    table = gpd.GeoDataFrame(
        pd.DataFrame([row[:-1] for row in found], columns=_FIELDS), geometry=[row[-1] for row in found], crs=links.crs
    )
    table = table.astype({"node": np.int64}).sort_values(["veh_lane", "street_km"], ascending=False, ignore_index=True)
    cut_off = float(np.nansum(homes[~has_way[streets.tail]]))
    return SingleEgress(table, cut_off)


def _core(streets: Streets, public: BoolArray) -> IntArray:
    """With no hazard, a way out leads to the largest set of streets that no one junction divides."""
    import networkx as nx  # which other commands do not wait for

    graph = nx.Graph(list(zip(streets.tail[public].tolist(), streets.head[public].tolist(), strict=True)))
    core = max(nx.biconnected_components(graph), key=len, default=())
    if len(core) < 3:
        raise InputError(
            "These roads have no loop to count as the wider network. Give a hazard, whose exits then count."
        )
    return np.array(sorted(core))


def _households(
    streets: Streets, area: Area, has_way: BoolArray, settings: PopulationSettings, progress: Progress
) -> FloatArray:
    """On each link; NaN with no population."""
    if not settings.is_given:
        progress.warn(
            "With no population, neighbourhoods are listed by their length of street, and without households."
        )
        return np.full(len(streets.links), np.nan)
    bands = (
        risk_layer([streets.outline.buffer(OFF_NET_M)], [np.nan], [""], streets.links.crs)
        if area.risk is None
        else area.risk
    )
    placed = place_people(Homes(streets, has_way, bands.union_all()), bands, settings, progress)
    if (beyond := placed.off_net.people.sum()) >= 0.5:
        progress.warn(f"{beyond:,.0f} people are over 1 km from any street in the road data, and are not counted.")
    return placed.people / settings.households.people_per_household


def _neighbourhoods(
    streets: Streets, usable: BoolArray, ends: IntArray, homes: FloatArray, settings: EgressSettings
) -> Iterator[tuple[Any, ...]]:
    """Each is a connected set of streets whose every way out passes one junction: its dominator, seen from outside."""
    import networkx as nx

    links = streets.links
    tail = streets.tail
    head = streets.head
    usable = usable & ~np.isin(tail, ends)
    graph = nx.DiGraph(
        [*zip(head[usable].tolist(), tail[usable].tolist(), strict=True), *((_OUTSIDE, end) for end in ends.tolist())]
    )
    above = {node: parent for node, parent in nx.immediate_dominators(graph, _OUTSIDE).items() if node != _OUTSIDE}
    order = list(nx.dfs_preorder_nodes(nx.DiGraph([(parent, node) for node, parent in above.items()]), _OUTSIDE))[1:]
    gate = np.full(streets.node_count, -1)
    for node in order:
        gate[node] = node if above[node] == _OUTSIDE else gate[above[node]]
    behind = (gate >= 0) & (gate != np.arange(streets.node_count))
    inner = usable & behind[tail] & behind[head] & (gate[tail] == gate[head])
    part = components(streets.node_count, tail[inner], head[inner])

    own = (streets.road == np.arange(len(links))) & (behind[tail] | behind[head]) & (links.level.to_numpy() > 0)
    home_node = np.where(behind[tail], tail, head)
    weight = np.where(np.isnan(homes), links.length_m, homes) * own
    under = np.bincount(home_node, weight, streets.node_count)
    size = np.ones(streets.node_count)
    place = np.zeros(streets.node_count)
    place[order] = np.arange(len(order))
    for node in reversed(order):
        if above[node] != _OUTSIDE:
            under[above[node]] += under[node]
            size[above[node]] += size[node]
    outward = usable & behind[tail] & ~((place[head] > place[tail]) & (place[head] < place[tail] + size[tail]))
    leaving = defaultdict(list)
    edge = streets.outline.boundary
    for link in np.flatnonzero(outward).tolist():
        leaving[part[tail[link]]].append(link)
    for label, rows in pd.Series(np.flatnonzero(own)).groupby(part[home_node[own]]):
        households = homes[rows].sum()
        km = links.length_m.to_numpy()[rows].sum() / 1000
        if households < settings.least_households or (np.isnan(households) and km < _MIN_KM):
            continue
        out = np.array(leaving[label])
        node = gate[tail[out[0]]]
        trunk = out[under[tail[out]] >= _MAIN_WAY_SHARE * weight[rows].sum()]
        cuts = [
            links.iloc[cut]
            for cut in (out[head[out] == node], *(trunk[tail[trunk] == n] for n in np.unique(tail[trunk])))
        ]
        narrowest = min(cuts, key=lambda cut: cut.cap_vph.sum())
        vehicles = households * settings.demand.households.vehicles_per_household
        shape = shapely.multilinestrings(streets.lines[rows])
        lanes = int(narrowest.lanes.sum())
        figures = (households, vehicles, lanes, vehicles / max(lanes, 1), 60 * vehicles / narrowest.cap_vph.sum(), km)
        doubts = (int(narrowest.guessed.any()), int(edge.dwithin(shape, NEAR_EDGE_M / 5)))
        yield streets.node_id[node], listed(cuts[0].name, 2), *figures, *doubts, shape
