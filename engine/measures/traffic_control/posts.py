"""Proposes officers' posts from who held up whom in a simulation."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...core.arrays import FloatArray
from ...model.plan import Plan
from ...model.scenario import Network
from ...simulation.orders import Orders, Post, Trial

_LESS_URGENT = 0.7  # a street is held if its traffic has under this share of the favoured one's urgency
_MIN_GAIN = 1.0  # urgent vehicles


def priority_posts(net: Network, trial: Trial) -> Iterator[Post]:
    """The merges at which urgent traffic gave way most, first. There it is to go first."""
    node = np.r_[net.head, np.arange(net.node_count)]
    urgency = trial.urgent / np.maximum(trial.vehicles, 1e-9)
    used = np.flatnonzero(trial.vehicles > 0)
    for favoured in _largest_first(trial.yielded):
        others = used[node[used] == node[favoured]]
        if len(held := others[urgency[others] < _LESS_URGENT * urgency[favoured]]):
            yield Post(int(node[favoured]), favoured, tuple(held.tolist()))


def overflow_posts(net: Network, trial: Trial, ideal: Plan) -> Iterator[Post]:
    """The junctions at which urgent traffic queued beside a road that the ideal plan uses more."""
    node = np.r_[net.head, np.arange(net.node_count)]
    queued, passed = (np.bincount(node, values) for values in (trial.queued, trial.vehicles))
    unused = (ideal.arc_vehicles - trial.vehicles[: net.arc_count]).clip(min=0)
    gain = np.minimum(unused, passed[net.tail] / 2) * (queued / np.maximum(passed, 1e-9))[net.tail]
    for arc in _largest_first(gain):
        yield Post(int(net.tail[arc]), overflow=arc)


def with_posts(net: Network, trial: Trial, offered: Iterator[Post], batch: int, officers: int) -> Orders:
    """A trial's orders with some more posts. When every officer has one, those who do least are moved."""
    posts = {post.node: post for post in trial.orders.posts}
    fresh = dict[int, Post]()
    for post in offered:
        if old := posts.get(post.node):  # one officer can do both duties
            post = old._replace(overflow=post.overflow) if post.favoured < 0 else post._replace(overflow=old.overflow)
        if post != old:
            fresh.setdefault(post.node, post)
        if len(fresh) >= batch:
            break
    node = np.r_[net.head, np.arange(net.node_count)]
    urgency = np.bincount(node, trial.urgent) / np.maximum(np.bincount(node, trial.vehicles), 1)

    def worth(post: Post) -> float:
        return float(
            trial.vehicles[[item for item in (*post.held, post.overflow) if item >= 0]].sum() * urgency[post.node]
        )

    kept = sorted((post for post in posts.values() if post.node not in fresh), key=worth, reverse=True)
    return replace(trial.orders, posts=tuple(sorted([*fresh.values(), *kept][:officers])))


def _largest_first(gain: FloatArray) -> list[int]:
    some = np.flatnonzero(gain > _MIN_GAIN)
    return [int(item) for item in some[np.argsort(-gain[some], kind="stable")]]
