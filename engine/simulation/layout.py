"""Lays out roads and waiting traffic for the kernel."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import FloatArray, IntArray
from ..flows.shortest import arcs_by_node
from ..scenario.model import Cutbacks, Network, Scenario
from ..scenario.plan import Plan
from .demand import Demand
from .records import CUT, LINK, NOBODY, NODE, PACKET, SAFETY, Records, State

_SLACK = 3  # packets that may bunch at either end of a link, so that turns in any order keep its full capacity
_MOST_MARKS = 1024
_GRACE = 2.0  # packets of delay, for each root of the number of routes that share a link


@dataclass(frozen=True)
class Layout:
    """A simulation at minute 0."""

    scenario: Scenario
    demand: Demand
    state: State
    arcs: IntArray  # those that are simulated
    link: IntArray  # the link that stands for each of them


def lay_out(scenario: Scenario, demand: Demand, plan: Plan | None = None) -> Layout:
    """With a plan, an origin has a line for each street that it leaves by; without, it has one line."""
    net, home = scenario.network, scenario.origins.node[demand.origin]
    if plan is None:
        arcs, steps = np.flatnonzero(np.isfinite(scenario.to_safety_min[net.head])), np.zeros(0, np.int64)
        step, street = np.zeros_like(home), np.zeros_like(home)
    else:
        arcs, steps = np.unique(plan.steps), np.r_[np.insert(plan.steps, plan.first_step[1:], SAFETY), SAFETY]
        step = plan.first_step[demand.route] + demand.route
        street = steps[step] + 1
    keys, line = np.unique(home * (net.arc_count + 1) + street, return_inverse=True)

    links = np.zeros(len(arcs) + len(keys), LINK)
    links["tail"], links["front"], links["due_min"] = NOBODY, NOBODY, np.inf
    links["head"][len(arcs) :] = keys // (net.arc_count + 1)
    _build_roads(links[: len(arcs)], net, arcs, demand.largest)
    cut_arc, cuts = _joined(scenario.cutbacks)
    links["first_cut"][: len(arcs)], links["last_cut"][: len(arcs)] = np.searchsorted(cut_arc, [arcs, arcs + 1])

    shelters = np.flatnonzero((scenario.room > 0) & np.isfinite(scenario.room))
    packets = np.zeros(len(home) + len(shelters), PACKET)
    packets["depart_min"] = packets["arrive_min"] = np.inf
    batch = np.lexsort((demand.release_min, line))
    _line_up(packets[: len(batch)], links[len(arcs) :], line[batch], demand, batch)
    packets["step"][: len(batch)] = step[batch]
    if plan is not None:
        packets["grace_min"][: len(batch)] = _grace_min(plan, demand.largest)[demand.route[batch]]

    nodes = np.zeros(net.node_count, NODE)
    nodes["room"], nodes["scale"] = scenario.room, 1.0
    nodes["spare"][shelters] = len(batch) + np.arange(len(shelters))
    first_in, order = arcs_by_node(net.node_count, links["head"])
    first_out, leaving = arcs_by_node(net.node_count, net.tail[arcs])
    nodes["first_in"], nodes["last_in"] = first_in[:-1], first_in[1:]
    nodes["first_out"], nodes["last_out"] = first_out[:-1], first_out[1:]
    link = np.argsort(order)[: len(arcs)]
    steps[steps >= 0] = link[np.searchsorted(arcs, steps[steps >= 0])]
    state = State(links[order], nodes, packets, cuts, link[leaving], steps, np.zeros(links["marks"].sum()))
    return Layout(scenario, demand, state, arcs, link)


def _build_roads(links: Records, net: Network, arcs: IntArray, packet: float) -> None:
    """Eq. 1 by its times: at capacity, a link's storage is used once in a drive down it and a wave back."""
    headway_min, drive_min = 60 / net.cap_vph[arcs], net.time_min[arcs]
    jam = np.maximum(net.jam_vpkm[arcs] * net.length_km[arcs], drive_min / headway_min)
    per_mark = np.maximum(packet, jam / _MOST_MARKS)
    spare = _SLACK * packet + per_mark
    storage = np.maximum(jam, drive_min / headway_min + spare)
    links["tail"], links["head"] = net.tail[arcs], net.head[arcs]
    links["drive_min"], links["headway_min"] = drive_min, headway_min
    links["slack_min"] = _SLACK * packet * headway_min
    links["holds"] = storage - packet
    links["wave_min"] = ((storage - spare) * headway_min - drive_min).clip(min=0)
    links["per_mark"], links["marks"] = per_mark, np.ceil(storage / per_mark) + 2
    links["first_mark"] = np.cumsum(links["marks"]) - links["marks"]


def _line_up(packets: Records, lines: Records, line: IntArray, demand: Demand, batch: IntArray) -> None:
    packets["batch"], packets["vehicles"] = batch, demand.vehicles[batch]
    packets["due_min"] = packets["planned_min"] = demand.release_min[batch]
    packets["behind"] = np.where(np.diff(line, append=-1) == 0, np.arange(len(line)) + 1, NOBODY)
    lines["front"] = np.searchsorted(line, np.arange(len(lines)))
    lines["due_min"] = packets["due_min"][lines["front"]]


def _joined(cutbacks: Cutbacks) -> tuple[IntArray, Records]:
    """The cutbacks and their arcs, with those that follow one another unchanged made one."""
    goes_on = (np.diff(cutbacks.arc) == 0) & (np.diff(cutbacks.factor) == 0)
    goes_on &= cutbacks.start_min[1:] <= cutbacks.end_min[:-1]
    first, last = (np.flatnonzero(ends[: len(cutbacks.arc)]) for ends in (np.r_[True, ~goes_on], np.r_[~goes_on, True]))
    cuts = np.zeros(len(first), CUT)
    cuts["start_min"], cuts["end_min"] = cutbacks.start_min[first], cutbacks.end_min[last]
    cuts["factor"] = cutbacks.factor[first]
    return cutbacks.arc[first], cuts


def _grace_min(plan: Plan, packet: float) -> FloatArray:
    """For each route, the delay that comes of merging packets rather than steady flows.

    Each route is up to a packet ahead of its flow or behind it, so n routes together are out by about root n.
    """
    net = plan.scenario.network
    packets = _SLACK + _GRACE * np.sqrt(np.bincount(plan.steps, minlength=net.arc_count))
    grace_min = np.zeros(len(plan.origin))
    np.maximum.at(grace_min, plan.step_route, (packets * packet * 60)[plan.steps] / net.cap_vph[plan.steps])
    return grace_min
