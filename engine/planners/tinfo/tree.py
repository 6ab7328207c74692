"""The evacuation tree: routes that fork but never merge, and what each link can carry (So 2010, section 3.2)."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.arrays import BoolArray, FloatArray, IntArray
from ...model.assignment import min_cost_flow, shortest_horizon_min
from ...model.scenario import Scenario

# Against a main road of the same driving time. A higher cost keeps the tree to main roads, at the price of longer
# drives. It is a judgement.
SIDE_STREET_COST = 2.0
_SPLIT_TOLERANCE = 0.02  # a fork's fixed splits may miss 1 by this much, so that three shares of 0.33 will do
_FLOW_TOLERANCE = 1e-3
_MIN_DIVISOR = 1e-300  # keeps the splits at 0, not NaN, where no branch of a fork has capacity


class CapacityPeriod(NamedTuple):
    """The capacities and splits of a tree's links, from one minute until the next period."""

    start_min: float
    cap_vph: FloatArray
    split: FloatArray


@dataclass(frozen=True)
class Tree:
    """A forest of the network's arcs. Its links are numbered with every parent before its children."""

    scenario: Scenario
    arc: IntArray  # the network's arc for each link
    parent: IntArray  # the upstream link; -1 at a root
    fixed: FloatArray | None = None  # the splits that drivers choose for themselves; NaN where they can be told
    onward: dict[int, IntArray] = field(default_factory=dict)  # the roads past the exits that each connector stands for
    planned: FloatArray | None = None  # the vehicles that are to go from its parent to each link, if forks split so

    @classmethod
    def from_parent_arcs(cls, scenario: Scenario, parent_arc: dict[int, int]) -> Tree:
        """The tree in which each arc follows its `parent_arc`, -1 at a root. Parents must come before children."""
        link_of = {arc: link for link, arc in enumerate(parent_arc)}
        link_of[-1] = -1
        parents = [link_of[arc] for arc in parent_arc.values()]
        return cls(scenario, np.array(list(parent_arc), np.int64), np.array(parents, np.int64))

    @cached_property
    def children(self) -> list[list[int]]:
        """The links that follow each link."""
        children: list[list[int]] = [[] for _ in self.arc]
        for link in np.flatnonzero(self.parent >= 0).tolist():
            children[self.parent[link]].append(link)
        return children

    @property
    def cap_vph(self) -> FloatArray:
        return self.scenario.network.cap_vph[self.arc]

    @cached_property
    def t_cap_vph(self) -> FloatArray:
        return self.t_capacities(self.cap_vph)

    def t_capacities(self, cap_vph: FloatArray) -> FloatArray:
        """Largest flow (veh/h) each link can send to safety with no queue downstream (eq. 3.1)."""
        t_cap = cap_vph.tolist()
        for link in reversed(range(len(t_cap))):
            branches = self.children[link]
            if branches:
                t_cap[link] = min(t_cap[link], sum(t_cap[branch] for branch in branches))
        return np.array(t_cap, np.float64)

    def splits(self, t_cap_vph: FloatArray) -> FloatArray:
        """The share of its parent's flow that each link takes (eq. 3.6); 1 at a root."""
        weight = t_cap_vph
        if self.planned is not None:
            planned = self.planned * t_cap_vph / np.maximum(self.t_cap_vph, _MIN_DIVISOR)  # less on a narrowed branch
            weight = np.where(self._sum_over_siblings(planned) > _MIN_DIVISOR, planned, t_cap_vph)
        if self.fixed is not None:
            # The branches without a fixed split divide what the others leave, by t-capacity.
            is_only_child = np.bincount(self.parent + 1)[self.parent + 1] == 1
            is_controlled = np.isnan(self.fixed) | is_only_child
            fixed_share = self._sum_over_siblings(np.where(is_controlled, 0, self.fixed))
            controlled_share = (1 - fixed_share).clip(min=0)
            controlled_vph = self._sum_over_siblings(np.where(is_controlled, t_cap_vph, 0))
            weight = np.where(is_controlled, controlled_share * t_cap_vph / controlled_vph, self.fixed)
            weight = np.where(t_cap_vph > 0, weight, 0.0)  # nobody takes a closed branch
        return np.where(self.parent < 0, 1.0, weight / self._sum_over_siblings(weight))

    def unbalanced_forks(self) -> list[int]:
        """The links after which the fixed splits come to over 1, or are all given and come to less."""
        if self.fixed is None:
            return []
        unbalanced = []
        for link, branches in enumerate(self.children):
            if len(branches) > 1:
                shares = self.fixed[branches]
                too_much = np.nansum(shares) > 1 + _SPLIT_TOLERANCE
                too_little = shares.sum() < 1 - _SPLIT_TOLERANCE  # false if any share is NaN
                if too_much or too_little:
                    unbalanced.append(link)
        return unbalanced

    def _sum_over_siblings(self, values: FloatArray) -> FloatArray:
        """For each link, the total over all links with the same parent, itself included. It is never quite 0."""
        fork = self.parent + 1  # the roots share fork 0
        totals = np.bincount(fork, values, len(self.arc) + 1)
        return np.maximum(totals[fork], _MIN_DIVISOR)

    def periods(self, full_shelters: IntArray) -> list[CapacityPeriod]:
        """A period from minute 0 and from each change in a link's capacity. Links into full shelters have none."""
        reductions = self.scenario.reductions
        reduced_link = pd.Index(self.arc).get_indexer(reductions.arc)
        on_tree = reduced_link >= 0
        changes_min = np.r_[0, reductions.start_min[on_tree], reductions.end_min[on_tree]].clip(min=0)
        ends_at_full = np.isin(self.scenario.network.head[self.arc], full_shelters)
        periods = []
        for minute in np.unique(changes_min[np.isfinite(changes_min)]):
            cap_vph = np.where(ends_at_full, 0.0, self.cap_vph)
            in_force = on_tree & (reductions.start_min <= minute) & (reductions.end_min > minute)
            cap_vph[reduced_link[in_force]] *= reductions.factor[in_force]
            split = self.splits(self.t_capacities(cap_vph))
            periods.append(CapacityPeriod(float(minute), cap_vph, split))
        return periods

    @property
    def t_bottleneck(self) -> BoolArray:
        """The most upstream link of each run whose own capacity sets the t-capacity."""
        binds = self.t_cap_vph >= self.cap_vph
        return np.asarray(binds & ((self.parent < 0) | ~binds[self.parent]))

    @cached_property
    def level(self) -> IntArray:
        """Each link's risk band, raised to the worst that lies downstream of it."""
        level = self.scenario.network.level[self.arc]
        for link in np.flatnonzero(self.parent >= 0)[::-1]:
            level[self.parent[link]] = max(level[self.parent[link]], level[link])
        return level

    @cached_property
    def fine_level(self) -> IntArray:
        """The risk at each link's start, from 1 and never equal: by band, then by the longest drive to safety."""
        own_min = self.scenario.network.time_min[self.arc]
        onward_min = own_min.copy()
        for link in np.flatnonzero(self.parent >= 0)[::-1]:
            parent = self.parent[link]
            onward_min[parent] = max(onward_min[parent], own_min[parent] + onward_min[link])
        count = len(self.arc)
        children_first = -np.arange(count)  # breaks ties
        safest_first = np.lexsort((children_first, onward_min, self.level))
        fine_level = np.empty(count, np.int64)
        fine_level[safest_first] = np.arange(1, count + 1)
        return fine_level

    @property
    def is_road(self) -> BoolArray:
        """The links that are roads, and not connectors on from an exit."""
        return np.asarray(~self.scenario.network.past_exit[self.arc])

    def on_roads(self, arcs: IntArray) -> IntArray:
        """A path, with the roads in place of any connector at its end."""
        if not len(arcs) or arcs[-1] not in self.onward:
            return arcs
        return np.asarray(np.r_[arcs[:-1], self.onward[arcs[-1]]])

    def below(self, link: int) -> IntArray:
        """A link and all that lie downstream of it, parents first."""
        links = [link]
        for parent in links:  # the list grows as it is read
            links.extend(self.children[parent])
        return np.array(links)


def driving_cost_min(scenario: Scenario) -> FloatArray:
    """Driving time, with main roads preferred."""
    return np.asarray(scenario.network.time_min * np.where(scenario.network.main, 1.0, SIDE_STREET_COST))


def exit_nodes(scenario: Scenario) -> BoolArray:
    """The nodes at which a tree ends: those that are safe, or from which the roads past the exits lead on."""
    net = scenario.network
    is_exit = scenario.shelter_capacity > 0
    is_exit[net.tail[net.past_exit]] = True
    return np.asarray(is_exit)


def evacuation_tree(scenario: Scenario, *, pruned: bool = False) -> Tree:
    """From each exit of the min-cost flow, follow the heaviest inbound road upstream; other streets are ramps.

    Nobody may leave a tree, and its forks split by t-capacity, wherever people live. So if `pruned`, it is cut into
    corridors, wherever the flow needs some of a link's traffic to turn off.
    """
    net = scenario.network
    flow = min_cost_flow(scenario, driving_cost_min(scenario), shortest_horizon_min(scenario))
    is_safe = exit_nodes(scenario)
    is_connector = net.link_id == 0
    used = np.flatnonzero((flow > 0) & ~is_safe[net.tail] & ~is_connector)
    used = used[np.lexsort((flow[used], net.main[used]))]

    # The mainline into each junction. The last of `used` wins: a main road if there is one, and then the heaviest.
    folded = scenario.folded or scenario  # in which a junction is one node, whatever turns are banned there
    mainline = np.full(net.node_count, -1)
    mainline[folded.network.head[used]] = used
    banned = set(map(tuple, folded.banned_turns.tolist()))

    def upstream_of(arc: int) -> int:
        """The mainline before an arc; -1 if there is none, it turns illegally, or a main road becomes a side street."""
        upstream = int(mainline[folded.network.tail[arc]])
        leaves_main_roads = net.main[arc] and not net.main[upstream]
        if leaves_main_roads or (upstream, arc) in banned:
            return -1
        return upstream

    parent_arc: dict[int, int] = {}
    exit_arcs = used[is_safe[net.head[used]]]
    for arc in exit_arcs.tolist():
        branch = []  # from the exit upstream, until the mainline ends or meets the tree so far
        while arc >= 0 and arc not in parent_arc and arc not in branch:
            branch.append(arc)
            arc = upstream_of(arc)
        parent = -1 if arc in branch else arc  # a flow may pass a junction twice to get round a ban
        for child in reversed(branch):
            parent_arc[child] = parent
            parent = child
    return Tree.from_parent_arcs(scenario, _carrying(parent_arc, flow, is_safe[net.head]) if pruned else parent_arc)


def _carrying(parent_arc: dict[int, int], flow: FloatArray, is_last: BoolArray) -> dict[int, int]:
    """The arcs whose flow can all go on by their busiest branch. Every other branch becomes a root."""
    kept = set()
    busiest: dict[int, int] = {}  # the branch after each arc
    for arc, parent in reversed(parent_arc.items()):
        if is_last[arc] or (arc in busiest and flow[arc] <= flow[busiest[arc]] * (1 + _FLOW_TOLERANCE)):
            kept.add(arc)
            if parent not in busiest or flow[arc] > flow[busiest[parent]]:
                busiest[parent] = arc
    return {
        arc: parent if parent in kept and busiest[parent] == arc else -1
        for arc, parent in parent_arc.items()
        if arc in kept
    }
