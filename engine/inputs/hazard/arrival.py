"""Hazards that are not drawn as zones: isochrone lines, and a source that spreads. Each gives `lead_min`."""

from __future__ import annotations

from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely
from shapely import affinity

from ...core.arrays import FloatArray
from ...core.errors import InputError
from ...core.progress import Progress
from ...files.features import repaired
from ...files.projection import local_crs
from .settings import SpreadSettings

# Arrival times are grouped into about this many bands. A judgement: more follow the hazard more closely, but cut the
# roads into more links.
BANDS = 12
_ROUND_WIDTHS_MIN = np.array([1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440])  # that a band may have

# An isochrone is refused if more than this share of its length encloses nothing. A judgement: it lets through the
# overshoots of a line drawn by hand, but not a line left open.
_MAX_LOOSE_SHARE = 0.05

# A fire's length-to-breadth ratio grows with the wind, by a quarter for each mph, up to a limit.
_LENGTH_TO_BREADTH_PER_KMH = 0.155
_MAX_LENGTH_TO_BREADTH = 8.0
_KMH_PER_M_PER_MIN = 0.06


def from_isochrones(lines: gpd.GeoSeries, lead_min: FloatArray, source: Path, progress: Progress) -> gpd.GeoDataFrame:
    """The area that each time's lines enclose. A line need not close by itself, if earlier lines close it."""
    shapes = lines.to_numpy()
    times = np.unique(lead_min)
    enclosed = []
    for minute in times:
        lines_so_far = shapely.get_parts(shapely.union_all(shapes[lead_min <= minute]))
        faces, *loose_lines = shapely.polygonize_full(lines_so_far)
        enclosed.append(shapely.union_all(shapely.get_parts(faces)))
        isochrone = shapely.union_all(shapes[lead_min == minute])
        loose_length = shapely.union_all(loose_lines).intersection(isochrone).length
        if loose_length > _MAX_LOOSE_SHARE * isochrone.length:
            raise InputError(
                f"{source}: the line for minute {minute:g} does not close. Close it round the hazard's side."
            )
    progress.warn(
        "The land between two isochrones has the time of the outer one. The hazard reaches its inner edge up to "
        f"{np.diff(times, prepend=0).max():g} min sooner."
    )
    return gpd.GeoDataFrame({"lead_min": times}, geometry=enclosed, crs=lines.crs)


def from_spread(origin: gpd.GeoSeries, source: Path, settings: SpreadSettings, progress: Progress) -> gpd.GeoDataFrame:
    """Ellipses with the source at their upwind focus. Each band has the time at which the hazard enters it."""
    if (settings.wind_kmh > 0) != (settings.wind_from is not None):
        raise InputError("A wind needs both a speed (--wind-kmh) and the direction that it blows from (--wind-from).")
    local = origin.to_crs(local_crs(origin.get_coordinates().to_numpy(), origin.crs, str(source)))
    length_to_breadth = min(_MAX_LENGTH_TO_BREADTH, 1 + _LENGTH_TO_BREADTH_PER_KMH * settings.wind_kmh)
    eccentricity = np.sqrt(1 - length_to_breadth**-2)
    downwind_deg = (settings.wind_from or 0) + 180

    # With the map turned so that the wind blows north, and squeezed along the wind, each ellipse is a circle.
    turned = affinity.rotate(local.union_all(), downwind_deg, (0, 0))
    squeezed = affinity.scale(turned, 1, 1 / length_to_breadth, origin=(0, 0))
    edges_min = np.r_[np.arange(0, settings.spread_min, band_width_min(settings.spread_min)), settings.spread_min]
    shapes = []
    for minute in edges_min[1:]:
        downwind_m = (settings.spread_kmh or 0) * minute / _KMH_PER_M_PER_MIN
        semi_major_m = downwind_m / (1 + eccentricity)
        circle = squeezed.buffer(semi_major_m / length_to_breadth, quad_segs=32)
        ellipse = affinity.scale(circle, 1, length_to_breadth, origin=(0, 0))
        ellipse = affinity.translate(ellipse, 0, semi_major_m * eccentricity)  # puts the source at the upwind focus
        shapes.append(affinity.rotate(ellipse, -downwind_deg, (0, 0)))
    progress.warn(
        f"The hazard is a sketch: it spreads at {settings.spread_kmh:g} km/h for {settings.spread_min:g} min, whatever "
        "the ground. Use a forecast where you have one."
    )
    return gpd.GeoDataFrame({"lead_min": edges_min[:-1]}, geometry=repaired(np.array(shapes)), crs=local.crs)


def band_width_min(longest_min: float) -> float:
    """The narrowest round width with which `BANDS` bands cover this time; the widest, if none does."""
    choice = np.searchsorted(_ROUND_WIDTHS_MIN, longest_min / BANDS).clip(max=len(_ROUND_WIDTHS_MIN) - 1)
    return float(_ROUND_WIDTHS_MIN[choice])
