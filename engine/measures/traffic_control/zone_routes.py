"""Chooses a few routes for each zone, by best response to the prices of a system-optimal assignment.

A route is one path on main roads from within its zone to safety. Each home drives to whichever of its zone's routes it
can reach soonest, and keeps to it. In turn, each route is taken up and laid again where its traffic adds least to the
total cost. A zone gets no route where its drivers do about as well by themselves.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...graph.nearby import search_until, walks
from ...graph.shortest import arcs_by_node
from ...model.plan import Plan, Trip
from ...simulation.demand import GOLDEN_FRACTION
from .prices import Picture

# The tuning constants of this file are judgements.
_ROUNDS = 3  # over all the zones. More give routes to more zones, which then cannot go round a queue
_PRICINGS = 4  # of the junctions, in each round. More follow the moving traffic more closely, and take longer
# Routes must bring a zone's cost down to this share. The static cost does not see that free drivers avoid queues.
_WORTHWHILE_SHARE = 0.8
_SIDE_STREET_WEIGHT = 6.0  # a minute of a route on a side street counts as this many. With more, none is used
# A route has at most this many turns from one named street to another, so that it can be remembered. Where the cheapest
# has more, turns are priced at each of these shares of the evacuation's length, until one has few enough.
_MAX_TURNS = 6
_TURN_SHARES = (0.01, 0.05, 0.25, 1.0)
_ACCESS_WEIGHT = 3.0  # on the way from home to a route, a minute on a side street seems like this many
# Leaving a junction by another road than the routes that are there already costs this much. With more, routes only
# merge (Even, Pillac and Van Hentenryck 2015), and leave more roads unused.
_FORK_MIN = 2.0
_UPHILL_MIN = 60.0  # for each uphill arc of a route
_UPHILL_ACCESS_MIN = 1.0  # and on the way to one, where the traffic is light
# No route takes a road that leads deeper into the hazard, or is lost before the zone is. Other traffic pays this there.
_DANGER_MIN = 600.0
_UNSERVED_HORIZONS = 3.0  # the cost of a vehicle that can reach none of its zone's routes
_TINY = 1e-9


class ZoneRoute(NamedTuple):
    """A route, and the vehicles for which it is the nearest."""

    zone: int
    arcs: IntArray
    vehicles: float


@dataclass(frozen=True, kw_only=True)
class RoutedZones(Plan):
    """Each origin's path to its zone's route and along it. Its departures only say how many take each path."""

    zone_routes: tuple[ZoneRoute, ...]


class _Choice(NamedTuple):
    """One zone's routes, and how its origins use them."""

    routes: tuple[IntArray, ...]
    route: IntArray  # of each origin; -1 if it can reach none
    joins_at: IntArray  # the step of that route
    access: IntArray  # the arcs from each origin to its route
    access_origin: IntArray  # of each of those arcs
    arcs: IntArray  # all that the zone uses
    load: FloatArray  # the vehicles on each


def zone_routes(picture: Picture, per_zone: int, weight: FloatArray) -> RoutedZones:
    """Up to `per_zone` routes for each zone that gains by them. An origin counts for `weight` times its vehicles."""
    router = _Router(picture, weight)
    zones = [zone for zone, origins in enumerate(router.origins) if len(origins)]
    zones.sort(key=lambda zone: -picture.roads.to_safety_min[router.homes(zone)].mean())
    for turn in range(_ROUNDS):
        for batch in np.array_split(zones, _PRICINGS):
            for zone in batch.tolist():
                router.improve(zone, per_zone, turn)
            router.prices = picture.prices(router.load)
    return router.plan()


class _Router:
    """Holds the routes of all zones, and the load that they and all other traffic put on the roads."""

    def __init__(self, picture: Picture, weight: FloatArray) -> None:
        self.picture = picture
        self.roads = picture.roads
        self.road_count = picture.scenario.network.arc_count
        net = self.net = self.roads.network
        self.leaving = arcs_by_node(net.node_count, net.tail)
        self.entering = arcs_by_node(net.node_count, net.head)
        self.is_side_street = ~net.main if picture.scenario.network.main.any() else np.zeros(net.arc_count, bool)
        self.lost_min = np.minimum(net.lead_min, self.roads.closes_min)

        can_leave = self.roads.can_leave
        must_drive = (can_leave > 0) & (self.roads.shelter_capacity[self.roads.origins.node] == 0)
        self.origins = [np.flatnonzero((picture.zone == zone) & must_drive) for zone in range(picture.zone.max() + 1)]
        compliance = picture.unordered.orders.compliance
        self.vehicles = compliance * weight * can_leave  # that would follow a route
        zone_weight = np.bincount(picture.zone, weight * can_leave) / (np.bincount(picture.zone, can_leave) + _TINY)
        self.load = np.zeros(net.arc_count)
        self.own_ways = []  # of those same vehicles, while their zone has no route
        for (arcs, vehicles), factor in zip(picture.own_ways, zone_weight, strict=True):
            self.own_ways.append((arcs, compliance * factor * vehicles))
            self.load[arcs] += (1 - compliance + compliance * factor) * vehicles
        self.routes_on = np.zeros(net.arc_count)  # how many use each arc
        self.choices: dict[int, _Choice] = {}
        self.prices = picture.prices(self.load)

    def plan(self) -> RoutedZones:
        """The routes as they stand. One that nobody takes is left out."""
        trips = []
        zone_routes = []
        for zone, choice in sorted(self.choices.items()):
            origins = self.origins[zone]
            vehicles = self.roads.can_leave[origins]
            access = np.split(choice.access, np.searchsorted(choice.access_origin, np.arange(1, len(origins))))
            for k in np.flatnonzero(choice.route >= 0).tolist():
                path = np.r_[access[k], choice.routes[choice.route[k]][choice.joins_at[k] :]]
                trips.append(Trip(int(origins[k]), path[path < self.road_count], np.array([[0, 60, vehicles[k]]])))
            for number, arcs in enumerate(choice.routes):
                takes_it = choice.route == number
                if takes_it.any():
                    used = arcs[choice.joins_at[takes_it].min() :]
                    zone_routes.append(ZoneRoute(zone, used[used < self.road_count], float(vehicles[takes_it].sum())))
        return RoutedZones(**Plan.of(self.picture.scenario, trips).parts(), zone_routes=tuple(zone_routes))

    def homes(self, zone: int) -> IntArray:
        return np.asarray(self.roads.origins.node[self.origins[zone]])

    def improve(self, zone: int, per_zone: int, turn: int) -> None:
        """Try a new route in place of each of the zone's, or beside them if it may have more; and try none."""
        own_arcs, own_vehicles = self.own_ways[zone]
        best = self.choices.pop(zone, None)
        if best is None:
            self.load[own_arcs] -= own_vehicles
        else:
            self._add(best, -1)
        net = self.net
        vehicles = self.vehicles[self.origins[zone]]
        danger_min = self._danger_min(zone)
        is_left_by_route = np.bincount(net.tail, self.routes_on, net.node_count) > 0
        form_min = _FORK_MIN * (is_left_by_route[net.tail] & (self.routes_on == 0))
        form_min += net.time_min * self.is_side_street * (_SIDE_STREET_WEIGHT - 1)
        route_min = np.where(danger_min > 0, np.inf, form_min + _UPHILL_MIN * self.picture.is_uphill)
        access_min = net.time_min * np.where(self.is_side_street, _ACCESS_WEIGHT, 1.0) + danger_min
        access_min += _UPHILL_ACCESS_MIN * self.picture.is_uphill + self.prices.queue_min(self.load + vehicles.mean())

        def cost_min(choice: _Choice) -> float:
            total_min = self.prices.added_min(self.load, choice.load, choice.arcs).sum()
            total_min += choice.load @ danger_min[choice.arcs]
            total_min += vehicles.sum() * np.mean([form_min[route].sum() for route in choice.routes])
            return float(total_min + vehicles[choice.route < 0].sum() * _UNSERVED_HORIZONS * self.prices.horizon_min)

        if best is not None:
            best = self._joined(zone, best.routes, access_min)
        for number in range(per_zone):
            kept = () if best is None else best.routes[:number] + best.routes[number + 1 :]
            start = self.homes(zone)[self._starting_home(zone, best, turn, number)]
            route = self._cheapest_route(start, vehicles.sum() / (len(kept) + 1), kept, route_min)
            if route is None:
                continue
            tried = self._joined(zone, (*kept[:number], route, *kept[number:]), access_min)
            if best is None or cost_min(tried) < cost_min(best):
                best = tried
        own_min = self.prices.added_min(self.load, own_vehicles, own_arcs).sum() + own_vehicles @ danger_min[own_arcs]
        if best is not None and cost_min(best) < _WORTHWHILE_SHARE * own_min:
            self.choices[zone] = best
            self._add(best, 1)
        else:
            self.load[own_arcs] += own_vehicles

    def _turn_count(self, route: IntArray) -> int:
        streets = self.picture.street[route]
        return int(np.count_nonzero(np.diff(streets[streets >= 0])))

    def _danger_min(self, zone: int) -> FloatArray:
        origins = self.origins[zone]
        is_deeper = self.net.level > self.roads.origins.level[origins].max()
        is_lost_first = self.lost_min < self.roads.home_lead_min[origins].min()
        return np.asarray(_DANGER_MIN * (is_deeper | is_lost_first))

    def _cheapest_route(
        self, start: int, vehicles: float, others: tuple[IntArray, ...], extra_min: FloatArray
    ) -> IntArray | None:
        """For some vehicles, while as many take each of the zone's other routes. It starts at the first main road."""
        vehicles = max(vehicles, _TINY)
        load = self.load.copy()
        for route in others:
            load[route] += vehicles
        cost_min = self.prices.added_min(load, vehicles, slice(None)) / vehicles + extra_min
        is_safe = self.roads.shelter_capacity > 0
        net = self.net
        for share in _TURN_SHARES:
            turn_min = share * self.picture.horizon_min
            reached_by, end = search_until(
                *self.leaving, net.head, cost_min, np.array([start]), is_safe, 1, self.picture.street, turn_min
            )
            if end < 0:
                break
            arcs = walks(reached_by, net.tail, np.array([end]))[0][::-1]
            on_main_road = np.flatnonzero(~self.is_side_street[arcs] & (arcs < self.road_count))
            route = np.asarray(arcs[on_main_road[0] :] if len(on_main_road) else arcs)
            if self._turn_count(route) <= _MAX_TURNS:
                return route
        return None

    def _starting_home(self, zone: int, present: _Choice | None, turn: int, number: int) -> int:
        """By turns, the origin that is worst served, and others at even steps through the zone's vehicles."""
        vehicles = self.vehicles[self.origins[zone]] + _TINY
        if present is None:
            return int(np.argmax(vehicles * self.roads.to_safety_min[self.homes(zone)]))
        if (turn + number) % 2:
            access_min = self.prices.added_min(self.load, 1.0, present.access)
            lost_min = np.bincount(present.access_origin, access_min, len(vehicles))
            return int(np.argmax(vehicles * np.where(present.route < 0, np.inf, lost_min)))
        draw = (2 * turn + number) * GOLDEN_FRACTION % 1
        return int(np.searchsorted(np.cumsum(vehicles), draw * vehicles.sum()))

    def _joined(self, zone: int, routes: tuple[IntArray, ...], seems_min: FloatArray) -> _Choice:
        """How the zone's origins reach some routes: by the ways that seem quickest to them, with others' queues."""
        net = self.net
        homes = self.homes(zone)
        vehicles = self.vehicles[self.origins[zone]]
        route_at = np.full(net.node_count, -1)
        step_at = np.zeros(net.node_count, np.int64)
        for number, route in reversed(list(enumerate(routes))):
            route_at[net.tail[route]] = number
            step_at[net.tail[route]] = np.arange(len(route))
        is_home = np.zeros(net.node_count, bool)
        is_home[homes] = True
        on_routes = np.flatnonzero(route_at >= 0)
        next_arc, _ = search_until(
            *self.entering, net.tail, seems_min, on_routes, is_home, int(is_home.sum()), self.picture.street, 0.0
        )
        access, access_origin, ends = walks(next_arc, net.head, homes)

        route = route_at[ends]
        arcs = [access]
        loads = [vehicles[access_origin]]
        for number, on_route in enumerate(routes):
            joining = np.bincount(step_at[ends[route == number]], vehicles[route == number], len(on_route))
            arcs.append(on_route)
            loads.append(np.cumsum(joining))
        used, position = np.unique(np.concatenate(arcs), return_inverse=True)
        load_on_used = np.bincount(position, np.concatenate(loads), len(used)).astype(np.float64)
        return _Choice(routes, route, step_at[ends], access, access_origin, used, load_on_used)

    def _add(self, choice: _Choice, sign: int) -> None:
        self.load[choice.arcs] += sign * choice.load
        for route in choice.routes:
            self.routes_on[route] += sign
