"""Puts a contraflow corridor into the words of a work order."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ...core.arrays import BoolArray, IntArray
from ...core.words import compass, listed
from ...graph.shortest import arcs_by_node
from ...measures.contraflow.lanes import Lanes
from ...model.build import shut_entries

_NEARBY = 200  # nodes, among which to look for a named street


class Task(NamedTuple):
    """One thing for a crew to do."""

    node: int
    kind: str
    street: str
    action: str


class Crew:
    """A `run` is a corridor's main links, in the order in which evacuees drive them."""

    def __init__(self, lanes: Lanes, chosen: BoolArray) -> None:
        self.lanes = lanes
        self.streets = lanes.streets
        self.chosen = chosen
        self.names = lanes.links.name.to_numpy()
        self.lane_count = lanes.links.lanes.to_numpy()
        self.shut = shut_entries(lanes.links, lanes.reversals(chosen))
        self.open = (lanes.links.cap_vph.to_numpy() > 0) & ~(chosen & (lanes.lanes_rev == self.lane_count))
        self._index = cKDTree(self.streets.xy)
        self._first, self._links = arcs_by_node(self.streets.node_count, np.r_[self.streets.tail, self.streets.head])

    def road(self, run: IntArray) -> str:
        """The names along a run, or where it is if it has none."""
        if names := [name for name in self.names[run] if name]:
            return listed(names, 2)
        kind = "ramp" if self.lanes.connector[run].all() else "unnamed road"
        return f"the {kind} from {self.place(self.streets.head[run[0]], run)}"

    def place(self, node: int, run: IntArray) -> str:
        """A node by its cross street, or by the nearest other street."""
        own = {"", *self.names[run]}
        if others := [name for name in self.names[self._at(node)] if name not in own]:
            return str(others[0])
        away_m, near = self._index.query(self.streets.xy[node], range(1, min(_NEARBY, self.streets.node_count) + 1))
        for metres, other in zip(away_m, near, strict=True):
            if street := next((name for name in self.names[self._at(other)] if name not in own), ""):
                return f"a point {max(round(metres, -1), 10):,.0f} m from {street}"
        return f"node {self.streets.node_id[node]}"

    def heading(self, run: IntArray) -> str:
        """The way in which evacuees drive the run."""
        return compass(self.streets.bearing(self.streets.head[run[0]], self.streets.tail[run[-1]]))

    def tasks(self, run: IntArray, members: IntArray) -> Iterator[Task]:
        """From the far end back, so that the lanes empty before they open."""
        streets = self.streets
        road = self.road(run)
        way = self.heading(run)
        end = streets.tail[run[-1]]
        start = streets.head[run[0]]
        action = f"At {self.place(end, run)}, stop traffic entering {self._taken(run[-1])} of {road}."
        yield Task(end, "end", road, action)
        for after, link in zip(run[:0:-1], run[-2::-1], strict=True):
            if self._taken(link) != self._taken(after):
                action = f"From {self.place(streets.tail[link], run)} inwards, take {self._taken(link)} of {road}."
                yield Task(streets.tail[link], "lanes", road, action)
        for node in dict.fromkeys(np.r_[streets.tail[run[::-1]], streets.tail[members]].tolist()):
            yield from self._entries(node, run, is_end=node == end)
        for link in members[self.lanes.connector[members] & ~np.isin(members, run)]:
            yield self._connector(link, run, members)
        action = f"When the lanes are empty, open them to {way}bound traffic at {self.place(start, run)}."
        yield Task(start, "start", road, action)

    def _taken(self, link: int) -> str:
        taken = self.lanes.lanes_rev[link]
        count = self.lane_count[link]
        if taken < count:
            return f"{taken} of the {count} inbound lanes (coned off from the rest)"
        return {1: "the inbound lane", 2: "both inbound lanes"}.get(count, f"all {count} inbound lanes")

    def _entries(self, node: int, run: IntArray, *, is_end: bool) -> Iterator[Task]:
        """The ramps to close and the side streets to bar, so that nobody meets the reversed traffic head on."""
        road = self.road(run)
        links = self._at(node)
        links = links[(self.streets.head[links] == node) & self.open[links]]
        for link in links[self.shut[links]]:
            if self.lanes.connector[link]:
                action = f"Close the ramp onto {road} from {self.place(self.streets.tail[link], run)}."
            else:
                action = f"Close the carriageway into {road} here, and turn its traffic off at the exit before."
            yield Task(node, "close", self.names[link] or road, action)
        sides = [name for name in self.names[links[~self.shut[links]]] if name not in self.names[run]]
        if sides and not is_end:
            action = f"At {listed(sides)}, bar turns into the reversed lanes against the {self.heading(run)}bound flow."
            yield Task(node, "bar", listed(sides), action)

    def _connector(self, link: int, run: IntArray, members: IntArray) -> Task:
        lanes = self.lanes
        streets = self.streets
        road = self.road(run)
        if not lanes.crossover[link]:
            action = f"Reverse the ramp at {self.place(streets.tail[link], run)}, and keep ordinary traffic off it."
            return Task(streets.tail[link], "ramp", self.names[link] or road, action)
        onto = "onto" if streets.tail[link] in streets.head[members[~lanes.crossover[members]]] else "off"
        action = f"Open a crossover {onto} the reversed lanes of {road} at {self.place(streets.head[link], run)}."
        return Task(streets.head[link], "crossover", road, action)

    def _at(self, node: int) -> IntArray:
        return self._links[self._first[node] : self._first[node + 1]] % len(self.names)
