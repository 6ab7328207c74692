"""Makes any planner obey turn bans, by planning on a network in which those turns do not exist."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from ..core.arrays import IntArray
from .plan import Plan
from .scenario import Scenario

_WIDER = 1.01  # than the road that it serves, so that a connector is never the bottleneck
_MAX_ROUNDS = 4


def bans_of(link_id: IntArray, no_turn: pd.Series) -> list[IntArray]:
    """The sequences of arcs that nobody may drive, from each arc's text of banned links."""
    arc_of = {link: arc for arc, link in enumerate(link_id.tolist())}
    texts = no_turn.to_numpy()
    found = (
        [int(arc), *(arc_of.get(int(link), -1) for link in ban.split(">"))]
        for arc in np.flatnonzero((texts != "") & (link_id > 0))
        for ban in texts[arc].split(",")
    )
    return [np.array(arcs) for arcs in found if min(arcs) >= 0]


def unfolded(scenario: Scenario) -> Scenario:
    """At a junction with a ban, each road gets a node of its own, and connectors of no length join those that may."""
    net = scenario.network
    (before, after) = scenario.banned_turns.T
    if not len(before):
        return scenario
    entering = np.unique(before)
    leaving = np.flatnonzero(np.isin(net.tail, net.head[before]))
    tail = net.tail.copy()
    head = net.head.copy()
    junction = np.r_[np.arange(net.node_count), net.head[entering], net.tail[leaving]]
    head[entering], tail[leaving] = np.split(np.arange(net.node_count, len(junction)), [len(entering)])
    # The junction's own node stays, for its people and for the roads with no ban.
    nodes = np.unique(net.head[before])
    ends = pd.DataFrame(
        {
            "node": np.r_[net.head[entering], nodes],
            "start": np.r_[head[entering], nodes],
            "arc": np.r_[entering, 0 * nodes - 1],
        }
    )
    pairs = ends.merge(pd.DataFrame({"node": net.tail[leaving], "onto": leaving}))
    pairs = pairs[~np.isin(pairs.arc * net.arc_count + pairs.onto, before * net.arc_count + after)]
    joined = net.with_connectors(pairs.start.to_numpy(), tail[pairs.onto], _WIDER * net.cap_vph[pairs.onto])
    joined = replace(
        joined,
        node_id=net.node_id[junction],
        tail=np.r_[tail, joined.tail[net.arc_count :]],
        head=np.r_[head, joined.head[net.arc_count :]],
    )
    return replace(
        scenario,
        network=joined,
        shelter_capacity=np.r_[scenario.shelter_capacity, np.zeros(len(junction) - net.node_count)],
        bans=(),
        folded=scenario,
    )


def obeying(method: Callable[[Scenario], Plan], scenario: Scenario) -> Plan:
    """A flow cannot hold a ban that spans several links, so where a plan breaks one, its last turn is closed to all."""
    stricter = scenario
    for _ in range(_MAX_ROUNDS):
        plan = _folded(method(unfolded(stricter)), scenario)
        if not (broken := broken_bans(plan)):
            break
        stricter = replace(scenario, bans=(*stricter.bans, *(ban[-2:] for ban in broken)))
    return plan


def broken_bans(plan: Plan) -> list[IntArray]:
    """The bans that some route drives through."""
    loaded = plan.arc_vehicles > 0
    suspects = [ban for ban in plan.scenario.bans if loaded[ban].all()]
    places = pd.Series(np.arange(len(plan.steps))).groupby(plan.steps).indices if suspects else {}
    steps = np.r_[plan.steps, -1]
    route = np.r_[plan.step_route, -1]

    def is_driven(ban: IntArray) -> bool:
        at = (places[ban[0]][:, None] + np.arange(len(ban))).clip(max=len(plan.steps))
        return bool(((steps[at] == ban).all(axis=1) & (route[at[:, 0]] == route[at[:, -1]])).any())

    return [ban for ban in suspects if is_driven(ban)]


def roads_as_driven(plan: Plan) -> Scenario:
    """The plan's scenario, unfolded, without the bans that the plan breaks: its rivals may break them too."""
    broken = {ban.tobytes() for ban in broken_bans(plan)}
    return unfolded(
        replace(plan.scenario, bans=tuple(ban for ban in plan.scenario.bans if ban.tobytes() not in broken))
    )


def _folded(plan: Plan, scenario: Scenario) -> Plan:
    real = plan.steps < scenario.network.arc_count
    return replace(
        plan, scenario=scenario, first_step=np.r_[0, np.cumsum(real)][plan.first_step], steps=plan.steps[real]
    )
