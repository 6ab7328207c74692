"""Hazards that are not drawn as zones: rasters, isochrone lines, and a source that spreads. Each gives `lead_min`."""

from __future__ import annotations

import re
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely
from shapely import affinity

from ...core.arrays import FloatArray
from ...core.errors import InputError
from ...core.progress import Progress
from ...files.features import Source, repaired
from ...files.grids import Grid, areas, grid_files, read_grid
from ...files.projection import local_crs
from .leads import MINUTES_IN, stated_unit
from .settings import GridSettings, SpreadSettings

# Arrival times are grouped into about this many bands. A judgement: more follow the hazard more closely, but cut the
# roads into more links.
_BANDS = 12
_FIRST_BAND_PARTS = 4  # a grid's first band is split into this many, since the earliest times matter most
_ROUND_WIDTHS_MIN = np.array([1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440])  # that a band may have

# A grid with no value this large is more likely metres of water than minutes, so the planner is asked which. A
# judgement: a higher limit asks more often about a fast hazard.
_LARGEST_LIKELY_DEPTH_M = 30.0
_NO_TIME = -1.0  # marks a cell that is in the hazard, but has no arrival time

# An isochrone is refused if more than this share of its length encloses nothing. A judgement: it lets through the
# overshoots of a line drawn by hand, but not a line left open.
_MAX_LOOSE_SHARE = 0.05

# A fire's length-to-breadth ratio grows with the wind, by a quarter for each mph, up to a limit.
_LENGTH_TO_BREADTH_PER_KMH = 0.155
_MAX_LENGTH_TO_BREADTH = 8.0
_KMH_PER_M_PER_MIN = 0.06


def from_grids(source: Path, settings: GridSettings, progress: Progress) -> gpd.GeoDataFrame:
    """The areas that the hazard reaches: from one grid of arrival times or of depth, or a folder of depth grids."""
    files = grid_files(source)
    crs = Source.of(source).crs
    if Source.of(source).path.is_dir() and len(files) > 1:
        grid = _from_depth_series(files, source, settings, progress)
    else:
        grid = _from_one_grid(read_grid(files[0], crs), files[0], settings, progress)
    reached = areas(grid)
    if not len(reached):
        raise InputError(
            f"The hazard reaches no cell of {Source.of(source).path}. Check the grid and its no-data value."
        )
    lead_min = reached.value.where(reached.value >= 0)  # _NO_TIME becomes NaN
    return gpd.GeoDataFrame({"lead_min": lead_min}, geometry=reached.geometry)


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
    edges_min = np.r_[np.arange(0, settings.spread_min, _band_width_min(settings.spread_min)), settings.spread_min]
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


def _from_one_grid(grid: Grid, path: Path, settings: GridSettings, progress: Progress) -> Grid:
    """Each cell's lead time in minutes, or `_NO_TIME` if it is wet in a grid of depth. It is NaN outside the hazard."""
    values = grid.values
    known = values[np.isfinite(values)]
    if settings.grid == "auto" and len(known) and (known.min() < 0 or known.max() < _LARGEST_LIKELY_DEPTH_M):
        raise InputError(
            f"{path} holds {known.min():g} to {known.max():g}. Say whether that is depth or arrival time "
            "(--grid), or give the folder of depth grids over time."
        )
    if settings.grid == "depth":
        progress.assume(f"The hazard is where {path.name} is {settings.wet_m:g} or more deep.")
        return grid._replace(values=np.where(values >= settings.wet_m, _NO_TIME, np.nan))

    given_unit = stated_unit(path.stem) if settings.lead_unit == "auto" else settings.lead_unit
    unit = given_unit or "minutes"
    lead_min = _banded(np.where(values >= 0, values, np.nan) * MINUTES_IN[unit])
    message = f"{path.name} is taken to be the {unit} from the order until the hazard arrives."
    if given_unit:
        progress.assume(message)
    else:
        progress.warn(message)
    return grid._replace(values=lead_min)


def _from_depth_series(files: list[Path], source: Path, settings: GridSettings, progress: Progress) -> Grid:
    """The minute at which each cell is first wet. The last number in a file's name is its time."""
    name_numbers = [re.findall(r"[0-9]+(?:\.[0-9]+)?", path.stem) for path in files]
    times = [float(numbers[-1]) for numbers in name_numbers if numbers]
    if len(set(times)) < len(files):
        raise InputError(
            f"The name of each grid in {files[0].parent} must end with its own time, as in depth_30min.tif."
        )
    unit = stated_unit(files[0].stem) if settings.lead_unit == "auto" else settings.lead_unit
    if unit is None:
        raise InputError(
            f"The grids in {files[0].parent} are named by a time, such as {name_numbers[0][-1]}. Give its unit "
            "(--lead-unit seconds, minutes or hours)."
        )
    times_min = [time * MINUTES_IN[unit] for time in times]
    crs = Source.of(source).crs
    first = read_grid(files[0], crs)
    wet_min = np.full(first.values.shape, np.nan)
    for path, minute in zip(files, times_min, strict=True):
        grid = read_grid(path, crs or first.crs)
        if grid.values.shape != wet_min.shape or not grid.transform.almost_equals(first.transform):
            raise InputError(f"{path} does not have the same cells as {files[0].name}. Align the rasters in QGIS.")
        wet_min = np.fmin(wet_min, np.where(grid.values >= settings.wet_m, minute, np.nan))
    progress.warn(
        f"Each place has the time of the first grid that is {settings.wet_m:g} or more deep there. The water may come "
        f"up to {np.diff(sorted(times_min)).max():g} min sooner, and before the first grid too."
    )
    return first._replace(values=wet_min)


def _band_width_min(longest_min: float) -> float:
    """The narrowest round width with which `_BANDS` bands cover this time; the widest, if none does."""
    choice = np.searchsorted(_ROUND_WIDTHS_MIN, longest_min / _BANDS).clip(max=len(_ROUND_WIDTHS_MIN) - 1)
    return float(_ROUND_WIDTHS_MIN[choice])


def _banded(minutes: FloatArray) -> FloatArray:
    """Each time replaced by the earliest time in its band. A grid with few distinct times keeps them all."""
    times = np.unique(minutes[np.isfinite(minutes)])
    if not len(times):
        return minutes
    edges = times
    if len(times) > 2 * _BANDS:
        width_min = _band_width_min(times[-1])
        early_edges = np.arange(_FIRST_BAND_PARTS) * width_min / _FIRST_BAND_PARTS
        edges = np.r_[early_edges, np.arange(1, _BANDS) * width_min]
    earliest = np.unique(times[np.searchsorted(times, edges).clip(max=len(times) - 1)])
    band = np.searchsorted(earliest, minutes, "right") - 1
    return np.where(np.isfinite(minutes), earliest[band], np.nan)
