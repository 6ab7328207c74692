"""Greedy and Bottleneck Relief (Shekhar and Kim 2006). Each returns the links that it allows to be reversed."""

from __future__ import annotations

import numpy as np

from ...core.arrays import BoolArray
from ...model.plan import Plan
from .corridors import STRAIGHT_ON, Runs
from .cuts import Cuts
from .lanes import Lanes


def greedy(lanes: Lanes, plan: Plan, share: float) -> BoolArray:
    """The opposites of the most congested links, by flow / (capacity x clearance time), up to a share of links."""
    net = plan.scenario.network
    congestion = np.zeros(len(lanes.links))
    congestion[lanes.rows(plan.scenario)] = plan.arc_vehicles / net.cap_vph
    in_play = (lanes.links.beyond.to_numpy() == 0) & ~lanes.crossover
    worst = np.argsort(-congestion, kind="stable")[: int(np.ceil(share * in_play.sum() - 1e-9))]
    link, other = lanes.opposite
    relieved = np.isin(link, worst) & (congestion[link] > congestion[other])
    return np.bincount(other[relieved], minlength=len(congestion)) > 0


def relief(cuts: Cuts) -> BoolArray:
    """Reverse across the minimum cut, again and again, until no inbound lane crosses it.

    The cut is the one with most vehicles for its capacity. A link is reversed with the rest of its road, since the
    next cut would be one block further along.
    """
    road = Runs.of(cuts.lanes, cuts.lanes.every, STRAIGHT_ON).label
    allowed = cuts.lanes.forced.copy()
    while (crossing := cuts.minimum_cut(allowed).gain_vph > 0).any():
        allowed |= crossing | np.isin(road, road[crossing & (road >= 0)])
    return allowed
