"""From pick-up points and a fleet to a timetable, with its bound and the vehicles that are needed."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from ...core.arrays import FloatArray, IntArray
from ...core.errors import PlanError
from ...core.limits import within
from ...core.progress import Progress
from ...inputs.conditions.gather import Conditions
from ...inputs.households import Households
from ...inputs.riders.fleet import no_fleet, read_fleet, read_reception
from ...inputs.riders.kinds import NEEDS, READY_MIN, STREET, UNLOAD_MIN
from ...inputs.riders.stops import served_nodes, with_gates_open
from ...inputs.streets import Streets
from ...model.build import NO_REVERSALS
from ...simulation import Traffic
from .assumptions import state_assumptions
from .bound import Reach, lower_bound_min
from .driving import BusRoads
from .groups import groups_of
from .legs import last_departures_min, tabulated, with_margin
from .needs import Needs, needs_of_fleet
from .places import NO_ROAD, lead_times_min, nodes_beside, on_roads, ways_out
from .problem import SITE, VEHICLE, Problem, Records, records
from .search import earliest_schedule
from .timetable import Timetable, driven

# If the roads turn out slower than the search took them for, so that more are left or caught, it is repeated with
# every deadline so much sooner. A judgement.
_MARGINS_MIN = (5.0, 20.0)
_BOUND_TOLERANCE_MIN = 1e-3


@dataclass(frozen=True)
class TransitSettings:
    """Each field is the option of that name."""

    fleet: Path | None
    reception: Path | None
    load_min: float | None
    elapsed_min: float | None
    households: Households


@dataclass(frozen=True)
class Depots:
    """The fleet and the reception centres, as they were read."""

    fleet: gpd.GeoDataFrame
    centres: gpd.GeoDataFrame | None

    @classmethod
    def read(
        cls, settings: TransitSettings, links: gpd.GeoDataFrame, risk: gpd.GeoDataFrame | None, progress: Progress
    ) -> Depots:
        """Before any planning, so that a fault in a table is found at once."""
        streets = Streets(links)
        fleet = no_fleet(links.crs).assign(node=NO_ROAD, extra_min=0.0)
        if settings.fleet:
            fleet = on_roads(streets, read_fleet(settings.fleet, links.crs, progress), settings.fleet, progress)
        centres = None
        if settings.reception:
            centres = read_reception(settings.reception, links.crs, risk, progress)
            centres = on_roads(streets, centres, settings.reception, progress)
        return cls(fleet, centres)


@dataclass(frozen=True)
class CarPlan:
    """What the cars do, as far as it bears on the fleet."""

    links: gpd.GeoDataFrame  # with any crossovers
    risk: gpd.GeoDataFrame | None
    exits: gpd.GeoDataFrame  # with the `vehicles` that go to each
    reversals: pd.DataFrame
    conditions: Conditions
    clear_min: float
    managed: Traffic | None
    unmanaged: Traffic | None


class Hindrance(Enum):
    """Why riders are left, in the words that follow their number."""

    NO_COUNT = "with no head count"
    NO_ROAD = "with no road that a vehicle can use"
    NO_FLEET = "as no fleet is given"
    NO_VEHICLE = "as no vehicle of the fleet can carry them"
    NO_ROOM = "as there is no room where they could be taken"
    NO_WAY = "as no vehicle can get in and out by an open road"


@dataclass(frozen=True)
class Transit:
    """The fleet's part of a plan."""

    pickups: gpd.GeoDataFrame  # with `node`, `place` and `lead_min`
    fleet: gpd.GeoDataFrame
    sites: gpd.GeoDataFrame  # a `row` of the problem's sites is one of these
    streets: Streets
    roads: BusRoads
    timetable: Timetable
    unmanaged: Timetable | None  # the same calls, if traffic is not managed
    bound_min: float | None
    pickup_bound_min: FloatArray  # for each facility by itself; NaN for the others
    needs: Needs


def dispatch(
    pickups: gpd.GeoDataFrame, depots: Depots, cars: CarPlan, settings: TransitSettings, progress: Progress
) -> Transit:
    """Make the timetable in the plan's traffic, and try it in unmanaged traffic too."""
    progress.step(84, "Making the timetable for riders")
    within(pickups.people.sum(), "riders", "This case", "Check the share with no car, and the head counts.")
    within(len(pickups), "pick-up points", "This case", "Plan the area in parts.")
    links = with_gates_open(cars.links)
    streets = Streets(links)
    fleet = depots.fleet
    sites = depots.centres
    if sites is None:
        sites = ways_out(streets, cars.exits, settings.households.vehicles_per_person)
    nodes = nodes_beside(streets, pickups.geometry, served_nodes(streets, streets.points(sites.node.to_numpy())))
    place_nodes = np.unique(np.r_[nodes[nodes != NO_ROAD], fleet.node, sites.node]).astype(np.int64)
    pickups = pickups.assign(
        node=nodes,
        place=pd.Index(place_nodes).get_indexer(nodes),
        lead_min=lead_times_min(streets, cars.risk, pickups.geometry, nodes),
    )
    place_ids = streets.node_id[place_nodes]
    roads = BusRoads.of(links, cars.reversals, cars.conditions, cars.managed, place_ids)
    now_min = settings.elapsed_min or 0.0
    vehicles = _vehicles(fleet, np.searchsorted(place_nodes, fleet.node), now_min)
    all_sites = records(
        SITE,
        row=np.arange(len(sites)),
        place=np.searchsorted(place_nodes, sites.node),
        capacity=sites.capacity,
        extra_min=sites.extra_min,
    )

    stops = np.unique(pickups.place[pickups.place >= 0])
    first_min = vehicles["ready_min"].min(initial=max(READY_MIN, now_min))
    legs, useful_sites = tabulated(roads, stops, np.unique(vehicles["place"]), all_sites, first_min)
    lost_min = last_departures_min(legs, useful_sites)
    groups = groups_of(pickups, lost_min, cars.conditions.mobilisation, settings.load_min)
    problem = Problem(
        groups, vehicles, useful_sites, legs, UNLOAD_MIN if settings.load_min is None else settings.load_min
    )
    reach = Reach.of(roads, all_sites, vehicles["place"])
    timetable = _best_timetable(problem, roads, reach)

    bound_min = lower_bound_min(problem, reach, timetable.moved) if timetable.trips else None
    if bound_min is not None and bound_min > (timetable.end_min or 0) + _BOUND_TOLERANCE_MIN:
        raise PlanError(f"the timetable ends at minute {timetable.end_min}, before its bound of {bound_min}")
    unmanaged = None
    if timetable.trips and cars.unmanaged is not None:
        usual_roads = BusRoads.of(links, NO_REVERSALS, cars.conditions, cars.unmanaged, place_ids)
        unmanaged = driven(problem, timetable.schedule(), usual_roads)
    needs = Needs(np.zeros(len(NEEDS), np.int64), np.zeros(len(NEEDS), np.int64), None, int(groups["people"].sum()))
    if len(groups) and len(useful_sites):
        deadline_min = np.minimum(groups["lead_min"], lost_min[0, groups["place"]])
        needs = needs_of_fleet(problem, timetable.schedule(), deadline_min, cars.clear_min, now_min)
    state_assumptions(
        timetable, pickups, settings.load_min, cars.managed, progress, has_centres=bool(settings.reception)
    )
    pickup_bound_min = _facility_bounds_min(pickups, timetable, reach)
    return Transit(pickups, fleet, sites, streets, roads, timetable, unmanaged, bound_min, pickup_bound_min, needs)


def hindrances(transit: Transit) -> list[list[Hindrance]]:
    """For each pick-up point, why any of its riders are left."""
    timetable = transit.timetable
    problem = timetable.problem
    found: list[list[Hindrance]] = [[] for _ in range(len(transit.pickups))]
    for row, (people, node) in enumerate(zip(transit.pickups.people, transit.pickups.node, strict=True)):
        if np.isnan(people):
            found[row].append(Hindrance.NO_COUNT)
        elif node == NO_ROAD and people:
            found[row].append(Hindrance.NO_ROAD)
    is_full = timetable.moved.sum() >= transit.sites.capacity.sum()
    carries = problem.carries
    for group in np.flatnonzero(timetable.moved < problem.groups["people"]):
        if not len(problem.vehicles):
            hindrance = Hindrance.NO_FLEET
        elif not carries[group]:
            hindrance = Hindrance.NO_VEHICLE
        else:
            hindrance = Hindrance.NO_ROOM if is_full else Hindrance.NO_WAY
        own = found[problem.groups["pickup"][group]]
        if hindrance not in own:
            own.append(hindrance)
    return found


def _vehicles(fleet: pd.DataFrame, places: IntArray, now_min: float) -> Records:
    rows = records(
        VEHICLE,
        row=np.arange(len(fleet)),
        place=places,
        kind=fleet.kind,
        seats=fleet.seats,
        pupil_seats=fleet.pupil_seats,
        ready_min=fleet.ready_min.clip(lower=now_min) + fleet.extra_min,
    )
    return rows.repeat(fleet["count"].to_numpy(np.int64))


def _best_timetable(problem: Problem, roads: BusRoads, reach: Reach) -> Timetable:
    if not (problem.carries.any() and len(problem.sites)):
        return Timetable(problem, [])
    floor_min = lower_bound_min(problem, reach, problem.groups["people"] * reach.serves(problem))
    timetables = []
    for margin_min in (0, *_MARGINS_MIN):
        found = earliest_schedule(problem._replace(legs=with_margin(problem.legs, margin_min)), floor_min)
        timetables.append(driven(problem, found.schedule, roads))
        moved = timetables[-1].moved.sum()
        if moved == problem.groups["people"].sum() - found.left and timetables[-1].caught.sum() <= found.caught:
            break
    return min(timetables, key=lambda timetable: timetable.aims)


def _facility_bounds_min(pickups: pd.DataFrame, timetable: Timetable, reach: Reach) -> FloatArray:
    """For each facility's moved riders, if the whole fleet served it alone."""
    bounds_min = np.full(len(pickups), np.nan)
    for row in np.flatnonzero(pickups.kind != STREET):
        people = timetable.moved * (timetable.problem.groups["pickup"] == row)
        if people.any():
            bounds_min[row] = lower_bound_min(timetable.problem, reach, people)
    return bounds_min
