"""Every option, declared once for the command line, the Processing toolbox and the reference page.

In the engine only `app/` imports this. It hands each step the few options that the step takes.
"""

from __future__ import annotations

# ruff: noqa: RUF009 - `_option` returns a dataclass field
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from .errors import InputError
from .option import Kind, Option

ORDERS = ("officers", "waves", "zone_routes", "meters", "green_signals")  # the options that are budgets


def _option(kind: Kind, label: str, help: str, default: Any = None, **details: Any) -> Any:
    return field(default=default, metadata={"kind": kind, "label": label, "help": help, "default": default, **details})


# fmt: off
@dataclass(frozen=True)
class Options:
    """The values of one run."""

    input: Path | None = _option(
        Kind.FILE, "Result of an earlier step",
        "A GeoPackage that Clearway wrote. Its roads, risk bands, exits and origins are used as they stand, with "
        "your edits, unless you give new ones.")

    roads: Path | None = _option(
        Kind.FILE, "Roads",
        "An .osm or .osm.pbf file, Overpass JSON, osmnx GraphML, a GMNS or TNTP folder (or a file in it), your "
        "agency's centre-lines, or a road layer from Clearway that you have corrected. "
        "Leave it out to download OpenStreetMap around the hazard.")
    place: str | None = _option(
        Kind.TEXT, "Place to download",
        "Download the roads of a named place and a margin round it, such as 'Seaside, Oregon'.")
    margin_km: float = _option(
        Kind.NUMBER, "Download margin (km)",
        "How far beyond the hazard or place to download, so that it is clear which roads lead on.",
        5.0, minimum=1, maximum=100, advanced=True)
    refresh: bool = _option(
        Kind.FLAG, "Download again", "Ignore the saved copy of an earlier download.", False, advanced=True)
    overpass_url: str = _option(
        Kind.TEXT, "Overpass server", "The server to download roads from.",
        "https://overpass-api.de/api", advanced=True)
    nominatim_url: str = _option(
        Kind.TEXT, "Place name server", "The Nominatim server that looks up place names.",
        "https://nominatim.openstreetmap.org/", advanced=True)
    direction_field: str | None = _option(
        Kind.FIELD, "Centre-lines: direction field",
        "FT, yes or 1: as drawn. TF or -1: against. B, no or 0: both ways.",
        parent="roads", advanced=True)
    lanes_field: str | None = _option(
        Kind.FIELD, "Centre-lines: lanes field", "The lanes of both directions together.",
        parent="roads", advanced=True)
    lanes_each_way: bool = _option(
        Kind.FLAG, "Centre-lines: lanes are for each direction", "The lanes field counts one direction only.", False,
        advanced=True)
    speed_field: str | None = _option(
        Kind.FIELD, "Centre-lines: speed field", "The speed limit of each road.", parent="roads", advanced=True)
    speed_unit: str = _option(
        Kind.CHOICE, "Centre-lines: unit of speed", "auto: as the field's name says.", "auto",
        choices=("auto", "kmh", "mph"), advanced=True)
    class_field: str | None = _option(
        Kind.FIELD, "Centre-lines: class field",
        "Words such as freeway, ramp, arterial, collector and local; or a US functional class, a Census code or an "
        "OpenStreetMap class.", parent="roads", advanced=True)
    from_level_field: str | None = _option(
        Kind.FIELD, "Centre-lines: level field",
        "The level of each line, or of its start: 0 on the ground, 1 on an overpass.", parent="roads", advanced=True)
    to_level_field: str | None = _option(
        Kind.FIELD, "Centre-lines: end level field", "The level of each line's end, where lines are cut at overpasses.",
        parent="roads", advanced=True)
    snap_m: float = _option(
        Kind.NUMBER, "Centre-lines: gap to close (m)", "An end that misses another line by less is joined to it.",
        3.0, maximum=50, advanced=True)
    any_turn: bool = _option(
        Kind.FLAG, "Ignore turn restrictions", "Allow every turn, as officers could.", False, advanced=True)
    junctions: str = _option(
        Kind.CHOICE, "Junctions",
        "auto: signals, stop signs and roundabouts limit the traffic, as mapped or as guessed. none: one capacity for "
        "each class of road stands for them all.", "auto", choices=("auto", "none"), advanced=True)
    road_defaults: Path | None = _option(
        Kind.FILE, "Road defaults table",
        "Your own copy of resources/road_defaults.csv: capacity, lanes and speed for each class of road.",
        advanced=True)

    hazard: Path | None = _option(
        Kind.LAYER, "Hazard zones",
        "Polygons of the area that must leave; where they overlap, the worst counts. Or isochrone lines, a source that "
        "spreads, a raster of arrival times or depth, or a folder of depth grids over time.",
        shapes=("polygon", "line", "point"))
    lead_field: str | None = _option(
        Kind.FIELD, "Lead time field",
        "The minutes from the order until the hazard reaches each polygon or line; or the date and time, with the time "
        "of the order.", parent="hazard")
    lead_unit: str = _option(
        Kind.CHOICE, "Unit of lead time", "auto: as the field's or the raster's name says, or else minutes.", "auto",
        choices=("auto", "minutes", "seconds", "hours", "days"), advanced=True)
    grid: str = _option(
        Kind.CHOICE, "What the hazard raster holds", "auto: arrival times, unless it looks like depth.", "auto",
        choices=("auto", "arrival", "depth"), advanced=True)
    wet_m: float = _option(
        Kind.NUMBER, "Dangerous depth", "For depth grids, in their unit. A car can lose its grip in 0.15 m of water.",
        0.15, minimum=0.001, advanced=True)
    spread_kmh: float | None = _option(
        Kind.NUMBER, "Speed of spread (km/h)", "Treat the hazard as a source that spreads this fast, downwind.",
        minimum=0.001, maximum=500, advanced=True)
    spread_min: float = _option(
        Kind.NUMBER, "Spread for (min)", "Everyone whom it reaches within this time must leave.", 180.0,
        minimum=1, maximum=10080, advanced=True)
    wind_kmh: float = _option(
        Kind.NUMBER, "Wind speed (km/h)", "A stronger wind makes the spread narrower.", 0.0, maximum=300, advanced=True)
    wind_from: float | None = _option(
        Kind.NUMBER, "Wind from (degrees)", "Clockwise from north: 270 is a west wind.", maximum=360, advanced=True)
    crs: str | None = _option(
        Kind.TEXT, "CRS of files that have none", "Such as EPSG:32613, for a raster, a layer, or a table of X and Y.",
        advanced=True)
    level_field: str | None = _option(
        Kind.FIELD, "Zone field",
        "Each polygon's zone, such as A, B or C. With no zone or lead time, risk rises with distance from safety.",
        parent="hazard")
    levels: str | None = _option(
        Kind.TEXT, "Zones to evacuate",
        "The zones that leave, most threatened first, with commas: A,B,C. Left out, all leave, in sorted order.")
    add_exits: Path | None = _option(
        Kind.LAYER, "Exits to add", "Points on roads that you know to be safe.", shapes=("point",), advanced=True)
    drop_exits: Path | None = _option(
        Kind.LAYER, "Exits to strike out", "Points on exits, or polygons round them, that nobody may leave by.",
        shapes=("point", "polygon"), advanced=True)
    onward_km: float | None = _option(
        Kind.NUMBER, "Roads past the exits (km)",
        "How far from the hazard traffic must be able to drive on. With 0, an exit takes any traffic. Left out, 5; or "
        "0 for a GMNS network that marks its own safe nodes.", maximum=100, advanced=True)
    heading: str = _option(
        Kind.CHOICE, "Direction of travel", "Keep only the exits on this side of the evacuated area.", "any",
        choices=("any", "north", "northeast", "east", "southeast", "south", "southwest", "west", "northwest"),
        advanced=True)

    shelters: Path | None = _option(
        Kind.LAYER, "Shelters", "Points or buildings. If you give them, only they count as safe.",
        shapes=("point", "polygon"))
    shelter_field: str | None = _option(
        Kind.FIELD, "Shelter capacity field", "The people that each shelter holds.", parent="shelters")

    population: Path | None = _option(
        Kind.LAYER, "Population",
        "Points or polygons with counts, a raster of counts, or a CSV or Excel table with coordinates.",
        shapes=("point", "polygon"))
    population_field: str | None = _option(
        Kind.FIELD, "Count field", "The count in each feature. Left out, each point counts as one.",
        parent="population")
    population_unit: str = _option(
        Kind.CHOICE, "What is counted", "The unit of the count field.", "people",
        choices=("people", "households", "vehicles"))
    people: float | None = _option(
        Kind.NUMBER, "Head count",
        "In place of a population layer: the people in the hazard. They are spread over its residential streets.",
        minimum=1)
    census: bool = _option(
        Kind.FLAG, "Download the census",
        "In place of a population layer: census blocks and households with no car in the US, and GHS-POP elsewhere.",
        False)
    census_url: str | None = _option(
        Kind.TEXT, "Census server",
        "A mirror that has the census services under their usual paths. Left out, the public ones.", advanced=True)
    from_buildings: bool = _option(
        Kind.FLAG, "Estimate from buildings",
        "In place of a population layer: a rough estimate from the homes that are mapped in OpenStreetMap.", False)
    site_field: str | None = _option(
        Kind.FIELD, "Single site field",
        "1 or yes where a point is one site, such as a stadium. Other points of 100 people or more stand for an "
        "area, and are spread over the streets nearest to them.", parent="population", advanced=True)
    people_per_household: float = _option(
        Kind.NUMBER, "People per household", "Converts between people and households.", 2.5,
        minimum=1, maximum=20, advanced=True)
    vehicles_per_household: float = _option(
        Kind.NUMBER, "Vehicles per household", "The vehicles that each household leaves in. Studies use 1.1 to 2.0.",
        1.5, minimum=0.1, maximum=10, advanced=True)

    population_factor: float = _option(
        Kind.NUMBER, "Seasonal factor", "Multiplies the population, as for visitors in summer.", 1.0,
        minimum=0.01, maximum=100, advanced=True)
    participation: float = _option(
        Kind.NUMBER, "Share who leave", "The share of people who follow the order. The rest are reported as staying.",
        1.0, minimum=0.01, maximum=1, advanced=True)
    shadow: float = _option(
        Kind.NUMBER, "Shadow evacuation",
        "The share of people just outside the hazard who leave too. Nuclear studies use 0.2.",
        0.0, maximum=1, advanced=True)
    shadow_km: float = _option(
        Kind.NUMBER, "Width of the shadow (km)", "How far outside the hazard they live. The roads must reach past it.",
        2.0, minimum=0.1, maximum=100, advanced=True)

    carless: float | None = _option(
        Kind.NUMBER, "Share with no car",
        "The share of households that have no car, such as 0.08. Left out, that of the US census if it is downloaded.",
        maximum=1)
    carless_field: str | None = _option(
        Kind.FIELD, "Field of the share with no car", "That share, from 0 to 1, in each feature of the population.",
        parent="population", advanced=True)
    lift: float = _option(
        Kind.NUMBER, "Share who get a lift",
        "The share of households with no car that others take along. A guess: a survey in Berkeley found 0.87.",
        0.5, maximum=1, advanced=True)
    facilities: Path | None = _option(
        Kind.LAYER, "Facilities",
        "Schools, hospitals and care homes: a layer, or a table with coordinates. Its fields are name, kind, people "
        "(who walk), wheelchair and bedridden.", shapes=("point", "polygon"))
    fleet: Path | None = _option(
        Kind.LAYER, "Fleet",
        "The depots: a layer, or a table with coordinates. Its fields are name, kind (bus, van or ambulance), count, "
        "seats and ready_min. Left out, the answer says what is needed.", shapes=("point", "polygon"))
    reception: Path | None = _option(
        Kind.LAYER, "Reception centres",
        "Where riders are taken, with the people that each holds in a field named capacity. Left out, they go to the "
        "exits, or to the room that cars leave in the shelters.", shapes=("point", "polygon"))
    load_min: float | None = _option(
        Kind.NUMBER, "Time at each stop (min)",
        "For loading and for unloading alike. Left out, it follows from who gets on.", maximum=1440, advanced=True)

    departure: str = _option(
        Kind.TEXT, "When people are ready",
        "now: everyone at the order. urgent, typical or hurricane: half within 15 minutes, 1 hour or 6 hours, and "
        "all within three times that. Or a CSV file of minutes and the share ready by then.", "typical")
    closures: Path | None = _option(
        Kind.LAYER, "Closures and incidents",
        "Lines, polygons or points on roads, with the fields start_min, factor (the share of capacity left; 0 is "
        "closed) and, if the road opens again, end_min.", shapes=("line", "polygon", "point"))
    close_links: str | None = _option(
        Kind.TEXT, "Links to close",
        "Ids from the road layer, with commas. Each street is closed both ways throughout.",
        advanced=True)
    close_at_hazard: bool = _option(
        Kind.FLAG, "Close roads as the hazard arrives",
        "Each road closes at its lead time, so those who would be caught on it are stranded.", False, advanced=True)
    weather: str = _option(
        Kind.CHOICE, "Weather", "Roads carry 93% in rain, 86% in heavy rain and 78% in heavy snow.", "clear",
        choices=("clear", "rain", "heavy-rain", "snow"), advanced=True)
    background: float = _option(
        Kind.NUMBER, "Background traffic", "The share of each main road that other traffic takes at first.",
        0.0, maximum=0.95, advanced=True)
    through_vph: float = _option(
        Kind.NUMBER, "Through traffic (veh/h)",
        "The vehicles an hour that pass on each side of every freeway at first.", 0.0, maximum=15_000, advanced=True)
    background_min: float = _option(
        Kind.NUMBER, "Other traffic lasts (min)", "The minutes until background and through traffic are kept out.",
        120.0, advanced=True)
    drivers: str = _option(
        Kind.CHOICE, "Drivers with no plan",
        "local: they know the main roads, and the queues that they can see. informed: they know every street's queue. "
        "main-roads: they never cut through back streets, which mostly gives the longest time.",
        "local", choices=("local", "informed", "main-roads"), advanced=True)

    method: str = _option(
        Kind.CHOICE, "Planning method",
        "best: the fewest stranded and caught, then the earliest clearance. "
        "t-info: an evacuation tree with metered ramps. "
        "priority: the most threatened place first, each by its quickest flow. ccrp: always the next vehicles that "
        "can arrive soonest. optimal: the exact optimum, for small networks. nearest: everyone to the nearest exit. "
        "crossing-free: a few routes for each place, which never cross at a junction.",
        "best", choices=("best", "t-info", "priority", "ccrp", "optimal", "nearest", "crossing-free"))
    step_min: float = _option(
        Kind.NUMBER, "Time step (min)",
        "For optimal, ccrp and exact: a longer step is quicker and less exact. Left out, it is a minute, or for ccrp "
        "on a very large network a few.",
        minimum=0.01, maximum=1440, advanced=True)
    alpha: float = _option(
        Kind.NUMBER, "Longest detour",
        "For priority: a route may take this many times as long as the quickest. A large figure lifts the limit.",
        1.5, minimum=1, advanced=True)

    routes_per_source: int = _option(
        Kind.INTEGER, "Routes for each place", "For crossing-free: the most routes that one place's people are given.",
        1, minimum=1, maximum=10, advanced=True)
    turn_s: float = _option(
        Kind.NUMBER, "Time for a turn (s)", "For crossing-free: what each junction adds to a route.",
        0.0, maximum=600, advanced=True)
    turn_vph: float | None = _option(
        Kind.NUMBER, "Capacity of a turn (veh/h)", "For crossing-free. Left out, only the roads limit it.",
        minimum=1, advanced=True)
    drive_on: str = _option(
        Kind.CHOICE, "Side of the road", "auto: as the roundabouts and divided roads show.", "auto",
        choices=("auto", "right", "left"), advanced=True)
    schedule: str = _option(
        Kind.CHOICE, "Timing of departures",
        "planned: as the method gives them. feedback: keep its routes, and release traffic faster or slower as "
        "simulated queues come and go (Zhang 2014).", "planned", choices=("planned", "feedback"), advanced=True)
    first: Path | None = _option(
        Kind.LAYER, "Places to go first",
        "Points or polygons, such as a bus depot. t-info moves them to the front of their group of ramps. The "
        "feedback schedule gives them ten times the share of the road, or the figure in a field named priority.",
        shapes=("point", "polygon"), advanced=True)
    tree: Path | None = _option(
        Kind.LAYER, "Your own corridor or tree",
        "For t-info: lines along the main routes to the exits, or links selected from the road layer.",
        shapes=("line",), advanced=True)
    split_field: str | None = _option(
        Kind.FIELD, "Fixed split field",
        "The share of drivers who take each branch of your tree, whatever they are told.",
        parent="tree", advanced=True)
    stage_vehicles: float | None = _option(
        Kind.NUMBER, "Vehicles in a stage", "The most to order out at once. Left out, about a quarter of them.",
        minimum=1)
    stage_min: float | None = _option(
        Kind.NUMBER, "Minutes between stages", "Left out, a little less than the roads need for one stage.",
        minimum=0.1)
    elapsed_min: float | None = _option(
        Kind.NUMBER, "Plan again at (min)",
        "Plan for those who are not yet safe this long into the earlier result. Give the hazard again if it has moved.",
        advanced=True)

    zone_routes: int | None = _option(
        Kind.INTEGER, "Routes for each zone",
        "The most routes to announce to one zone. A zone gets none where its drivers do as well by themselves.",
        minimum=1, maximum=4)
    meters: int | None = _option(
        Kind.INTEGER, "Meters",
        "How many ramps can be held to a rate. With the method t-info, drivers may be sent by its routes too.")
    green_signals: int | None = _option(
        Kind.INTEGER, "Signals held on green", "How many signals can be held on green for one road.", advanced=True)
    officers: int | None = _option(
        Kind.INTEGER, "Officers",
        "How many junctions can be staffed. Clearway finds those where an officer gains most.")
    waves: int | None = _option(
        Kind.INTEGER, "Waves", "At how many different times zones can be ordered out.", minimum=1, maximum=24)
    wave_zones: Path | None = _option(
        Kind.LAYER, "Zones for waves and routes",
        "Your own polygons, with a field named name. Left out, those of the zone field, or else neighbourhoods.",
        shapes=("polygon",), advanced=True)
    compliance: float = _option(
        Kind.NUMBER, "Share who comply",
        "The share of drivers who wait for their wave, follow their route and obey an officer.",
        0.8, maximum=1, advanced=True)
    order_time: str | None = _option(
        Kind.TEXT, "Time of the order",
        "Such as 14:30, to give posts and waves in the time of day; or 2026-09-01 14:30, if lead times are dates.",
        advanced=True)

    contraflow: str = _option(
        Kind.CHOICE, "Contraflow",
        "best: the least time within the budgets below, with the least reversal. greedy: reverse the lanes opposite "
        "the most congested roads. relief: reverse across the bottleneck until it widens no more. exact: the proven "
        "optimum, for small networks.", "none", choices=("none", "greedy", "relief", "best", "exact"))
    corridors: int | None = _option(
        Kind.INTEGER, "Most corridors", "For best: how many unbroken runs of road your crews can set up.", minimum=1)
    contraflow_km: float | None = _option(
        Kind.NUMBER, "Most kilometres", "For best and exact: the length of road that may be reversed.")
    force_reverse: Path | None = _option(
        Kind.LAYER, "Roads to reverse",
        "Lines drawn along roads towards safety, or inbound links selected from the road layer. A field lanes_rev "
        "limits the lanes. With Contraflow set to none, this tests your own plan.", shapes=("line",), advanced=True)
    forbid_reverse: Path | None = _option(
        Kind.LAYER, "Roads never to reverse", "Lines on roads, or polygons round them.",
        shapes=("line", "polygon"), advanced=True)
    contraflow_lanes: int | None = _option(
        Kind.INTEGER, "Most lanes on a road", "Reverse no more lanes than this on any road.", minimum=1, advanced=True)
    contraflow_setup_min: float = _option(
        Kind.NUMBER, "Set-up time (min)", "The minutes from the order until reversed lanes open.", 0.0, advanced=True)
    time_limit_s: float | None = _option(
        Kind.NUMBER, "Time limit (s)",
        "For each of exact contraflow, crossing-free routes, and orders: stop the search here, with the best that it "
        "has found. Left out, the first two get 60, and orders have no limit.",
        minimum=1, advanced=True)
    contraflow_share: float = _option(
        Kind.NUMBER, "Share of links", "For greedy: the share of links, most congested first, to relieve.",
        0.1, maximum=1, advanced=True)
    contraflow_factor: float = _option(
        Kind.NUMBER, "Capacity of a reversed lane", "What a reversed lane carries, as a share of a normal one.",
        0.8, minimum=0.1, maximum=1, advanced=True)
    contraflow_beyond: bool = _option(
        Kind.FLAG, "Contraflow goes on past the road data",
        "Count on reversed lanes being carried on beyond the outlets, to a place where the road can take them.", False,
        advanced=True)
    inbound: str = _option(
        Kind.CHOICE, "Way in for responders",
        "keep: responders can still drive in to every zone that they could reach before. none: any lane may be "
        "reversed.", "keep", choices=("keep", "none"), advanced=True)

    scenarios: Path | None = _option(
        Kind.FILE, "Table of scenarios",
        "CSV or Excel, with a column `name` and one for each option that differs, such as levels or departure. A cell "
        "such as 1.2..2.0 is an uncertain range. An empty cell takes the value that is given here.")
    study: str = _option(
        Kind.CHOICE, "Ready-made study",
        "In place of a table. hurricane: zones A to C by season and speed of response. nureg: seasons, days and "
        "weather, as in NUREG/CR-7002. Their figures are placeholders.", "none", choices=("none", "hurricane", "nureg"))
    close_roads: int | None = _option(
        Kind.INTEGER, "Main roads to close in turn", "Plan again without each of this many of the busiest main roads.")
    samples: int = _option(
        Kind.INTEGER, "Runs for each uncertain scenario", "More runs give steadier ranges.", 30,
        minimum=5, maximum=100_000, advanced=True)
    seed: int = _option(Kind.INTEGER, "Seed", "The same seed draws the same samples.", 0, advanced=True)
    scheduler: str | None = _option(
        Kind.TEXT, "Dask scheduler", "The address of a cluster. Left out, this machine's cores are used.",
        advanced=True)
    least_households: float = _option(
        Kind.NUMBER, "Fewest households", "Smaller neighbourhoods are not listed.", 30.0)

    no_simulate: bool = _option(
        Kind.FLAG, "Skip the simulation", "Plan without simulating the traffic.", False, advanced=True)
    until_min: float | None = _option(
        Kind.NUMBER, "Stop at (min)", "End the simulation at this minute, and count who has left and arrived.",
        minimum=0.01)
    split_node: str | None = _option(
        Kind.TEXT, "Fork to tune",
        "The id of a node at which routes fork. The share of traffic for each branch is searched for, and the "
        "departures are changed to the best.", advanced=True)
    out: Path | None = _option(Kind.OUT_FILE, "Result", "The GeoPackage to write, with every layer and its style.")
    shapefiles: Path | None = _option(
        Kind.OUT_FOLDER, "Shapefile folder", "A folder for a shapefile of each map layer.")
    report: Path | None = _option(
        Kind.OUT_FILE, "Report", "One web page to send or print: the answer, maps, charts, tables and assumptions.")
    units: str | None = _option(
        Kind.CHOICE, "Units of distance",
        "For what is printed. Left out, those of the QGIS project, or on the command line kilometres.",
        choices=("kilometres", "miles"), advanced=True)
    zip: Path | None = _option(Kind.OUT_FILE, "Zipped shapefiles", "One ZIP file with a shapefile of each map layer.")
    geopackage: Path | None = _option(
        Kind.OUT_FILE, "GeoPackage copy", "A copy of the whole result, with its styles and your saved edits.")
    kml: Path | None = _option(Kind.OUT_FILE, "KML file", "The plan's map layers, for Google Earth and phone maps.")
    csv: Path | None = _option(
        Kind.OUT_FOLDER, "CSV folder", "A folder for a table of each layer, to open in a spreadsheet.")
    sumo: Path | None = _option(
        Kind.OUT_FOLDER, "SUMO folder", "A folder for the plan's roads and vehicles, to run in the SUMO simulator.")
    gmns: Path | None = _option(
        Kind.OUT_FOLDER, "GMNS folder", "A folder for the plan's roads, routes and departures as GMNS tables.")
    alerts: Path | None = _option(
        Kind.OUT_FOLDER, "Draft alerts folder",
        "A folder for a draft public alert for each zone, as CAP 1.2 with its phone texts. Nothing is sent.",
        advanced=True)
    # fmt: on

    @property
    def has_orders(self) -> bool:
        """Whether zones and their orders are wanted."""
        return any(getattr(self, name) is not None for name in (*ORDERS, "alerts"))

    @classmethod
    def checked(cls, values: Mapping[str, Any]) -> Options:
        """Options from values of any type; None and empty text mean the default."""
        unknown = sorted(set(values) - set(OPTIONS))
        if unknown:
            raise InputError(f"There is no option '{unknown[0]}'. The options are: {', '.join(OPTIONS)}.")
        return cls(**{name: OPTIONS[name].checked(value) for name, value in values.items() if value not in (None, "")})


OPTIONS = {item.name: Option(item.name, **item.metadata) for item in fields(Options)}
