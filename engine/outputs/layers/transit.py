"""The layers of the fleet's timetable, and its figures."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...core.summary import RiderFigures, TransitFigures
from ...core.words import people, time_of_day
from ...inputs.riders.count import Riders
from ...inputs.riders.kinds import BEDRIDDEN, VEHICLES, WHEELCHAIR
from ...measures.transit.dispatch import Transit, hindrances
from ...measures.transit.places import NO_ROAD
from ...measures.transit.timetable import Timetable, Trip, Visit
from ..findings import Layers
from .directions import Ways

# The results of each pick-up point. They are empty before there is a plan, since its style needs them.
_RESULTS = {"left": float, "caught": float, "safe_min": float, "bound_min": float, "why": object}
_STOP_FIELDS = {
    **dict.fromkeys(("bus_id", "trip", "seats"), np.int64),
    "stop_id": "Int64",
    **dict.fromkeys(("start_min", "arrive_min", "leave_min"), float),
    **dict.fromkeys(("board", "wheelchair", "bedridden", "caught", "lastresort", "node"), np.int64),
    **dict.fromkeys(("vehicle", "place", "order", "directions", "links"), object),
}
_TRIP_FIELDS = {
    **dict.fromkeys(("bus_id", "trip", "people", "caught", "lastresort"), np.int64),
    **dict.fromkeys(("start_min", "safe_min"), float),
    **dict.fromkeys(("kind", "vehicle", "depot", "ends_at"), object),
}


def pickup_layer(riders: Riders) -> gpd.GeoDataFrame:
    """The pick-up points before any timetable."""
    empty = {field: pd.Series(dtype=kind) for field, kind in _RESULTS.items()}
    return riders.pickups.assign(people=riders.pickups.people.astype("Int64"), **empty)


def rider_figures(riders: Riders) -> RiderFigures:
    """Who needs a ride, beside everyone else."""
    counts = riders.pickups.people
    return RiderFigures(float(counts.sum()), float(counts.isna().sum()), riders.by_car, riders.by_lift)


def transit_figures(transit: Transit) -> TransitFigures:
    """Whoever is not moved is left, whatever the reason."""
    riders = float(transit.pickups.people.sum())
    timetable, unmanaged, needs = transit.timetable, transit.unmanaged, transit.needs
    with_no_road = riders - float(timetable.problem.groups["people"].sum())
    buses, vans, ambulances = map(float, needs.vehicles)
    return TransitFigures(
        bus_left=riders - float(timetable.moved.sum()),
        bus_caught=float(timetable.caught.sum()),
        bus_min=timetable.end_min,
        bus_lb=transit.bound_min,
        bus_need=buses,
        van_need=vans,
        amb_need=ambulances,
        need_min=needs.end_min,
        need_lost=needs.lost + with_no_road,
        bus_unman=unmanaged.end_min if unmanaged else None,
        bus_u_lost=riders - float(unmanaged.moved.sum() - unmanaged.caught.sum()) if unmanaged else None,
    )


def transit_layers(transit: Transit, order_time: str | None) -> Layers:
    """Vehicles that have work are numbered from 1. Orders are in the time of day, if `order_time` gives one."""
    ways = Ways(transit.streets, transit.roads.network)
    stops = []
    trips = []
    lines = []
    for bus_id, (_, own) in enumerate(groupby(transit.timetable.trips, lambda trip: trip.vehicle), 1):
        for number, trip in enumerate(own, 1):
            label = {"bus_id": bus_id, "trip": number, "vehicle": f"{_kind_of(transit, trip).capitalize()} {bus_id}"}
            calls = [label | row for row in _stop_rows(transit, trip, ways)]
            stops += [call | {"order": _order(call, order_time)} for call in calls]
            trips.append(label | _trip_row(transit, trip, calls))
            lines.append(_line_of(transit, trip, ways))
    routes = pd.DataFrame(trips, columns=list(_TRIP_FIELDS)).astype(_TRIP_FIELDS)
    bus_stops = pd.DataFrame(stops, columns=list(_STOP_FIELDS)).astype(_STOP_FIELDS)
    return {
        "pickups": _pickups(transit, bus_stops),
        "bus_stops": bus_stops,
        "bus_routes": gpd.GeoDataFrame(routes, geometry=gpd.GeoSeries(lines), crs=transit.pickups.crs),
        "bus_needs": _need_table(transit),
        "depots": _depots(transit),
        "reception": _reception(transit),
    }


def _pickups(transit: Transit, bus_stops: pd.DataFrame) -> gpd.GeoDataFrame:
    timetable = transit.timetable
    pickups = transit.pickups
    results = {"moved": timetable.moved, "caught": timetable.caught, "safe_min": timetable.safe_min}
    by_pickup = pd.DataFrame(results).groupby(timetable.problem.groups["pickup"])
    totals = by_pickup[["moved", "caught"]].sum().reindex(pickups.index, fill_value=0)
    buses = {stop: ",".join(map(str, ids.unique())) for stop, ids in bus_stops.groupby("stop_id").bus_id}
    return pickups.drop(columns="place").assign(
        buses=pd.Series([buses.get(stop, "") for stop in pickups.stop_id], dtype=object),
        people=pickups.people.astype("Int64"),
        node=pd.Series(transit.streets.node_id[pickups.node], dtype="Int64").mask(pickups.node == NO_ROAD),
        lead_min=pickups.lead_min.replace(np.inf, np.nan),
        left=(pickups.people - totals.moved).astype("Int64"),
        caught=totals.caught,
        safe_min=by_pickup.safe_min.max().astype(float),
        bound_min=transit.pickup_bound_min,
        why=pd.Series([", or ".join(each.value for each in own) for own in hindrances(transit)], dtype=object),
    )


def _kind_of(transit: Transit, trip: Trip) -> str:
    return str(VEHICLES[transit.timetable.problem.vehicles["kind"][trip.vehicle]].name)


def _stop_rows(transit: Transit, trip: Trip, ways: Ways) -> Iterator[dict[str, Any]]:
    """A row for each pick-up point at which the trip calls, and one where it unloads."""
    problem = transit.timetable.problem
    groups = problem.groups
    boardings = trip.visits[:-1]
    has_pupils = any(groups["are_pupils"][visit.call.group] for visit in boardings)
    seats = problem.vehicles["pupil_seats" if has_pupils else "seats"][trip.vehicle]

    def counts(visits: list[Visit], sign: int) -> dict[str, int]:
        riders = np.array([visit.call.people for visit in visits])
        needs = groups["need"][[visit.call.group for visit in visits]]
        return {
            "board": sign * riders.sum(),
            "wheelchair": sign * riders[needs == WHEELCHAIR].sum(),
            "bedridden": sign * riders[needs == BEDRIDDEN].sum(),
            "caught": sum(visit.call.people for visit in visits if visit.is_caught and sign > 0),
        }

    def drive(visit: Visit, place: pd.Series) -> dict[str, Any]:
        arcs = visit.way.arcs
        return {
            "seats": seats,
            "start_min": visit.start_min,
            "arrive_min": visit.arrive_min,
            "lastresort": not visit.way.is_safe,
            "node": transit.streets.node_id[place.node],
            "place": place["name"],
            "directions": ways.whole_way(arcs) if len(arcs) else "",
            "links": ",".join(map(str, transit.roads.network.link_id[arcs])),
        }

    for row, same_stop in groupby(boardings, lambda visit: groups["pickup"][visit.call.group]):
        visits = list(same_stop)
        pickup = transit.pickups.iloc[row]
        yield (
            drive(visits[0], pickup)
            | counts(visits, 1)
            | {"stop_id": pickup.stop_id, "leave_min": visits[-1].leave_min}
        )
    end = trip.visits[-1]
    site = transit.sites.iloc[problem.sites["row"][end.call.site]]
    yield drive(end, site) | counts(boardings, -1) | {"stop_id": None, "leave_min": end.leave_min}


def _order(call: dict[str, Any], order_time: str | None) -> str:
    """What a driver is to do at a stop."""
    arrive, leave = (time_of_day(order_time, call[name]) for name in ("arrive_min", "leave_min"))
    if call["board"] < 0:
        return f"Be at {call['place']} by {arrive}, and set down {people(-call['board'])}."
    helped = {"in wheelchairs": call["wheelchair"], "bedridden": call["bedridden"]}
    details = ", ".join(f"{count} {words}" for words, count in helped.items() if count)
    who = people(call["board"]) + f" ({details})" * bool(details)
    return f"Be at stop {call['stop_id']}, {call['place']}, by {arrive}. Take on {who}, and leave at {leave}."


def _trip_row(transit: Transit, trip: Trip, calls: list[dict[str, Any]]) -> dict[str, Any]:
    caught = sum(call["caught"] for call in calls)
    return {
        "people": trip.people,
        "caught": caught,
        "lastresort": caught > 0,
        "start_min": trip.visits[0].start_min,
        "safe_min": trip.safe_min,
        "kind": _kind_of(transit, trip),
        "depot": transit.fleet["name"].iloc[transit.timetable.problem.vehicles["row"][trip.vehicle]],
        "ends_at": calls[-1]["place"],
    }


def _line_of(transit: Transit, trip: Trip, ways: Ways) -> shapely.LineString:
    arcs = np.concatenate([visit.way.arcs for visit in trip.visits])
    if len(arcs):
        return ways.line(arcs)
    row = transit.timetable.problem.groups["pickup"][trip.visits[0].call.group]
    return shapely.LineString(transit.streets.xy[[transit.pickups.node.iloc[row]] * 2])


def _need_table(transit: Transit) -> pd.DataFrame:
    vehicles = transit.timetable.problem.vehicles
    return pd.DataFrame(
        {
            "kind": [kind.name for kind in VEHICLES],
            "fleet": np.bincount(vehicles["kind"], minlength=len(VEHICLES)),
            "used": np.bincount(vehicles["kind"][_working(transit.timetable)], minlength=len(VEHICLES)),
            "needed": transit.needs.vehicles,
            "more": transit.needs.more,
        }
    )


def _working(timetable: Timetable) -> np.ndarray:
    return np.unique([trip.vehicle for trip in timetable.trips]).astype(np.int64)


def _depots(transit: Transit) -> gpd.GeoDataFrame:
    fleet = transit.fleet
    rows = transit.timetable.problem.vehicles["row"][_working(transit.timetable)]
    return fleet[["name", "count", "seats", "ready_min", "geometry"]].assign(
        kind=pd.Series([VEHICLES[kind].name for kind in fleet.kind], fleet.index, object),
        used=np.bincount(rows, minlength=len(fleet)),
    )


def _reception(transit: Transit) -> gpd.GeoDataFrame:
    """The sites that riders are taken to, and any others that have a limit."""
    timetable = transit.timetable
    riders = np.zeros(len(transit.sites), np.int64)
    for trip in timetable.trips:
        riders[timetable.problem.sites["row"][trip.visits[-1].call.site]] += trip.people
    sites = transit.sites[["name", "geometry"]].assign(capacity=transit.sites.capacity.replace(np.inf, np.nan))
    return sites.assign(people=riders)[(riders > 0) | sites.capacity.notna()]
