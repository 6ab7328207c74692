"""An estimate of the population from OpenStreetMap's buildings, for when there is no count."""

from __future__ import annotations

import re
from collections.abc import Mapping

import geopandas as gpd
import numpy as np

from ...core.accounts import Account
from ...core.errors import InputError
from ...core.progress import Progress
from ..hazard.zones import hazard_of
from ..roads.osm.download import download_buildings
from ..roads.osm.extract import is_extract
from .footprints import footprints_in_file, footprints_in_reply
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


def estimated_population(bands: gpd.GeoDataFrame, settings: PopulationSettings, progress: Progress) -> gpd.GeoDataFrame:
    """A point for each home building, with its `people`: from the roads file if that has buildings, else downloaded."""
    found = []
    if settings.roads and is_extract(settings.roads):
        found = footprints_in_file(settings.roads)
    if not found:
        found = footprints_in_reply(download_buildings(settings.download, bands.geometry, progress))
    shapes = gpd.GeoSeries([building.shape for building in found], crs=4326).to_crs(bands.crs)
    homes = np.array([households(item.tags, area_m2) for item, area_m2 in zip(found, shapes.area, strict=True)])
    homes[shapes.is_empty] = 0
    counted = (homes > 0) & shapes.centroid.intersects(hazard_of(bands)).to_numpy()
    left_out = {
        "with no whole outline": int(shapes.is_empty.sum()),
        "that are no homes": int(((homes == 0) & ~shapes.is_empty).sum()),
        "outside the hazard": int(((homes > 0) & ~counted).sum()),
    }
    progress.account(Account("population", "OpenStreetMap", "buildings", len(found), left_out))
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
