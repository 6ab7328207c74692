"""Puts an officer's duty, a zone's routes and a driver's way into words."""

from __future__ import annotations

import numpy as np
import pandas as pd
import shapely

from ...core.arrays import IntArray
from ...core.words import compass, listed, time_of_day
from ...inputs.streets import Streets, leg_bearings
from ...model.plan import Plan
from ...model.scenario import Network
from ...simulation.orders import Green, Post
from .plan import arc_layer

# More streets and exits make the directions more exact, and harder to remember.
_MAX_STREETS = 5  # in a route
_MAX_EXITS = 3  # of a zone
_MINOR_WAY_SHARE = 0.15  # of the traffic on a zone's busiest way out: a way with less is not named
_SIDE_STREET_WEIGHT = 0.3  # of its length, when choosing the streets to name: drivers know the main roads best
_JOG_KM = 0.06  # a shorter stretch of a street is only the way across a junction, and is not named


class Ways:
    """Names and draws paths over a network."""

    def __init__(self, streets: Streets, net: Network) -> None:
        self.streets = streets
        self._net = net
        self._arcs = arc_layer(streets, net, np.arange(net.arc_count))
        # The first, where the map gives a road several.
        self.names = np.array([name.partition(";")[0] for name in self._arcs.name], object)

    def line(self, arcs: IntArray) -> shapely.LineString:
        """A path on the map."""
        pieces = self._arcs.geometry.to_numpy()[arcs]
        return shapely.remove_repeated_points(shapely.linestrings(shapely.get_coordinates(pieces)))

    def whole_way(self, arcs: IntArray) -> str:
        """Every named street of a path, as in 'Main Street east to I-71 north'."""
        net = self._net
        named = arcs[self.names[arcs] != ""]
        runs = [run for run in self._runs(named) if net.length_km[run].sum() >= _JOG_KM]
        if not runs:
            return f"the unnamed road {self._heading(arcs)}"
        return " to ".join(f"{self.names[run[0]]} {self._heading(run)}" for run in self._runs(np.concatenate(runs)))

    def _runs(self, arcs: IntArray) -> list[IntArray]:
        """A path, cut wherever its name changes."""
        names = self.names[arcs]
        return np.split(arcs, np.flatnonzero(names[1:] != names[:-1]) + 1) if len(arcs) else []

    def _heading(self, arcs: IntArray) -> str:
        net = self._net
        start, end = self.streets.nodes(net.node_id[[net.tail[arcs[0]], net.head[arcs[-1]]]])
        return compass(self.streets.bearing(start, end))


class Directions(Ways):
    """Names the arcs and routes of the ideal plan."""

    def __init__(self, streets: Streets, plan: Plan, last_min: float, order_time: str | None) -> None:
        """`last_min` is when the evacuation ends. Times are on the clock of `order_time`."""
        super().__init__(streets, plan.scenario.network)
        self.plan = plan
        self.order_time = order_time
        self._last_min = last_min
        self._unharmed = np.bincount(plan.route, plan.departing - plan.departing_caught, len(plan.origin))
        self._leaves_deg, self._comes_deg = leg_bearings(self._arcs.geometry.to_numpy())

    def duty(self, post: Post) -> str:
        """What an officer is to do."""
        parts = []
        if post.directs:
            parts.append("take over from any signal or sign, and wave each queue through for as long as it needs")
        if post.favoured >= 0:
            favoured = self.approach(post.favoured)
            held = listed(map(self.approach, post.held))
            parts.append(f"whenever {favoured} has traffic waiting, wave it through, and hold {held}")
        if post.overflow >= 0:
            road = self.names[post.overflow] or "the unnamed road"
            way = compass(self._leaves_deg[post.overflow])
            parts.append(f"when the road that drivers want is full, send them {way} on {road}")
        return "; and ".join(parts) + "."

    def green(self, green: Green) -> str:
        """What a signal is to show."""
        scenario = self.plan.scenario
        roads_in = np.flatnonzero(scenario.network.head == green.node)
        phase = np.zeros(0) if scenario.junctions is None else scenario.junctions.approaches["phase"][roads_in]
        favoured = listed(map(self.approach, roads_in[phase == green.phase]))
        return f"hold the signal on green for {favoured}. Flash red for the other roads, which cross in the gaps."

    def junction(self, node: int) -> str:
        """The names of its main roads."""
        net = self.plan.scenario.network
        names = self.names[np.r_[np.flatnonzero(net.head == node), np.flatnonzero(net.tail == node)]]
        return listed([name for name in names if name] or [""], 2)

    def routes(self, origins: IntArray) -> str:
        """The main ways out that the plan gives to some origins. Those who would be caught count for none."""
        plan = self.plan
        routes = np.flatnonzero(np.isin(plan.origin, origins))
        if not len(routes):
            return "No road leads to safety."
        routes = routes[self._unharmed[routes] > 0]
        if not len(routes):
            return "No route stays ahead of the hazard. These people need an earlier order, a refuge or rescue."

        exit_ids = plan.scenario.network.node_id[plan.exit[routes]]
        exit_names = self.streets.node_name[self.streets.nodes(exit_ids)]
        table = pd.DataFrame({"exit": exit_names, "vehicles": self._unharmed[routes]}, routes)
        ways = table.groupby("exit").vehicles.agg(vehicles="sum", busiest_route="idxmax")
        ways = ways.nlargest(_MAX_EXITS, "vehicles")
        ways = ways[ways.vehicles >= _MINOR_WAY_SHARE * ways.vehicles.max()]
        shares = ways.vehicles / table.vehicles.sum()
        return " Or: ".join(
            f"{self._route(route)} ({share:.0%} of the zone).{self._deadline(route)}"
            for route, share in zip(ways.busiest_route.tolist(), shares.tolist(), strict=True)
        )

    def _deadline(self, route: int) -> str:
        """Said of a route that the hazard reaches before the evacuation is over."""
        deadline_min = self.plan.route_deadline_min[route]
        if deadline_min >= self._last_min:
            return ""
        return f" NOT safe if you leave after {time_of_day(self.order_time, np.floor(deadline_min))}."

    def _route(self, route: int) -> str:
        net = self.plan.scenario.network
        arcs = self.plan.path(route)
        if not len(arcs):
            return "Already at safety"
        steps = [f"{self.names[run[0]]} {self._heading(run)}" for run in self._longest_runs(arcs)]
        way = ", then ".join(dict.fromkeys(steps))
        exit_id = net.node_id[self.plan.exit[route]]
        exit_name = self.streets.node_name[self.streets.nodes(exit_id)] or f"node {exit_id}"
        return f"Take {way}, to safety at {exit_name}" if way else f"Drive to safety at {exit_name}"

    def _longest_runs(self, arcs: IntArray) -> list[IntArray]:
        """The stretches of a path along one named street that are worth naming, in the order of driving."""
        net = self.plan.scenario.network
        runs = [run for run in self._runs(arcs) if self.names[run[0]]]
        km = np.array([net.length_km[run].sum() * (1 if net.main[run].any() else _SIDE_STREET_WEIGHT) for run in runs])
        longest = np.argsort(-km, kind="stable")[:_MAX_STREETS]
        return [runs[position] for position in sorted(longest.tolist())]

    def approach(self, approach: int) -> str:
        """Such as 'Hill Road from the west'. Approaches are numbered as in `Post`."""
        if approach >= len(self.names):
            return "the homes at this junction"
        return f"{self.names[approach] or 'the unnamed road'} from the {compass(self._comes_deg[approach])}"
