"""Greedy and Bottleneck Relief (Shekhar and Kim 2006). Each returns the links that it allows to be reversed."""

from __future__ import annotations

import numpy as np

from ...core.arrays import BoolArray
from ...model.plain import within_sharing
from ...model.plan import Plan
from .corridors import STRAIGHT_ON, Runs, carried_past_exits
from .cuts import Cuts
from .lanes import Lanes


def greedy(lanes: Lanes, plan: Plan, share: float) -> BoolArray:
    """The opposites of the most congested links, by flow / (capacity x clearance time), up to a share of links.

    A link's capacity is what its junction lets through. Each of their roads may be reversed on past the exits.
    """
    net = within_sharing(plan.scenario).network
    congestion = np.zeros(len(lanes.links))
    congestion[lanes.rows(plan.scenario)] = plan.arc_vehicles / net.cap_vph  # one clearance time applies to all
    counted = ((lanes.links.beyond.to_numpy() == 0) | lanes.onward) & ~lanes.crossover
    link_count = int(np.ceil(share * counted.sum() - 1e-9))
    most_congested = np.argsort(-congestion, kind="stable")[:link_count]
    link, opposite = lanes.opposite
    relieved = np.isin(link, most_congested) & (congestion[link] > congestion[opposite])
    return carried_past_exits(lanes, np.bincount(opposite[relieved], minlength=len(congestion)) > 0)


def relief(cuts: Cuts) -> BoolArray:
    """Reverse across the minimum cut, again and again, until no inbound lane crosses it.

    The cut is the one with most vehicles for its capacity. A link is reversed with the rest of its road, since the
    next cut would be one block further along.
    """
    road = Runs.of(cuts.lanes, cuts.lanes.reversible, STRAIGHT_ON).label
    allowed = cuts.lanes.forced.copy()
    while True:
        crossing = cuts.minimum_cut(allowed).gain_vph > 0
        if not crossing.any():
            return allowed
        crossing_roads = road[crossing & (road >= 0)]
        allowed |= crossing | np.isin(road, crossing_roads)
