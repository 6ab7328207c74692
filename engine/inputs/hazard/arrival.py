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

_BANDS = 12
_ROUND_MIN = np.array([1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440])
_DEEPEST = 30.0  # a grid with nothing larger is more likely metres of water than minutes
_LONGER_PER_KMH = 0.155  # a fire's length over its breadth grows by this with the wind: a quarter for each mph


def from_grids(source: Path, settings: GridSettings, progress: Progress) -> gpd.GeoDataFrame:
    """One grid of arrival times or of depth, or a folder of depth grids named by their time."""
    files = grid_files(source)
    crs = Source.of(source).crs
    if Source.of(source).path.is_dir() and len(files) > 1:
        grid = _first_wet(files, source, settings, progress)
    else:
        grid = read_grid(files[0], crs)
        values = grid.values
        known = grid.values[np.isfinite(grid.values)]
        if settings.grid == "auto" and len(known) and (known.min() < 0 or known.max() < _DEEPEST):
            raise InputError(
                f"{files[0]} holds {known.min():g} to {known.max():g}. Say whether that is depth or arrival time "
                "(--grid), or give the folder of depth grids over time."
            )
        if settings.grid == "depth":
            grid = grid._replace(values=np.where(values >= settings.wet_m, -1.0, np.nan))
            progress.assume(f"The hazard is where {files[0].name} is {settings.wet_m:g} or more deep.")
        else:
            unit = stated_unit(files[0].stem) if settings.lead_unit == "auto" else settings.lead_unit
            grid = grid._replace(values=_banded(np.where(values >= 0, values, np.nan) * MINUTES_IN[unit or "minutes"]))
            tell = progress.assume if unit else progress.warn
            tell(f"{files[0].name} is taken to be the {unit or 'minutes'} from the order until the hazard arrives.")
    if not len(found := areas(grid)):
        raise InputError(
            f"The hazard reaches no cell of {Source.of(source).path}. Check the grid and its no-data value."
        )
    return gpd.GeoDataFrame({"lead_min": found.value.where(found.value >= 0)}, geometry=found.geometry)


def from_isochrones(lines: gpd.GeoSeries, lead_min: FloatArray, source: Path, progress: Progress) -> gpd.GeoDataFrame:
    """The area that each time's lines enclose. A line may close only with those of other times."""
    shapes = lines.to_numpy()
    times = np.unique(lead_min)
    enclosed = []
    for minute in times:
        faces, *loose = shapely.polygonize_full(shapely.get_parts(shapely.union_all(shapes[lead_min <= minute])))
        enclosed.append(shapely.union_all(shapely.get_parts(faces)))
        own = shapely.union_all(shapes[lead_min == minute])
        if shapely.union_all(loose).intersection(own).length > 0.05 * own.length:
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
    longer = min(8.0, 1 + _LONGER_PER_KMH * settings.wind_kmh)
    offset = np.sqrt(1 - longer**-2)
    turn_deg = (settings.wind_from or 0) + 180
    # With the wind turned north and the map squeezed along it, each ellipse is a circle.
    squeezed = affinity.scale(affinity.rotate(local.union_all(), turn_deg, (0, 0)), 1, 1 / longer, origin=(0, 0))
    edges_min = np.r_[np.arange(0, settings.spread_min, _step_min(settings.spread_min)), settings.spread_min]
    shapes = []
    for minute in edges_min[1:]:
        half_m = (settings.spread_kmh or 0) * minute / 0.06 / (1 + offset)
        grown = affinity.scale(squeezed.buffer(half_m / longer, quad_segs=32), 1, longer, origin=(0, 0))
        shapes.append(affinity.rotate(affinity.translate(grown, 0, half_m * offset), -turn_deg, (0, 0)))
    progress.warn(
        f"The hazard is a sketch: it spreads at {settings.spread_kmh:g} km/h for {settings.spread_min:g} min, whatever "
        "the ground. Use a forecast where you have one."
    )
    return gpd.GeoDataFrame({"lead_min": edges_min[:-1]}, geometry=repaired(np.array(shapes)), crs=local.crs)


def _first_wet(files: list[Path], source: Path, settings: GridSettings, progress: Progress) -> Grid:
    names = [re.findall(r"[0-9]+(?:\.[0-9]+)?", path.stem) for path in files]
    if not all(names) or len({float(found[-1]) for found in names}) < len(files):
        raise InputError(
            f"The name of each grid in {files[0].parent} must end with its own time, as in depth_30min.tif."
        )
    unit = stated_unit(files[0].stem) if settings.lead_unit == "auto" else settings.lead_unit
    if unit is None:
        raise InputError(
            f"The grids in {files[0].parent} are named by a time, such as {names[0][-1]}. Give its unit (--lead-unit "
            "seconds, minutes or hours)."
        )
    times_min = [float(found[-1]) * MINUTES_IN[unit] for found in names]
    first = read_grid(files[0], crs := Source.of(source).crs)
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


def _step_min(longest_min: float) -> float:
    return float(_ROUND_MIN[np.searchsorted(_ROUND_MIN, longest_min / _BANDS).clip(max=len(_ROUND_MIN) - 1)])


def _banded(minutes: FloatArray) -> FloatArray:
    """Each band has the earliest time in it. The first bands are the narrowest, since they matter most."""
    if not len(known := np.unique(minutes[np.isfinite(minutes)])):
        return minutes
    step_min = _step_min(known[-1])
    edges = np.r_[np.arange(4) * step_min / 4, np.arange(1, _BANDS) * step_min] if len(known) > 2 * _BANDS else known
    firsts = np.unique(known[np.searchsorted(known, edges).clip(max=len(known) - 1)])
    return np.where(np.isfinite(minutes), firsts[np.searchsorted(firsts, minutes, "right") - 1], np.nan)
