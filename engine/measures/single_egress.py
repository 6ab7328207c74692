"""Finds the neighbourhoods that have only one way out, as California's SB 99 asks."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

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
from ..inputs.hazard.zones import hazard_of, risk_layer
from ..inputs.population.homes import Homes
from ..inputs.population.place import place_people
from ..inputs.population.settings import PopulationSettings
from ..inputs.streets import OFF_NET_M, Streets

_OUTSIDE = -1  # the root of the dominator tree: a node that stands for everywhere beyond the exits
_MIN_LOOP_NODES = 3

# The tuning constants below are judgements.
# A road that this share of a neighbourhood's homes must take is part of its way out. A lower share finds bottlenecks
# deeper inside, though fewer of its vehicles pass them.
_MAIN_WAY_SHARE = 0.8
# With no population to go by, the least length of street to list. A lower limit lists more short cul-de-sacs.
_MIN_STREET_KM = 0.5
# A neighbourhood this near the edge of the road data may have a way out beyond it. A larger distance flags more.
_AT_EDGE_M = NEAR_EDGE_M / 5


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


class _Neighbourhood(NamedTuple):
    """The fields of a neighbourhood's row. Its way out is measured at the narrowest point."""

    node: int  # the id of the junction that every way out passes
    name: str  # of the streets that lead to that junction
    households: float
    vehicles: float
    exit_lanes: int
    veh_lane: float  # vehicles for each exit lane
    least_min: float  # the time that the vehicles take to pass at capacity
    street_km: float
    guessed: int  # 1 if the exit lanes are a guess
    at_edge: int  # 1 if it lies at the edge of the road data


@dataclass(frozen=True)
class _DominatorTree:
    """A node dominates another if every way out from that other passes it."""

    parent: dict[int, int]  # each node's nearest dominator; `_OUTSIDE` if it has none
    order: list[int]  # the nodes that have a way out, depth first
    node_count: int

    @classmethod
    def of(cls, streets: Streets, usable: BoolArray, exits: IntArray) -> _DominatorTree:
        """The tree is grown from outside, against the direction of the usable links."""
        import networkx as nx  # imported here, so that other commands do not wait for it

        inward = zip(streets.head[usable].tolist(), streets.tail[usable].tolist(), strict=True)
        to_exits = [(_OUTSIDE, node) for node in exits.tolist()]
        dominators = nx.immediate_dominators(nx.DiGraph([*inward, *to_exits]), _OUTSIDE)
        parent = {node: dominator for node, dominator in dominators.items() if node != _OUTSIDE}
        tree = nx.DiGraph([(dominator, node) for node, dominator in parent.items()])
        order = [node for node in nx.dfs_preorder_nodes(tree, _OUTSIDE) if node != _OUTSIDE]
        return cls(parent, order, streets.node_count)

    def gateways(self) -> IntArray:
        """Each node's outermost dominator; the node itself if it has none, and -1 if it has no way out."""
        gateway = np.full(self.node_count, -1)
        for node in self.order:
            parent = self.parent[node]
            gateway[node] = node if parent == _OUTSIDE else gateway[parent]
        return gateway

    def subtree_totals(self, values: FloatArray) -> FloatArray:
        """For each node, its own value plus those of all the nodes that it dominates."""
        totals = values.copy()
        for node in reversed(self.order):
            parent = self.parent[node]
            if parent != _OUTSIDE:
                totals[parent] += totals[node]
        return totals

    def dominates(self, nodes: IntArray, others: IntArray) -> BoolArray:
        """Whether each of `nodes` dominates its counterpart in `others`. No node dominates itself."""
        # In depth-first order, the nodes that one dominates come straight after it.
        position = np.zeros(self.node_count)
        position[self.order] = np.arange(len(self.order))
        subtree_end = position + self.subtree_totals(np.ones(self.node_count))
        return (position[others] > position[nodes]) & (position[others] < subtree_end[nodes])


def single_egress(area: Area, settings: EgressSettings, progress: Progress) -> SingleEgress:
    """The neighbourhoods whose every way out passes one junction."""
    streets = Streets(area.links if area.risk is not None else area.links.assign(level=1))
    links = streets.links
    is_open = links.cap_vph.to_numpy() > 0
    public = is_open & (links.private.to_numpy() == 0)
    exits = _wider_network(streets, public) if area.exits is None else streets.nodes(area.exits.node.to_numpy())
    # A gated road is a way out only for those who have no public one.
    lacks_public_way = np.isinf(streets.towards(exits, public).cost)
    usable = public | (is_open & lacks_public_way[streets.tail])
    has_way_out = np.isfinite(streets.towards(exits, usable).cost)
    link_households = _households(streets, area, has_way_out, settings.demand, progress)

    progress.step(60, "Finding the neighbourhoods with one way out")
    found = list(_neighbourhoods(streets, usable & has_way_out[streets.head], exits, link_households, settings))
    fields = pd.DataFrame([row for row, _ in found], columns=list(_Neighbourhood._fields))
    table = gpd.GeoDataFrame(fields, geometry=[shape for _, shape in found], crs=links.crs)
    table = table.astype({"node": np.int64}).sort_values(["veh_lane", "street_km"], ascending=False, ignore_index=True)
    cut_off_households = float(np.nansum(link_households[~has_way_out[streets.tail]]))
    return SingleEgress(table, cut_off_households)


def _wider_network(streets: Streets, public: BoolArray) -> IntArray:
    """With no hazard, a way out leads to these nodes: the largest set of streets that no one junction divides."""
    import networkx as nx  # imported here, so that other commands do not wait for it

    graph = nx.Graph(list(zip(streets.tail[public].tolist(), streets.head[public].tolist(), strict=True)))
    largest = max(nx.biconnected_components(graph), key=len, default=())
    if len(largest) < _MIN_LOOP_NODES:
        raise InputError(
            "These roads have no loop to count as the wider network. Give a hazard, whose exits then count."
        )
    return np.array(sorted(largest))


def _households(
    streets: Streets, area: Area, has_way_out: BoolArray, settings: PopulationSettings, progress: Progress
) -> FloatArray:
    """The households on each link; NaN with no population."""
    if not settings.is_given:
        progress.warn(
            "With no population, neighbourhoods are listed by their length of street, and without households."
        )
        return np.full(len(streets.links), np.nan)
    bands = area.risk
    if bands is None:  # with no hazard, one band covers all the roads
        bands = risk_layer([streets.outline.buffer(OFF_NET_M)], [np.nan], [""], streets.links.crs)
    homes = Homes(streets, has_way_out, hazard_of(bands))
    placed = place_people(homes, bands, settings, progress)
    off_net = placed.off_net.people.sum()
    if off_net >= 0.5:
        progress.warn(f"{off_net:,.0f} people are over 1 km from any street in the road data, and are not counted.")
    return placed.people / settings.households.people_per_household


def _neighbourhoods(
    streets: Streets, usable: BoolArray, exits: IntArray, link_households: FloatArray, settings: EgressSettings
) -> Iterator[tuple[_Neighbourhood, shapely.Geometry]]:
    """Each connected set of streets whose every way out passes one junction, its gateway; and the set's shape.

    Args:
        streets: All the links.
        usable: The links that may be part of a way out.
        exits: The nodes at which a way out ends.
        link_households: The households on each link; NaN with no population.
        settings: The smallest neighbourhood to list, and the vehicles of a household.
    """
    links = streets.links
    tail = streets.tail
    head = streets.head
    usable = usable & ~np.isin(tail, exits)
    tree = _DominatorTree.of(streets, usable, exits)
    gateway = tree.gateways()
    behind_gateway = (gateway >= 0) & (gateway != np.arange(streets.node_count))
    internal = usable & behind_gateway[tail] & behind_gateway[head] & (gateway[tail] == gateway[head])
    neighbourhood_of_node = components(streets.node_count, tail[internal], head[internal])

    # A two-way street counts once, at an end that is behind the gateway. With no population it counts by its length.
    is_first_of_road = streets.road == np.arange(len(links))
    counted = is_first_of_road & (behind_gateway[tail] | behind_gateway[head]) & (links.level.to_numpy() > 0)
    home_node = np.where(behind_gateway[tail], tail, head)
    weight = np.where(np.isnan(link_households), links.length_m, link_households) * counted
    node_weight = np.asarray(np.bincount(home_node, weight, streets.node_count), np.float64)
    weight_behind = tree.subtree_totals(node_weight)

    # A link into the streets behind its own start leads nowhere: its traffic has to come back.
    outbound = usable & behind_gateway[tail] & ~tree.dominates(tail, head)
    outbound_of = defaultdict(list)
    for link in np.flatnonzero(outbound).tolist():
        outbound_of[neighbourhood_of_node[tail[link]]].append(link)

    data_edge = streets.outline.boundary
    counted_links = pd.Series(np.flatnonzero(counted))
    for label, rows in counted_links.groupby(neighbourhood_of_node[home_node[counted]]):
        households = link_households[rows].sum()
        street_km = links.length_m.to_numpy()[rows].sum() / 1000
        if households < settings.least_households or (np.isnan(households) and street_km < _MIN_STREET_KM):
            continue

        # The way out is narrowest either into the gateway, or out of a junction that most of the homes must pass.
        ways_out = np.array(outbound_of[label])
        gateway_node = gateway[tail[ways_out[0]]]
        into_gateway = links.iloc[ways_out[head[ways_out] == gateway_node]]
        main_way = ways_out[weight_behind[tail[ways_out]] >= _MAIN_WAY_SHARE * weight[rows].sum()]
        out_of_junctions = [links.iloc[main_way[tail[main_way] == node]] for node in np.unique(tail[main_way])]
        narrowest = min([into_gateway, *out_of_junctions], key=lambda cut: cut.cap_vph.sum())

        vehicles = households * settings.demand.households.vehicles_per_household
        exit_lanes = int(narrowest.lanes.sum())
        shape = shapely.multilinestrings(streets.lines[rows])
        neighbourhood = _Neighbourhood(
            node=streets.node_id[gateway_node],
            name=listed(into_gateway.name, 2),
            households=households,
            vehicles=vehicles,
            exit_lanes=exit_lanes,
            veh_lane=vehicles / max(exit_lanes, 1),
            least_min=60 * vehicles / narrowest.cap_vph.sum(),
            street_km=street_km,
            guessed=int(narrowest.guessed.any()),
            at_edge=int(data_edge.dwithin(shape, _AT_EDGE_M)),
        )
        yield neighbourhood, shape
