"""The unmanaged case with a few orders in it, and who held up whom."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..core.arrays import FloatArray, IntArray
from ..model.scenario import Scenario
from .cases import run
from .demand import GOLDEN, when_ready
from .guidance import Guidance
from .layout import Layout, lay_out
from .traffic import Traffic

_MIN_CLAIM = 0.02  # of its usual share of a merge, that a held street keeps
_MAX_DIVERSIONS = 3  # a driver who has been sent round this often no longer obeys


class Post(NamedTuple):
    """An officer's duty at a junction. An approach is an arc, or for those who live at node n, `arc_count` + n."""

    node: int
    favoured: int = -1  # the approach that goes first
    held: tuple[int, ...] = ()
    overflow: int = -1  # the arc to send drivers down when the road that they want is full


@dataclass(frozen=True)
class Orders:
    """What is asked, and the share of drivers who do it."""

    release_min: FloatArray  # of each origin
    posts: tuple[Post, ...]
    compliance: float


@dataclass(frozen=True)
class Trial:
    """A simulation, with totals for each approach. Urgency is from 0 to 1."""

    orders: Orders
    traffic: Traffic
    vehicles: FloatArray
    urgent: FloatArray  # vehicles, times their urgency
    queued: FloatArray  # the same, for those who had to wait
    yielded: FloatArray  # vehicles let in ahead of its own, times how much less urgent they were
    last_min: FloatArray  # when its last vehicle passed
    imposed_delay: FloatArray  # the part of all `yielded` that each origin caused

    @property
    def last_safe_min(self) -> float:
        """When the last vehicle that gets anywhere has done so."""
        return float(self.traffic.zones.minute[-1])


def under_orders(scenario: Scenario, orders: Orders, urgency: FloatArray) -> Trial:
    """Those who comply wait for their wave and obey the officers. In all else, everyone drives as if unmanaged."""
    demand = when_ready(scenario)
    obeys = (np.arange(len(demand.origin)) * GOLDEN) % 1 < orders.compliance
    from_min = orders.release_min[demand.origin] * obeys
    times = {name: np.maximum(getattr(demand, name), from_min) for name in ("first_min", "last_min", "release_min")}
    layout = lay_out(scenario, replace(demand, **times))
    links, nodes, packets, *_ = layout.state
    packets["urgency"] = urgency[demand.origin[packets["batch"]]]
    packets["diversions"] = _MAX_DIVERSIONS * obeys[packets["batch"]]
    approach = _approaches(layout)
    count = scenario.network.arc_count + scenario.network.node_count
    held = [street for post in orders.posts for street in post.held]
    links["hold"][np.isin(approach, held)] = 1 / max(1 - orders.compliance, _MIN_CLAIM)
    overflow = np.flatnonzero(np.isin(approach, [post.overflow for post in orders.posts]))
    nodes["overflow"][links["tail"][overflow]] = overflow

    traffic = run(layout, Guidance(layout), None)
    totals = (
        np.bincount(approach, links[name], count) for name in ("passed", "urgent", "queued", "yielded", "last_min")
    )
    imposed_delay = np.bincount(demand.origin[packets["batch"]], packets["imposed_delay"], len(urgency))
    return Trial(orders, traffic, *(np.asarray(values, np.float64) for values in (*totals, imposed_delay)))


def _approaches(layout: Layout) -> IntArray:
    approach = layout.scenario.network.arc_count + layout.places[layout.state.links["head"]]
    approach[layout.link] = layout.arcs
    return np.asarray(approach)
