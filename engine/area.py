"""The area to evacuate as map layers, prepared from the planner's files or taken over from an earlier step."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from .errors import InputError
from .files import numbers, projected
from .hazard.depth import depth_bands
from .hazard.exits import corrected, first_safe_nodes, snapped, with_link_roles
from .hazard.safety import WELL_CLEAR_M, find_safety
from .hazard.split import split_at_contours
from .hazard.zones import bands_of, read_zones, zones_of_bands
from .layers.stored import Stored
from .options import Options
from .population.homes import OFF_NET_M, Homes
from .population.origins import gather
from .population.place import place_people, vehicles_per_person
from .progress import Progress
from .roads import read_roads
from .roads.table import Roads
from .streets import Streets


@dataclass(frozen=True)
class Area:
    """Each step fills in more of the layers."""

    links: gpd.GeoDataFrame
    risk: gpd.GeoDataFrame | None = None
    exits: gpd.GeoDataFrame | None = None
    origins: gpd.GeoDataFrame | None = None
    catchments: gpd.GeoDataFrame | None = None
    off_net: gpd.GeoDataFrame | None = None


def prepare(options: Options, progress: Progress, *, exits: bool = True, people: bool = True) -> Area:
    """The roads; then, if asked for, the risk bands and exits; then the origins."""
    earlier = Stored.open(options.input) if options.input else Stored(Path(), {})
    zones = None
    if options.hazard:
        progress.step(1, "Reading the hazard")
        zones = read_zones(options.hazard, options, progress)
    elif "risk" in earlier:
        zones = zones_of_bands(earlier["risk"], earlier.path)
    source = options if options.roads or options.place else replace(options, roads=options.input)
    roads = read_roads(source, None if zones is None else zones.geometry, progress)
    roads = replace(roads, links=roads.links[roads.links.highway != "crossover"].reset_index(drop=True))
    if not exits:
        return Area(roads.links)

    # The earlier exits and origins belong to the earlier hazard.
    kept = Stored(earlier.path, {}) if options.hazard else earlier
    if zones is not None:
        progress.step(26, "Finding risk contours and exits")
        area = _with_exits(roads.links, zones, kept, source, progress)
    elif roads.case is not None:
        return _stated_case(roads)
    elif "exits" in kept:
        links = roads.links.assign(level=1, beyond=0, outer=0)
        area = Area(links, exits=_exit_layer(Streets(links), _kept_exits(Streets(links), kept), 0))
    else:
        raise InputError("There is no hazard. Give hazard zones (--hazard), or the result of a step that has them.")
    if not people:
        return area
    progress.step(32, "Placing the population")
    if "origins" in kept and not (options.population or options.people):
        return _with_kept_origins(area, kept, progress)
    return _with_origins(area, options, progress)


def _with_exits(
    links: gpd.GeoDataFrame, zones: gpd.GeoDataFrame, kept: Stored, options: Options, progress: Progress
) -> Area:
    source = options.hazard or kept.path
    bands = bands_of(projected(zones, links.crs, source))
    hazard = shapely.union_all(bands.geometry.to_numpy())
    # A download has a margin, so there a road leads on only if it crosses most of that margin.
    clear_m = WELL_CLEAR_M if options.roads or options.place else max(WELL_CLEAR_M, 600 * options.margin_km)
    by_depth = len(bands) == 1 and bands.lead_min.isna().all() and options.hazard and not options.level_field
    while True:
        streets = Streets(split_at_contours(links, bands))
        if not streets.links.level.any():
            raise InputError(f"No road lies in the hazard of {source}. Check its CRS, and that the roads cover it.")
        safety = find_safety(streets, hazard, clear_m=clear_m)
        exits = _kept_exits(streets, kept) if "exits" in kept else first_safe_nodes(streets, safety)
        exits = corrected(streets, exits, options)
        if not len(exits):
            raise InputError(
                f"There is no exit: no main road leads out of the hazard of {source} and on to the wider network. "
                "Use roads that reach farther, strike out fewer exits, or mark safe places (--add-exits)."
            )
        if not by_depth:
            break
        bands, by_depth = depth_bands(streets, exits, hazard), False
        progress.assume("The hazard has no zones or lead times, so risk rises with the distance to safety by road.")

    if (share := hazard.difference(streets.outline.buffer(OFF_NET_M)).area / hazard.area) > 0.02:
        progress.warn(
            f"{share:.0%} of the hazard's area lies beyond the road data. The edge of the data is not safety, and "
            "traffic from out there is not in this plan."
        )
    if assumed := int(safety.assumed[exits].sum()):
        progress.warn(
            f"{assumed} of the {len(exits)} exits are assumed: their roads end at the edge of the data. Check on "
            "the map that they lead on, and strike out any that do not."
        )
    return Area(with_link_roles(streets, safety, exits), bands, _exit_layer(streets, exits, safety.assumed[exits]))


def _kept_exits(streets: Streets, kept: Stored) -> np.ndarray:
    exits = kept.in_crs("exits", streets.links.crs)
    return np.unique(snapped(streets, exits[exits.reversed != 1], kept.path))


def _exit_layer(streets: Streets, exits: np.ndarray, assumed: np.ndarray | int) -> gpd.GeoDataFrame:
    return streets.points(exits, name=streets.node_name[exits], assumed=np.asarray(assumed, int), room=np.nan)


def _with_origins(area: Area, options: Options, progress: Progress) -> Area:
    if area.risk is None or area.exits is None:
        raise InputError("A population needs a hazard to be placed in. Give hazard zones (--hazard).")
    streets = Streets(area.links)
    driven = (area.links.cap_vph.to_numpy() > 0) & (area.links.beyond.to_numpy() == 0)
    way_out = streets.towards(streets.nodes(area.exits.node.to_numpy()), driven)
    homes = Homes(streets, np.isfinite(way_out.cost), shapely.union_all(area.risk.geometry.to_numpy()))
    placed = place_people(homes, area.risk, options, progress)
    progress.assume(
        f"A household has {options.people_per_household:g} people and leaves in {options.vehicles_per_household:g} "
        "vehicles."
    )
    vehicles = placed.people * vehicles_per_person(options)
    origins, catchments = gather(streets, way_out, vehicles, placed.level, area.risk)
    return replace(area, origins=origins, catchments=catchments, off_net=placed.off_net)


def _with_kept_origins(area: Area, kept: Stored, progress: Progress) -> Area:
    streets, stored = Streets(area.links), kept.in_crs("origins", area.links.crs)
    nodes = snapped(streets, stored, kept.path)
    ids = stored.origin_id.where(~stored.origin_id.duplicated())
    origins = streets.points(
        nodes,
        origin_id=ids.fillna(ids.fillna(0).max() + ids.isna().cumsum()).to_numpy(np.int64),
        name=streets.node_name[nodes],
        vehicles=numbers(stored, "vehicles", kept.path),
        level=numbers(stored, "level", kept.path, blank=1).astype(np.int64),
        lead_min=numbers(stored, "lead_min", kept.path, blank=np.nan),
    )
    progress.assume(f"The origins and their vehicles are those of {kept.path.name}, with the assumptions noted there.")
    others = {name: kept.in_crs(name, area.links.crs) for name in ("catchments", "off_net") if name in kept}
    return replace(area, origins=origins, **others)


def _stated_case(roads: Roads) -> Area:
    """A GMNS network whose nodes say where vehicles and safety are."""
    links, case = roads.links.assign(level=1, beyond=0, outer=0), pd.DataFrame(roads.case)
    streets = Streets(links)
    if (alone := case[(case.vehicles > 0) & ~case.node.isin(streets.node_id)]).size:
        raise InputError(f"Node {alone.node.iloc[0]} in node.csv has vehicles but no link. Add one to link.csv.")
    case = case[case.node.isin(streets.node_id)]
    safe, homes = case[case.safe > 0], case[case.vehicles > 0]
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
    return Area(links, exits=_exit_layer(streets, streets.nodes(safe.node.to_numpy()), 0), origins=origins)
