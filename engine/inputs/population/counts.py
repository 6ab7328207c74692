"""Reads the count of people near the hazard: from a layer, a raster, a download, or the estimate from buildings."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...core.accounts import Account
from ...core.arrays import BoolArray, FloatArray, IntArray, ObjectArray
from ...core.errors import InputError
from ...core.progress import Progress
from ...files.features import Source, column, numbers, projected, read_features, unwrapped
from ...files.grids import cells, grid_files, is_grid, read_grid
from .buildings import estimated_population
from .census.download import downloaded_population
from .homes import Homes
from .overlaps import repeated_polygons, warn_of_overlaps, warn_of_repeated_points
from .settings import PopulationSettings

_COUNT_NAMES = r"(tot(al)?_?)?(pop|population|people|persons|residents|households|vehicles)_?[0-9]*"
_YES = ("1", "1.0", "yes", "y", "true")

# The box round a risk band is widened by this much, and has a vertex this often, so that it still covers the band in
# another CRS. A judgement: a wider box only costs time.
_BOX_MARGIN_M = 1000


class Counts(NamedTuple):
    """Points and polygons, with the people in each."""

    shapes: ObjectArray
    people: FloatArray
    is_site: BoolArray  # a single place such as a hospital, whose people are never spread over an area
    carless: FloatArray  # the share of the people whose households have no car

    def select(self, rows: BoolArray) -> Counts:
        """The counts of some of the shapes."""
        return Counts(self.shapes[rows], self.people[rows], self.is_site[rows], self.carless[rows])


class Reading(NamedTuple):
    """The counts near the hazard, with the figures for their account."""

    counts: Counts
    people: float  # in the whole source; of a raster, round the hazard
    repeated: float = 0.0  # those of them in polygons that it holds twice, which are left out


def read_counts(
    source: Path, bands: gpd.GeoDataFrame, settings: PopulationSettings, progress: Progress, *, homes: Homes
) -> Reading:
    """The features of the population that lie near the hazard.

    Args:
        source: The layer or raster. For a download or an estimate it is only a name for messages.
        bands: The risk bands.
        settings: The field and unit of the counts, or whether to estimate them.
        progress: Hears the warnings and assumptions.
        homes: The streets, to whose CRS the shapes are projected.
    """
    crs = homes.streets.links.crs
    if settings.census:
        streets = gpd.GeoSeries(shapely.get_point(homes.streets.lines[homes.at_risk > 0], 0), crs=crs)
        frame = downloaded_population(bands, streets, settings, progress)
        people = frame.people.to_numpy()
        is_site = np.zeros(len(frame), bool)
    elif settings.from_buildings:
        frame = estimated_population(bands, settings, progress)
        people = frame.people.to_numpy()
        is_site = np.ones(len(frame), bool)
    elif is_grid(source):
        if settings.population_field or settings.site_field or settings.carless_field:
            flags = "--population-field, --site-field and --carless-field"
            raise InputError(f"{source} is a raster, and has no fields. Leave out {flags}.")
        frame = _cells_of_tiles(source, bands)
        grid_settings = replace(settings, population_field="value", site_field=None)
        people, is_site = _people_and_sites(frame, source, grid_settings, progress)
        progress.assume(f"Each cell of {source.name} is taken as a count ({settings.population_unit}), not a density.")
    else:
        frame = read_features(source, ("point", "polygon"), prefer="origins")
        people, is_site = _people_and_sites(frame, source, settings, progress)
    # Only what lies near the hazard is projected: a whole state may not fit the local CRS.
    near = _rows_near(frame, bands)
    shapes = projected(frame.iloc[near], crs, source).geometry.to_numpy()
    counts = Counts(shapes, people[near], is_site[near], _carless(frame.iloc[near], people[near], source, settings))
    if settings.census or settings.from_buildings or is_grid(source):
        return Reading(counts, float(people.sum()))

    name = Source.of(source).path.name
    is_repeat = repeated_polygons(counts.shapes, counts.people)
    repeated = float(counts.people[is_repeat].sum())
    if repeated:
        progress.warn(f"{is_repeat.sum():,} polygons are in {name} twice, with the same count. Each is counted once.")
    counts = counts.select(~is_repeat)
    warn_of_overlaps(counts.shapes, counts.people, name, progress)
    if settings.population_field:
        warn_of_repeated_points(frame.iloc[near], people[near], name, progress)
    outside = len(frame) - len(near) + int((~shapely.intersects(_prepared(bands), counts.shapes)).sum())
    left_out = {"outside the hazard": outside, "that repeat another": int(is_repeat.sum())}
    progress.account(Account("population", name, "rows", len(frame), left_out))
    return Reading(counts, float(people.sum()), repeated)


def _carless(frame: gpd.GeoDataFrame, people: FloatArray, source: Path, settings: PopulationSettings) -> FloatArray:
    """The share of each feature's households that have no car."""
    if settings.carless_field is None:
        is_downloaded = settings.census and settings.carless is None
        return np.array(frame.carless) if is_downloaded else np.full(len(frame), settings.carless or 0.0)
    shares = np.where(people > 0, numbers(frame, settings.carless_field, source, blank=np.nan), 0.0)
    unfit = np.flatnonzero(~(shares <= 1))
    if len(unfit):
        value = "empty" if np.isnan(shares[unfit[0]]) else f"{shares[unfit[0]]:g}"
        raise InputError(
            f"{source}: '{settings.carless_field}' is {value} in row {frame.index[unfit[0]] + 1} ({len(unfit)} such "
            "rows). Give the share of households with no car, from 0 to 1: not a count or a percentage."
        )
    return shares


def _prepared(bands: gpd.GeoDataFrame) -> shapely.Geometry:
    """The bands as one shape that is quick to test against. They do not overlap."""
    shape = shapely.multipolygons(shapely.get_parts(bands.geometry.to_numpy()))
    shapely.prepare(shape)
    return shape


def _cells_of_tiles(source: Path, bands: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """The cells with people round the hazard, from one raster or from tiles that lie side by side."""
    files = grid_files(source)
    tiles = {file.path.name: cells(read_grid(file, Source.of(source).crs, bands.envelope)) for file in files}
    if len(tiles) < len(files):
        raise InputError(f"{source} holds two rasters of one name. Give one of them, or rename them.")
    crs = next(iter(tiles.values())).crs
    found = gpd.GeoDataFrame(pd.concat([tile.to_crs(crs).assign(tile=name) for name, tile in tiles.items()]))
    found = found.reset_index(drop=True)
    if found.tile.nunique() > 1:
        cell, under = found.sindex.query(shapely.centroid(found.geometry.to_numpy()), predicate="within")
        if (cell != under).any():
            one, other = found.tile[cell[cell != under][0]], found.tile[under[cell != under][0]]
            raise InputError(
                f"{one} and {other} in {source} overlap, so their people could be counted twice. Give one raster, or "
                "tiles that lie side by side."
            )
    return found


def _rows_near(frame: gpd.GeoDataFrame, bands: gpd.GeoDataFrame) -> IntArray:
    boxes = bands.envelope.buffer(_BOX_MARGIN_M).segmentize(_BOX_MARGIN_M).to_crs(frame.crs).to_numpy()
    if frame.crs.is_geographic:  # the boxes or the features may run on past the antimeridian
        boxes = [shapely.affinity.translate(box, east) for box in unwrapped(boxes) for east in (-360, 0, 360)]
    _, rows = frame.sindex.query(boxes)
    return np.asarray(np.unique(rows))


def _people_and_sites(
    frame: gpd.GeoDataFrame, source: Path, settings: PopulationSettings, progress: Progress
) -> tuple[FloatArray, BoolArray]:
    """The people in each feature, and whether it is a single site."""
    people_per_vehicle = 1 / settings.households.vehicles_per_person
    is_origins_layer = {"origin_id", "node", "vehicles"} <= set(frame)  # as an earlier result has it
    if is_origins_layer and settings.population_field is None:
        return numbers(frame, "vehicles", source) * people_per_vehicle, np.ones(len(frame), bool)

    if settings.population_field:
        counts = numbers(frame, settings.population_field, source, counts=True)
    else:
        counts = _one_per_point(frame, source, settings.population_unit, progress)
    people_per_unit = {
        "people": 1.0,
        "households": settings.households.people_per_household,
        "vehicles": people_per_vehicle,
    }
    is_site = np.zeros(len(frame), bool)
    if settings.site_field:
        marks = column(frame, settings.site_field, source).astype("string").str.strip().str.lower()
        is_site = marks.isin(_YES).to_numpy(bool)
    return counts * people_per_unit[settings.population_unit], is_site


def _one_per_point(frame: gpd.GeoDataFrame, source: Path, unit: str, progress: Progress) -> FloatArray:
    """With no count field each point counts as 1, unless it looks as if the planner forgot to name the field."""
    shapes = frame.geometry.to_numpy()
    if (shapely.get_dimensions(shapes) > 0).any():
        fields = ", ".join(name for name in frame if name != "geometry")
        raise InputError(f"{source} holds polygons: name the field with their counts (--population-field): {fields}.")
    likely = [name for name in frame if re.fullmatch(_COUNT_NAMES, name.lower())]
    if likely:
        raise InputError(f"{source} has a field '{likely[0]}'. Name the field with its counts (--population-field).")
    progress.warn(f"No count field was given, so each point of {source.name} counts as 1 ({unit}).")
    return np.asarray(shapely.get_num_geometries(shapes), np.float64)
