"""Finds the neighbourhoods that have only one way out, as California's SB 99 asks."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from .area import Area
from .arrays import BoolArray, FloatArray, IntArray
from .errors import InputError
from .flows.shortest import components
from .hazard.safety import NEAR_EDGE_M
from .hazard.zones import risk_layer
from .layers.words import counted, duration, listed
from .options import Options
from .population.homes import OFF_NET_M, Homes
from .population.place import place_people
from .progress import Progress
from .streets import Streets

_OUTSIDE = -1
_MOST_OF_THEM = 0.8  # of a neighbourhood's homes: a road that so many must take is part of its way out
_LEAST_KM = 0.5  # of street, where there is no population to go by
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


def single_egress(area: Area, options: Options, progress: Progress) -> tuple[gpd.GeoDataFrame, list[str]]:
    """The neighbourhoods, with most vehicles for each lane first; and what they come to, in words."""
    streets = Streets(area.links if area.risk is not None else area.links.assign(level=1))
    links, open_ = streets.links, streets.links.cap_vph.to_numpy() > 0
    public = open_ & (links.private.to_numpy() == 0)
    ends = _core(streets, public) if area.exits is None else streets.nodes(area.exits.node.to_numpy())
    # A gated road is a way out only for those who have no public one.
    usable = public | (open_ & np.isinf(streets.towards(ends, public).cost)[streets.tail])
    has_way = np.isfinite(streets.towards(ends, usable).cost)
    homes = _households(streets, area, has_way, options, progress)
    progress.step(60, "Finding the neighbourhoods with one way out")
    found = list(_neighbourhoods(streets, usable & has_way[streets.head], ends, homes, options))
    table = gpd.GeoDataFrame(
        pd.DataFrame([row[:-1] for row in found], columns=_FIELDS), geometry=[row[-1] for row in found], crs=links.crs
    )
    table = table.astype({"node": np.int64}).sort_values(["veh_lane", "street_km"], ascending=False, ignore_index=True)
    cut_off = float(np.nansum(homes[~has_way[streets.tail]]))
    return table, list(_answer(table, cut_off, options))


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


def _households(streets: Streets, area: Area, has_way: BoolArray, options: Options, progress: Progress) -> FloatArray:
    """On each link; NaN with no population."""
    if not (options.population or options.people or options.from_buildings):
        progress.warn(
            "With no population, neighbourhoods are listed by their length of street, and without households."
        )
        return np.full(len(streets.links), np.nan)
    bands = (
        risk_layer([streets.outline.buffer(OFF_NET_M)], [np.nan], [""], streets.links.crs)
        if area.risk is None
        else area.risk
    )
    placed = place_people(Homes(streets, has_way, bands.union_all()), bands, options, progress)
    if (beyond := placed.off_net.people.sum()) >= 0.5:
        progress.warn(f"{beyond:,.0f} people are over 1 km from any street in the road data, and are not counted.")
    return placed.people / options.people_per_household


def _neighbourhoods(
    streets: Streets, usable: BoolArray, ends: IntArray, homes: FloatArray, options: Options
) -> Iterator[tuple[Any, ...]]:
    """Each is a connected set of streets whose every way out passes one junction: its dominator, seen from outside."""
    import networkx as nx

    links, tail, head = streets.links, streets.tail, streets.head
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
    under, size, place = (
        np.bincount(home_node, weight, streets.node_count),
        np.ones(streets.node_count),
        np.zeros(streets.node_count),
    )
    place[order] = np.arange(len(order))
    for node in reversed(order):
        if above[node] != _OUTSIDE:
            under[above[node]] += under[node]
            size[above[node]] += size[node]
    outward = usable & behind[tail] & ~((place[head] > place[tail]) & (place[head] < place[tail] + size[tail]))
    leaving, edge = defaultdict(list), streets.outline.boundary
    for link in np.flatnonzero(outward).tolist():
        leaving[part[tail[link]]].append(link)
    for label, rows in pd.Series(np.flatnonzero(own)).groupby(part[home_node[own]]):
        households, km = homes[rows].sum(), links.length_m.to_numpy()[rows].sum() / 1000
        if households < options.least_households or (np.isnan(households) and km < _LEAST_KM):
            continue
        out = np.array(leaving[label])
        node, trunk = gate[tail[out[0]]], out[under[tail[out]] >= _MOST_OF_THEM * weight[rows].sum()]
        cuts = [
            links.iloc[cut]
            for cut in (out[head[out] == node], *(trunk[tail[trunk] == n] for n in np.unique(tail[trunk])))
        ]
        narrowest, vehicles = min(cuts, key=lambda cut: cut.cap_vph.sum()), households * options.vehicles_per_household
        shape, lanes = shapely.multilinestrings(streets.lines[rows]), int(narrowest.lanes.sum())
        figures = (households, vehicles, lanes, vehicles / max(lanes, 1), 60 * vehicles / narrowest.cap_vph.sum(), km)
        doubts = (int(narrowest.guessed.any()), int(edge.dwithin(shape, NEAR_EDGE_M / 5)))
        yield streets.node_id[node], listed(cuts[0].name, 2), *figures, *doubts, shape


def _answer(table: pd.DataFrame, cut_off: float, options: Options) -> Iterator[str]:
    if not len(table):
        yield f"No neighbourhood of {options.least_households:g} households or more has only one way out."
    elif table.households.isna().all():
        yield f"{counted(len(table), 'neighbourhood has', 'neighbourhoods have')} only one way out."
    else:
        worst = table.iloc[0]
        yield (
            f"{counted(len(table), 'neighbourhood', 'neighbourhoods')} of {options.least_households:g} households or "
            f"more have only one way out: {table.households.sum():,.0f} households in all."
        )
        yield (
            f"The worst leaves by {worst['name']}: {worst.veh_lane:,.0f} vehicles for each lane, which take at least "
            f"{duration(worst.least_min)}."
        )
    if at_edge := int(table.at_edge.sum()):
        yield f"{at_edge:,} of them touch the edge of the road data, and may have another way beyond it."
    if cut_off >= 0.5:
        yield f"{cut_off:,.0f} more households have no way out at all in the road data."
