"""Proposes officers' posts from who held up whom in a simulation.

A trial has totals for each approach to a junction: first the arcs, then at each node the traffic that starts there.
An urgent vehicle is one counted by its origin's urgency, which is from 0 to 1.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...inputs.junctions.controls import MERGE, OFFICER, OUTLET
from ...model.plan import Plan
from ...model.scenario import Network, Scenario
from ...model.uninterrupted import with_usual_controls
from ...simulation.orders import Orders, Post, Trial

# The tuning constants of this file are judgements.
# An approach is held if its traffic has under this share of the favoured one's urgency. A higher share holds more
# streets, including some that can hardly afford to wait.
_HELD_URGENCY_SHARE = 0.7
# A post must promise to help more urgent vehicles than this. A lower limit spends trials on posts that do little.
_MIN_GAIN_VEHICLES = 1.0
# The most of a junction's traffic that an officer is expected to divert. A higher share ranks posts more by the spare
# road, and less by the traffic at hand.
_MAX_DIVERTED_SHARE = 0.5


def priority_posts(net: Network, trial: Trial) -> Iterator[Post]:
    """Posts that let urgent traffic go first at a merge, starting where it gave way most."""
    node = _node_of_approach(net)
    urgency = trial.urgent / np.maximum(trial.vehicles, 1e-9)
    used = np.flatnonzero(trial.vehicles > 0)
    for favoured in largest_first(trial.yielded):
        merging = used[node[used] == node[favoured]]
        held = merging[urgency[merging] < _HELD_URGENCY_SHARE * urgency[favoured]]
        if len(held):
            yield Post(int(node[favoured]), favoured, tuple(held.tolist()))


def directing_posts(scenario: Scenario, trial: Trial) -> Iterator[Post]:
    """Posts that take over from a signal or from signs, starting where those held urgent traffic longest."""
    junctions = with_usual_controls(scenario).junctions
    if junctions is None:
        return
    net = scenario.network
    can_take_over = ~np.isin(junctions.approaches["control"], (MERGE, OFFICER, OUTLET))
    delay = np.bincount(net.head, trial.junction_delay[: net.arc_count] * can_take_over)
    for node in largest_first(delay.astype(np.float64)):
        yield Post(node, directs=True)


def overflow_posts(net: Network, trial: Trial, ideal: Plan) -> Iterator[Post]:
    """Posts that divert at junctions where urgent traffic queued beside a road that the ideal plan uses more."""
    node = _node_of_approach(net)
    queued = np.bincount(node, trial.queued)
    passed = np.bincount(node, trial.vehicles)
    queued_share = queued / np.maximum(passed, 1e-9)
    underuse = (ideal.arc_vehicles - trial.vehicles[: net.arc_count]).clip(min=0)
    divertible = np.minimum(underuse, passed[net.tail] * _MAX_DIVERTED_SHARE)
    for arc in largest_first(divertible * queued_share[net.tail]):
        yield Post(int(net.tail[arc]), overflow=arc)


def with_posts(net: Network, trial: Trial, proposals: Iterator[Post], *, max_new: int, officers: int) -> Orders:
    """A trial's orders with some more posts.

    Args:
        net: The roads.
        trial: The simulation of the orders to add to.
        proposals: Posts, the most promising first.
        max_new: The most junctions at which to add or change a post.
        officers: The most posts in all. When every officer has one, those who do least are moved.
    """
    old_posts = {post.node: post for post in trial.orders.posts}
    new_posts: dict[int, Post] = {}
    for proposal in proposals:
        old = old_posts.get(proposal.node)
        post = proposal if old is None else _combined(old, proposal)
        if post != old:
            new_posts.setdefault(post.node, post)
        if len(new_posts) >= max_new:
            break
    node = _node_of_approach(net)
    node_urgency = np.bincount(node, trial.urgent) / np.maximum(np.bincount(node, trial.vehicles), 1)

    def usefulness(post: Post) -> float:
        """The vehicles on the streets that a post controls, times the urgency of the traffic there."""
        controlled = list(post.held)
        if post.overflow >= 0:
            controlled.append(post.overflow)
        if post.directs:
            controlled += np.flatnonzero(net.head == post.node).tolist()
        return float(trial.vehicles[controlled].sum() * node_urgency[post.node])

    unchanged = [post for post in old_posts.values() if post.node not in new_posts]
    by_priority = [*new_posts.values(), *sorted(unchanged, key=usefulness, reverse=True)]
    return replace(trial.orders, posts=tuple(sorted(by_priority[:officers])))


def _combined(old: Post, proposal: Post) -> Post:
    """One officer can direct, give priority and divert, so a proposal replaces only the duty of its own kind."""
    if proposal.directs and proposal.favoured < 0:
        return old._replace(directs=True)
    if proposal.favoured < 0:
        return old._replace(overflow=proposal.overflow)
    return proposal._replace(overflow=old.overflow, directs=old.directs or proposal.directs)


def _node_of_approach(net: Network) -> IntArray:
    return np.concatenate([net.head, np.arange(net.node_count)])


def largest_first(gain: FloatArray) -> list[int]:
    """The indices of the gains that are worth a measure."""
    worthwhile = np.flatnonzero(gain > _MIN_GAIN_VEHICLES)
    return [int(index) for index in worthwhile[np.argsort(-gain[worthwhile], kind="stable")]]
