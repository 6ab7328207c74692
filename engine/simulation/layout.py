"""Lays out roads and waiting traffic for the kernel."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numba import njit

from ..core.arrays import FloatArray, IntArray
from ..graph.flows import LONGEST_MIN
from ..graph.shortest import arcs_by_node
from ..model.plan import Plan
from ..model.scenario import CapacityReductions, Network, Scenario
from .demand import Demand
from .records import LINK, NOBODY, NODE, PACKET, REDUCTION, SAFETY, Records, State

_WINDOW = 6  # a sweep of the nodes covers the time that this many packets, or the slack, take to enter the widest road
_MAX_MARKS = 1024
_ALLOWANCE = 2.0  # packets of delay, for each root of the number of routes that share a link


@dataclass(frozen=True)
class Layout:
    """A simulation at minute 0."""

    scenario: Scenario
    demand: Demand
    state: State
    arcs: IntArray  # those that are simulated
    link: IntArray  # the link that stands for each of them
    places: IntArray  # the scenario's number for each node


def lay_out(scenario: Scenario, demand: Demand, plan: Plan | None = None, *, line_per_route: bool = False) -> Layout:
    """With a plan, an origin has a line for each street that it leaves by; without, it has one line."""
    net = scenario.network
    home = scenario.origins.node[demand.origin]
    if plan is None:
        arcs = np.flatnonzero(np.isfinite(scenario.to_safety_min[net.head]))
        steps = np.zeros(0, np.int64)
        step = np.zeros_like(home)
        street = np.zeros_like(home)
    else:
        arcs = np.flatnonzero(np.bincount(plan.steps))
        steps = np.r_[np.insert(plan.steps, plan.first_step[1:], SAFETY), SAFETY]
        step = plan.first_step[demand.route] + demand.route
        street = demand.route if line_per_route else steps[step] + 1
    streets = street.max(initial=0) + 1
    line, keys = pd.factorize(home * streets + street, sort=True)

    links = np.zeros(len(arcs) + len(keys), LINK)
    links["tail"] = NOBODY
    links["front"] = NOBODY
    links["due_min"] = np.inf
    links["head"][len(arcs) :] = keys // streets
    links["hold"] = 1.0
    _build_roads(links[: len(arcs)], net, arcs, demand.largest, demand.slack)
    cut_arc, reductions = _joined(scenario.reductions)
    links["first_reduction"][: len(arcs)], links["last_reduction"][: len(arcs)] = np.searchsorted(
        cut_arc, [arcs, arcs + 1]
    )

    shelters = np.flatnonzero((scenario.shelter_capacity > 0) & np.isfinite(scenario.shelter_capacity))
    packets = np.zeros(len(home) + len(shelters), PACKET)
    packets["depart_min"][len(home) :] = packets["arrive_min"][len(home) :] = np.inf
    batch = np.argsort(demand.release_min, kind="stable")  # so those on the road at one time lie close in memory
    allowance_min = np.zeros(len(home)) if plan is None else _allowance_min(plan, demand)[demand.route]
    _line_up(packets, links[len(arcs) :], batch, line, step, demand.vehicles, demand.release_min, allowance_min)
    packets["lead_min"][: len(home)] = scenario.home_lead_min[demand.origin[batch]]
    packets["spare_min"] = np.inf

    places = np.unique(np.r_[net.tail[arcs], links["head"], scenario.exits, 0])
    places = places[np.argsort(-_still_to_drive_min(scenario, plan)[places], kind="stable")]
    number = np.full(net.node_count + 1, NOBODY)
    number[places] = np.arange(len(places))
    links["tail"], links["head"] = number[links["tail"]], number[links["head"]]
    first_in, order = arcs_by_node(len(places), links["head"])
    first_out, leaving = arcs_by_node(len(places), links["tail"][: len(arcs)])
    link = np.argsort(order)[: len(arcs)]
    links = links[order]
    links["first_mark"] = np.cumsum(marks := links["mark_mask"] + 1) - marks
    steps[steps >= 0] = link[np.searchsorted(arcs, steps[steps >= 0])]

    nodes = np.zeros(len(places), NODE)
    nodes["shelter_capacity"] = scenario.shelter_capacity[places]
    nodes["scale"] = 1.0
    nodes["overflow"] = NOBODY
    nodes["spare"][number[shelters]] = len(batch) + np.arange(len(shelters))
    nodes["first_in"] = first_in[:-1]
    nodes["last_in"] = first_in[1:]
    nodes["first_out"] = first_out[:-1]
    nodes["last_out"] = first_out[1:]
    if plan is not None:
        nodes["ahead_min"] = LONGEST_MIN
        merging = link[np.diff(first_in)[links["head"][link]] > 1]
        np.minimum.at(nodes["ahead_min"], links["head"][merging], links["drive_min"][merging])
    else:
        before, after = link[
            np.searchsorted(arcs, scenario.banned_turns[np.isin(scenario.banned_turns, arcs).all(axis=1)].T)
        ]
        place = np.argsort(link[leaving])[np.searchsorted(np.sort(link), after)] - first_out[links["head"][before]]
        np.bitwise_or.at(links["banned"], before, 1 << place)
    window_min = max(_WINDOW, demand.slack) * demand.largest * 60 / float(net.cap_vph[arcs].max(initial=1e-3))
    marks_min = np.zeros(marks.sum())
    wake_min = np.full(len(nodes), np.inf)
    again = np.zeros(len(nodes) + 1, np.int64)
    state = State(links, nodes, packets, reductions, link[leaving], steps, marks_min, wake_min, again, window_min)
    return Layout(scenario, demand, state, arcs, link, places)


def _still_to_drive_min(scenario: Scenario, plan: Plan | None) -> FloatArray:
    """How far upstream each node is."""
    if plan is None:
        return scenario.to_safety_min
    net = scenario.network
    longest_min = np.zeros(scenario.network.node_count)
    ahead_min = plan.drive_min[plan.step_route] - plan.enter_min
    steps_ahead = plan.first_step[plan.step_route + 1] - np.arange(len(plan.steps))
    ahead_min += 1e-6 * steps_ahead  # so that a link of no length still leads downstream
    np.maximum.at(longest_min, net.tail[plan.steps], ahead_min)
    return longest_min


def _build_roads(links: Records, net: Network, arcs: IntArray, packet: float, slack: int) -> None:
    """Eq. 1 by its times: at capacity, a link's storage is used once in a drive down it and a wave back."""
    headway_min = 60 / net.cap_vph[arcs]
    drive_min = net.time_min[arcs]
    jam = np.maximum(net.jam_vpkm[arcs] * net.length_km[arcs], drive_min / headway_min)
    per_mark = np.maximum(packet, jam / _MAX_MARKS)
    spare = slack * packet + per_mark
    storage = np.maximum(jam, drive_min / headway_min + spare)
    links["tail"] = net.tail[arcs]
    links["head"] = net.head[arcs]
    links["drive_min"] = drive_min
    links["headway_min"] = headway_min
    links["lead_min"] = net.lead_min[arcs]
    links["slack_min"] = slack * packet * headway_min
    links["holds"] = storage - packet
    links["wave_min"] = ((storage - spare) * headway_min - drive_min).clip(min=0)
    links["marking"] = 1 / per_mark
    links["mark_mask"] = 2 ** np.ceil(np.log2(storage / per_mark + 3)) - 1


@njit(cache=True, nogil=True)
def _line_up(
    packets: Records,
    lines: Records,
    batch: IntArray,
    line: IntArray,
    step: IntArray,
    vehicles: FloatArray,
    release_min: FloatArray,
    allowance_min: FloatArray,
) -> None:
    """Make a packet of each row in `batch`, and put it in its line."""
    for k in range(len(batch) - 1, -1, -1):
        packet = packets[k]
        row = batch[k]
        packet.batch = row
        packet.step = step[row]
        packet.vehicles = vehicles[row]
        packet.allowance_min = allowance_min[row]
        packet.due_min = packet.planned_min = release_min[row]
        packet.depart_min = packet.arrive_min = np.inf
        queue = lines[line[row]]
        packet.behind = queue.front
        queue.front = k
        queue.due_min = packet.due_min


def _joined(reductions: CapacityReductions) -> tuple[IntArray, Records]:
    """The cutbacks and their arcs, with those that follow one another unchanged made one."""
    goes_on = (np.diff(reductions.arc) == 0) & (np.diff(reductions.factor) == 0)
    goes_on &= reductions.start_min[1:] <= reductions.end_min[:-1]
    first, last = (
        np.flatnonzero(ends[: len(reductions.arc)]) for ends in (np.r_[True, ~goes_on], np.r_[~goes_on, True])
    )
    records = np.zeros(len(first), REDUCTION)
    records["start_min"] = reductions.start_min[first]
    records["end_min"] = reductions.end_min[last]
    records["factor"] = reductions.factor[first]
    return reductions.arc[first], records


def _allowance_min(plan: Plan, demand: Demand) -> FloatArray:
    """For each route, the delay that comes of merging packets rather than steady flows.

    Each route is up to a packet ahead of its flow or behind it, so n routes together are out by about root n.
    """
    net = plan.scenario.network
    packets = demand.slack + _ALLOWANCE * np.sqrt(np.bincount(plan.steps, minlength=net.arc_count))
    allowance_min = np.zeros(len(plan.origin))
    np.maximum.at(allowance_min, plan.step_route, (packets * demand.largest * 60)[plan.steps] / net.cap_vph[plan.steps])
    return allowance_min
