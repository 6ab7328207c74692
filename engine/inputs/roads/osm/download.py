"""Downloads the roads round a hazard or a place, and keeps a dated copy."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import geopandas as gpd
import shapely

from ....core.errors import InputError
from ....core.limits import within
from ....core.progress import Progress
from ....files.features import unwrapped
from ....files.projection import local_crs
from ...downloads import cache
from ...downloads.cache import Saved
from ..settings import DownloadSettings
from .access import DRIVEN_CLASSES
from .overpass import overpass_ways
from .servers import centre_queries_for, fetch_elements, find_place, queries_for
from .ways import Ways

# Access is left to the tag rules, so that a download and a file give the same roads.
_WAY_FILTER = f'["highway"~"^({"|".join(sorted(DRIVEN_CLASSES))})$"]["service"!~"^(parking_aisle|driveway)$"]'
# A saved copy older than this gets a warning. A shorter time catches more changed roads, and warns more often for
# nothing. The value is a judgement.
_STALE_AFTER_DAYS = 180
_TILE_DAYS = 1  # for which the tiles of a broken download are kept. Tiles of very different ages may not join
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
        request: tuple[object, ...] = (settings.nominatim_url, "best match", what, settings.margin_km)
        download = partial(_roads_of_place, settings.place, settings, progress)
    elif around is not None and not (around.isna() | around.is_empty).all():
        what = "the hazard"
        area = _with_margin(around, settings.margin_km, what)
        request = (shapely.to_wkt(area, rounding_precision=5),)
        download = partial(_roads_in, area, what, settings, progress)
    else:
        raise InputError("There are no roads to use. Give a roads file, a hazard to download around, or a place name.")

    path = cache.path_for(settings.overpass_url, _WAY_FILTER, *request)
    saved, is_new = cache.saved_or_downloaded(path, download, progress, refresh=settings.refresh)
    data = overpass_ways(saved.elements, f"the download around {what}")
    if saved.place:
        data.whole_within = shapely.from_wkt(saved.place["area"])
        progress.assume(f"{what} is taken to be {saved.place['title']}.")
        if not saved.place["has_outline"]:
            progress.warn(f"{what} has no outline on the map, so only the margin round it is downloaded.")
    if is_new:
        progress.assume(f"Roads are from OpenStreetMap (© its contributors), downloaded on {saved.day:%d %B %Y}.")
    else:
        tell = progress.warn if (cache.today() - saved.day).days > _STALE_AFTER_DAYS else progress.assume
        tell(
            f"Roads are from a saved copy of OpenStreetMap (© its contributors), downloaded on {saved.day:%d %B %Y}. "
            "Choose 'Download again' (--refresh) for today's."
        )
    return data


def download_buildings(settings: DownloadSettings, around: gpd.GeoSeries, progress: Progress) -> list[dict[str, Any]]:
    """The elements of the buildings in some polygons, multipolygons included. A saved copy is used as for roads."""
    return _download_near(
        around,
        "buildings",
        partial(queries_for, way_filter='["building"~"."]', with_relations=True),
        settings,
        progress,
    )


def download_tagged(
    filters: Sequence[str], what: str, settings: DownloadSettings, around: gpd.GeoSeries, progress: Progress
) -> list[dict[str, Any]]:
    """The nodes, ways and relations in some polygons that pass any of some filters, each with its centre."""
    return _download_near(around, what, partial(centre_queries_for, filters=filters), settings, progress)


def _download_near(
    around: gpd.GeoSeries,
    what: str,
    queries: Callable[[shapely.Geometry], list[str]],
    settings: DownloadSettings,
    progress: Progress,
) -> list[dict[str, Any]]:
    area = _with_margin(around, _BUILDING_MARGIN_KM, "the hazard")
    path = cache.path_for(settings.overpass_url, f"all {what}", shapely.to_wkt(area, rounding_precision=4))

    def download() -> Saved:
        progress.step(33, f"Downloading the {what}")
        return _tile_by_tile(queries(area), settings, progress)

    return cache.saved_or_downloaded(path, download, progress, refresh=settings.refresh)[0].elements


def _roads_of_place(name: str, settings: DownloadSettings, progress: Progress) -> Saved:
    progress.step(2, f"Looking up '{name}'")
    place = find_place(name, settings, progress)
    what = f"'{name}', which is taken to be {place.title}"
    area = _with_margin(place.shape, settings.margin_km, f"{what},")
    found = {"title": place.title, "has_outline": bool(shapely.area(place.shape.iloc[0])), "area": area.wkt}
    return _roads_in(area, what, settings, progress)._replace(place=found)


def _roads_in(area: shapely.Geometry, what: str, settings: DownloadSettings, progress: Progress) -> Saved:
    progress.step(4, f"Downloading the roads within {settings.margin_km:g} km of {what}")
    return _tile_by_tile(queries_for(area, _WAY_FILTER), settings, progress)


def _tile_by_tile(queries: list[str], settings: DownloadSettings, progress: Progress) -> Saved:
    """The replies to some queries. Each is kept until all have come, so that a later try need not ask for it again."""
    paths = [cache.path_for(settings.overpass_url, query) for query in queries]
    tiles = []
    for path, query in zip(paths, queries, strict=True):
        tile = cache.load(path)
        if tile is None or (cache.today() - tile.day).days > _TILE_DAYS:
            tile = Saved(cache.today(), fetch_elements(query, settings, progress))
            if path != paths[-1]:
                cache.save(path, tile, progress)
        tiles.append(tile)
    for path in paths:
        cache.discard(path)
    return Saved(min(tile.day for tile in tiles), [element for tile in tiles for element in tile.elements])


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
