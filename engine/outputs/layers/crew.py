"""Puts a contraflow corridor into the words of a work order."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ...core.arrays import BoolArray, IntArray
from ...core.words import compass, listed
from ...graph.shortest import arcs_by_node
from ...measures.contraflow.endings import Ending, Kind
from ...measures.contraflow.lanes import Lanes
from ...model.build import shut_entries

# How many of the nearest nodes are searched for a named street. With fewer, more places are known only by a node's
# number. With more, a place may be described by a street too far away to help. The value is a judgement.
_NEARBY_NODES = 200


class Task(NamedTuple):
    """One thing for a crew to do."""

    node: int
    kind: str
    street: str
    action: str


class Crew:
    """Names the places on a corridor, and lists the tasks that set it up.

    A `run` is a corridor's main links, in the order in which evacuees drive them. They drive each link in reverse, from
    its head to its tail. A corridor's `members` are all its links, ramps and crossovers included.
    """

    def __init__(self, lanes: Lanes, chosen: BoolArray) -> None:
        """`chosen` marks the links that are reversed."""
        self.lanes = lanes
        self.streets = lanes.streets
        self._names = lanes.links.name.to_numpy()
        self._lane_count = lanes.links.lanes.to_numpy()
        self._is_shut = shut_entries(lanes.links, lanes.reversals(chosen))
        is_fully_reversed = chosen & (lanes.lanes_rev == self._lane_count)
        self._has_forward_lane = (lanes.links.cap_vph.to_numpy() > 0) & ~is_fully_reversed
        self._node_index = cKDTree(self.streets.xy)
        end_nodes = np.r_[self.streets.tail, self.streets.head]
        self._first_end, self._link_ends = arcs_by_node(self.streets.node_count, end_nodes)

    def road(self, run: IntArray) -> str:
        """The names along a run, or where it is if it has none."""
        names = [name for name in self._names[run] if name]
        if names:
            return listed(names, 2)
        kind = "ramp" if self.lanes.connector[run].all() else "unnamed road"
        return f"the {kind} from {self.place(self.streets.head[run[0]], run)}"

    def place(self, node: int, run: IntArray) -> str:
        """A node, described by its cross street or else by the nearest street that is not the run's own."""
        own_names = set(self._names[run])
        cross_street = self._other_street(node, own_names)
        if cross_street:
            return cross_street
        count = min(_NEARBY_NODES, self.streets.node_count)
        distances_m, neighbours = self._node_index.query(self.streets.xy[node], range(1, count + 1))
        for distance_m, neighbour in zip(distances_m, neighbours, strict=True):
            street = self._other_street(neighbour, own_names)
            if street:
                rounded_m = max(round(distance_m, -1), 10)  # to the nearest 10 m, and never 0
                return f"a point {rounded_m:,.0f} m from {street}"
        return f"node {self.streets.node_id[node]}"

    def heading(self, run: IntArray) -> str:
        """The compass direction in which evacuees drive the run."""
        return compass(self.streets.bearing(self.streets.head[run[0]], self.streets.tail[run[-1]]))

    def tasks(self, run: IntArray, members: IntArray, ending: Ending | None) -> Iterator[Task]:
        """The tasks from the far end back to the start, so that the lanes empty before they open.

        The `ending` is None where the roads past the exits are not modelled, so that it is not known.
        """
        streets = self.streets
        road = self.road(run)
        start = streets.head[run[0]]
        end = streets.tail[run[-1]]
        inwards = run[::-1]

        action = f"At {self.place(end, run)}, stop traffic entering {self._lanes_taken(run[-1])} of {road}."
        if ending is not None:
            action += f" {self._way_back(ending)}"
        yield Task(end, "end", road, action)

        for outer_link, link in pairwise(inwards):
            taken = self._lanes_taken(link)
            if taken != self._lanes_taken(outer_link):
                action = f"From {self.place(streets.tail[link], run)} inwards, take {taken} of {road}."
                yield Task(streets.tail[link], "lanes", road, action)

        nodes = np.r_[streets.tail[inwards], streets.tail[members]].tolist()
        for node in dict.fromkeys(nodes):  # each once, in order
            yield from self._entry_tasks(node, run, is_end=node == end)

        is_side_connector = self.lanes.connector[members] & ~np.isin(members, run)
        for link in members[is_side_connector]:
            yield self._connector_task(link, run, members)

        action = f"When the lanes are empty, open them to {self.heading(run)}bound traffic at {self.place(start, run)}."
        yield Task(start, "start", road, action)

    def _way_back(self, ending: Ending) -> str:
        """How traffic gets from the reversed lanes back into ordinary ones."""
        roads = listed(self._names[ending.links]) if len(ending.links) else ""
        lane_count = self._lane_count[ending.links].sum()
        ways = {
            Kind.WIDENING: f"at the widening: lead their traffic into the {lane_count} outbound lanes of {roads}",
            Kind.FORK: f"at the fork: divide the traffic among the outbound lanes of {roads}",
            Kind.CROSSOVER: "at a crossover: lead their traffic across the median to the outbound carriageway",
            Kind.RAMP: "at a ramp: lead their traffic off by the reversed ramp",
            Kind.MERGE: f"at a merge: lead their traffic into the outbound side of {roads}, which is no wider",
            Kind.ARRIVAL: "where the planned routes do: lead their traffic back to the outbound side",
        }
        if ending.kind in ways:
            return f"The reversed lanes end here, {ways[ending.kind]}."
        if ending.kind is Kind.CORRIDOR:
            return f"Traffic goes on in the reversed lanes of {roads}: open those first."
        if ending.kind is Kind.BEYOND:
            return (
                "The plan stops here, but the reversed lanes must not: carry them on to a place where the road widens "
                "or divides, and stop the inbound traffic there first."
            )
        return "No planned traffic drives the reversed lanes this far."

    def _lanes_taken(self, link: int) -> str:
        """The lanes of a link that are reversed, in words."""
        taken = self.lanes.lanes_rev[link]
        count = self._lane_count[link]
        if taken < count:
            return f"{taken} of the {count} inbound lanes (coned off from the rest)"
        if count == 1:
            return "the inbound lane"
        if count == 2:
            return "both inbound lanes"
        return f"all {count} inbound lanes"

    def _entry_tasks(self, node: int, run: IntArray, *, is_end: bool) -> Iterator[Task]:
        """The ramps to close and the side streets to bar, so that nobody meets the reversed traffic head on."""
        road = self.road(run)
        links = self._links_at(node)
        entries = links[(self.streets.head[links] == node) & self._has_forward_lane[links]]
        for link in entries[self._is_shut[entries]]:
            if self.lanes.connector[link]:
                action = f"Close the ramp onto {road} from {self.place(self.streets.tail[link], run)}."
            else:
                action = f"Close the carriageway into {road} here, and turn its traffic off at the exit before."
            yield Task(node, "close", self._names[link] or road, action)

        open_entries = entries[~self._is_shut[entries]]
        side_streets = [name for name in self._names[open_entries] if name not in self._names[run]]
        if side_streets and not is_end:
            names = listed(side_streets)
            action = f"At {names}, bar turns into the reversed lanes against the {self.heading(run)}bound flow."
            yield Task(node, "bar", names, action)

    def _connector_task(self, link: int, run: IntArray, members: IntArray) -> Task:
        """The task of reversing a ramp, or of opening a crossover."""
        lanes = self.lanes
        streets = self.streets
        road = self.road(run)
        if not lanes.crossover[link]:
            action = f"Reverse the ramp at {self.place(streets.tail[link], run)}, and keep ordinary traffic off it."
            return Task(streets.tail[link], "ramp", self._names[link] or road, action)
        reversed_links = members[~lanes.crossover[members]]
        leads_onto_them = streets.tail[link] in streets.head[reversed_links]
        direction = "onto" if leads_onto_them else "off"
        action = f"Open a crossover {direction} the reversed lanes of {road} at {self.place(streets.head[link], run)}."
        return Task(streets.head[link], "crossover", road, action)

    def _other_street(self, node: int, own_names: set[str]) -> str:
        """The first street name at a node that is not among `own_names`; empty if there is none."""
        for name in self._names[self._links_at(node)]:
            if name and name not in own_names:
                return str(name)
        return ""

    def _links_at(self, node: int) -> IntArray:
        """The links that start or end at a node."""
        ends = self._link_ends[self._first_end[node] : self._first_end[node + 1]]
        return ends % len(self._names)  # ends are numbered with every link's tail first, then every link's head
