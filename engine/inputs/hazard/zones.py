"""Turns the planner's hazard polygons into risk bands that do not overlap."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from ...core.errors import InputError
from ...core.progress import Progress
from ...files.features import column, numbers, read_features
from ...files.grids import is_grid
from .arrival import from_grids, from_isochrones, from_spread
from .leads import lead_minutes
from .settings import ZoneSettings

MAX_BANDS = 24
_NO_ZONE = {"0", "x", "none", "no", "n/a", "na"}
SHADOW = "Shadow evacuation"


def read_zones(source: Path, settings: ZoneSettings, progress: Progress) -> gpd.GeoDataFrame:
    """The polygons to evacuate, with `order` (least is most threatened), `lead_min` and `name`."""
    if is_grid(source):
        return _timed(from_grids(source, settings.grids, progress))
    frame = read_features(source, ("polygon", "line", "point"), prefer="risk")
    if settings.spread.spread_kmh:
        return _timed(from_spread(frame.geometry, source, settings.spread, progress))
    dimension = shapely.get_dimensions(frame.geometry.to_numpy())
    if dimension.max() == 0:
        raise InputError(
            f"{source} holds points. Give polygons, or the speed at which the hazard spreads (--spread-kmh)."
        )
    if others := int((dimension < dimension.max()).sum()):
        progress.warn(f"{others} features of {source.name} are points or lines among its zones, and are left out.")
        frame = frame[dimension == dimension.max()]
    if dimension.max() == 1:
        if not settings.leads.lead_field:
            raise InputError(f"{source} holds lines. Give polygons; or, for isochrones, their times (--lead-field).")
        lead_min = _banded(lead_minutes(frame, source, settings.leads, progress))
        return _timed(from_isochrones(frame.geometry, lead_min, source, progress))
    if not (settings.leads.lead_field or settings.level_field or settings.levels) and {"level", "shade"} <= set(frame):
        return zones_of_bands(frame, source)
    zones = gpd.GeoDataFrame({"order": 0.0, "lead_min": np.nan, "name": ""}, frame.index, geometry=frame.geometry)
    if settings.level_field:
        labels = column(frame, settings.level_field, source).astype("string").fillna("").str.split().str.join(" ")
        labels = labels.str.replace(r"^(\d+)\.0$", r"\1", regex=True)
        wanted = _zone_order(labels, source, settings, progress)
        zones["order"] = labels.str.casefold().map({name.casefold(): k for k, name in enumerate(wanted)}).astype(float)
        zones["name"] = labels.where(labels.str.len() > 2, "Zone " + labels).astype(object)
        zones = zones.dropna(subset="order")
    elif settings.levels:
        raise InputError("Zones to evacuate (--levels) needs the field that holds them. Give --level-field.")
    if settings.leads.lead_field:
        zones["order"] = zones["lead_min"] = _banded(
            lead_minutes(frame.loc[zones.index], source, settings.leads, progress)
        )
        if zones.lead_min.nunique() == MAX_BANDS:
            progress.assume(f"Lead times are grouped into {MAX_BANDS} bands, each with its earliest time.")
    return zones


def _timed(areas: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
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
    """Bands from the least threatened up, without the empty ones."""
    bands = gpd.GeoDataFrame({"lead_min": lead_min, "name": names}, geometry=list(map(_polygons, shapes)), crs=crs)
    bands = bands[bands.area > 0].reset_index(drop=True)
    bands.insert(0, "level", np.arange(1, len(bands) + 1))
    unnamed = [f"Within {lead:g} min" if np.isfinite(lead) else "Hazard" for lead in bands.lead_min]
    return bands.assign(name=bands.name.where(bands.name != "", unnamed), shade=bands.level / max(len(bands), 1))


def with_shadow(bands: gpd.GeoDataFrame, width_km: float) -> gpd.GeoDataFrame:
    """The bands, and below them a ring in which some people leave though nobody told them to."""
    bands = bands[bands.name != SHADOW]
    hazard = shapely.union_all(bands.geometry.to_numpy())
    ring = hazard.simplify(width_km * 10).buffer(width_km * 1000).difference(hazard)
    return risk_layer([ring, *bands.geometry], [np.nan, *bands.lead_min], [SHADOW, *bands.name], bands.crs)


def contours_of(bands: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """The line round each band and all worse ones."""
    worse = shapely.Polygon()
    lines = []
    for shape in bands.geometry[::-1]:
        worse = worse.union(shape)
        rings = shapely.get_rings(shapely.get_parts(worse))
        hairline = shapely.area(shapely.polygons(rings)) < 0.1 * shapely.length(rings)  # a gap between two bands
        lines.append(shapely.MultiLineString([shapely.get_coordinates(ring) for ring in rings[~hairline]]))
    return gpd.GeoDataFrame(bands[["level", "lead_min", "name"]], geometry=lines[::-1], crs=bands.crs)


def _polygons(shape: shapely.Geometry) -> shapely.MultiPolygon:
    parts = shapely.get_parts(shapely.get_parts(shape))
    return shapely.MultiPolygon(list(parts[shapely.area(parts) > 0]))


def _banded(lead_min: np.ndarray) -> np.ndarray:
    times = np.unique(lead_min)
    firsts = np.array([group[0] for group in np.array_split(times, min(MAX_BANDS, len(times)))])
    return np.asarray(firsts[np.searchsorted(firsts, lead_min, side="right") - 1])


def _zone_order(labels: pd.Series, source: Path, settings: ZoneSettings, progress: Progress) -> list[str]:
    found = sorted(set(labels) - {""}, key=lambda name: re.sub(r"\d+", lambda n: n[0].zfill(12), name.casefold()))
    if settings.levels:
        wanted = [name.strip() for name in settings.levels.split(",") if name.strip()]
        known = {name.casefold() for name in found}
        if unknown := [name for name in wanted or [settings.levels] if name.casefold() not in known]:
            raise InputError(f"{source} has no zone '{unknown[0]}'. Its zones are: {', '.join(found[:30])}.")
        return wanted
    if blank := int((labels == "").sum()):
        raise InputError(
            f"{source}: {blank} polygons have no value in '{settings.level_field}'. Fill them in, or list the zones "
            "to evacuate (--levels)."
        )
    if not settings.leads.lead_field and len(found) > 1 and (none := _NO_ZONE & {name.casefold() for name in found}):
        raise InputError(
            f"{source} has a zone '{none.pop().upper()}', which often means no risk. List the zones to evacuate, most "
            f"threatened first (--levels). They are: {', '.join(found[:30])}."
        )
    if not settings.leads.lead_field:
        progress.warn(
            f"All zones leave, most threatened first: {', '.join(found[:30])}. If that order is wrong, or one of "
            "them means 'no risk', list the zones to evacuate (--levels)."
        )
    return found
