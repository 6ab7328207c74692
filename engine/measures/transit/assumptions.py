"""Says what a timetable rests on."""

from __future__ import annotations

import pandas as pd

from ...core.progress import Progress
from ...core.words import duration
from ...inputs.riders.fleet import usual_seats
from ...inputs.riders.kinds import CARS_PER_BUS, LOAD_MIN, NEEDS, READY_MIN, SCHOOL_LOAD_MIN, STREET, UNLOAD_MIN
from ...simulation import Traffic
from .groups import WALK_M_PER_MIN
from .timetable import Timetable

_NOTABLE_SHARE = 0.05  # of the traffic: a fleet that adds more gets a warning. A judgement


def state_assumptions(
    timetable: Timetable,
    pickups: pd.DataFrame,
    load_min: float | None,
    traffic: Traffic | None,
    progress: Progress,
    *,
    has_centres: bool,
) -> None:
    """`load_min` is the planner's time for each call, and `traffic` is the plan's."""
    problem = timetable.problem
    if load_min is None:
        walking, wheelchair, bedridden = LOAD_MIN
        progress.assume(
            f"Getting on takes {walking:g} min for each who walks, {wheelchair:g} in a wheelchair and {bedridden:g} if "
            f"bedridden (KLD 2025). As guesses, a school fills a bus in {SCHOOL_LOAD_MIN:g} min, and unloading takes "
            f"{UNLOAD_MIN:g}. Any number of vehicles can load at once."
        )
    else:
        progress.assume(f"Each stop takes {duration(load_min)}, to load or to unload.")
    progress.assume("Buses carry only those who walk. Vans take wheelchairs too, and ambulances anyone.")
    if (pickups.kind == STREET).any():
        progress.assume(
            f"Riders at home get ready as drivers do, and then walk at {WALK_M_PER_MIN * 60 / 1000:g} km/h. The last "
            "call at each stop waits for the slowest, unless the hazard comes first."
        )
    if not has_centres:
        progress.assume("With no reception centre, riders get off at an exit or shelter, and need a way on from there.")
    if set(problem.groups["need"]) & (set(NEEDS) - set(problem.vehicles["kind"])):
        progress.assume(
            f"Vehicles of a kind that the fleet lacks are taken to set out {duration(READY_MIN)} after the order, from "
            f"where riders get off. As guesses, {usual_seats()}."
        )
    if traffic is None:
        progress.warn("Traffic was not simulated, so the fleet's times are those of empty roads.")
    elif timetable.trips:
        share = CARS_PER_BUS * len(timetable.trips) / traffic.vehicles
        tell = progress.warn if share > _NOTABLE_SHARE else progress.assume
        tell(
            f"The fleet drives in the plan's simulated traffic, but does not slow it. At {CARS_PER_BUS} cars for each "
            f"trip, it would add {share:.1%}."
        )
