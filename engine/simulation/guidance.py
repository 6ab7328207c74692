"""What drivers with no plan know: the time from each node to safety, by current travel times."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from ..core.arrays import FloatArray
from .choice import waits_min
from .layout import Layout
from .records import NOBODY

_SOONEST_MIN = 0.5  # between updates
_UPDATES = 60  # later on, they are this part of the time since the order apart
_NEWS = 0.2  # the weight of the latest waits against earlier ones; with more, drivers swing between routes in herds
_FULL_SHARE = 0.9  # of capacity
_LINK_COST_MIN = 1e-6  # every link costs something, so that each turn leads strictly nearer to safety


class Guidance:
    """Keeps the nodes' times to safety up to date."""

    def __init__(self, layout: Layout) -> None:
        self.state = state = layout.state
        self.roads = layout.link
        links = state.links
        count = len(state.nodes)
        # A road with a banned turn ends at a place of its own, from which only its allowed turns lead on.
        barred = np.flatnonzero(links["banned"])
        self.end = links["head"].astype(np.int64)
        self.node = np.r_[np.arange(count), links["head"][barred]]
        self.end[barred] = count + np.arange(len(barred))
        roads = links[self.roads]
        road_of = np.zeros(len(links), np.int64)
        road_of[self.roads] = np.arange(len(roads))
        turns = [
            (self.end[link], road_of[onto])
            for link, node in zip(barred, state.nodes[links["head"][barred]], strict=True)
            for place, onto in enumerate(state.leaving[node["first_out"] : node["last_out"]])
            if not (links["banned"][link] >> place) & 1
        ]
        start, road = np.r_[np.c_[roads["tail"], np.arange(len(roads))], np.array(turns, np.int64).reshape(-1, 2)].T
        keys = self.end[self.roads[road]] * len(self.node) + start
        count = len(self.node)
        self.road_of_pair = road[np.argsort(keys, kind="stable")]
        pairs, self.first_of_pair = np.unique(np.sort(keys), return_index=True)
        rows = (pairs % count).astype(np.int32), np.searchsorted(pairs // count, np.arange(count + 1)).astype(np.int32)
        self.backwards = csr_array((np.ones(len(pairs)), *rows), shape=(count, count))
        self.drive_min = roads["drive_min"] + _LINK_COST_MIN
        self.wait_min = np.zeros(len(roads))
        self.entered = np.zeros(len(roads))
        self.updated_min = 0.0
        counts = roads["last_reduction"] - roads["first_reduction"]
        road = np.repeat(np.arange(len(roads)), counts)
        reductions = state.reductions[(roads["last_reduction"] - np.cumsum(counts))[road] + np.arange(len(road))]
        self.closed_road = road[reductions["factor"] == 0]
        self.closures = reductions[reductions["factor"] == 0]

    def update(self, now_min: float) -> float:
        """Find the quickest routes to the places that still have room. Returns when to do so again."""
        links, nodes, packets, _, leaving, *_ = self.state
        news_min = waits_min(links, nodes, packets, leaving, now_min)[self.roads] - self.wait_min
        # A road that still runs full keeps its name for queues, or those who avoid it would all come back at once.
        entered = links["entered"][self.roads]
        span_min = now_min - self.updated_min
        full = (entered - self.entered) * links["headway_min"][self.roads] > _FULL_SHARE * span_min
        self.wait_min += _NEWS * np.where(full, news_min.clip(min=0), news_min)
        self.entered = entered
        self.updated_min = now_min
        safe = np.flatnonzero(nodes["shelter_capacity"] > 0)
        links["to_safety_min"] = np.inf
        nodes["onward"] = -1
        if len(safe) and len(self.roads):
            self.backwards.data = np.minimum.reduceat(self._travel_min(now_min)[self.road_of_pair], self.first_of_pair)
            found = dijkstra(self.backwards, indices=safe, min_only=True, return_predecessors=True)
            links["to_safety_min"] = found[0][self.end]
            nodes["onward"] = np.r_[self.node, NOBODY][found[1][: len(nodes)].clip(min=-1)]
        return now_min + max(_SOONEST_MIN, now_min / _UPDATES)

    def has_a_way(self) -> bool:
        """Whether anyone who has not arrived can still reach safety."""
        links = self.state.links
        return bool(np.isfinite(links["to_safety_min"][links["front"] != NOBODY]).any())

    def _travel_min(self, now_min: float) -> FloatArray:
        """A closed road costs the wait until it opens."""
        travel_min: FloatArray = self.drive_min + self.wait_min
        # A road is as good as closed once the packets that it has taken keep its entrance busy until the closure.
        next_min = np.maximum(now_min, self.state.links["in_min"][self.roads[self.closed_road]])
        shut = (self.closures["start_min"] <= next_min) & (next_min < self.closures["end_min"])
        travel_min[self.closed_road[shut]] += self.closures["end_min"][shut] - now_min
        return travel_min
