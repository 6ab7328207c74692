"""The evacuation tree: routes that fork but never merge, and what each link can carry (So 2010, section 3.2)."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ...core.arrays import BoolArray, FloatArray, IntArray
from ...model.assignment import min_cost_flow, shortest_horizon_min
from ...model.scenario import Scenario

SIDE_STREET_COST = 2.0  # against a main road of the same driving time


@dataclass(frozen=True)
class Tree:
    """A forest of the network's arcs. Its links are numbered with every parent before its children."""

    scenario: Scenario
    arc: IntArray
    parent: IntArray  # the upstream link; -1 at a root
    fixed: FloatArray | None = None  # the splits that drivers choose for themselves; NaN where they can be told

    @cached_property
    def children(self) -> list[list[int]]:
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
            if branches := self.children[link]:
                t_cap[link] = min(t_cap[link], sum(t_cap[branch] for branch in branches))
        return np.array(t_cap, np.float64)

    def splits(self, t_cap_vph: FloatArray) -> FloatArray:
        """The share of its parent's flow that each link takes (eq. 3.6); 1 at a root."""
        weight = t_cap_vph
        if self.fixed is not None:
            told = np.isnan(self.fixed) | (np.bincount(self.parent + 1)[self.parent + 1] == 1)
            rest = (1 - self._of_siblings(np.where(told, 0, self.fixed))).clip(min=0)
            weight = np.where(told, rest * weight / self._of_siblings(weight * told), self.fixed) * (t_cap_vph > 0)
        return np.where(self.parent < 0, 1.0, weight / self._of_siblings(weight))

    def unbalanced_forks(self) -> list[int]:
        """The links after which the fixed splits come to over 1, or are all given and come to less."""
        if self.fixed is None:
            return []
        forks = [(link, self.fixed[branches]) for link, branches in enumerate(self.children) if len(branches) > 1]
        return [link for link, shares in forks if np.nansum(shares) > 1.02 or shares.sum() < 0.98]

    def _of_siblings(self, values: FloatArray) -> FloatArray:
        return np.maximum(np.bincount(self.parent + 1, values, len(self.arc) + 1)[self.parent + 1], 1e-300)

    def periods(self, full: IntArray) -> list[tuple[float, FloatArray, FloatArray]]:
        """Each minute at which a link's capacity changes, with the capacities and splits from then on."""
        reductions = self.scenario.reductions
        net = self.scenario.network
        link = pd.Index(self.arc).get_indexer(reductions.arc)
        minutes = np.r_[0, reductions.start_min[link >= 0], reductions.end_min[link >= 0]].clip(min=0)
        periods = []
        for minute in np.unique(minutes[np.isfinite(minutes)]):
            cap_vph = self.cap_vph * ~np.isin(net.head[self.arc], full)
            now = (link >= 0) & (reductions.start_min <= minute) & (reductions.end_min > minute)
            cap_vph[link[now]] *= reductions.factor[now]
            periods.append((float(minute), cap_vph, self.splits(self.t_capacities(cap_vph))))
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
        onward_min = self.scenario.network.time_min[self.arc]
        own_min = onward_min.copy()
        for link in np.flatnonzero(self.parent >= 0)[::-1]:
            above = self.parent[link]
            onward_min[above] = max(onward_min[above], own_min[above] + onward_min[link])
        fine = np.empty(len(self.arc), np.int64)
        fine[np.lexsort((-np.arange(len(fine)), onward_min, self.level))] = np.arange(1, len(fine) + 1)
        return fine

    def below(self, link: int) -> IntArray:
        """A link and all that lie downstream of it, parents first."""
        links = [link]
        for upper in links:
            links.extend(self.children[upper])
        return np.array(links)


def driving_cost_min(scenario: Scenario) -> FloatArray:
    """Driving time, with main roads preferred."""
    return scenario.network.time_min * np.where(scenario.network.main, 1.0, SIDE_STREET_COST)


def evacuation_tree(scenario: Scenario) -> Tree:
    """From each exit of the cheapest flow, follow the heaviest inbound road upstream; other streets are ramps."""
    net = scenario.network
    flow = min_cost_flow(scenario, driving_cost_min(scenario), shortest_horizon_min(scenario))
    safe = scenario.shelter_capacity > 0
    used = np.flatnonzero((flow > 0) & ~safe[net.tail] & (net.link_id != 0))
    used = used[np.lexsort((flow[used], net.main[used]))]
    plain = scenario.folded or scenario
    mainline = np.full(net.node_count, -1)
    banned = set(map(tuple, plain.banned_turns.tolist()))
    mainline[plain.network.head[used]] = used

    arcs: dict[int, int] = {}
    for arc in used[safe[net.head[used]]].tolist():
        branch = []
        while arc >= 0 and arc not in arcs and arc not in branch:
            branch.append(arc)
            above = int(mainline[plain.network.tail[arc]])
            arc = above if (net.main[above] or not net.main[arc]) and (above, arc) not in banned else -1
        arc = -1 if arc in branch else arc  # a flow may pass a junction twice to get round a ban
        for link in reversed(branch):
            arcs[link] = arc
            arc = link
    number = {arc: link for link, arc in enumerate(arcs)} | {-1: -1}
    return Tree(scenario, np.array(list(arcs), np.int64), np.array([number[arc] for arc in arcs.values()], np.int64))
