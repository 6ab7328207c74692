"""The part of an evacuation tree that lies downstream of one ramp, and how the ramp's vehicles spread over it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...model.plan import Trip
from ..scheduling.residual import Route
from .tree import Tree


class Fan(NamedTuple):
    """The links that the vehicles of one ramp take under one set of splits, parents first."""

    tree: Tree
    links: IntArray
    enter_min: FloatArray  # how long after joining the tree the vehicles enter each link
    share: FloatArray  # of the vehicles, on each link
    ends: IntArray  # the positions in `links` of those that reach safety
    paths: list[IntArray]  # the arcs from the ramp to each of these ends

    @classmethod
    def below(cls, tree: Tree, ramp_link: int, split: FloatArray) -> Fan:
        """The fan from the start of a link. Branches that nobody takes are left out."""
        time_min = tree.scenario.network.time_min
        enter_min = {ramp_link: 0.0}
        share = {ramp_link: 1.0}
        paths = {ramp_link: [tree.arc[ramp_link]]}
        for link in tree.below(ramp_link)[1:].tolist():
            parent = int(tree.parent[link])
            enter_min[link] = enter_min[parent] + time_min[tree.arc[parent]]
            share[link] = share[parent] * split[link]
            paths[link] = [*paths[parent], tree.arc[link]]

        links = np.array([link for link in share if share[link] > 0])
        ends = np.flatnonzero([not tree.children[link] for link in links])
        return cls(
            tree=tree,
            links=links,
            enter_min=np.array([enter_min[link] for link in links]),
            share=np.array([share[link] for link in links]),
            ends=ends,
            paths=[np.array(paths[link]) for link in links[ends]],
        )

    @property
    def reaches_safety(self) -> bool:
        return len(self.ends) > 0

    def route_from(self, street: Route) -> Route:
        """A feeder street and the whole fan after it, as one route."""
        net = self.tree.scenario.network
        arcs = self.tree.arc[self.links]
        exits, exit_of_end = np.unique(net.head[arcs[self.ends]], return_inverse=True)
        longest_min = float((self.enter_min + net.time_min[arcs]).max())
        return Route(
            origin=street.origin,
            arcs=np.r_[street.arcs, arcs],
            enter_min=np.r_[street.enter_min, street.drive_min + self.enter_min],
            share=np.r_[street.share, self.share],
            drive_min=street.drive_min + longest_min,
            exits=exits,
            exit_share=np.bincount(exit_of_end, self.share[self.ends]).astype(np.float64),
        )

    def trips(self, street: Route, intervals: FloatArray) -> list[Trip]:
        """The departures by a feeder street as a trip to each end of the fan, with that end's share of the rate."""
        return [
            Trip(street.origin, np.r_[street.arcs, path], intervals * (1, 1, share))
            for path, share in zip(self.paths, self.share[self.ends], strict=True)
        ]
