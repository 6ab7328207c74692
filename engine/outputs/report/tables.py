"""The report's tables, in a planner's words."""

from __future__ import annotations

import geopandas as gpd
import pandas as pd

from ...core.summary import CASE_FIELDS, NOBODY
from ...core.words import clock, duration
from ...inputs.roads.defaults import read_defaults
from .columns import Column, Table, figures, positions, table_of, texts, whole
from .pictures import Layers
from .units import Units

_LANE_COUNT = {1: "A guess: check it", 0: "From the data"}


def zone_table(zones: pd.DataFrame, units: Units) -> Table:
    """Each zone's vehicles and times."""
    return table_of(
        texts("Zone", zones.name, units),
        figures("Vehicles", zones.vehicles, whole),
        figures("Hazard arrives", zones.lead_min, duration),
        figures("90% safe", zones.p90_min, duration),
        figures("All safe", zones.clear_min, duration),
        figures("Late", zones.late, whole),
        figures("Caught", zones.get("caught", ()), whole),
        figures("Stranded", zones.stranded, whole),
        figures("Time to spare", zones.order_min, _time_to_spare),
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
    return table_of(
        figures("No.", cut.number, whole),
        texts("Road", names.where(cut.link_id > 0, names + " (reversed lanes)")),
        figures("Vehicles an hour", cut.cap_vph, whole),
        texts("Lane count", cut.guessed.map(_LANE_COUNT)),
    )


def exit_table(exits: pd.DataFrame) -> Table:
    """The safe places, busiest first."""
    exits = exits.sort_values("vehicles", ascending=False, kind="stable")
    return table_of(
        texts("Exit or shelter", _road_names(exits.name)),
        figures("Vehicles", exits.vehicles, whole),
        figures("Capacity (vehicles)", exits.room, whole),
        texts("Note", exits.assumed.map({1: "Assumed to be safe: check it"})),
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
    return table_of(
        texts("Outlet", _road_names(outlets.name)),
        figures("Vehicles", outlets.vehicles, whole),
        figures("Takes, an hour", outlets.cap_vph, whole),
    )


def corridor_table(corridors: pd.DataFrame, units: Units) -> Table:
    """The corridors, in the order in which to set them up."""
    return table_of(
        figures("No.", corridors.corridor, whole),
        texts("Road", corridors.name, units),
        texts("From", corridors.start, units),
        texts("To", corridors.end, units),
        figures("Length", corridors.km, units.distance),
        figures("Saves about", corridors.saved_min, lambda saved: duration(max(saved, 0))),
    )


def setup_table(setup: gpd.GeoDataFrame, units: Units) -> Table:
    """Each crew's tasks."""
    setup = setup.sort_values(["corridor", "step"])
    return table_of(
        figures("Corridor", setup.corridor, whole),
        figures("Step", setup.step, whole),
        texts("Task", setup.action, units),
        positions(setup),
    )


def post_table(posts: gpd.GeoDataFrame) -> Table:
    """Each officer's duty."""
    return table_of(
        figures("Post", posts.post, whole),
        texts("Junction", posts.street),
        texts("Duty", posts.duty),
        figures("Vehicles", posts.vehicles, whole),
        positions(posts),
    )


def measure_table(measures: pd.DataFrame) -> Table:
    """The orders, built up step by step."""
    return table_of(
        texts("Measure", measures.measure),
        figures("90% safe", measures.p90_min, duration),
        figures("All safe", measures.clear_min, duration),
        figures("Minutes saved", measures.saved_min, "{:,.0f}".format),
        figures("Caught", measures.caught, whole),
    )


def meter_table(meters: gpd.GeoDataFrame) -> Table:
    """Each meter's rates."""
    return table_of(
        figures("Meter", meters.meter, whole),
        texts("Hold", meters.street),
        texts("Junction", meters.junction),
        texts("Rate", meters.order),
        positions(meters),
    )


def green_table(greens: gpd.GeoDataFrame) -> Table:
    """What each signal shows."""
    return table_of(
        figures("Signal", greens.signal, whole),
        texts("Junction", greens.street),
        texts("Setting", greens.duty),
        positions(greens),
    )


def wave_table(waves: pd.DataFrame, units: Units) -> Table:
    """Each zone's order and route."""
    return table_of(
        figures("Wave", waves.wave, whole),
        texts("Zone", waves.name, units),
        texts("Order", waves.order),
        figures("Vehicles", waves.vehicles, whole),
        figures("Caught", waves.get("caught", ()), whole),
        texts("Route", waves.route),
    )


def stage_table(stages: pd.DataFrame) -> Table:
    """When each stage leaves."""
    return table_of(
        figures("Stage", stages.stage, whole),
        texts("Streets", stages.streets),
        figures("Starts (h:min)", stages.start_min, clock),
        figures("Vehicles", stages.vehicles, whole),
        figures("All safe", stages.clear_min, duration),
    )


def egress_table(egress: pd.DataFrame, units: Units) -> Table:
    """The neighbourhoods with one way out, in the layer's order."""
    return table_of(
        figures("No.", range(1, len(egress) + 1), whole),
        texts("Leaves by", _road_names(egress.name)),
        figures("Streets", egress.street_km, units.distance),
        figures("Households", egress.households, whole),
        figures("Exit lanes", egress.exit_lanes, whole),
        figures("Vehicles for each lane", egress.veh_lane, whole),
        figures("Least time", egress.least_min, duration),
        texts("Lane count", egress.guessed.map(_LANE_COUNT)),
        texts("Note", egress.at_edge.map({1: "May have a way beyond the road data"})),
    )


def check_table(checks: gpd.GeoDataFrame) -> Table:
    """The data that the answer leans on most."""
    return table_of(texts("Place", _road_names(checks.name)), texts("What to check", checks.advice), positions(checks))


def account_table(accounts: pd.DataFrame) -> Table:
    """How much of each input is used."""
    return table_of(
        texts("Input", accounts.source + " (" + accounts.input + ")"),
        texts("Counted in", accounts.unit),
        figures("Read", accounts.read, whole),
        figures("Used", accounts.used, whole),
        texts("Left out", accounts.why),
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
    return table_of(
        texts("Class", (name.replace("_link", " ramp").replace("_", " ").capitalize() or "None" for name in classes)),
        figures("Links", links.groupby("highway").size()[classes], whole),
        figures("Lanes guessed on", links.groupby("highway").guessed.mean()[classes], "{:.0%}".format),
        figures("Lanes each way, if guessed", usual(links[links.guessed == 1], "lanes"), whole),
        figures(capacity, usual(links, "lane_vph"), whole),
        figures(
            f"Speed, if guessed ({units.speed})", usual(links[links.guess_kmh == 1], "speed_kmh") * units.per_km, whole
        ),
        figures(f"Queued vehicles in a lane-{per}", usual(links, "jam_vpkm") / units.per_km, whole),
    )


def _simulated(heading: str, zones: pd.DataFrame, case: str) -> Column:
    """Each zone's clearance time in a simulated case, or the vehicles that are stuck."""
    names = CASE_FIELDS[case]
    if names["clear_min"] not in zones:
        return Column(heading, [])
    times = figures(heading, zones[names["clear_min"]], duration).cells
    stuck = zones[names["stuck"]].fillna(0)
    cells = [f"{whole(count)} stuck" if count > NOBODY else time for time, count in zip(times, stuck, strict=True)]
    return Column(heading, cells)


def _time_to_spare(spare_min: float) -> str:
    time = duration(abs(spare_min))
    return f"{time} short" if spare_min < -0.05 else time


def _road_names(names: pd.Series) -> pd.Series:
    return names.fillna("").replace("", "Unnamed road")
