"""Puts everyone in the hazard on a street, or counts them as beyond the road data."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import shapely

from ...core.arrays import BoolArray, FloatArray
from ...core.errors import InputError
from ...core.progress import Progress
from ...files.features import Source, column, numbers, projected, read_features, unwrapped
from ...files.grids import cells, grid_files, is_grid, read_grid
from ..hazard.split import level_at
from ..hazard.zones import SHADOW
from .buildings import estimated_population
from .homes import AREA_POINT_PEOPLE, Homes
from .settings import PopulationSettings

_LONG_SNAP_M = 250.0
_COUNT_NAMES = r"(tot(al)?_?)?(pop|population|people|persons|residents|households|vehicles)_?[0-9]*"


class Placed(NamedTuple):
    """People on each link, the worst level at which they live, and those with no road near."""

    people: FloatArray
    level: np.ndarray
    off_net: gpd.GeoDataFrame
    snaps: gpd.GeoDataFrame | None = None  # the points that lie far from the street that they were put on


def place_people(homes: Homes, bands: gpd.GeoDataFrame, settings: PopulationSettings, progress: Progress) -> Placed:
    """The people who are told to leave, and the share of those in the shadow ring who leave too."""
    leaving = np.r_[0, np.where(bands.name == SHADOW, settings.shadow, 1.0)]
    placed = _everyone(homes, bands, settings, progress)
    if settings.shadow:
        progress.assume(
            f"{settings.shadow:.0%} of the people within {settings.shadow_km:g} km of the hazard leave too. Every time "
            "is measured to the outer edge of that ring."
        )
    at_risk = (bands.name != SHADOW).to_numpy()[level_at(bands, placed.off_net.geometry.to_numpy()) - 1]
    return placed._replace(people=placed.people * leaving[placed.level], off_net=placed.off_net[at_risk])


def _everyone(homes: Homes, bands: gpd.GeoDataFrame, settings: PopulationSettings, progress: Progress) -> Placed:
    if sum(map(bool, (settings.population, settings.people, settings.from_buildings))) > 1:
        raise InputError("Give a population layer (--population), a head count (--people) or an estimate, not both.")
    ordered = homes.at_risk[homes.streets.links.level.isin(bands.level[bands.name != SHADOW])]
    if not ordered.any():
        raise InputError("The hazard holds no street that people could live on. Check that the roads cover it.")
    level = homes.streets.links.level.to_numpy().copy()
    crs = homes.streets.links.crs
    if settings.population is None and not settings.from_buildings:
        if settings.people is None:
            raise InputError("Nobody to evacuate. Give a population layer (--population) or a head count (--people).")
        progress.assume(f"The head count of {settings.people:,.0f} is spread evenly over the residential streets.")
        nobody = gpd.GeoDataFrame({"people": np.zeros(0)}, geometry=[], crs=crs)
        return Placed(homes.at_risk * settings.people / ordered.sum(), level, nobody)

    source = settings.population or Path("OpenStreetMap")
    if settings.from_buildings:
        frame = estimated_population(bands, settings, progress)
        people = frame.people.to_numpy()
        is_site = np.ones(len(frame), bool)
    elif is_grid(source):
        frame = cells(read_grid(grid_files(source)[0], Source.of(source).crs, bands.envelope))
        people, is_site = _counts(frame, source, replace(settings, population_field="value", site_field=None), progress)
        progress.assume(f"Each cell of {source.name} is taken as a count ({settings.population_unit}), not a density.")
    else:
        frame = read_features(source, ("point", "polygon"), prefer="origins")
        people, is_site = _counts(frame, source, settings, progress)
    # Only what lies near the hazard is projected: a whole state may not fit the local CRS.
    boxes = bands.envelope.buffer(1000).segmentize(1000).to_crs(frame.crs).to_numpy()
    if frame.crs.is_geographic:  # either may run on past the antimeridian
        boxes = [shapely.affinity.translate(box, east) for box in unwrapped(boxes) for east in (-360, 0, 360)]
    near = np.unique(frame.sindex.query(boxes)[1])
    shapes = projected(frame.iloc[near], crs, source).geometry.to_numpy()
    people = people[near]
    is_site = is_site[near]

    shapely.prepare(homes.hazard)
    is_point = shapely.get_dimensions(shapes) == 0
    areas = ~is_point & shapely.intersects(homes.hazard, shapes)
    on_links, loose_points, loose_people = homes.spread_within(shapes[areas], people[areas])
    points = np.r_[shapely.centroid(shapes[is_point]), loose_points]
    people = np.r_[people[is_point], loose_people]
    is_site = np.r_[is_site[is_point], np.zeros(len(loose_people), bool)]
    point_level = level_at(bands, points) * (people > 0)
    points, people, is_site, point_level = (item[point_level > 0] for item in (points, people, is_site, point_level))

    link = homes.nearest_link(points)
    stands_for_area = (link >= 0) & ~is_site & (people >= AREA_POINT_PEOPLE)
    single = (link >= 0) & ~stands_for_area
    on_links += np.bincount(link[single], people[single], len(on_links))
    np.maximum.at(level, link[single], point_level[single])
    if stands_for_area.any():
        on_links += homes.spread_from(link[stands_for_area], people[stands_for_area])
        seeds = link[stands_for_area]
        level[seeds] = np.where(level[seeds] > 0, level[seeds], point_level[stands_for_area])
        progress.assume(
            f"Each point of {AREA_POINT_PEOPLE} people or more stands for an area. It counts in full if it lies in "
            "the hazard, and is spread over the streets nearest to it."
        )
    if not on_links.sum():
        where = "over 1 km from any road. Check that the roads cover it" if len(points) else "outside it. Check its CRS"
        raise InputError(f"Nobody in {source} lives on a road in the hazard: they are all {where}.")
    off_net = gpd.GeoDataFrame({"people": people[link < 0]}, geometry=points[link < 0], crs=crs)
    away_m = np.where(link >= 0, shapely.distance(points, homes.streets.lines[link]), 0)
    snaps = {"people": people, "away_m": away_m, "name": homes.streets.links.name.to_numpy()[link]}
    return Placed(on_links, level, off_net, gpd.GeoDataFrame(snaps, geometry=points, crs=crs)[away_m > _LONG_SNAP_M])


def _counts(
    frame: gpd.GeoDataFrame, source: Path, settings: PopulationSettings, progress: Progress
) -> tuple[FloatArray, BoolArray]:
    """The people in each feature, and whether it is a single site."""
    per_vehicle = 1 / settings.households.vehicles_per_person
    if settings.population_field is None and {"origin_id", "node", "vehicles"} <= set(frame):
        return numbers(frame, "vehicles", source) * per_vehicle, np.ones(len(frame), bool)
    if settings.population_field:
        counts = numbers(frame, settings.population_field, source, counts=True)
    elif (shapely.get_dimensions(frame.geometry.to_numpy()) > 0).any():
        fields = ", ".join(name for name in frame if name != "geometry")
        raise InputError(f"{source} holds polygons: name the field with their counts (--population-field): {fields}.")
    elif likely := [name for name in frame if re.fullmatch(_COUNT_NAMES, name.lower())]:
        raise InputError(f"{source} has a field '{likely[0]}'. Name the field with its counts (--population-field).")
    else:
        counts = shapely.get_num_geometries(frame.geometry.to_numpy()).astype(np.float64)
        progress.warn(
            f"No count field was given, so each point of {source.name} counts as 1 ({settings.population_unit})."
        )
    unit = {"people": 1.0, "households": settings.households.people_per_household, "vehicles": per_vehicle}
    is_site = np.zeros(len(frame), bool)
    if settings.site_field:
        marks = column(frame, settings.site_field, source).astype("string").str.strip().str.lower()
        is_site = marks.isin(("1", "1.0", "yes", "y", "true")).to_numpy(bool)
    return counts * unit[settings.population_unit], is_site
