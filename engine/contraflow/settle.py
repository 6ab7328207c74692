"""Cuts a set of links that may be reversed down to those that a flow to safety really needs."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import BoolArray
from ..flows.assign import cheapest_flow, shortest_horizon_min
from ..flows.shortest import paths_back, shortest_forest
from ..scenario.build import shut_entries
from .lanes import Lanes

# Reversal is priced in minutes of driving, for each vehicle on 1,000 an hour: a wide road shares its cost among more.
_MIN_PER_KM = 20.0
_MIN_PER_LINK = 0.3
_MIN_PER_CROSSOVER = 10.0
_MOST_ROUNDS = 3


class Choice(NamedTuple):
    """Links to reverse, and the links that the flow behind the choice drives in their own direction."""

    chosen: BoolArray
    forward: BoolArray


def settle(lanes: Lanes, allowed: BoolArray, *, horizon_min: float | None = None, headroom: float = 0.0) -> Choice:
    """The least of the allowed links that gets everyone out by a minute; by default, as soon as they all could."""
    allowed = allowed | (lanes.crossover & lanes.touching((allowed | lanes.forced) & ~lanes.crossover))
    shut = np.zeros(len(allowed), bool)
    for _ in range(_MOST_ROUNDS):
        scenario = lanes.either_way(allowed, shut)
        net, rows = scenario.network, lanes.rows(scenario)
        price_min = net.length_km * _MIN_PER_KM + _MIN_PER_LINK + lanes.crossover[rows] * _MIN_PER_CROSSOVER
        priced = (net.link_id < 0) & ~lanes.forced[rows]
        cost_min = net.time_min + priced * price_min * (1000 / net.cap_vph).clip(max=10)
        by_min = shortest_horizon_min(scenario) if horizon_min is None else horizon_min
        flow = cheapest_flow(scenario, cost_min, by_min, headroom=headroom)
        forward, chosen = lanes.driven(scenario, flow)
        chosen |= lanes.forced
        # A crossover is no U-turn for ordinary traffic, and nobody may drive on into a reversed carriageway.
        idle = chosen & lanes.crossover & ~lanes.touching(chosen & ~lanes.crossover)
        entries = shut_entries(lanes.links, lanes.flips(chosen))
        if not (idle | (entries & forward)).any():
            break
        allowed, shut = allowed & ~idle, shut | entries
    return Choice(stranding_nobody(lanes, chosen & ~idle), forward)


def stranding_nobody(lanes: Lanes, chosen: BoolArray) -> BoolArray:
    """The choice, less whatever stands in the way of an origin that it would cut off."""
    before, streets, chosen = lanes.ordinary, lanes.streets, chosen.copy()
    net = before.network
    leaves_by = shortest_forest(net.node_count, net.head, net.tail, net.time_min, before.exits).arc
    while (cut_off := lanes.scenario(chosen).can_leave < before.can_leave).any():
        way_out = np.zeros(len(chosen), bool)
        way_out[lanes.rows(before)[paths_back(leaves_by, net.head, before.origins.node[cut_off])]] = True
        shut = way_out & shut_entries(lanes.links, lanes.flips(chosen))
        blocking = chosen & ~lanes.forced & (way_out | np.isin(streets.tail, streets.head[shut]))
        if not blocking.any():
            break
        chosen &= ~blocking
    return chosen
