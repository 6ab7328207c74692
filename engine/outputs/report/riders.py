"""The report's tables on those who need a ride."""

from __future__ import annotations

import geopandas as gpd
import pandas as pd

from ...core.words import clock, duration
from .columns import Table, figures, positions, table_of, texts, whole


def need_table(needs: pd.DataFrame) -> Table:
    """Each kind of vehicle that the fleet has or needs."""
    needs = needs[(needs.fleet > 0) | (needs.needed > 0)]
    return table_of(
        texts("Kind", needs.kind.str.capitalize()),
        figures("In the fleet", needs.fleet, whole),
        figures("In the timetable", needs.used, whole),
        figures("Needed", needs.needed, whole),
        figures("Still to find", needs.more, whole),
    )


def pickup_table(pickups: gpd.GeoDataFrame, bus_stops: pd.DataFrame | None = None) -> Table:
    """Each place's riders and times. With `bus_stops`, it says when vehicles leave."""
    leave_min = pd.Series(dtype=float) if bus_stops is None else bus_stops.groupby("stop_id").leave_min.max()

    def if_any(heading: str, field: str) -> Table:
        return [figures(heading, pickups[field], whole)] if pickups[field].fillna(0).any() else []

    return table_of(
        figures("Stop", pickups.stop_id, whole),
        texts("Place", pickups.name),
        figures("Riders", pickups.people, whole),
        *if_any("In wheelchairs", "wheelchair"),
        *if_any("Bedridden", "bedridden"),
        figures("Last call (h:min)", pickups.stop_id.map(leave_min), clock),
        figures("Hazard arrives", pickups.get("lead_min", ()), duration),
        figures("Safe by", pickups.safe_min, duration),
        figures("Bound", pickups.bound_min, duration),
        *if_any("Caught", "caught"),
        *if_any("Left", "left"),
        texts("Why left", pickups.why),
    )


def vehicle_table(trips: pd.DataFrame) -> Table:
    """Each vehicle's day."""
    days = trips.groupby("bus_id")
    return table_of(
        texts("Vehicle", days.vehicle.first()),
        texts("From", days.depot.first()),
        figures("Trips", days.size(), whole),
        figures("Riders", days.people.sum(), whole),
        figures("Sets out", days.start_min.min(), duration),
        figures("Its last riders are safe", days.safe_min.max(), duration),
    )


def reception_table(sites: gpd.GeoDataFrame) -> Table:
    """The busiest first."""
    sites = sites.sort_values("people", ascending=False, kind="stable")
    return table_of(
        texts("Place", sites.name),
        figures("Riders", sites.people, whole),
        figures("Capacity", sites.capacity, whole),
        positions(sites),
    )


def blank_table(facilities: gpd.GeoDataFrame) -> Table:
    """The facilities that are mapped."""
    return table_of(
        texts("Name", facilities.name),
        texts("Kind", facilities.kind.str.replace("_", " ")),
        texts("Size, as mapped", facilities.mapped),
        positions(facilities),
    )
