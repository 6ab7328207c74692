"""Downloads the roads round a hazard or a place, and keeps a dated copy."""

from __future__ import annotations

from typing import Any

import geopandas as gpd
import shapely

from ....core.errors import InputError
from ....core.limits import within
from ....core.progress import Progress
from ....files.features import unwrapped
from ....files.projection import local_crs
from ..settings import DownloadSettings
from . import cache
from .access import DRIVEN_CLASSES
from .overpass import overpass_ways
from .servers import fetch_elements, find_place
from .ways import Ways

# Access is left to the tag rules, so that a download and a file give the same roads.
_WAY_FILTER = f'["highway"~"^({"|".join(sorted(DRIVEN_CLASSES))})$"]["service"!~"^(parking_aisle|driveway)$"]'
# A saved copy older than this gets a warning. A shorter time catches more changed roads, and warns more often for
# nothing. The value is a judgement.
_STALE_AFTER_DAYS = 180
# The margin round the hazard in which buildings are downloaded. A wider one is surer to take in those on its edge, and
# downloads more. The value is a judgement.
_BUILDING_MARGIN_KM = 0.05
# How far the outline that is sent to the server may stray from the true one. A coarser outline makes a shorter query.
# The value is a judgement.
_OUTLINE_TOLERANCE_M = 20


def download_ways(settings: DownloadSettings, around: gpd.GeoSeries | None, progress: Progress) -> Ways:
    """The roads within the margin of `settings.place`, or else of the polygons `around`."""
    if settings.place:
        what = f"'{settings.place}'"
        path = cache.path_for(settings.overpass_url, _WAY_FILTER, settings.nominatim_url, what, settings.margin_km)
    elif around is not None and not (around.isna() | around.is_empty).all():
        what = "the hazard"
        area = _with_margin(around, settings.margin_km, "the hazard")
        path = cache.path_for(settings.overpass_url, _WAY_FILTER, shapely.to_wkt(area, rounding_precision=5))
    else:
        raise InputError("There are no roads to use. Give a roads file, a hazard to download around, or a place name.")

    source = f"the download around {what}"
    saved = None if settings.refresh else cache.load(path)
    if saved is None:
        if settings.place:
            progress.step(2, f"Looking up {what}")
            area = _with_margin(find_place(settings.place, settings, progress), settings.margin_km, what)
        progress.step(4, f"Downloading the roads within {settings.margin_km:g} km of {what}")
        elements: list[dict[str, Any]] = fetch_elements(area, _WAY_FILTER, settings, progress)
        data = overpass_ways(elements, source)
        if data.ways:
            cache.save(path, elements, progress)
        progress.assume(f"Roads are from OpenStreetMap (© its contributors), downloaded on {cache.today():%d %B %Y}.")
        return data

    progress.step(4, "Reading the saved copy of the roads")
    age_days = (cache.today() - saved.day).days
    tell = progress.warn if age_days > _STALE_AFTER_DAYS else progress.assume
    tell(
        f"Roads are from a saved copy of OpenStreetMap (© its contributors), downloaded on {saved.day:%d %B %Y}. "
        "Choose 'Download again' (--refresh) for today's."
    )
    return overpass_ways(saved.elements, source)


def download_buildings(settings: DownloadSettings, around: gpd.GeoSeries, progress: Progress) -> list[dict[str, Any]]:
    """The elements of the buildings in some polygons, multipolygons included. A saved copy is used as for roads."""
    area = _with_margin(around, _BUILDING_MARGIN_KM, "the hazard")
    path = cache.path_for(settings.overpass_url, "all buildings", shapely.to_wkt(area, rounding_precision=4))
    saved = None if settings.refresh else cache.load(path)
    if saved is not None:
        return saved.elements
    progress.step(33, "Downloading the buildings")
    elements = fetch_elements(area, '["building"~"."]', settings, progress, with_relations=True)
    if elements:
        cache.save(path, elements, progress)
    return elements


def _with_margin(shapes: gpd.GeoSeries, margin_km: float, what: str) -> shapely.Geometry:
    """The outline of the shapes and the margin, in degrees. It is convex, so it takes in the bridges between zones."""
    if shapes.crs is None:
        raise InputError(f"There is no coordinate system on {what}, so its roads cannot be found. Set the layer's CRS.")
    local = shapes.to_crs(local_crs(shapes.get_coordinates().to_numpy(), shapes.crs, what))
    hull = shapely.multipoints(local.get_coordinates().to_numpy()).convex_hull
    area = hull.buffer(1000 * margin_km, quad_segs=8)
    remedy = "Choose a smaller area, or give an .osm.pbf file of the region as the roads."
    within(area.area / 1e6, "square km in a download", f"With its margin, {what}", remedy)
    in_degrees = gpd.GeoSeries([area.simplify(_OUTLINE_TOLERANCE_M)], crs=local.crs).to_crs(4326)
    outline = unwrapped(in_degrees.to_numpy())[0]
    _, _, east_edge, _ = outline.bounds
    if east_edge <= 180:
        return outline
    # The outline crosses the antimeridian, so it is cut into a part in each hemisphere.
    eastern = outline.intersection(shapely.box(0, -90, 180, 90))
    western = outline.intersection(shapely.box(180, -90, 360, 90))
    return shapely.MultiPolygon([eastern, shapely.affinity.translate(western, -360)])
