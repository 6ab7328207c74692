"""Lays out roads and waiting traffic for the kernel.

An arc is a road as the scenario numbers it. A link is the kernel's record of a road or of an origin queue.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..core.arrays import FloatArray, IntArray
from ..graph.flows import LONGEST_MIN
from ..graph.shortest import arcs_by_node
from ..model.plan import Plan
from ..model.scenario import Scenario
from .demand import Demand
from .junctions import control_links
from .links import build_links
from .packets import build_packets
from .records import METER_RATE, NO_ROUTE, NOBODY, NODE, SAFETY, Records, State

# A sweep of the nodes covers the time that this many packets, or the slack if that is more, take to enter the widest
# road. A longer window needs fewer sweeps, but lets neighbouring nodes get further out of step. A judgement.
_WINDOW_PACKETS = 6
_LEAST_CAP_VPH = 1e-3  # stands for the widest road where none is simulated
_LINK_COST_MIN = 1e-6  # added for each link ahead, so that a link of no length still leads downstream


@dataclass(frozen=True)
class Layout:
    """A simulation at minute 0. The kernel changes its `state` in place."""

    scenario: Scenario
    demand: Demand
    state: State
    arcs: IntArray  # those that are simulated
    link: IntArray  # the link that stands for each of them
    scenario_node: IntArray  # the scenario's number for each node of the state

    @property
    def batch_packets(self) -> Records:
        """A view of the packets that were made from the demand, without the shelters' spare ones."""
        return self.state.packets[: len(self.demand.route)]


def lay_out(scenario: Scenario, demand: Demand, plan: Plan | None = None, *, queue_per_route: bool = False) -> Layout:
    """Build the state of a simulation, with empty roads and everyone waiting at home.

    Args:
        scenario: The roads, shelters and conditions.
        demand: Who leaves, and when.
        plan: The routes to follow. With a plan, an origin has a queue for each street that it leaves by. Without,
            it has one queue, and drivers choose their way.
        queue_per_route: Give each of the plan's routes an origin queue of its own.
    """
    net = scenario.network
    home = scenario.origins.node[demand.origin]
    if plan is None:
        arcs = np.flatnonzero(np.isfinite(scenario.to_safety_min[net.head]))
        steps = np.zeros(0, np.int64)
        first_step = np.full_like(home, NO_ROUTE)
        way_out = np.zeros_like(home)
    else:
        arcs = np.flatnonzero(np.bincount(plan.steps))
        steps, first_step = _ended_routes(plan, demand.route)
        first_arc = steps[first_step] + 1  # 0 for a route that is safe where it starts
        way_out = demand.route if queue_per_route else first_arc

    # Batches share an origin queue if they have the same home and the same way out.
    way_count = way_out.max(initial=0) + 1
    queue_of_batch, queue_keys = pd.factorize(home * way_count + way_out, sort=True)
    links, reductions = build_links(scenario, demand, arcs, queue_nodes=queue_keys // way_count)
    shelters = np.flatnonzero((scenario.shelter_capacity > 0) & np.isfinite(scenario.shelter_capacity))
    packets = build_packets(
        scenario,
        demand,
        plan,
        origin_queues=links[len(arcs) :],
        queue_of_batch=queue_of_batch,
        first_step=first_step,
        spare_count=len(shelters),
    )

    # Number the nodes upstream first. Node 0 is always among them, so that there is at least one.
    in_use = np.unique(np.r_[net.tail[arcs], links["head"], scenario.exits, 0])
    scenario_node = in_use[np.argsort(-_still_to_drive_min(scenario, plan)[in_use], kind="stable")]
    node_count = len(scenario_node)
    node_number = np.full(net.node_count + 1, NOBODY)  # the extra item maps a tail of NOBODY to NOBODY
    node_number[scenario_node] = np.arange(node_count)
    links["tail"] = node_number[links["tail"]]
    links["head"] = node_number[links["head"]]

    # Put the links in order of their head nodes.
    first_in, by_head = arcs_by_node(node_count, links["head"])
    first_out, roads_by_tail = arcs_by_node(node_count, links["tail"][: len(arcs)])
    road_links = np.argsort(by_head)[: len(arcs)]
    out_links = road_links[roads_by_tail]
    links = links[by_head]
    buffer_sizes = links["sample_mask"] + 1
    links["first_sample"] = np.cumsum(buffer_sizes) - buffer_sizes

    nodes = _build_nodes(scenario.shelter_capacity[scenario_node], first_in, first_out)
    nodes["spare_packet"][node_number[shelters]] = len(home) + np.arange(len(shelters))
    widest_vph = float(net.cap_vph[arcs].max(initial=_LEAST_CAP_VPH))
    state = State(
        links=links,
        nodes=nodes,
        packets=packets,
        reductions=reductions,
        approaches=control_links(links, scenario, arcs, road_links),
        out_links=out_links,
        steps=_as_links(steps, arcs, road_links),
        exit_times_min=np.zeros(buffer_sizes.sum()),
        wake_min=np.full(node_count, np.inf),
        revisits=np.zeros(node_count + 1, np.int64),
        window_min=max(_WINDOW_PACKETS * demand.largest_packet_veh, demand.slack_veh) * 60 / widest_vph,
        meter_rates=np.zeros(0, METER_RATE),
        drivers_choose=plan is None,
    )
    layout = Layout(scenario, demand, state, arcs, road_links, scenario_node)
    if plan is None:
        _ban_turns(layout)
    else:
        _allow_lookahead(layout)
    return layout


def with_routes(layout: Layout, routes: Plan, route_of_batch: IntArray) -> Layout:
    """A layout of drivers who choose their way, in which some batches follow a route instead. -1 stands for none."""
    steps, first_step = _ended_routes(routes, route_of_batch)
    packets = layout.batch_packets
    packets["step"] = np.where(route_of_batch >= 0, first_step, NO_ROUTE)[packets["batch"]]
    return replace(layout, state=layout.state._replace(steps=_as_links(steps, layout.arcs, layout.link)))


def _ended_routes(plan: Plan, route: IntArray) -> tuple[IntArray, IntArray]:
    """The arcs of all a plan's routes, each followed by SAFETY, and where some of those routes begin."""
    steps = np.r_[np.insert(plan.steps, plan.first_step[1:], SAFETY), SAFETY]
    return steps, plan.first_step[route] + route  # each earlier route has gained a SAFETY


def _as_links(steps: IntArray, arcs: IntArray, road_links: IntArray) -> IntArray:
    links = steps.copy()
    links[steps >= 0] = road_links[np.searchsorted(arcs, steps[steps >= 0])]
    return links


def _still_to_drive_min(scenario: Scenario, plan: Plan | None) -> FloatArray:
    """How far upstream each node is: its time to safety, or under a plan the longest that any route has left."""
    if plan is None:
        return scenario.to_safety_min
    net = scenario.network
    to_outlet_min = np.bincount(plan.step_route, net.time_min[plan.steps], len(plan.origin))
    ahead_min = to_outlet_min[plan.step_route] - plan.enter_min
    steps_ahead = plan.first_step[plan.step_route + 1] - np.arange(len(plan.steps))
    ahead_min += _LINK_COST_MIN * steps_ahead
    longest_min = np.zeros(net.node_count)
    np.maximum.at(longest_min, net.tail[plan.steps], ahead_min)
    return longest_min


def _build_nodes(shelter_capacity: FloatArray, first_in: IntArray, first_out: IntArray) -> Records:
    """The nodes, with no officers. `first_in` and `first_out` are as `arcs_by_node` gives them."""
    nodes = np.zeros(len(shelter_capacity), NODE)
    nodes["shelter_capacity"] = shelter_capacity
    nodes["service_scale"] = 1.0
    nodes["overflow"] = NOBODY
    nodes["first_in"] = first_in[:-1]
    nodes["end_in"] = first_in[1:]
    nodes["first_out"] = first_out[:-1]
    nodes["end_out"] = first_out[1:]
    return nodes


def _allow_lookahead(layout: Layout) -> None:
    """Under a plan, a merge may act ahead by the drive down its shortest approach, and any other node without limit."""
    links = layout.state.links
    nodes = layout.state.nodes
    approach_count = nodes["end_in"] - nodes["first_in"]
    merging = layout.link[approach_count[links["head"][layout.link]] > 1]
    nodes["lookahead_min"] = LONGEST_MIN
    np.minimum.at(nodes["lookahead_min"], links["head"][merging], links["drive_min"][merging])


def _ban_turns(layout: Layout) -> None:
    """Set the bits of `banned_turns`, for drivers who choose their way."""
    state = layout.state
    turns = layout.scenario.banned_turns
    simulated = turns[np.isin(turns, layout.arcs).all(axis=1)]
    from_link, onto_link = layout.link[np.searchsorted(layout.arcs, simulated.T)]
    # A turn's bit is the position of its second road among those that leave the node.
    in_out_links = np.argsort(state.out_links)[np.searchsorted(np.sort(layout.link), onto_link)]
    bit = in_out_links - state.nodes["first_out"][state.links["head"][from_link]]
    np.bitwise_or.at(state.links["banned_turns"], from_link, 1 << bit)
