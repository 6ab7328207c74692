"""The commands and the layers that they write. QGIS imports this module: standard library only, Python 3.9."""

from __future__ import annotations

from dataclasses import dataclass, replace

from .options import OPTIONS, Kind, Option

FORMAT = 2  # of the plan files that are written
READABLE_FORMATS = (1, 2)  # each adds fields to the one before


@dataclass(frozen=True)
class Command:
    """A `clearway` command, which is also the Processing algorithm of the same name."""

    name: str
    title: str
    help: str
    option_names: tuple[str, ...]
    shows: tuple[str, ...]  # the layers to put on the map, where the result has them
    required: tuple[str, ...] = ("out",)

    @property
    def options(self) -> list[Option]:
        """The command's options, in the order to show them."""
        folder = replace(OPTIONS["out"], kind=Kind.OUT_FOLDER, label="Results", help="The folder for the study.")
        return [folder if (self.name, name) == ("batch", "out") else OPTIONS[name] for name in self.option_names]


# The map layers of a plan file, top of the map first, with the names that a planner sees.
LAYERS = {
    "checks": "Data to check",
    "metering": "Metering points",
    "posts": "Officers' posts",
    "setup": "Contraflow set-up",
    "exits": "Exits",
    "off_net": "People beyond the road data",
    "bottlenecks": "Bottleneck roads",
    "turns": "Turns to use and to bar",
    "egress": "Neighbourhoods with one way out",
    "closures": "Closures and incidents",
    "contraflow": "Contraflow",
    "corridors": "Contraflow corridors",
    "tree": "Evacuation tree",
    "queues": "Simulated queues and speeds",
    "unmanaged": "Queues with no management",
    "flows": "Traffic flows",
    "origins": "Origins by risk",
    "catchments": "Streets of each origin",
    "links": "Roads",
    "waves": "Zones by wave",
    "stages": "Zones by stage",
    "contours": "Risk contours",
    "risk": "Risk bands",
}

_ROADS = (
    "roads",
    "place",
    "margin_km",
    "refresh",
    "overpass_url",
    "nominatim_url",
    "road_defaults",
    "any_turn",
    *("direction_field", "lanes_field", "lanes_each_way", "speed_field", "speed_unit", "class_field"),
    *("from_level_field", "to_level_field", "snap_m", "crs"),
)
_HAZARD = (
    "hazard",
    "lead_field",
    "level_field",
    "levels",
    *("lead_unit", "order_time", "grid", "wet_m", "spread_kmh", "spread_min", "wind_kmh", "wind_from"),
    "shelters",
    "shelter_field",
    "add_exits",
    "drop_exits",
    "heading",
)
_PEOPLE = (
    *("population", "population_field", "population_unit", "people", "from_buildings"),
    *(
        "site_field",
        "people_per_household",
        "vehicles_per_household",
        "population_factor",
        "participation",
        "shadow",
        "shadow_km",
    ),
)
_SCENARIO = (*_HAZARD, *_PEOPLE, *_ROADS, "input")
_TRAFFIC = (
    "departure",
    "closures",
    "close_links",
    "close_at_hazard",
    "weather",
    "background",
    "background_min",
    "no_simulate",
)
_CONTRAFLOW = (
    *("contraflow", "corridors", "contraflow_km", "force_reverse", "forbid_reverse", "contraflow_lanes"),
    *("contraflow_setup_min", "contraflow_share", "contraflow_factor", "inbound", "time_limit_s"),
)
_TREE = ("tree", "split_field")
_TURNS = ("routes_per_source", "turn_s", "turn_vph", "drive_on")
_METHOD = ("method", "alpha", "step_min", *_TURNS, *_TREE, "schedule", "first")
_FIELD = ("officers", "waves", "wave_zones", "compliance")
_OUT = ("out", "shapefiles", "report", "units")
_AREA = ("exits", "links", "contours", "risk")
_PLAN = (*_AREA, "off_net", "origins", "bottlenecks", "closures", "flows", "checks")

COMMANDS = {
    command.name: command
    for command in (
        Command(
            "plan",
            "Plan an evacuation",
            "Does everything in one step. Give the hazard zones and a population or head count. You get routes and "
            "departure times, each place's clearance time, the bottleneck roads, and a time that no plan can beat.",
            (*_SCENARIO, "elapsed_min", *_METHOD, *_TRAFFIC, *_CONTRAFLOW, *_FIELD, *_OUT),
            (*_PLAN, "contraflow", "corridors", "tree", "metering", "turns", "posts", "waves"),
        ),
        Command(
            "roads",
            "Get roads",
            "Downloads or reads the roads, and works out lanes, speed and capacity in each direction. Guesses are "
            "marked. Correct the layer in QGIS, then give it to any other step.",
            ("hazard", *_ROADS, *_OUT),
            ("links",),
        ),
        Command(
            "riskcontours",
            "Risk contours and exits",
            "Divides the hazard into risk bands, from 1 next to safety up to the most threatened, and finds the "
            "exits. Check the exits: a wrong one makes every later time too short.",
            (*_HAZARD, *_ROADS, "input", *_OUT),
            _AREA,
        ),
        Command(
            "demand",
            "Place the population",
            "Puts the people in the hazard on the streets as vehicles, and maps those with no way out and those "
            "beyond the road data.",
            (*_SCENARIO, *_OUT),
            (*_AREA, "off_net", "origins", "catchments", "checks"),
        ),
        Command(
            "tree",
            "Evacuation tree",
            "Chooses main routes that fork but never merge, and gives each road the flow that it can send to "
            "safety with no queue downstream: its t-capacity (So 2010).",
            (*_SCENARIO, *_TREE, *_OUT),
            (*_AREA, "tree"),
        ),
        Command(
            "tinfo",
            "Ramp metering (T-InFO)",
            "Meters the ramps of the evacuation tree so that the most threatened go first and the tree never "
            "jams, and sets the split at each fork (So 2010).",
            (*_SCENARIO, *_TREE, "first", *_TRAFFIC, *_OUT),
            (*_AREA, "off_net", "origins", "tree", "metering"),
        ),
        Command(
            "clearance",
            "Clearance time and risk",
            "Sends out each place in order of threat by its quickest flow, and compares its clearance time with "
            "its lead time (Hsu and Peeta).",
            (*_SCENARIO, "alpha", *_TRAFFIC, *_OUT),
            _PLAN,
        ),
        Command(
            "contraflow",
            "Contraflow",
            "Chooses lanes to reverse, and gives the clearance time before and after (Shekhar and Kim 2006).",
            (*_SCENARIO, *_CONTRAFLOW, *_METHOD, *_TRAFFIC, *_OUT),
            (*_PLAN, "contraflow", "corridors", "setup"),
        ),
        Command(
            "crossingfree",
            "Crossing-free routes",
            "Gives each place a few routes that merge and fork but never cross, so that no junction needs a signal, "
            "and maps the turns to bar (Zhang 2014).",
            (*_SCENARIO, *_TURNS, "schedule", "first", "time_limit_s", *_TRAFFIC, *_OUT),
            (*_PLAN, "turns"),
        ),
        Command(
            "stages",
            "Evacuate in stages",
            "Orders out the area at greatest risk, works out the risk of the rest again, and repeats (Hsu and Peeta). "
            "Give an earlier result and a minute to plan again for those who remain, with an updated hazard.",
            (*_SCENARIO, "stage_vehicles", "stage_min", "elapsed_min", "alpha", *_TRAFFIC, *_OUT),
            (*_PLAN, "stages"),
        ),
        Command(
            "simulate",
            "Simulate a plan",
            "Drives a plan through a traffic simulation with real queues (Qiu et al. 2007). Its roads, paths, "
            "departures, contraflow and closures are used as they stand, so you can test your own edits.",
            ("input", "until_min", "split_node", "schedule", *_OUT),
            (*_AREA, "closures", "contraflow", "queues"),
            required=("input", "out"),
        ),
        Command(
            "singleegress",
            "Neighbourhoods with one way out",
            "Lists the neighbourhoods whose every way out passes one junction, with their households and vehicles for "
            "each exit lane, as California's SB 99 asks. A gated road is no second way. With no hazard, the whole road "
            "data is searched.",
            (*_SCENARIO, "least_households", *_OUT),
            (*_AREA, "egress"),
        ),
        Command(
            "batch",
            "Run a whole study",
            "Plans every row of a table, and writes each plan, a matrix of clearance times and a report that compares "
            "them. Run it again after an interruption, and it goes on where it stopped.",
            (
                *(
                    "scenarios",
                    "study",
                    *_SCENARIO,
                    "method",
                    *_TRAFFIC,
                    "contraflow",
                    "corridors",
                    "officers",
                    "waves",
                ),
                *("close_roads", "samples", "seed", "scheduler", "out"),
            ),
            (),
        ),
        Command(
            "export",
            "Export the layers",
            "Writes a Clearway result as styled shapefiles, in a folder or zipped, and as GeoPackage, KML or CSV. "
            "A plan can also go to SUMO or GMNS. Fill in the formats that you want.",
            ("input", "shapefiles", "zip", "geopackage", "kml", "csv", "sumo", "gmns"),
            (),
            required=("input",),
        ),
        Command(
            "report",
            "Write a report",
            "Writes a Clearway result as one web page that needs no network: the answer, maps, charts, tables, and "
            "every assumption and warning.",
            ("input", "report", "units"),
            (),
            required=("input", "report"),
        ),
    )
}
