"""Strings links into corridors: unbroken runs along a road, with the ramps and crossovers that serve them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...core.arrays import BoolArray, IntArray
from ...graph.shortest import components
from ...inputs.streets import leg_bearings
from .lanes import Lanes
from .prune import Choice

_SAME_NAME = 1.0  # added to the cosine of the turn from one link to the next
_SAME_CLASS = 0.3
STRAIGHT_ON = 0.9  # the least such score at which a road is taken to go on
ANY_TURN = -1.0


@dataclass(frozen=True)
class Runs:
    """Each link's run, or -1, and its place along the run in the link's own direction."""

    label: IntArray
    place: IntArray

    @classmethod
    def of(cls, lanes: Lanes, links: BoolArray, least_score: float) -> Runs:
        """Join each link to the one that best continues it. Ramps join only ramps."""
        streets = lanes.streets
        rows = np.flatnonzero(links & ~lanes.crossover)
        ends = pd.DataFrame({"link": rows, "ramp": lanes.connector[rows]})
        pairs = ends.assign(node=streets.head[rows]).merge(ends.assign(node=streets.tail[rows]), on=["node", "ramp"])
        first, second = pairs.link_x.to_numpy(), pairs.link_y.to_numpy()
        at_start, at_end = leg_bearings(streets.lines)
        name, highway = (pd.factorize(lanes.links[field])[0] for field in ("name", "highway"))
        score = -np.cos(np.radians(at_end[first] - at_start[second]))
        score += _SAME_CLASS * (highway[first] == highway[second])
        u_turn = (streets.road[first] == streets.road[second]) | (score < -0.6)
        score += _SAME_NAME * ((name[first] == name[second]) & (lanes.links.name.to_numpy()[first] != ""))
        following = {}
        has_before = set()
        for pair in np.argsort(-score, kind="stable")[: (score >= least_score).sum()].tolist():
            if not u_turn[pair] and first[pair] not in following and second[pair] not in has_before:
                following[int(first[pair])] = int(second[pair])
                has_before.add(int(second[pair]))
        label = np.full(len(links), -1)
        place = np.zeros(len(links), np.int64)
        for start in sorted(rows.tolist(), key=has_before.__contains__):
            link = start
            count = 0
            while link >= 0 and label[link] < 0:
                label[link] = start
                place[link] = count
                link = following.get(link, -1)
                count = count + 1
        return cls(label, place)

    def links_of(self, label: int) -> IntArray:
        """A run's links in order."""
        rows = np.flatnonzero(self.label == label)
        return np.asarray(rows[np.argsort(self.place[rows])])


def corridors_of(lanes: Lanes, chosen: BoolArray) -> IntArray:
    """For each chosen link, the first link of its corridor's main run; -1 for other links."""
    streets = lanes.streets
    runs = Runs.of(lanes, chosen, ANY_TURN)
    label = runs.label.copy()
    connectors = np.flatnonzero(chosen & lanes.connector)
    mainline = chosen & ~lanes.connector
    at_node = np.full(streets.node_count, -1)
    for ends in (streets.tail, streets.head):
        at_node[ends[mainline]] = label[mainline]
    part = components(streets.node_count, streets.tail[connectors], streets.head[connectors])
    served = np.full(streets.node_count, -1)
    np.maximum.at(served, part[streets.tail[connectors]], np.where(label[connectors] < 0, -1, label[connectors]))
    mains = np.full(streets.node_count, -1)
    np.maximum.at(mains, part, at_node)
    own = np.where(mains >= 0, mains, served)[part[streets.tail[connectors]]]
    label[connectors] = np.where(own >= 0, own, connectors)
    return label


def with_connectors(lanes: Lanes, run: BoolArray) -> BoolArray:
    """A run of road, and the ramps and crossovers by which reversed traffic could join or leave it."""
    near = run
    for _ in range(3):
        near = near | (lanes.touching(near) & lanes.connector & lanes.every & (near is run or ~lanes.crossover))
    return near


def with_gaps_filled(lanes: Lanes, roads: Runs, choice: Choice, longest_km: float) -> BoolArray:
    """The choice, plus the idle inbound stretches that lie between two reversed parts of one road."""
    filled = choice.chosen.copy()
    (link, other) = lanes.opposite
    beside_traffic = np.bincount(link, choice.forward[other], len(filled)) > 0
    for label in np.unique(roads.label[choice.chosen & (roads.label >= 0)]):
        links = roads.links_of(label)
        for gap in np.split(links, np.flatnonzero(choice.chosen[links]))[1:-1]:
            gap = gap[1:]
            if lanes.km[gap].sum() <= longest_km and not choice.forward[gap].any() and beside_traffic[gap].all():
                filled[gap] = True
    return filled
