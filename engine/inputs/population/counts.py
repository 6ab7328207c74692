"""Reads the count of people near the hazard: from a layer, a raster, or the estimate from buildings."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS

from ...core.arrays import BoolArray, FloatArray, IntArray, ObjectArray
from ...core.errors import InputError
from ...core.progress import Progress
from ...files.features import Source, column, numbers, projected, read_features, unwrapped
from ...files.grids import cells, grid_files, is_grid, read_grid
from .buildings import estimated_population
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

    def select(self, rows: BoolArray) -> Counts:
        """The counts of some of the shapes."""
        return Counts(self.shapes[rows], self.people[rows], self.is_site[rows])


def read_counts(
    source: Path, bands: gpd.GeoDataFrame, settings: PopulationSettings, progress: Progress, *, crs: CRS
) -> Counts:
    """The features of the population that lie near the hazard.

    Args:
        source: The layer or raster. For an estimate from buildings it is only a name for messages.
        bands: The risk bands.
        settings: The field and unit of the counts, or whether to estimate them.
        progress: Hears the warnings and assumptions.
        crs: That of the roads, to which the shapes are projected.
    """
    if settings.from_buildings:
        frame = estimated_population(bands, settings, progress)
        people = frame.people.to_numpy()
        is_site = np.ones(len(frame), bool)
    elif is_grid(source):
        frame = cells(read_grid(grid_files(source)[0], Source.of(source).crs, bands.envelope))
        grid_settings = replace(settings, population_field="value", site_field=None)
        people, is_site = _people_and_sites(frame, source, grid_settings, progress)
        progress.assume(f"Each cell of {source.name} is taken as a count ({settings.population_unit}), not a density.")
    else:
        frame = read_features(source, ("point", "polygon"), prefer="origins")
        people, is_site = _people_and_sites(frame, source, settings, progress)
    # Only what lies near the hazard is projected: a whole state may not fit the local CRS.
    near = _rows_near(frame, bands)
    shapes = projected(frame.iloc[near], crs, source).geometry.to_numpy()
    return Counts(shapes, people[near], is_site[near])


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
