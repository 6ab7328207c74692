"""Turns the planner's hazard polygons into risk bands that do not overlap."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS

from ...core.accounts import Account
from ...core.errors import InputError
from ...core.progress import Progress
from ...files.features import Source, column, numbers, read_features
from ...files.grids import is_grid
from .arrival import from_isochrones, from_spread
from .labels import zone_order
from .leads import lead_minutes
from .rasters import from_grids
from .settings import ZoneSettings

# Lead times are grouped into at most this many bands. A judgement: more keep the times more exactly, but cut the roads
# into more links.
MAX_BANDS = 24
SHADOW = "Shadow evacuation"  # the name of the band in which people leave without being told to

_LONGEST_CODE = 2  # a label as short as "A" or "12" is shown as "Zone A" or "Zone 12"
_POINT, _LINE = 0, 1  # dimensions of a geometry

# The hazard is simplified by 1% of the shadow ring's width before the ring is drawn. A judgement: more is faster, and
# makes the width less exact.
_SIMPLIFY_M_PER_SHADOW_KM = 10
# A ring with less area than this for each metre round it is a hairline gap between two bands, and no contour.
_HAIRLINE_M2_PER_M = 0.1


def read_zones(source: Path, settings: ZoneSettings, progress: Progress) -> gpd.GeoDataFrame:
    """The polygons to evacuate, with `order` (least is most threatened), `lead_min` and `name`."""
    if is_grid(source):
        _refuse_unused(source, "a raster", _zone_options(settings) | _timing_options(settings))
        return _ordered_by_lead_time(from_grids(source, settings.grids, progress))
    frame = read_features(source, ("polygon", "line", "point"), prefer="risk")
    _refuse_unused(source, "no raster", {"--grid": settings.grids.grid != "auto"})
    if settings.leads.lead_unit != "auto" and not settings.leads.lead_field:
        raise InputError("The unit of lead time (--lead-unit) needs the field that holds them. Give --lead-field.")
    if settings.spread.spread_kmh:
        _refuse_unused(source, "a source", _zone_options(settings) | {"--lead-field": settings.leads.lead_field})
        return _ordered_by_lead_time(from_spread(frame.geometry, source, settings.spread, progress))
    dimension = shapely.get_dimensions(frame.geometry.to_numpy())
    if dimension.max() == _POINT:
        raise InputError(
            f"{source} holds points. Give polygons, or the speed at which the hazard spreads (--spread-kmh)."
        )
    others = int((dimension < dimension.max()).sum())
    left_out = {"that are points or lines": others}
    account = Account("hazard", Source.of(source).path.name, "features", len(frame), left_out)
    if others:
        progress.warn(f"{others} features of {source.name} are points or lines among its zones, and are left out.")
        frame = frame[dimension == dimension.max()]
    if dimension.max() == _LINE:
        if not settings.leads.lead_field:
            raise InputError(f"{source} holds lines. Give polygons; or, for isochrones, their times (--lead-field).")
        _refuse_unused(source, "a layer of lines", _zone_options(settings))
        progress.account(account)
        lead_min = _banded(lead_minutes(frame, source, settings.leads, progress))
        return _ordered_by_lead_time(from_isochrones(frame.geometry, lead_min, source, progress))
    is_risk_layer = {"level", "shade"} <= set(frame)  # as an earlier result has it
    if is_risk_layer and not (settings.leads.lead_field or settings.level_field or settings.levels):
        return zones_of_bands(frame, source)
    zones = _zones_of_polygons(frame, source, settings, progress)
    progress.account(replace(account, left_out=left_out | {"of zones that stay": len(frame) - len(zones)}))
    return zones


def _zone_options(settings: ZoneSettings) -> dict[str, object]:
    return {"--level-field": settings.level_field, "--levels": settings.levels}


def _timing_options(settings: ZoneSettings) -> dict[str, object]:
    return {"--lead-field": settings.leads.lead_field, "--spread-kmh": settings.spread.spread_kmh}


def _refuse_unused(source: Path, kind: str, options: dict[str, object]) -> None:
    """Refuse any of some options that is given, since this kind of hazard has no use for it."""
    for flag, value in options.items():
        if value:
            raise InputError(f"{Source.of(source).path} is {kind}, so {flag} cannot be used. Leave it out.")


def _zones_of_polygons(
    frame: gpd.GeoDataFrame, source: Path, settings: ZoneSettings, progress: Progress
) -> gpd.GeoDataFrame:
    """The polygons of the zones that leave, ordered by lead time if they have one, and otherwise by their label."""
    zones = gpd.GeoDataFrame({"order": 0.0, "lead_min": np.nan, "name": ""}, frame.index, geometry=frame.geometry)
    if settings.level_field:
        labels = column(frame, settings.level_field, source).astype("string").fillna("")
        labels = labels.str.split().str.join(" ")  # drops stray spaces
        labels = labels.str.replace(r"^(\d+)\.0$", r"\1", regex=True)  # a field of floats gives "1.0" for zone 1
        leaving = zone_order(labels, source, settings, progress)
        order_of = {name.casefold(): order for order, name in enumerate(leaving)}
        zones["order"] = labels.str.casefold().map(order_of).astype(float)
        zones["name"] = labels.where(labels.str.len() > _LONGEST_CODE, "Zone " + labels).astype(object)
        zones = zones.dropna(subset="order")
    elif settings.levels:
        raise InputError("Zones to evacuate (--levels) needs the field that holds them. Give --level-field.")
    if settings.leads.lead_field:
        lead_min = _banded(lead_minutes(frame.loc[zones.index], source, settings.leads, progress))
        zones["order"] = lead_min
        zones["lead_min"] = lead_min
        if zones.lead_min.nunique() == MAX_BANDS:
            progress.assume(f"Lead times are grouped into {MAX_BANDS} bands, each with its earliest time.")
    return zones


def _ordered_by_lead_time(areas: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    return areas.assign(order=areas.lead_min.fillna(0), name="")


def zones_of_bands(bands: gpd.GeoDataFrame, source: Path) -> gpd.GeoDataFrame:
    """The risk layer of an earlier result, as zones."""
    lead_min = numbers(bands, "lead_min", source, blank=np.nan)
    names = column(bands, "name", source).fillna("").astype(object)
    table = {"order": -numbers(bands, "level", source), "lead_min": lead_min, "name": names}
    return gpd.GeoDataFrame(table, geometry=bands.geometry)


def bands_of(zones: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """One band for each order of threat; where polygons overlap, the worst wins."""
    worse = shapely.Polygon()
    shapes = []
    leads = []
    names = []
    for _, group in zones.groupby("order"):
        whole = shapely.union_all(group.geometry.to_numpy())
        shapes.append(whole.difference(worse))
        worse = worse.union(whole)
        leads.append(group.lead_min.min())
        names.append(", ".join(sorted(set(group.name) - {""})))
    return risk_layer(shapes[::-1], leads[::-1], names[::-1], zones.crs)


def risk_layer(
    shapes: Sequence[shapely.Geometry], lead_min: Sequence[float], names: Sequence[str], crs: CRS
) -> gpd.GeoDataFrame:
    """The risk bands, without the empty ones. `level` counts from 1, and `shade` is its share of the worst level.

    Args:
        shapes: Each band's area, from the least threatened up.
        lead_min: Each band's lead time, or NaN.
        names: Each band's name. An empty one is made from the lead time.
        crs: That of the shapes.
    """
    bands = gpd.GeoDataFrame({"lead_min": lead_min, "name": names}, geometry=list(map(_polygons, shapes)), crs=crs)
    bands = bands[bands.area > 0].reset_index(drop=True)
    bands.insert(0, "level", np.arange(1, len(bands) + 1))
    default_names = [f"Within {lead:g} min" if np.isfinite(lead) else "Hazard" for lead in bands.lead_min]
    shade = bands.level / max(len(bands), 1)
    return bands.assign(name=bands.name.where(bands.name != "", default_names), shade=shade)


def with_shadow(bands: gpd.GeoDataFrame, width_km: float) -> gpd.GeoDataFrame:
    """The bands, and below them a ring in which some people leave though nobody told them to."""
    bands = bands[bands.name != SHADOW]
    hazard = shapely.union_all(bands.geometry.to_numpy())
    ring = hazard.simplify(width_km * _SIMPLIFY_M_PER_SHADOW_KM).buffer(width_km * 1000).difference(hazard)
    return risk_layer([ring, *bands.geometry], [np.nan, *bands.lead_min], [SHADOW, *bands.name], bands.crs)


def hazard_of(bands: gpd.GeoDataFrame) -> shapely.Geometry:
    """All the bands as one shape."""
    return _joined(tuple(bands.geometry))


@lru_cache(maxsize=2)
def _joined(bands: tuple[shapely.Geometry, ...]) -> shapely.Geometry:
    """It takes a second or more for official zones, and is often wanted."""
    return shapely.union_all(bands)


def contours_of(bands: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """The line round each band and all worse ones."""
    worse = shapely.Polygon()
    lines = []
    for shape in bands.geometry[::-1]:
        worse = worse.union(shape)
        rings = shapely.get_rings(shapely.get_parts(worse))
        hairline = shapely.area(shapely.polygons(rings)) < _HAIRLINE_M2_PER_M * shapely.length(rings)
        lines.append(shapely.MultiLineString([shapely.get_coordinates(ring) for ring in rings[~hairline]]))
    return gpd.GeoDataFrame(bands[["level", "lead_min", "name"]], geometry=lines[::-1], crs=bands.crs)


def _polygons(shape: shapely.Geometry) -> shapely.MultiPolygon:
    """The polygons of a shape, without the points and lines that an overlay leaves."""
    parts = shapely.get_parts(shapely.get_parts(shape))  # twice, since a collection may hold multipolygons
    return shapely.MultiPolygon(list(parts[shapely.area(parts) > 0]))


def _banded(lead_min: np.ndarray) -> np.ndarray:
    """Each lead time replaced by the earliest in its band. The distinct times are shared equally among the bands."""
    times = np.unique(lead_min)
    groups = np.array_split(times, min(MAX_BANDS, len(times)))
    earliest = np.array([group[0] for group in groups])
    return np.asarray(earliest[np.searchsorted(earliest, lead_min, side="right") - 1])
