"""The commands, declared once for the command line, the Processing toolbox and the reference page."""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import Enum

from .option import Kind, Option
from .options import OPTIONS


class Work(Enum):
    """What a command does. `app/commands.py` has the function for each."""

    ROADS = "read the roads"
    RISK = "find the risk bands and exits"
    DEMAND = "place the population"
    TREE = "choose the evacuation tree"
    PLAN = "plan, bound and simulate"
    CONTRAFLOW = "plan, with contraflow unless the planner gives lanes to reverse"
    BUSES = "plan, with a timetable for those who need a ride"
    FACILITIES = "list the facilities that are mapped"
    SIMULATE = "simulate a stored plan"
    SINGLE_EGRESS = "find the neighbourhoods with one way out"
    BATCH = "plan each row of a table"
    EXPORT = "write a stored result in other formats"


@dataclass(frozen=True)
class Command:
    """A `clearway` command, which is also the Processing algorithm of the same name."""

    name: str
    work: Work
    title: str
    help: str
    option_names: tuple[str, ...]
    shows: tuple[str, ...]  # the layers to put on the map, where the result has them
    required: tuple[str, ...] = ("out",)
    method: str | None = None  # the planning method, where the command gives no choice
    positional: tuple[str, str] | None = None  # an option that needs no flag on the command line, and its placeholder

    @property
    def options(self) -> list[Option]:
        """The command's options, in the order to show them."""
        declared = OPTIONS
        if self.work is Work.BATCH:
            declared = {**OPTIONS, "out": _STUDY_FOLDER}
        return [declared[name] for name in self.option_names]


_STUDY_FOLDER = replace(OPTIONS["out"], kind=Kind.OUT_FOLDER, label="Results", help="The folder for the study.")
_ROADS = (
    "roads",
    "place",
    "margin_km",
    "refresh",
    "overpass_url",
    "nominatim_url",
    "road_defaults",
    "any_turn",
    "junctions",
    "drive_on",
    "direction_field",
    "lanes_field",
    "lanes_each_way",
    "speed_field",
    "speed_unit",
    "class_field",
    "from_level_field",
    "to_level_field",
    "snap_m",
    "crs",
)
_HAZARD = (
    "hazard",
    "lead_field",
    "level_field",
    "levels",
    "lead_unit",
    "order_time",
    "grid",
    "wet_m",
    "spread_kmh",
    "spread_min",
    "wind_kmh",
    "wind_from",
    "shelters",
    "shelter_field",
    "add_exits",
    "drop_exits",
    "heading",
    "onward_km",
)
_PEOPLE = (
    "population",
    "population_field",
    "population_unit",
    "people",
    "census",
    "census_url",
    "from_buildings",
    "site_field",
    "people_per_household",
    "vehicles_per_household",
    "population_factor",
    "participation",
    "shadow",
    "shadow_km",
)
_RIDERS = ("carless", "carless_field", "lift", "facilities")
_FLEET = ("fleet", "reception", "load_min")
_SCENARIO = (*_HAZARD, *_PEOPLE, *_RIDERS, *_ROADS, "input")
_TRAFFIC = (
    "departure",
    "closures",
    "close_links",
    "close_at_hazard",
    "weather",
    "background",
    "through_vph",
    "background_min",
    "drivers",
    "no_simulate",
)
_CONTRAFLOW = (
    "contraflow",
    "corridors",
    "contraflow_km",
    "force_reverse",
    "forbid_reverse",
    "contraflow_lanes",
    "contraflow_setup_min",
    "contraflow_share",
    "contraflow_factor",
    "contraflow_beyond",
    "inbound",
    "time_limit_s",
)
_TREE = ("tree", "split_field")
_TURNS = ("routes_per_source", "turn_s", "turn_vph")
_METHOD = ("method", "alpha", "step_min", *_TURNS, *_TREE, "schedule", "first")
_FIELD = ("officers", "waves", "zone_routes", "meters", "green_signals", "wave_zones", "compliance", "alerts")
_OUT = ("out", "shapefiles", "report", "units")
# The sections of the reference page.
TOPICS = {
    "Hazard": _HAZARD,
    "People": _PEOPLE,
    "People with no car": (*_RIDERS, *_FLEET),
    "Roads": _ROADS,
    "Traffic": _TRAFFIC,
    "Method": _METHOD,
    "Contraflow": _CONTRAFLOW,
    "Orders": _FIELD,
    "Output": _OUT,
}
_AREA = ("exits", "outlets", "junctions", "links", "contours", "risk")
_PLAN = (*_AREA, "off_net", "origins", "bottlenecks", "closures", "flows", "checks", "pickups")
_TIMETABLE = ("bus_routes", "depots", "reception")

COMMANDS = {
    command.name: command
    for command in (
        Command(
            "plan",
            Work.PLAN,
            "Plan an evacuation",
            "Does everything in one step. Give the hazard zones and a population or head count. You get routes and "
            "departure times, each place's clearance time, the bottleneck roads, and a time that no plan can beat.",
            (*_SCENARIO, "elapsed_min", *_METHOD, *_TRAFFIC, *_CONTRAFLOW, *_FIELD, *_FLEET, *_OUT),
            (
                *_PLAN,
                *_TIMETABLE,
                "contraflow",
                "corridors",
                "tree",
                "metering",
                "turns",
                "posts",
                "waves",
                "zone_routes",
                "meters",
                "greens",
            ),
        ),
        Command(
            "roads",
            Work.ROADS,
            "Get roads",
            "Downloads or reads the roads, and works out lanes, speed and capacity in each direction. Guesses are "
            "marked. Correct the layer in QGIS, then give it to any other step.",
            ("hazard", *_ROADS, *_OUT),
            ("junctions", "links"),
        ),
        Command(
            "riskcontours",
            Work.RISK,
            "Risk contours and exits",
            "Divides the hazard into risk bands, from 1 next to safety up to the most threatened, and finds the "
            "exits. Check the exits: a wrong one makes every later time too short.",
            (*_HAZARD, *_ROADS, "input", *_OUT),
            _AREA,
        ),
        Command(
            "demand",
            Work.DEMAND,
            "Place the population",
            "Puts the people in the hazard on the streets as vehicles, and maps those with no way out and those "
            "beyond the road data.",
            (*_SCENARIO, *_OUT),
            (*_AREA, "off_net", "origins", "catchments", "checks", "pickups"),
        ),
        Command(
            "facilities",
            Work.FACILITIES,
            "List schools, hospitals and care homes",
            "Lists the facilities that OpenStreetMap has in the hazard. Add any that it lacks, fill in the head "
            "counts, and give the layer to a plan as its facilities.",
            (*_HAZARD, *_ROADS, "input", *_OUT),
            ("facilities", "links", "risk"),
        ),
        Command(
            "tree",
            Work.TREE,
            "Evacuation tree",
            "Chooses main routes that fork but never merge, and gives each road the flow that it can send to "
            "safety with no queue downstream: its t-capacity (So 2010).",
            (*_SCENARIO, *_TREE, *_OUT),
            (*_AREA, "tree"),
            method="t-info",
        ),
        Command(
            "tinfo",
            Work.PLAN,
            "Ramp metering (T-InFO)",
            "Meters the ramps of the evacuation tree so that the most threatened go first and the tree never "
            "jams, and sets the split at each fork (So 2010).",
            (*_SCENARIO, *_TREE, "first", *_TRAFFIC, *_OUT),
            (*_AREA, "off_net", "origins", "tree", "metering"),
            method="t-info",
        ),
        Command(
            "clearance",
            Work.PLAN,
            "Clearance time and risk",
            "Sends out each place in order of threat by its quickest flow, and compares its clearance time with "
            "its lead time (Hsu and Peeta).",
            (*_SCENARIO, "alpha", *_TRAFFIC, *_OUT),
            _PLAN,
            method="priority",
        ),
        Command(
            "contraflow",
            Work.CONTRAFLOW,
            "Contraflow",
            "Chooses lanes to reverse, and gives the clearance time before and after (Shekhar and Kim 2006).",
            (*_SCENARIO, *_CONTRAFLOW, *_METHOD, *_TRAFFIC, *_FLEET, *_OUT),
            (*_PLAN, *_TIMETABLE, "contraflow", "corridors", "setup"),
        ),
        Command(
            "buses",
            Work.BUSES,
            "Buses for those with no car",
            "Chooses pick-up points for households with no car, and makes a timetable that fetches them and the people "
            "in facilities, through the plan's traffic. It says who is left, and how many vehicles are needed.",
            (*_HAZARD, *_PEOPLE, *_RIDERS, *_FLEET, *_ROADS, "input", *_TRAFFIC, *_CONTRAFLOW, *_OUT),
            ("pickups", *_TIMETABLE, "closures", "contraflow", "links", "contours", "risk"),
        ),
        Command(
            "crossingfree",
            Work.PLAN,
            "Crossing-free routes",
            "Gives each place a few routes that merge and fork but never cross, so that no junction needs a signal, "
            "and maps the turns to bar (Zhang 2014).",
            (*_SCENARIO, *_TURNS, "schedule", "first", "time_limit_s", *_TRAFFIC, *_OUT),
            (*_PLAN, "turns"),
            method="crossing-free",
        ),
        Command(
            "stages",
            Work.PLAN,
            "Evacuate in stages",
            "Orders out the area at greatest risk, works out the risk of the rest again, and repeats (Hsu and Peeta). "
            "Give an earlier result and a minute to plan again for those who remain, with an updated hazard.",
            (*_SCENARIO, "stage_vehicles", "stage_min", "elapsed_min", "alpha", *_TRAFFIC, *_OUT),
            (*_PLAN, "stages"),
            method="stages",
        ),
        Command(
            "simulate",
            Work.SIMULATE,
            "Simulate a plan",
            "Drives a plan through a traffic simulation with real queues (Qiu et al. 2007). Its roads, paths, "
            "departures, contraflow and closures are used as they stand, so you can test your own edits.",
            ("input", "until_min", "split_node", "schedule", "drivers", *_OUT),
            (*_AREA, "closures", "contraflow", "queues"),
            required=("input", "out"),
            positional=("input", "PLAN.gpkg"),
        ),
        Command(
            "singleegress",
            Work.SINGLE_EGRESS,
            "Neighbourhoods with one way out",
            "Lists the neighbourhoods whose every way out passes one junction, with their households and vehicles for "
            "each exit lane, as California's SB 99 asks. A gated road is no second way. With no hazard, the whole road "
            "data is searched.",
            (*_HAZARD, *_PEOPLE, *_ROADS, "input", "least_households", *_OUT),
            (*_AREA, "egress"),
        ),
        Command(
            "batch",
            Work.BATCH,
            "Run a whole study",
            "Plans every row of a table, and writes each plan, a matrix of clearance times and a report that compares "
            "them. Run it again after an interruption, and it goes on where it stopped.",
            (
                "scenarios",
                "study",
                *_SCENARIO,
                "method",
                *_TRAFFIC,
                "contraflow",
                "corridors",
                "officers",
                "waves",
                "zone_routes",
                "meters",
                *_FLEET,
                "close_roads",
                "samples",
                "seed",
                "scheduler",
                "out",
            ),
            (),
            positional=("scenarios", "SCENARIOS.csv"),
        ),
        Command(
            "export",
            Work.EXPORT,
            "Export the layers",
            "Writes a Clearway result as styled shapefiles, in a folder or zipped, and as GeoPackage, KML or CSV. "
            "A plan can also go to SUMO or GMNS. Fill in the formats that you want.",
            ("input", "shapefiles", "zip", "geopackage", "kml", "csv", "sumo", "gmns", "alerts"),
            (),
            required=("input",),
            positional=("input", "PLAN.gpkg"),
        ),
        Command(
            "report",
            Work.EXPORT,
            "Write a report",
            "Writes a Clearway result as one web page that needs no network: the answer, maps, charts, tables, and "
            "every assumption and warning.",
            ("input", "report", "units"),
            (),
            required=("input", "report"),
        ),
    )
}
