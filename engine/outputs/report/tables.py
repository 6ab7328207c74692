"""The report's tables, in a planner's words."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import geopandas as gpd
import pandas as pd

from ...core.summary import CASE_FIELDS, NOBODY
from ...core.words import clock, duration
from ...inputs.roads.defaults import read_defaults
from .pictures import Layers
from .units import Units

_NONE = "\N{EN DASH}"
_LANE_COUNT = {1: "A guess: check it", 0: "From the data"}


class Column(NamedTuple):
    """A heading and its cells. Figures are set to the right."""

    heading: str
    cells: list[str]
    figures: bool = True


Table = list[Column]


def zone_table(zones: pd.DataFrame, units: Units) -> Table:
    """Each zone's vehicles and times."""
    return _table(
        _text("Zone", zones.name, units),
        _figures("Vehicles", zones.vehicles, _count),
        _figures("Hazard arrives", zones.lead_min, duration),
        _figures("90% safe", zones.p90_min, duration),
        _figures("All safe", zones.clear_min, duration),
        _figures("Late", zones.late, _count),
        _figures("Caught", zones.get("caught", ()), _count),
        _figures("Stranded", zones.stranded, _count),
        _figures("Time to spare", zones.order_min, _time_to_spare),
        _simulated("Simulated", zones, "simulated"),
        _simulated("Unmanaged", zones, "unmanaged"),
    )


def tightest_roads(cut: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """The links of the minimum cut, widest first, numbered."""
    return cut.sort_values("cap_vph", ascending=False, kind="stable").assign(number=range(1, len(cut) + 1))


def bottleneck_table(cut: gpd.GeoDataFrame) -> Table:
    """The roads that set the time."""
    cut = tightest_roads(cut)
    names = _road_names(cut.name)
    return _table(
        _figures("No.", cut.number, _count),
        _text("Road", names.where(cut.link_id > 0, names + " (reversed lanes)")),
        _figures("Vehicles an hour", cut.cap_vph, _count),
        _text("Lane count", cut.guessed.map(_LANE_COUNT)),
    )


def exit_table(exits: pd.DataFrame) -> Table:
    """The safe places, busiest first."""
    exits = exits.sort_values("vehicles", ascending=False, kind="stable")
    return _table(
        _text("Exit or shelter", _road_names(exits.name)),
        _figures("Vehicles", exits.vehicles, _count),
        _figures("Capacity (vehicles)", exits.room, _count),
        _text("Note", exits.assumed.map({1: "Assumed to be safe: check it"})),
    )


def outlets_shown(layers: Layers) -> gpd.GeoDataFrame:
    """The outlets, but for shelters and those that a plan leaves unused."""
    outlets, exits = layers["outlets"], layers["exits"]
    is_unused = outlets.vehicles == 0
    is_shelter = outlets.node.isin(exits.node[exits.shelter == 1])
    return outlets[~is_unused & ~is_shelter]


def outlet_table(outlets: pd.DataFrame) -> Table:
    """Where routes end, busiest first."""
    outlets = outlets.sort_values("vehicles", ascending=False, kind="stable")
    return _table(
        _text("Outlet", _road_names(outlets.name)),
        _figures("Vehicles", outlets.vehicles, _count),
        _figures("Takes, an hour", outlets.cap_vph, _count),
    )


def corridor_table(corridors: pd.DataFrame, units: Units) -> Table:
    """The corridors, in the order in which to set them up."""
    return _table(
        _figures("No.", corridors.corridor, _count),
        _text("Road", corridors.name, units),
        _text("From", corridors.start, units),
        _text("To", corridors.end, units),
        _figures("Length", corridors.km, units.distance),
        _figures("Saves about", corridors.saved_min, lambda saved: duration(max(saved, 0))),
    )


def setup_table(setup: gpd.GeoDataFrame, units: Units) -> Table:
    """Each crew's tasks."""
    setup = setup.sort_values(["corridor", "step"])
    return _table(
        _figures("Corridor", setup.corridor, _count),
        _figures("Step", setup.step, _count),
        _text("Task", setup.action, units),
        _positions(setup),
    )


def post_table(posts: gpd.GeoDataFrame) -> Table:
    """Each officer's duty."""
    return _table(
        _figures("Post", posts.post, _count),
        _text("Junction", posts.street),
        _text("Duty", posts.duty),
        _figures("Vehicles", posts.vehicles, _count),
        _positions(posts),
    )


def measure_table(measures: pd.DataFrame) -> Table:
    """The orders, built up step by step."""
    return _table(
        _text("Measure", measures.measure),
        _figures("90% safe", measures.p90_min, duration),
        _figures("All safe", measures.clear_min, duration),
        _figures("Minutes saved", measures.saved_min, "{:,.0f}".format),
        _figures("Caught", measures.caught, _count),
    )


def meter_table(meters: gpd.GeoDataFrame) -> Table:
    """Each meter's rates."""
    return _table(
        _figures("Meter", meters.meter, _count),
        _text("Hold", meters.street),
        _text("Junction", meters.junction),
        _text("Rate", meters.order),
        _positions(meters),
    )


def green_table(greens: gpd.GeoDataFrame) -> Table:
    """What each signal shows."""
    return _table(
        _figures("Signal", greens.signal, _count),
        _text("Junction", greens.street),
        _text("Setting", greens.duty),
        _positions(greens),
    )


def wave_table(waves: pd.DataFrame, units: Units) -> Table:
    """Each zone's order and route."""
    return _table(
        _figures("Wave", waves.wave, _count),
        _text("Zone", waves.name, units),
        _text("Order", waves.order),
        _figures("Vehicles", waves.vehicles, _count),
        _figures("Caught", waves.get("caught", ()), _count),
        _text("Route", waves.route),
    )


def stage_table(stages: pd.DataFrame) -> Table:
    """When each stage leaves."""
    return _table(
        _figures("Stage", stages.stage, _count),
        _text("Streets", stages.streets),
        _figures("Starts (h:min)", stages.start_min, clock),
        _figures("Vehicles", stages.vehicles, _count),
        _figures("All safe", stages.clear_min, duration),
    )


def egress_table(egress: pd.DataFrame, units: Units) -> Table:
    """The neighbourhoods with one way out, in the layer's order."""
    return _table(
        _figures("No.", range(1, len(egress) + 1), _count),
        _text("Leaves by", _road_names(egress.name)),
        _figures("Streets", egress.street_km, units.distance),
        _figures("Households", egress.households, _count),
        _figures("Exit lanes", egress.exit_lanes, _count),
        _figures("Vehicles for each lane", egress.veh_lane, _count),
        _figures("Least time", egress.least_min, duration),
        _text("Lane count", egress.guessed.map(_LANE_COUNT)),
        _text("Note", egress.at_edge.map({1: "May have a way beyond the road data"})),
    )


def check_table(checks: gpd.GeoDataFrame) -> Table:
    """The data that the answer leans on most."""
    return _table(_text("Place", _road_names(checks.name)), _text("What to check", checks.advice), _positions(checks))


def account_table(accounts: pd.DataFrame) -> Table:
    """How much of each input is used."""
    return _table(
        _text("Input", accounts.source + " (" + accounts.input + ")"),
        _text("Counted in", accounts.unit),
        _figures("Read", accounts.read, _count),
        _figures("Used", accounts.used, _count),
        _text("Left out", accounts.why),
    )


def defaults_table(layers: Layers, units: Units) -> Table:
    """The usual figures of each class of road, read from the links, so that they are those that the answer rests on."""
    links = layers["links"][layers["links"].cap_vph > 0]
    links = links.assign(highway=links.highway.fillna(""))
    found = set(links.highway)
    classes = [name for name in dict.fromkeys([*read_defaults().index, *sorted(found)]) if name in found]

    def usual(rows: pd.DataFrame, field: str) -> pd.Series:
        return rows.groupby("highway")[field].agg(lambda values: values.mode().min()).reindex(classes)

    capacity = "Vehicles an hour in a lane" + (", open road" if "junctions" in layers else "")
    per = "mile" if units.miles else "km"
    return _table(
        _text("Class", (name.replace("_link", " ramp").replace("_", " ").capitalize() or "None" for name in classes)),
        _figures("Links", links.groupby("highway").size()[classes], _count),
        _figures("Lanes guessed on", links.groupby("highway").guessed.mean()[classes], "{:.0%}".format),
        _figures("Lanes each way, if guessed", usual(links[links.guessed == 1], "lanes"), _count),
        _figures(capacity, usual(links, "lane_vph"), _count),
        _figures(
            f"Speed, if guessed ({units.speed})", usual(links[links.guess_kmh == 1], "speed_kmh") * units.per_km, _count
        ),
        _figures(f"Queued vehicles in a lane-{per}", usual(links, "jam_vpkm") / units.per_km, _count),
    )


def _simulated(heading: str, zones: pd.DataFrame, case: str) -> Column:
    """Each zone's clearance time in a simulated case, or the vehicles that are stuck."""
    names = CASE_FIELDS[case]
    if names["clear_min"] not in zones:
        return Column(heading, [])
    times = _figures(heading, zones[names["clear_min"]], duration).cells
    stuck = zones[names["stuck"]].fillna(0)
    cells = [f"{_count(count)} stuck" if count > NOBODY else time for time, count in zip(times, stuck, strict=True)]
    return Column(heading, cells)


def _time_to_spare(spare_min: float) -> str:
    time = duration(abs(spare_min))
    return f"{time} short" if spare_min < -0.05 else time


def _table(*columns: Column) -> Table:
    """The columns that have anything in them."""
    return [column for column in columns if set(column.cells) - {_NONE, ""}]


def _text(heading: str, values: Iterable[Any], units: Units | None = None) -> Column:
    texts = ["" if pd.isna(value) else str(value) for value in values]
    return Column(heading, list(map(units.reworded, texts)) if units else texts, figures=False)


def _positions(points: gpd.GeoDataFrame) -> Column:
    places = points.representative_point().to_crs(4326) if points.crs else ()
    return Column("Latitude, longitude", [f"{place.y:.5f}, {place.x:.5f}" if place else _NONE for place in places])


def _figures(heading: str, values: Iterable[Any], words: Callable[[float], str]) -> Column:
    return Column(
        heading, [_NONE if pd.isna(value) or abs(value) == float("inf") else words(value) for value in values]
    )


def _count(value: float) -> str:
    """A count that is not zero is never rounded down to it."""
    return f"{max(value, 1) if value > NOBODY else 0:,.0f}"


def _road_names(names: pd.Series) -> pd.Series:
    return names.fillna("").replace("", "Unnamed road")
