"""The area to evacuate as map layers, prepared from the planner's files or taken over from an earlier step."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.errors import InputError
from ..core.progress import Progress
from ..files.features import numbers, projected
from ..files.reuse import reused
from ..files.stored import Stored
from .hazard.coastline import read_coastline
from .hazard.exits import exit_layer, snapped
from .hazard.gateways import DataEdge, downloaded_area, with_dead_ends
from .hazard.onward import surroundings
from .hazard.outlets import Onward, onward_km_of, with_outlets
from .hazard.settings import ExitSettings, ShelterSettings, SurveySettings, ZoneSettings
from .hazard.shelters import shelter_exits, with_roadside_nodes
from .hazard.survey import kept_exits, survey
from .hazard.zones import hazard_of, read_zones, zones_of_bands
from .junctions.controlled import JunctionSettings, with_junctions
from .population.clipped import with_clipped
from .population.first import with_priorities
from .population.homes import Homes
from .population.origins import gather_origins
from .population.place import place_people
from .population.remaining import in_new_hazard, those_who_remain
from .population.settings import PopulationSettings
from .riders.count import Riders, RiderSettings, divided, kept_riders
from .riders.facilities import read_facilities
from .roads.read import read_roads
from .roads.settings import RoadSettings
from .roads.table import Roads
from .streets import Streets

_OF_PEOPLE = ("population_factor", "participation", "elapsed_min", "first", "demand", "riders")  # of the settings
_VEHICLE_TOLERANCE = 1e-3  # fewer vehicles than this are a rounding error


@dataclass(frozen=True)
class AreaSettings:
    """All that goes into an area. Each field is the option of that name, or a group of them."""

    input: Path | None
    hazard: Path | None
    population_factor: float
    participation: float
    elapsed_min: float | None
    first: Path | None
    onward_km: float | None
    network: RoadSettings
    control: JunctionSettings
    zones: ZoneSettings
    survey: SurveySettings
    demand: PopulationSettings
    riders: RiderSettings


@dataclass(frozen=True)
class Area:
    """The layers of the area. Each step of `prepare` fills in more of them.

    Attributes:
        links: The directed road links.
        risk: The risk bands, from the least threatened up.
        exits: The nodes at which vehicles are safe.
        origins: The nodes at which vehicles start.
        catchments: The streets whose vehicles start at each origin.
        off_net: The people in the hazard who have no road near them.
        snaps: The points of the population that lie far from the street that they were put on.
        outlets: The nodes at which routes end. With None, they end at the exits, which take any traffic.
        junctions: How each junction is controlled. With None, the links' capacities stand for that.
        riders: Those who need a ride. With None, nobody is known to.
    """

    links: gpd.GeoDataFrame
    risk: gpd.GeoDataFrame | None = None
    exits: gpd.GeoDataFrame | None = None
    origins: gpd.GeoDataFrame | None = None
    catchments: gpd.GeoDataFrame | None = None
    off_net: gpd.GeoDataFrame | None = None
    snaps: gpd.GeoDataFrame | None = None
    outlets: gpd.GeoDataFrame | None = None
    junctions: gpd.GeoDataFrame | None = None
    riders: Riders | None = None


def prepare(settings: AreaSettings, progress: Progress, *, exits: bool = True, people: bool = True) -> Area:
    """The roads; then, if asked for, the risk bands and exits; then the origins.

    Args:
        settings: The planner's files and options. What they leave out comes from the earlier result, `settings.input`.
        progress: Hears the steps, warnings and assumptions.
        exits: Whether to go on from the roads to the risk bands and exits.
        people: Whether to go on from the exits to the origins.
    """
    work = partial(_prepared, settings, progress, exits=exits, people=people)
    return reused("area", work, progress, (settings, exits, people))


def _prepared(settings: AreaSettings, progress: Progress, *, exits: bool, people: bool) -> Area:
    earlier = Stored.open(settings.input) if settings.input else Stored(Path(), {})
    # The earlier exits and origins belong to the earlier hazard, so they are kept only while that stays the same.
    hazard_changes = settings.hazard or settings.survey.shadow
    kept = Stored(earlier.path, {}) if hazard_changes else earlier
    of_ground = {name: value for name, value in vars(settings).items() if name not in _OF_PEOPLE}
    work = partial(_ground, settings, progress, earlier=earlier, kept=kept, exits=exits)
    area = reused("ground", work, progress, (of_ground, exits))
    if not (exits and people):
        return area

    progress.step(32, "Placing the population")
    area = _with_population(area, settings, progress, earlier=earlier, kept=kept)
    area = _with_population_factor(area, settings.population_factor, progress)
    origins = _taking_part(area.origins, settings.participation, progress)
    if settings.elapsed_min is not None:
        origins = those_who_remain(origins, earlier, settings.elapsed_min, progress)
        if origins.vehicles.sum() < _VEHICLE_TOLERANCE:
            raise InputError(f"By minute {settings.elapsed_min:g} of {earlier.path}, nobody remains to plan for.")
    origins = origins if area.risk is None else with_clipped(origins, Streets(area.links), area.exits, progress)
    if settings.first:
        origins = with_priorities(origins, settings.first)
    return replace(area, origins=origins)


def _ground(settings: AreaSettings, progress: Progress, *, earlier: Stored, kept: Stored, exits: bool) -> Area:
    """The roads with their junctions; and, if asked for, the risk bands, exits and outlets."""
    zones = None
    if settings.hazard:
        progress.step(1, "Reading the hazard")
        work = partial(read_zones, settings.hazard, settings.zones, progress)
        zones = reused("zones", work, progress, (settings.hazard, settings.zones))
    elif "risk" in earlier:
        zones = zones_of_bands(earlier["risk"], earlier.path)

    network = settings.network
    if not (network.roads or network.download.place):
        network = replace(network, roads=settings.input)
    around = None if zones is None else zones.geometry
    roads = reused(
        "roads", partial(read_roads, network, around, progress), progress, network, [] if network.roads else [zones]
    )
    # Crossovers are what an earlier contraflow plan added, and no part of the roads.
    roads = replace(roads, links=roads.links[roads.links.highway != "crossover"].reset_index(drop=True))
    onward_km = onward_km_of(settings.onward_km, earlier, is_whole_case=zones is None and roads.case is not None)
    edge = DataEdge(None)
    if zones is not None and not (network.roads or network.download.place):  # downloaded round the hazard
        source = settings.hazard or earlier.path
        edge = DataEdge(downloaded_area(projected(zones, roads.links.crs, source), network.download.margin_km))
    if onward_km:
        crs = roads.links.crs
        whole_within = edge.downloaded
        if roads.whole_within is not None:
            whole_within = gpd.GeoSeries([roads.whole_within], crs=4326).to_crs(crs).iloc[0]
        roads = replace(roads, links=with_dead_ends(roads.links, whole_within, read_coastline(network.roads, crs)))
    if not exits:
        return _with_junctions(Area(roads.links), settings.control, earlier, progress)

    links = with_roadside_nodes(roads.links, settings.survey.sheltering.shelters, on_freeways=False)
    roads = replace(roads, links=with_roadside_nodes(links, settings.survey.exits.add_exits, on_freeways=True))

    if zones is None:
        if settings.survey.exits != ExitSettings("any", None, None) or settings.survey.shadow:
            raise InputError("--heading, --add-exits, --drop-exits and --shadow need hazard zones (--hazard).")
        area = _area_without_hazard(roads, kept, settings.survey.sheltering, progress)
        onward = Onward(onward_km, region=None, gateway_ids=np.zeros(0, np.int64))
    else:
        progress.step(26, "Finding risk contours and exits")
        area, onward = _surveyed(roads, zones, kept, settings, progress, edge=edge, onward_km=onward_km)
    if onward_km:
        exits_stand = "exits" in kept and not settings.survey.sheltering.shelters
        standing = kept if exits_stand else Stored(kept.path, {})
        links, outlets = with_outlets(area.links, area.exits, onward, standing, progress)
        area = replace(area, links=links, outlets=outlets)
    return _with_junctions(area, settings.control, earlier, progress)


def _with_junctions(area: Area, settings: JunctionSettings, earlier: Stored, progress: Progress) -> Area:
    controlled = with_junctions(area.links, settings, earlier, progress)
    return replace(area, links=controlled.links, junctions=controlled.junctions)


def _surveyed(
    roads: Roads,
    zones: gpd.GeoDataFrame,
    kept: Stored,
    settings: AreaSettings,
    progress: Progress,
    *,
    edge: DataEdge,
    onward_km: float,
) -> tuple[Area, Onward]:
    """The area with its risk bands and exits, and how far the roads past them are to be modelled."""
    margin_km = 0.0 if edge.downloaded is None else settings.network.download.margin_km
    known_edge = edge if onward_km else None
    found = survey(roads.links, zones, kept, settings.survey, progress, margin_km=margin_km, edge=known_edge)
    region = surroundings(found.risk.geometry.to_numpy(), onward_km, edge.downloaded) if onward_km else None
    return Area(found.links, risk=found.risk, exits=found.exits), Onward(onward_km, region, found.gateway_ids)


def _area_without_hazard(roads: Roads, kept: Stored, sheltering: ShelterSettings, progress: Progress) -> Area:
    """With no hazard zones, every link is at risk, and a GMNS network or an earlier result must give the exits."""
    if roads.case is not None:
        area = _stated_case(roads)
    elif "exits" in kept:
        links = roads.links.assign(level=1, beyond=0, outer=0)
        area = Area(links, exits=kept_exits(Streets(links), kept))
    else:
        raise InputError("There is no hazard. Give hazard zones (--hazard), or the result of a step that has them.")
    if sheltering.shelters:
        area = replace(area, exits=shelter_exits(Streets(area.links), sheltering.shelters, sheltering, progress))
    return area


def _with_population(area: Area, settings: AreaSettings, progress: Progress, *, earlier: Stored, kept: Stored) -> Area:
    """The area with origins: from the population that is given, or else from the earlier result.

    Args:
        area: The links and exits. A GMNS network brings its own origins too.
        settings: The population, and the time that has elapsed if this is an update of an earlier plan.
        progress: Hears the warnings and assumptions.
        earlier: The earlier result, with no layers if there is none.
        kept: The same, but with no layers if the hazard has changed since.
    """
    source = settings.riders.facilities
    facilities = read_facilities(source, area.links.crs, area.risk, progress) if source else None
    is_update = settings.elapsed_min is not None and area.risk is not None
    is_counted = "origins" in kept or is_update or area.origins is not None
    if settings.demand.is_given or settings.demand.shadow or not is_counted:
        area = _with_origins(area, settings, facilities, progress)
        if "pickups" in earlier and area.riders is None:
            progress.warn(f"The riders of {earlier.path.name} are NOT in this count. Give --carless and --facilities.")
        return area
    if "origins" in kept:
        area = _with_kept_origins(area, kept, progress)
    elif is_update:
        # An update with a new hazard and no new count: the earlier origins take the new levels and lead times.
        area = _with_kept_origins(area, earlier, progress)
        area = replace(area, origins=in_new_hazard(area.origins, Streets(area.links), area.risk, earlier, progress))
    riders = kept_riders(Streets(area.links), earlier, facilities, settings.population_factor, progress)
    return replace(area, riders=riders)


def _with_population_factor(area: Area, factor: float, progress: Progress) -> Area:
    if factor == 1 or area.origins is None:
        return area
    progress.assume(f"The population is multiplied by {factor:g}.")
    off_net = None if area.off_net is None else area.off_net.assign(people=area.off_net.people * factor)
    return replace(area, origins=area.origins.assign(vehicles=area.origins.vehicles * factor), off_net=off_net)


def _taking_part(origins: gpd.GeoDataFrame, share: float, progress: Progress) -> gpd.GeoDataFrame:
    """The origins with this share of their vehicles. The rest are added to `staying`."""
    if share < 1:
        progress.assume(f"{share:.0%} of the people leave. The rest stay where they are.")
    staying = origins.get("staying", 0.0) + origins.vehicles * (1 - share)
    return origins.assign(vehicles=origins.vehicles * share, staying=staying)


def _with_origins(area: Area, given: AreaSettings, facilities: gpd.GeoDataFrame | None, progress: Progress) -> Area:
    """Place the population on the streets. Gather its vehicles into origins, and its riders at pick-up points."""
    settings = given.demand
    if area.risk is None or area.exits is None:
        raise InputError("A population needs a hazard to be placed in. Give hazard zones (--hazard).")
    streets = Streets(area.links)
    drivable = (area.links.cap_vph.to_numpy() > 0) & (area.links.beyond.to_numpy() == 0)
    way_out = streets.towards(streets.nodes(area.exits.node.to_numpy()), drivable)
    hazard = hazard_of(area.risk)
    homes = Homes(streets, has_way_out=np.isfinite(way_out.cost), hazard=hazard)
    placed = reused("people", partial(place_people, homes, area.risk, settings, progress), progress, settings, [area])
    progress.assume(
        f"A household has {settings.households.people_per_household:g} people and leaves in "
        f"{settings.households.vehicles_per_household:g} vehicles."
    )
    driving, riders = divided(streets, area.exits, placed, facilities, given.riders, progress)
    vehicles = driving * settings.households.vehicles_per_person
    work = partial(gather_origins, streets, way_out, vehicles, placed.level, area.risk)
    origins, catchments = reused("origins", work, progress, vehicles.tobytes(), [placed])
    if settings.from_buildings:
        origins = origins.assign(estimated=1)
    return replace(
        area, origins=origins, catchments=catchments, off_net=placed.off_net, snaps=placed.snaps, riders=riders
    )


def _with_kept_origins(area: Area, kept: Stored, progress: Progress) -> Area:
    """The area with the origins of an earlier result, as the planner left them."""
    streets = Streets(area.links)
    stored = kept.in_crs("origins", area.links.crs)
    nodes = snapped(streets, stored, kept.path)
    # An origin that the planner drew or copied has a missing or repeated id. It is numbered on from the largest.
    ids = stored.origin_id.where(~stored.origin_id.duplicated())
    new_ids = ids.fillna(0).max() + ids.isna().cumsum()
    origins = streets.points(
        nodes,
        origin_id=ids.fillna(new_ids).to_numpy(np.int64),
        name=streets.node_name[nodes],
        vehicles=numbers(stored, "vehicles", kept.path),
        staying=numbers(stored, "staying", kept.path, blank=0),
        level=numbers(stored, "level", kept.path, blank=1).astype(np.int64),
        lead_min=numbers(stored, "lead_min", kept.path, blank=np.nan),
    )
    progress.assume(f"The origins and their vehicles are those of {kept.path.name}, with the assumptions noted there.")
    origins = origins.join(stored.filter(["estimated", "gone"]).fillna(0))
    others = {name: kept.in_crs(name, area.links.crs) for name in ("catchments", "off_net") if name in kept}
    return replace(area, origins=origins, **others)


def _stated_case(roads: Roads) -> Area:
    """The area of a GMNS network whose nodes say where the vehicles and the safe places are.

    The hazard reaches a link as soon as it reaches either of its ends.
    """
    links = roads.links.assign(level=1, beyond=0, outer=0)
    case = pd.DataFrame(roads.case)
    node_lead_min = case.set_index("node").lead_min.where(case.safe.to_numpy() == 0)
    links["lead_min"] = np.fmin(links.from_node.map(node_lead_min), links.to_node.map(node_lead_min))
    streets = Streets(links)
    unlinked = case[(case.vehicles > 0) & ~case.node.isin(streets.node_id)]
    if len(unlinked):
        raise InputError(f"Node {unlinked.node.iloc[0]} in node.csv has vehicles but no link. Add one to link.csv.")
    case = case[case.node.isin(streets.node_id)]
    safe = case[case.safe > 0]
    homes = case[case.vehicles > 0]
    if not len(safe) or not len(homes):
        raise InputError("node.csv needs a linked node with `safe` 1, and a node with `vehicles` above 0.")
    # The shorter the lead time, the higher the risk level.
    level = homes.lead_min.rank(method="dense", ascending=False).fillna(1).to_numpy(np.int64)
    origins = streets.points(
        streets.nodes(homes.node.to_numpy()),
        origin_id=homes.node.to_numpy(),
        name="",
        vehicles=homes.vehicles.to_numpy(np.float64),
        level=level,
        lead_min=homes.lead_min.to_numpy(np.float64),
    )
    return Area(links, exits=exit_layer(streets, streets.nodes(safe.node.to_numpy())), origins=origins)
