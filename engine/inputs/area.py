"""The area to evacuate as map layers, prepared from the planner's files or taken over from an earlier step."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ..core.errors import InputError
from ..core.progress import Progress
from ..files.features import numbers
from ..files.stored import Stored
from .hazard.exits import exit_layer, snapped
from .hazard.settings import SurveySettings, ZoneSettings
from .hazard.shelters import shelter_exits
from .hazard.survey import kept_exits, survey
from .hazard.zones import read_zones, zones_of_bands
from .population.first import with_priorities
from .population.homes import Homes
from .population.origins import gather
from .population.place import place_people
from .population.remaining import in_new_hazard, those_who_remain
from .population.settings import PopulationSettings
from .roads.read import read_roads
from .roads.settings import RoadSettings
from .roads.table import Roads
from .streets import Streets


@dataclass(frozen=True)
class AreaSettings:
    """All that goes into an area. Each field is the option of that name, or a group of them."""

    input: Path | None
    hazard: Path | None
    population_factor: float
    participation: float
    elapsed_min: float | None
    first: Path | None
    network: RoadSettings
    zones: ZoneSettings
    survey: SurveySettings
    demand: PopulationSettings


@dataclass(frozen=True)
class Area:
    """Each step fills in more of the layers."""

    links: gpd.GeoDataFrame
    risk: gpd.GeoDataFrame | None = None
    exits: gpd.GeoDataFrame | None = None
    origins: gpd.GeoDataFrame | None = None
    catchments: gpd.GeoDataFrame | None = None
    off_net: gpd.GeoDataFrame | None = None
    snaps: gpd.GeoDataFrame | None = None


def prepare(settings: AreaSettings, progress: Progress, *, exits: bool = True, people: bool = True) -> Area:
    """The roads; then, if asked for, the risk bands and exits; then the origins."""
    earlier = Stored.open(settings.input) if settings.input else Stored(Path(), {})
    zones = None
    if settings.hazard:
        progress.step(1, "Reading the hazard")
        zones = read_zones(settings.hazard, settings.zones, progress)
    elif "risk" in earlier:
        zones = zones_of_bands(earlier["risk"], earlier.path)
    network = settings.network
    if not (network.roads or network.download.place):
        network = replace(network, roads=settings.input)
    roads = read_roads(network, None if zones is None else zones.geometry, progress)
    roads = replace(roads, links=roads.links[roads.links.highway != "crossover"].reset_index(drop=True))
    if not exits:
        return Area(roads.links)

    # The earlier exits and origins belong to the earlier hazard.
    kept = Stored(earlier.path, {}) if settings.hazard or settings.survey.shadow else earlier
    if zones is not None:
        progress.step(26, "Finding risk contours and exits")
        is_round_hazard = not (network.roads or network.download.place)
        margin_km = network.download.margin_km if is_round_hazard else 0.0
        area = Area(*survey(roads.links, zones, kept, settings.survey, progress, margin_km=margin_km))
    elif roads.case is not None:
        area = _stated_case(roads)
    elif "exits" in kept:
        links = roads.links.assign(level=1, beyond=0, outer=0)
        area = Area(links, exits=kept_exits(Streets(links), kept))
    else:
        raise InputError("There is no hazard. Give hazard zones (--hazard), or the result of a step that has them.")
    sheltering = settings.survey.sheltering
    if zones is None and sheltering.shelters:
        area = replace(area, exits=shelter_exits(Streets(area.links), sheltering.shelters, sheltering, progress))
    if not people:
        return area
    progress.step(32, "Placing the population")
    counted = settings.demand.is_given or settings.demand.shadow
    if "origins" in kept and not counted:
        area = _with_kept_origins(area, kept, progress)
    elif settings.elapsed_min is not None and area.risk is not None and not counted:
        area = _with_kept_origins(area, earlier, progress)
        area = replace(area, origins=in_new_hazard(area.origins, Streets(area.links), area.risk, earlier, progress))
    elif area.origins is None or counted:
        area = _with_origins(area, settings.demand, progress)
    if (factor := settings.population_factor) != 1 and area.origins is not None:
        progress.assume(f"The population is multiplied by {factor:g}.")
        off_net = None if area.off_net is None else area.off_net.assign(people=area.off_net.people * factor)
        area = replace(area, origins=area.origins.assign(vehicles=area.origins.vehicles * factor), off_net=off_net)
    origins = _taking_part(area.origins, settings.participation, progress)
    if settings.elapsed_min is not None:
        origins = those_who_remain(origins, earlier, settings.elapsed_min, progress)
        if origins.vehicles.sum() < 1e-3:
            raise InputError(f"By minute {settings.elapsed_min:g} of {earlier.path}, nobody remains to plan for.")
    return replace(area, origins=with_priorities(origins, settings.first) if settings.first else origins)


def _taking_part(origins: gpd.GeoDataFrame, share: float, progress: Progress) -> gpd.GeoDataFrame:
    if share < 1:
        progress.assume(f"{share:.0%} of the people leave. The rest stay where they are.")
    staying = origins.get("staying", 0.0) + origins.vehicles * (1 - share)
    return origins.assign(vehicles=origins.vehicles * share, staying=staying)


def _with_origins(area: Area, settings: PopulationSettings, progress: Progress) -> Area:
    if area.risk is None or area.exits is None:
        raise InputError("A population needs a hazard to be placed in. Give hazard zones (--hazard).")
    streets = Streets(area.links)
    driven = (area.links.cap_vph.to_numpy() > 0) & (area.links.beyond.to_numpy() == 0)
    way_out = streets.towards(streets.nodes(area.exits.node.to_numpy()), driven)
    homes = Homes(streets, np.isfinite(way_out.cost), shapely.union_all(area.risk.geometry.to_numpy()))
    placed = place_people(homes, area.risk, settings, progress)
    progress.assume(
        f"A household has {settings.households.people_per_household:g} people and leaves in "
        f"{settings.households.vehicles_per_household:g} vehicles."
    )
    vehicles = placed.people * settings.households.vehicles_per_person
    origins, catchments = gather(streets, way_out, vehicles, placed.level, area.risk)
    origins = origins.assign(estimated=1) if settings.from_buildings else origins
    return replace(area, origins=origins, catchments=catchments, off_net=placed.off_net, snaps=placed.snaps)


def _with_kept_origins(area: Area, kept: Stored, progress: Progress) -> Area:
    streets = Streets(area.links)
    stored = kept.in_crs("origins", area.links.crs)
    nodes = snapped(streets, stored, kept.path)
    ids = stored.origin_id.where(~stored.origin_id.duplicated())
    origins = streets.points(
        nodes,
        origin_id=ids.fillna(ids.fillna(0).max() + ids.isna().cumsum()).to_numpy(np.int64),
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
    """A GMNS network whose nodes say where vehicles and safety are. The hazard reaches a link with its first end."""
    links = roads.links.assign(level=1, beyond=0, outer=0)
    case = pd.DataFrame(roads.case)
    node_lead_min = case.set_index("node").lead_min.where(case.safe.to_numpy() == 0)
    links["lead_min"] = np.fmin(links.from_node.map(node_lead_min), links.to_node.map(node_lead_min))
    streets = Streets(links)
    if (alone := case[(case.vehicles > 0) & ~case.node.isin(streets.node_id)]).size:
        raise InputError(f"Node {alone.node.iloc[0]} in node.csv has vehicles but no link. Add one to link.csv.")
    case = case[case.node.isin(streets.node_id)]
    safe = case[case.safe > 0]
    homes = case[case.vehicles > 0]
    if not len(safe) or not len(homes):
        raise InputError("node.csv needs a linked node with `safe` 1, and a node with `vehicles` above 0.")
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
