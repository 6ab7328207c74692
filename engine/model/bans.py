"""Makes any method obey turn bans, by planning on a network in which those turns do not exist."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from ..core.arrays import IntArray
from .plan import Plan
from .scenario import Scenario

# A connector has this many times the capacity of the road that it leads to, so that it is never the bottleneck.
_CONNECTOR_CAPACITY_FACTOR = 1.01
# The plans that are made, at most, to be rid of broken bans. Each costs a whole run of the method. It is a judgement.
_MAX_ROUNDS = 4
_NO_ARC = -1


def bans_of(link_id: IntArray, no_turn: pd.Series) -> list[IntArray]:
    """The sequences of arcs that nobody may drive, from each arc's `no_turn` text.

    The text "5,7>9" bans going on to link 5, and going on to link 7 and then link 9. Reversed lanes have no bans.
    A ban that names a link with no arc cannot be broken, and is left out.
    """
    arc_of = {link: arc for arc, link in enumerate(link_id.tolist())}
    texts = no_turn.to_numpy()
    bans = []
    for arc in np.flatnonzero((texts != "") & (link_id > 0)):
        for ban_text in texts[arc].split(","):
            onward = [arc_of.get(int(link), _NO_ARC) for link in ban_text.split(">")]
            if _NO_ARC not in onward:
                bans.append(np.array([int(arc), *onward]))
    return bans


def unfolded(scenario: Scenario) -> Scenario:
    """The scenario with each junction that has a banned turn expanded, so that only the allowed turns exist.

    Each approach with a ban, and each road that leaves the junction, gets a node of its own. Connectors of no length
    join those between which one may turn. The junction's own node stays, for its people and for the approaches with
    no ban. Arcs and nodes keep their numbers, and the new ones come after them.
    """
    net = scenario.network
    banned_from, banned_onto = scenario.banned_turns.T
    if not len(banned_from):
        return scenario
    junctions = np.unique(net.head[banned_from])
    entering = np.unique(banned_from)
    leaving = np.flatnonzero(np.isin(net.tail, junctions))

    old_node = np.r_[np.arange(net.node_count), net.head[entering], net.tail[leaving]]  # that each node stands for
    new_nodes = np.arange(net.node_count, len(old_node))
    head = net.head.copy()
    head[entering] = new_nodes[: len(entering)]
    tail = net.tail.copy()
    tail[leaving] = new_nodes[len(entering) :]

    approaches = pd.DataFrame(
        {
            "junction": np.r_[net.head[entering], junctions],
            "start": np.r_[head[entering], junctions],
            "arc": np.r_[entering, np.full(len(junctions), _NO_ARC)],
        }
    )
    turns = approaches.merge(pd.DataFrame({"junction": net.tail[leaving], "onto": leaving}))
    # A pair of arcs is coded as one number.
    is_banned = np.isin(turns.arc * net.arc_count + turns.onto, banned_from * net.arc_count + banned_onto)
    turns = turns[~is_banned]

    connector_vph = _CONNECTOR_CAPACITY_FACTOR * net.cap_vph[turns.onto]
    expanded = net.with_connectors(turns.start.to_numpy(), tail[turns.onto], connector_vph)
    expanded = replace(
        expanded,
        node_id=net.node_id[old_node],
        tail=np.r_[tail, expanded.tail[net.arc_count :]],
        head=np.r_[head, expanded.head[net.arc_count :]],
    )
    return replace(
        scenario,
        network=expanded,
        shelter_capacity=np.r_[scenario.shelter_capacity, np.zeros(len(new_nodes))],
        bans=(),
        folded=scenario,
    )


def obeying(method: Callable[[Scenario], Plan], scenario: Scenario) -> Plan:
    """The method's plan under the scenario's turn bans.

    A flow cannot hold a ban that spans several links. So where a plan breaks one, its last turn is closed to all, and
    the method runs again. The plan of the last round is returned even if it still breaks some.
    """
    stricter = scenario
    for _ in range(_MAX_ROUNDS):
        plan = _folded(method(unfolded(stricter)), scenario)
        broken = broken_bans(plan)
        if not broken:
            break
        last_turns = [ban[-2:] for ban in broken]
        stricter = replace(scenario, bans=(*stricter.bans, *last_turns))
    return plan


def broken_bans(plan: Plan) -> list[IntArray]:
    """The bans that some route drives through."""
    is_loaded = plan.arc_vehicles > 0
    suspects = [ban for ban in plan.scenario.bans if is_loaded[ban].all()]
    if not suspects:
        return []
    steps_on_arc = pd.Series(np.arange(len(plan.steps))).groupby(plan.steps).indices
    # One more step, which matches nothing, stands for all those past the end.
    step_arc = np.r_[plan.steps, _NO_ARC]
    step_route = np.r_[plan.step_route, -1]

    def is_driven(ban: IntArray) -> bool:
        # A row for each step on the ban's first arc: that step and those after it, as many as the ban has arcs.
        first_steps = steps_on_arc[ban[0]]
        runs = (first_steps[:, None] + np.arange(len(ban))).clip(max=len(plan.steps))
        follows_ban = (step_arc[runs] == ban).all(axis=1)
        is_one_route = step_route[runs[:, 0]] == step_route[runs[:, -1]]
        return bool((follows_ban & is_one_route).any())

    return [ban for ban in suspects if is_driven(ban)]


def roads_as_driven(plan: Plan) -> Scenario:
    """The plan's scenario, unfolded, without the bans that the plan breaks.

    A bound for the plan must hold for other plans that break the same bans.
    """
    broken = {ban.tobytes() for ban in broken_bans(plan)}
    obeyed = tuple(ban for ban in plan.scenario.bans if ban.tobytes() not in broken)
    return unfolded(replace(plan.scenario, bans=obeyed))


def _folded(plan: Plan, scenario: Scenario) -> Plan:
    """A plan that was made on the unfolded network, put back on `scenario` by dropping its connectors."""
    is_road = plan.steps < scenario.network.arc_count
    road_steps_before = np.r_[0, np.cumsum(is_road)]
    return replace(plan, scenario=scenario, first_step=road_steps_before[plan.first_step], steps=plan.steps[is_road])
