"""The summary's figures as Processing outputs, for models and scripts."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qgis.core import QgsProcessingOutputDefinition, QgsProcessingOutputNumber, QgsProcessingOutputString

ANSWER = "ANSWER"
FIGURES = {
    "vehicles": "Vehicles in the hazard",
    "evacuated": "Vehicles that reach safety",
    "stranded": "Vehicles that are stranded",
    "caught": "Vehicles caught by the hazard",
    "caught_lb": "Vehicles stranded or caught that no plan can beat",
    "no_way": "Vehicles that no plan can bring out",
    "late": "Vehicles not safe before the hazard reaches their zone",
    "off_net": "People beyond the road data",
    "clear_min": "Clearance time (minutes)",
    "p90_min": "Time for 90% to leave (minutes)",
    "bound_min": "Time that no plan can beat (minutes)",
    "p90_lb": "Time for 90% that no plan can beat (minutes)",
    "queued": "Whether the plan lets traffic queue on the road (1 or 0)",
    "sim_caught": "Vehicles caught in the simulation",
    "unm_caught": "Vehicles caught with no management",
    "fld_caught": "Vehicles caught with the orders",
    "sim_min": "Simulated clearance time (minutes)",
    "unman_min": "Evacuation time estimate: simulated with no management (minutes)",
    "field_min": "Simulated time with the orders (minutes)",
    "serve_min": "Time for which the busiest road serves (minutes)",
    "order_min": "Latest time to give the order (minutes)",
    "staying": "Vehicles of those who stay",
    "departed": "Vehicles that set out in the simulation",
    "arrived": "Vehicles that arrive in the simulation",
    "base_min": "Clearance time without contraflow (minutes)",
    "cf_bound": "Time that no contraflow plan can beat (minutes)",
    "rev_km": "Road reversed (km)",
    "corridors": "Contraflow corridors",
    "overload": "Overload degree (minutes)",
    "travel_min": "Driving time (vehicle-minutes)",
    "unman_p90": "Evacuation time estimate for 90% (minutes)",
    "free_lb": "Time that no plan can beat, whatever junctions and queues do (minutes)",
    "cf_beyond": "Further saving if contraflow went on past the outlets (minutes)",
    "assumed": "Vehicles that the plan sends by assumed exits",
    "known_min": "Evacuation time estimate without assumed exits (minutes)",
    "known_p90": "Evacuation time estimate for 90% without assumed exits (minutes)",
    "known_lb": "Least time for a plan without assumed exits (minutes)",
    "known_lost": "Vehicles with no way out but by assumed exits",
    "knw_caught": "Vehicles caught with no management and without assumed exits",
    "riders": "People who need a ride",
    "uncounted": "Facilities with no head count",
    "bus_left": "Riders who are left",
    "bus_caught": "Riders caught by the hazard",
    "bus_min": "Time until the last rider is safe (minutes)",
    "bus_lb": "Time that no timetable can beat (minutes)",
    "bus_unman": "Time until the last rider is safe, in unmanaged traffic (minutes)",
    "bus_need": "Buses needed",
    "van_need": "Vans needed",
    "amb_need": "Ambulances needed",
}


def make_outputs(*, figures: bool) -> list[QgsProcessingOutputDefinition]:
    """The outputs that the model designer offers."""
    numbers = [QgsProcessingOutputNumber(name.upper(), label) for name, label in FIGURES.items() if figures]
    return [QgsProcessingOutputString(ANSWER, "The answer in words"), *numbers]


def output_values(result: Mapping[str, Any]) -> dict[str, Any]:
    """The answer and every field of the summary, in capitals. A figure that this step does not give is None."""
    summary = result["summary"] or {}
    figures = {**dict.fromkeys(FIGURES), **summary} if summary else {}
    return {**{name.upper(): value for name, value in figures.items()}, ANSWER: "\n".join(result["answer"])}
