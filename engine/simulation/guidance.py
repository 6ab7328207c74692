"""What drivers with no plan know: the time from each node to safety, by current travel times."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from ..core.arrays import FloatArray, IntArray
from .choice import BACK_STREET_PATIENCE_MIN, PATIENCE_MIN
from .layout import Layout
from .records import NOBODY, Records, State
from .sight import known_waits_min, waits_in_sight_min

# Updates come every half minute at first, and later a sixtieth of the time since the order apart. More of them keep
# drivers better informed, and each costs a shortest-path search. Both figures are a judgement.
_SHORTEST_INTERVAL_MIN = 0.5
_INTERVALS_IN_ELAPSED_TIME = 60
# The weight of the latest waits against earlier ones. With more, drivers swing between routes in herds; with less,
# they are slow to learn of a queue. A judgement.
_SMOOTHING = 0.2
# A road whose inflow is over this share of capacity keeps its expected wait. A lower share keeps drivers off roads
# that have cleared; a higher one sends them back to roads that have not. A judgement.
_SATURATED_SHARE = 0.9
_LINK_COST_MIN = 1e-6  # every link costs something, so that each turn leads strictly nearer to safety

LOCAL = "local"
INFORMED = "informed"
MAIN_ROADS = "main-roads"
# What local drivers know. Both are planning guesses, and the first moves results most (docs/validation.md).
# A minute on a back street seems like this many on a main road. With less, more drivers cut through back streets.
_BACK_STREET_WEIGHT = {LOCAL: 3.0, MAIN_ROADS: 1000.0}
# A queue ahead is noticed less by a factor of e for each such distance. With more, drivers turn off sooner.
_SIGHT_KM = 0.5


class Guidance:
    """Keeps the links' times to safety up to date. Its arrays have an item for each road of `Layout.link`.

    Informed drivers know every street and its queue. Local drivers keep to their usual way by the main roads until
    they see a queue, and then go by the queues on the main roads. Where all roads are of one kind, they are informed.
    """

    def __init__(self, layout: Layout, drivers: str = LOCAL) -> None:
        self.state = layout.state
        self.road_links = layout.link
        self.graph = _TurnGraph(layout.state, layout.link)
        roads = layout.state.links[layout.link]
        main = layout.scenario.network.main
        is_local = drivers != INFORMED and bool(main.any()) and not main.all()
        back_street_weight = _BACK_STREET_WEIGHT[drivers] if is_local else 1.0
        self.empty_min = roads["drive_min"] * np.where(roads["is_main"], 1.0, back_street_weight)  # as it seems
        self.hidden_min = BACK_STREET_PATIENCE_MIN if is_local else 0.0
        self.usual_ways = _UsualWays(layout, self.graph) if is_local else None
        self.entry_wait_min = np.zeros(len(roads))  # that drivers expect
        self.stop_line_wait_min = np.zeros(len(roads))
        self.headway_min = roads["headway_min"].copy()
        self.entered = np.zeros(len(roads))  # by the last update
        self.updated_min = 0.0
        self.closed_road, self.closures = _closures(roads, layout.state.reductions)
        layout.state.packets["keeps_usual_way"] = is_local

    def update(self, now_min: float) -> float:
        """Find the quickest routes to the exits and the shelters that are not full. Returns when to do so again."""
        self._update_waits(now_min)
        links = self.state.links
        nodes = self.state.nodes
        safe = np.flatnonzero(nodes["shelter_capacity"] > 0)
        if len(safe) and len(self.road_links):
            no_queues_min = self._with_no_queues_min(now_min)
            wait_min = self.entry_wait_min + self.stop_line_wait_min
            links["seems_min"][self.road_links] = self.empty_min + self.stop_line_wait_min
            links["to_safety_min"], nodes["onward"] = self.graph.search(no_queues_min + wait_min, safe)
            if self.usual_ways is not None:
                self.usual_ways.update(no_queues_min, wait_min, safe)
        else:
            links["to_safety_min"] = np.inf
            links["usual_way_min"] = np.inf
            nodes["onward"] = NOBODY
        return now_min + max(_SHORTEST_INTERVAL_MIN, now_min / _INTERVALS_IN_ELAPSED_TIME)

    def has_a_way(self) -> bool:
        """Whether anyone who is still on the way can reach its end."""
        links = self.state.links
        occupied = links["front"] != NOBODY
        return bool(np.isfinite(links["to_safety_min"][occupied]).any())

    def _update_waits(self, now_min: float) -> None:
        """Move the expected waits towards those seen now, by exponential smoothing."""
        state = self.state
        waits_min = known_waits_min(state.links, state.nodes, state.packets, state.out_links, now_min, self.hidden_min)
        at_entry_min, at_stop_line_min = waits_min.take(self.road_links, axis=1)
        self.stop_line_wait_min += _SMOOTHING * (at_stop_line_min - self.stop_line_wait_min)
        change_min = at_entry_min - self.entry_wait_min
        # The wait does not fall on a road that still runs at capacity, or all who avoid it would come back at once.
        entered = state.links["entered"][self.road_links]
        busy_min = (entered - self.entered) * self.headway_min
        saturated = busy_min > _SATURATED_SHARE * (now_min - self.updated_min)
        self.entry_wait_min += _SMOOTHING * np.where(saturated, change_min.clip(min=0), change_min)
        self.entered = entered
        self.updated_min = now_min

    def _with_no_queues_min(self, now_min: float) -> FloatArray:
        """The time that each road seems to take when empty. A closed road costs the wait until it opens."""
        travel_min: FloatArray = self.empty_min + _LINK_COST_MIN
        # A road is as good as closed once the packets that it has taken keep its entrance busy until the closure.
        entry_clear_min = self.state.links["entry_clear_min"][self.road_links[self.closed_road]]
        next_entry_min = np.maximum(now_min, entry_clear_min)
        in_force = (self.closures["start_min"] <= next_entry_min) & (next_entry_min < self.closures["end_min"])
        travel_min[self.closed_road[in_force]] += self.closures["end_min"][in_force] - now_min
        return travel_min


class _UsualWays:
    """The ways that local drivers take when they know of no queue, and the nodes from which they see one on them."""

    def __init__(self, layout: Layout, graph: _TurnGraph) -> None:
        self.state = layout.state
        self.road_links = layout.link
        self.graph = graph
        self.tail = layout.state.links["tail"][layout.link].astype(np.int64)
        self.head = layout.state.links["head"][layout.link].astype(np.int64)
        self.fading = np.exp(-layout.scenario.network.length_km[layout.arcs] / _SIGHT_KM)
        self.travel_min = np.zeros(0)  # of the last search
        self.safe = np.zeros(0, np.int64)  # likewise
        self.roads = np.zeros(0, np.int64)  # of the ways that it found, the nearest to safety first

    def update(self, travel_min: FloatArray, wait_min: FloatArray, safe: IntArray) -> None:
        """Take in the roads' times with no queues, the waits that are known, and the nodes that are safe."""
        if not (np.array_equal(travel_min, self.travel_min) and np.array_equal(safe, self.safe)):
            self._search(travel_min, safe)
        nodes = self.state.nodes
        roads = self.roads
        seen_min = waits_in_sight_min(
            len(nodes), self.tail[roads], self.head[roads], wait_min[roads], self.fading[roads]
        )
        nodes["sees_queue"] = seen_min > PATIENCE_MIN

    def _search(self, travel_min: FloatArray, safe: IntArray) -> None:
        usual_way_min, next_node = self.graph.search(travel_min, safe)
        self.state.links["usual_way_min"] = usual_way_min
        roads = np.flatnonzero(next_node[self.tail] == self.head)
        self.roads = roads[np.argsort(usual_way_min[self.road_links[roads]], kind="stable")]
        self.travel_min = travel_min
        self.safe = safe


class _TurnGraph:
    """The roads as a graph that obeys banned turns, reversed for a search outwards from safety.

    Every node is a vertex. A road with a banned turn ends at a further vertex of its own, from which only its allowed
    turns lead on. Roads between the same two vertices make one edge, which takes the time of the quickest.
    """

    def __init__(self, state: State, road_links: IntArray) -> None:
        links = state.links
        self.node_count = len(state.nodes)
        restricted = np.flatnonzero(links["banned_turns"])
        self.node_of_vertex = np.r_[np.arange(self.node_count), links["head"][restricted]]
        self.end_vertex = links["head"].astype(np.int64)  # of each link
        self.end_vertex[restricted] = self.node_count + np.arange(len(restricted))

        # Each road starts from its tail, and also from the vertex of each restricted link that may turn onto it.
        road_numbers = np.arange(len(road_links))
        road_of_link = np.zeros(len(links), np.int64)
        road_of_link[road_links] = road_numbers
        allowed_turns = [
            (self.end_vertex[link], road_of_link[onto])
            for link, node in zip(restricted, state.nodes[links["head"][restricted]], strict=True)
            for bit, onto in enumerate(state.out_links[node["first_out"] : node["end_out"]])
            if not (links["banned_turns"][link] >> bit) & 1
        ]
        turn_vertex, turn_road = np.array(allowed_turns, np.int64).reshape(-1, 2).T
        start_vertex = np.r_[links["tail"][road_links], turn_vertex]
        road = np.r_[road_numbers, turn_road]

        # The matrix has a row for the vertex where an edge ends, and a column for the one where it starts.
        vertex_count = len(self.node_of_vertex)
        keys = self.end_vertex[road_links[road]] * vertex_count + start_vertex
        self.roads_by_edge = road[np.argsort(keys, kind="stable")]
        edges, self.first_of_edge = np.unique(np.sort(keys), return_index=True)
        columns = (edges % vertex_count).astype(np.int32)
        first_of_row = np.searchsorted(edges // vertex_count, np.arange(vertex_count + 1)).astype(np.int32)
        self.matrix = csr_array((np.ones(len(edges)), columns, first_of_row), shape=(vertex_count, vertex_count))

    def search(self, travel_min: FloatArray, safe: IntArray) -> tuple[FloatArray, IntArray]:
        """The time to the nearest safe node from the end of each link, and the next node on the way from each node."""
        self.matrix.data = np.minimum.reduceat(travel_min[self.roads_by_edge], self.first_of_edge)
        to_safety_min, next_vertex, _ = dijkstra(self.matrix, indices=safe, min_only=True, return_predecessors=True)
        # scipy gives a negative number where there is no next vertex. As -1, it picks the NOBODY at the end.
        next_vertex = next_vertex[: self.node_count].clip(min=-1)
        return to_safety_min[self.end_vertex], np.r_[self.node_of_vertex, NOBODY][next_vertex]


def _closures(roads: Records, reductions: Records) -> tuple[IntArray, Records]:
    """The road and the record of each capacity reduction that closes one of these roads."""
    counts = roads["end_reduction"] - roads["first_reduction"]
    road = np.repeat(np.arange(len(roads)), counts)
    offset = roads["end_reduction"] - np.cumsum(counts)  # from a position in `road` to one in `reductions`
    of_roads = reductions[offset[road] + np.arange(len(road))]
    closes = of_roads["factor"] == 0
    return road[closes], of_roads[closes]
