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
_OLD_DAYS = 180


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
    tell = progress.warn if (cache.today() - saved.day).days > _OLD_DAYS else progress.assume
    tell(
        f"Roads are from a saved copy of OpenStreetMap (© its contributors), downloaded on {saved.day:%d %B %Y}. "
        "Choose 'Download again' (--refresh) for today's."
    )
    return overpass_ways(saved.elements, source)


def download_buildings(settings: DownloadSettings, around: gpd.GeoSeries, progress: Progress) -> Ways:
    """The buildings in some polygons. A saved copy is used as for roads."""
    area = _with_margin(around, 0.05, "the hazard")
    path = cache.path_for(settings.overpass_url, "buildings", shapely.to_wkt(area, rounding_precision=4))
    if not settings.refresh and (saved := cache.load(path)):
        return overpass_ways(saved.elements, "the saved buildings", "building")
    progress.step(33, "Downloading the buildings")
    elements = fetch_elements(area, '["building"~"."]', settings, progress)
    if (data := overpass_ways(elements, "the downloaded buildings", "building")).ways:
        cache.save(path, elements, progress)
    return data


def _with_margin(shapes: gpd.GeoSeries, margin_km: float, what: str) -> shapely.Geometry:
    """The outline of the shapes and the margin, in degrees. It is convex, so it takes in the bridges between zones."""
    if shapes.crs is None:
        raise InputError(f"There is no coordinate system on {what}, so its roads cannot be found. Set the layer's CRS.")
    local = shapes.to_crs(local_crs(shapes.get_coordinates().to_numpy(), shapes.crs, what))
    area = shapely.multipoints(local.get_coordinates().to_numpy()).convex_hull.buffer(1000 * margin_km, quad_segs=8)
    remedy = "Choose a smaller area, or give an .osm.pbf file of the region as the roads."
    within(area.area / 1e6, "square km in a download", f"With its margin, {what}", remedy)
    outline = unwrapped(gpd.GeoSeries([area.simplify(20)], crs=local.crs).to_crs(4326).to_numpy())[0]
    if outline.bounds[2] <= 180:
        return outline
    east, west = (outline.intersection(shapely.box(edge, -90, edge + 180, 90)) for edge in (0, 180))
    return shapely.MultiPolygon([east, shapely.affinity.translate(west, -360)])
