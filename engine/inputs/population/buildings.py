"""An estimate of the population from OpenStreetMap's buildings, for when there is no count."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from ...core.errors import InputError
from ...core.progress import Progress
from ..roads.osm.download import download_buildings
from ..roads.osm.extract import is_extract, osm_file
from ..roads.osm.ways import Way
from .settings import PopulationSettings

_ONE_HOME = {"house", "detached", "semidetached_house", "bungalow", "static_caravan", "cabin", "farm", "houseboat"}
_OTHER_USES = ("amenity", "shop", "office", "industrial", "craft", "tourism", "leisure", "man_made", "power")
_UNTYPED = "yes"  # the `building` tag of one whose kind nobody has mapped

# These figures are judgements. Generous ones miss fewer homes, but count more sheds and warehouses as homes.
_USUAL_FLOORS = {"apartments": 3.0, "dormitory": 3.0, "terrace": 2.0, "residential": 1.0, _UNTYPED: 1.0}
_HOME_M2 = 100.0  # of floor, stairs and walls included
_FLOORS_OF_FLATS = 3  # an untyped building with this many floors is a block of flats
_SMALLEST_HOUSE_M2 = 40.0  # of footprint: a low untyped building that is smaller is a shed
_LARGEST_HOUSE_M2 = 400.0  # and one that is larger is no home

_FEWEST_RING_POINTS = 4  # three corners, and the first again


def estimated_population(bands: gpd.GeoDataFrame, settings: PopulationSettings, progress: Progress) -> gpd.GeoDataFrame:
    """A point for each home building, with its `people`: from the roads file if that has buildings, else downloaded."""
    found = []
    if settings.roads and is_extract(settings.roads):
        found = list(_buildings_in_file(settings.roads))
    if not found:
        ways = download_buildings(settings.download, bands.geometry, progress)
        found = [(way, [ways.places[node] for node in way.nodes if node in ways.places]) for way in ways.ways]
    found = [(way, ring) for way, ring in found if len(ring) >= _FEWEST_RING_POINTS]
    shapes = gpd.GeoSeries([shapely.Polygon(ring) for _, ring in found], crs=4326).to_crs(bands.crs)
    homes = np.array([households(way.tags, area_m2) for (way, _), area_m2 in zip(found, shapes.area, strict=True)])
    counted = (homes > 0) & shapes.centroid.intersects(bands.union_all()).to_numpy()
    if not counted.any():
        raise InputError(
            "OpenStreetMap has no homes in the hazard. Give a head count (--people) or a population layer."
        )
    people = homes[counted] * settings.households.people_per_household
    progress.warn(
        f"The population is an ESTIMATE: {people.sum():,.0f} people, from {counted.sum():,} buildings in "
        "OpenStreetMap. It misses unmapped homes, workers and visitors. Check it against a census."
    )
    return gpd.GeoDataFrame({"people": people}, geometry=shapes.centroid[counted].to_numpy(), crs=bands.crs)


def households(tags: Mapping[str, str], area_m2: float) -> float:
    """The homes in a building of this footprint."""
    kind = tags.get("building", "")
    floors = _number(tags.get("building:levels"))
    flats = _number(tags.get("building:flats"))
    if flats:
        return flats
    if kind in _ONE_HOME:
        return 1.0
    if kind not in _USUAL_FLOORS:
        return 0.0
    if kind == _UNTYPED and any(key in tags for key in _OTHER_USES):
        return 0.0
    is_low = floors < _FLOORS_OF_FLATS
    if kind in (_UNTYPED, "residential") and is_low and area_m2 <= _LARGEST_HOUSE_M2:
        return 1.0 if area_m2 >= _SMALLEST_HOUSE_M2 else 0.0
    if kind == _UNTYPED and is_low:
        return 0.0
    if not floors:
        floors = _USUAL_FLOORS[kind]
    return max(1.0, area_m2 * floors / _HOME_M2)


def _number(text: str | None) -> float:
    """The whole number with which a tag starts; 0 if there is none."""
    match = re.match(r"\s*([0-9]{1,4})", text or "")
    return float(match[1]) if match else 0.0


def _buildings_in_file(path: Path) -> Iterator[tuple[Way, list[tuple[float, float]]]]:
    """Each building of an OpenStreetMap file, with its corners as longitude and latitude."""
    import osmium

    # One pass stores the location of every node, and a second reads the buildings.
    store = osmium.index.create_map("flex_mem")
    locator = osmium.NodeLocationsForWays(store)
    locator.ignore_errors()
    osmium.apply(osmium.io.Reader(osm_file(path), osmium.osm.NODE), locator)
    item: Any
    ways = osmium.FileProcessor(osm_file(path), osmium.osm.WAY).with_filter(osmium.filter.KeyFilter("building"))
    for item in ways.with_filter(locator):
        ring = [(node.lon, node.lat) for node in item.nodes if node.location.valid()]
        yield Way(item.id, dict(item.tags), []), ring
    store.clear()
