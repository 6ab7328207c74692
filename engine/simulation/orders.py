"""The unmanaged case with a few orders in it, and who held up whom."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..core.arrays import FloatArray, IntArray
from ..inputs.junctions.controls import GREEN, MERGE, OFFICER
from ..model.plan import Plan
from ..model.scenario import Scenario
from ..model.uninterrupted import with_usual_controls
from .cases import run
from .demand import GOLDEN_FRACTION, Demand, when_ready
from .guidance import LOCAL, Guidance
from .layout import Layout, lay_out, with_routes
from .records import METER_RATE
from .traffic import Traffic

# A held street keeps at least this much of its usual share of a merge, even if every driver complies. Less favours the
# other approach more, and leaves the held street standing for longer. A judgement.
_MIN_HELD_SHARE = 0.02
# A driver who has been diverted this often no longer obeys. More lets officers spread traffic further, and lets them
# send a driver round in circles for longer. A judgement.
_MAX_DIVERSIONS = 3
_SILVER_FRACTION = 2**0.5 - 1  # spreads batches over routes, out of step with the spread of those who comply


class Post(NamedTuple):
    """An officer's duty at a junction. An approach is an arc, or for those who live at node n, `arc_count` + n."""

    node: int
    favoured: int = -1  # the approach that goes first
    held: tuple[int, ...] = ()  # the approaches that give way to it
    overflow: int = -1  # the arc to send drivers down when the road that they want is full
    directs: bool = False  # whether the officer takes over from the signal or the signs


class Meter(NamedTuple):
    """A signal or an officer that holds the end of an arc to some rates. At other times the arc runs free."""

    arc: int
    rates: tuple[tuple[int, int, int], ...]  # from a minute, until a minute, so many vehicles a minute


class Green(NamedTuple):
    """A signal that is held on green for one of its phases. The other roads cross in the gaps."""

    node: int
    phase: int


@dataclass(frozen=True)
class Orders:
    """What is asked, and the share of drivers who do it."""

    release_min: FloatArray  # of each origin
    posts: tuple[Post, ...]
    compliance: float
    drivers: str = LOCAL  # what they know, as in `Guidance`
    routes: Plan | None = None  # only its paths count, and how each origin's vehicles are shared among them
    meters: tuple[Meter, ...] = ()
    greens: tuple[Green, ...] = ()


@dataclass(frozen=True)
class Trial:
    """A simulation, with totals for each approach. Approaches are numbered as in `Post`. Urgency is from 0 to 1."""

    orders: Orders
    traffic: Traffic
    vehicles: FloatArray  # that left the approach
    urgent: FloatArray  # vehicles, times their urgency
    queued: FloatArray  # the same, for those who had to wait
    yielded: FloatArray  # vehicles let in ahead of its own, times how much less urgent they were
    imposed: FloatArray  # the part of all `yielded` that its traffic caused
    junction_delay: FloatArray  # vehicle-minutes of queuing for its stop line, weighted by urgency
    last_min: FloatArray  # when its last vehicle passed

    @property
    def last_safe_min(self) -> float:
        """When the last vehicle that gets anywhere has done so."""
        return float(self.traffic.zones.minute[-1])


def under_orders(scenario: Scenario, orders: Orders, urgency: FloatArray) -> Trial:
    """Those who comply wait for their wave, follow their route and obey the officers. Meters and signals bind everyone.

    In all else, everyone drives as if unmanaged.
    """
    demand = when_ready(scenario)
    obeys = (np.arange(len(demand.origin)) * GOLDEN_FRACTION) % 1 < orders.compliance  # of each batch, evenly spread
    not_before_min = np.where(obeys, orders.release_min[demand.origin], 0.0)
    staged = replace(
        demand,
        first_min=np.maximum(demand.first_min, not_before_min),
        last_min=np.maximum(demand.last_min, not_before_min),
        release_min=np.maximum(demand.release_min, not_before_min),
    )
    layout = _with_meters(lay_out(_directed(scenario, orders), staged), orders.meters)
    layout = replace(layout, state=layout.state._replace(has_orders=True))
    is_routed = np.zeros(len(obeys), bool)
    if orders.routes is not None:
        route_of_batch = np.where(obeys, _routes_taken(orders.routes, demand), -1)
        layout = with_routes(layout, orders.routes, route_of_batch)
        is_routed = route_of_batch >= 0
    packets = layout.state.packets
    packets["urgency"] = urgency[demand.origin[packets["batch"]]]
    packets["diversions_left"] = np.where((obeys & ~is_routed)[packets["batch"]], _MAX_DIVERSIONS, 0)
    approach = _approaches(layout)
    _post_officers(layout, orders, approach)

    traffic = run(layout, guidance=Guidance(layout, orders.drivers))
    approach_count = scenario.network.arc_count + scenario.network.node_count

    def by_approach(field: str) -> FloatArray:
        return np.asarray(np.bincount(approach, layout.state.links[field], approach_count), np.float64)

    return Trial(
        orders=orders,
        traffic=traffic,
        vehicles=by_approach("passed"),
        urgent=by_approach("urgent"),
        queued=by_approach("queued"),
        yielded=by_approach("yielded"),
        imposed=by_approach("imposed"),
        junction_delay=by_approach("junction_delay"),
        last_min=by_approach("last_min"),
    )


def _routes_taken(routes: Plan, demand: Demand) -> IntArray:
    """A route of its origin for each batch, in proportion to the routes' vehicles; -1 if the origin has none."""
    if not len(routes.origin):
        return np.full(len(demand.origin), -1)
    # The routes are laid end to end on a line, on which each origin has the length 1.
    share = routes.route_vehicles / np.maximum(routes.evacuated[routes.origin], 1e-300)
    through = np.cumsum(share)
    first = np.searchsorted(routes.origin, demand.origin).clip(max=len(share) - 1)
    last = np.searchsorted(routes.origin, demand.origin, "right") - 1
    draw = (np.arange(len(demand.origin)) * _SILVER_FRACTION) % 1
    route = np.searchsorted(through, (through - share)[first] + draw, "right")
    return np.where(routes.evacuated[demand.origin] > 0, np.minimum(route, last), -1)


def _with_meters(layout: Layout, meters: tuple[Meter, ...]) -> Layout:
    rates = [(start, end, 1 / per_min) for meter in meters for start, end, per_min in meter.rates]
    counts = np.array([len(meter.rates) for meter in meters], np.int64)
    metered = layout.link[np.searchsorted(layout.arcs, np.array([meter.arc for meter in meters], np.int64))]
    layout.state.links["end_rate"][metered] = np.cumsum(counts)
    layout.state.links["first_rate"][metered] = np.cumsum(counts) - counts
    return replace(layout, state=layout.state._replace(meter_rates=np.array(rates, METER_RATE)))


def _directed(scenario: Scenario, orders: Orders) -> Scenario:
    """The scenario with its usual controls, but for those that are held on green or that an officer takes over."""
    scenario = with_usual_controls(scenario)
    junctions = scenario.junctions
    if junctions is None:
        return scenario
    head = scenario.network.head
    green_phase = np.full(scenario.network.node_count, -1)
    for green in orders.greens:
        green_phase[green.node] = green.phase
    is_held = green_phase[head] >= 0
    junctions = junctions.with_control(is_held, GREEN)
    junctions.approaches["yields"][is_held] = (junctions.approaches["phase"] != green_phase[head])[is_held]
    is_staffed = np.isin(head, [post.node for post in orders.posts if post.directs])
    is_controlled = junctions.approaches["control"] != MERGE
    return replace(scenario, junctions=junctions.with_control(is_staffed & is_controlled, OFFICER))


def _post_officers(layout: Layout, orders: Orders, approach: IntArray) -> None:
    """A held street keeps the share of its merge that those who disobey take. Overflow roads are opened."""
    links = layout.state.links
    held = [street for post in orders.posts for street in post.held]
    held_share = max(1 - orders.compliance, _MIN_HELD_SHARE)
    links["service_weight"][np.isin(approach, held)] = 1 / held_share
    overflow_links = np.flatnonzero(np.isin(approach, [post.overflow for post in orders.posts]))
    layout.state.nodes["overflow"][links["tail"][overflow_links]] = overflow_links


def _approaches(layout: Layout) -> IntArray:
    """The number that `Post` gives to each link."""
    approach = layout.scenario.network.arc_count + layout.scenario_node[layout.state.links["head"]]
    approach[layout.link] = layout.arcs
    return np.asarray(approach)
