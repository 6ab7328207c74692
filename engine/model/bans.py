"""Turn bans, and the network in which the banned turns do not exist."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from ..core.arrays import IntArray
from .plan import Plan
from .scenario import Scenario

# A connector has this many times the capacity of the road that it leads to, so that it is never the bottleneck.
_CONNECTOR_CAPACITY_FACTOR = 1.01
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
        onward=np.r_[net.onward, net.onward[turns.onto]],
        past_exit=np.r_[net.past_exit, net.past_exit[turns.onto]],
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


def as_driven(plan: Plan) -> Scenario:
    """The plan's scenario without the bans that the plan breaks. A bound must hold for plans that break them too."""
    broken = {ban.tobytes() for ban in broken_bans(plan)}
    obeyed = tuple(ban for ban in plan.scenario.bans if ban.tobytes() not in broken)
    return replace(plan.scenario, bans=obeyed)
