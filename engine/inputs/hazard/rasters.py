"""A hazard from rasters: one of arrival times or of depth, or a series of depth grids."""

from __future__ import annotations

from pathlib import Path

import geopandas as gpd
import numpy as np

from ...core.accounts import Account
from ...core.arrays import FloatArray
from ...core.errors import InputError
from ...core.progress import Progress
from ...files.features import Source
from ...files.grids import Grid, GridFile, areas, grid_files, read_grid
from .arrival import BANDS, band_width_min
from .leads import plausible_minutes
from .settings import GridSettings
from .time_units import MINUTES_IN, names_a_time, stated_unit, time_in_name, words_of

_FIRST_BAND_PARTS = 4  # a grid's first band is split into this many, since the earliest times matter most
_NO_TIME = -1.0  # marks a cell that is in the hazard, but has no arrival time

# A grid with no value this large may be metres of water, so the planner is asked; and with none as large as the second
# figure, feet, unless its name speaks of time. Judgements: higher limits ask more often about a fast hazard.
_LARGEST_LIKELY_DEPTH_M = 30.0
_LARGEST_LIKELY_DEPTH_FT = 100.0
_NOT_TIME_WORDS = {"depth", "depths", "wse", "elevation", "height", "velocity", "speed", "intensity", "hmax"}
# What programs write for "no data", often without saying so in the file. Anything beyond the last is such a mark too.
_NO_DATA_MARKS = (999.0, 9999.0, 99_999.0, 999_999.0, 32_767.0, 32_768.0, 65_535.0)
_HUGE = 1e9
# The hazard starts in a few cells. Where over this share of a grid holds 0, that may mean "never". A judgement.
_MAX_ZERO_SHARE = 0.1


def from_grids(source: Path, settings: GridSettings, progress: Progress) -> gpd.GeoDataFrame:
    """The areas that the hazard reaches, each with its `lead_min`."""
    files = grid_files(source)
    if len(files) > 1:
        grid = _from_depth_series(files, source, settings, progress)
    else:
        grid = _from_one_grid(_read(files[0], source, progress), files[0].path, settings, progress)
    reached = areas(grid)
    path = Source.of(source).path
    if not len(reached):
        raise InputError(f"The hazard reaches no cell of {path}. Check the grid and its no-data value.")
    unreached = {"that the hazard does not reach": int(np.isnan(grid.values).sum())}
    progress.account(Account("hazard", path.name, "cells", grid.values.size, unreached))
    lead_min = reached.value.where(reached.value >= 0)  # _NO_TIME becomes NaN
    return gpd.GeoDataFrame({"lead_min": lead_min}, geometry=reached.geometry)


def _read(file: GridFile, source: Path, progress: Progress, like: Grid | None = None) -> Grid:
    """The grid, with NaN for a mark of no data that stands well apart from its other values."""
    grid = read_grid(file, Source.of(source).crs or (like.crs if like else None))
    size = np.abs(grid.values)
    is_mark = np.isin(size, _NO_DATA_MARKS) | (size > _HUGE)
    is_mark &= size > 2 * np.nanmax(size[~is_mark], initial=0.0)
    if not is_mark.any():
        return grid
    progress.warn(
        f"Cells of {Source.of(source).path.name} that hold {grid.values[is_mark][0]:g} are taken as no data: the "
        "hazard never reaches them."
    )
    return grid._replace(values=np.where(is_mark, np.nan, grid.values))


def _from_one_grid(grid: Grid, path: Path, settings: GridSettings, progress: Progress) -> Grid:
    """Each cell's lead time in minutes, or `_NO_TIME` if it is wet in a grid of depth. It is NaN outside the hazard."""
    values = grid.values
    known = values[np.isfinite(values)]
    if settings.grid == "depth":
        if settings.lead_unit != "auto":
            raise InputError(f"{path} is one grid of depth, and so has no times. Leave out --lead-unit.")
        progress.assume(f"The hazard is where {path.name} is {settings.wet_m:g} or more deep.")
        return grid._replace(values=np.where(values >= settings.wet_m, _NO_TIME, np.nan))
    if settings.grid == "auto" and len(known):
        _ask_if_doubtful(known, path)
    if (known == 0).sum() > _MAX_ZERO_SHARE * len(known):
        progress.warn(f"The hazard is taken to be there already wherever {path.name} holds 0, which is not no-data.")

    unit = stated_unit(path.stem) if settings.lead_unit == "auto" else settings.lead_unit
    lead_min = plausible_minutes(np.where(values >= 0, values, np.nan), unit, str(path), progress)
    message = f"{path.name} is taken to be the {unit or 'minutes'} from the order until the hazard arrives."
    if unit:
        progress.assume(message)
    else:
        progress.warn(f"{message} For another unit, give --lead-unit.")
    return grid._replace(values=_banded(lead_min))


def _ask_if_doubtful(known: FloatArray, path: Path) -> None:
    """Stop where a grid may not hold arrival times, or where its 0 may mean that the hazard never comes."""
    speaks_of_time = names_a_time(path.stem)
    largest_depth = _LARGEST_LIKELY_DEPTH_M if speaks_of_time else _LARGEST_LIKELY_DEPTH_FT
    is_named_otherwise = _NOT_TIME_WORDS & set(words_of(path.stem)) and not speaks_of_time
    if known.min() < 0 or known.max() < largest_depth or is_named_otherwise:
        raise InputError(
            f"{path} holds {known.min():g} to {known.max():g}. Say whether that is depth or arrival time "
            "(--grid), or give the folder of depth grids over time."
        )
    zero_share = (known == 0).mean()
    if zero_share > _MAX_ZERO_SHARE:
        raise InputError(
            f"{zero_share:.0%} of {path} holds 0. If the hazard never reaches those cells, make 0 the no-data value "
            "(in QGIS: Raster > Conversion > Translate). If it is there already, give --grid arrival."
        )


def _from_depth_series(files: list[GridFile], source: Path, settings: GridSettings, progress: Progress) -> Grid:
    """The minute at which each cell is first wet."""
    folder = Source.of(source).path
    if settings.grid == "arrival":
        raise InputError(f"{folder} holds {len(files)} rasters. Give one of arrival times; merge any tiles in QGIS.")
    times_min = np.array([_minute_of(file.path, settings.lead_unit) for file in files])
    if len(set(times_min)) < len(files):
        raise InputError(f"The name of each grid in {folder} must end with its own time, as in depth_30min.tif.")
    plausible_minutes(times_min, "minutes", f"The time in the names of {folder}", progress)
    first = _read(files[0], source, progress)
    wet_min = np.full(first.values.shape, np.nan)
    for file, minute in zip(files, times_min, strict=True):
        grid = _read(file, source, progress, like=first)
        if grid.values.shape != wet_min.shape or not grid.transform.almost_equals(first.transform):
            raise InputError(
                f"{file.path} does not have the same cells as {files[0].path.name}. Align the rasters in QGIS."
            )
        wet_min = np.fmin(wet_min, np.where(grid.values >= settings.wet_m, minute, np.nan))
    progress.warn(
        f"Each place has the time of the first grid that is {settings.wet_m:g} or more deep there. The water may come "
        f"up to {np.diff(np.sort(times_min)).max():g} min sooner, and before the first grid too."
    )
    return first._replace(values=wet_min)


def _minute_of(path: Path, given_unit: str) -> float:
    """The time of one grid of a series, which is the last number in its name."""
    found = time_in_name(path.stem)
    if found is None:
        raise InputError(f"The name of each grid in {path.parent} must end with its own time, as in depth_30min.tif.")
    time, unit = found
    if unit is None and given_unit == "auto":
        raise InputError(
            f"The grids in {path.parent} are named by a time, such as {time:g}. Give its unit "
            "(--lead-unit seconds, minutes or hours)."
        )
    if unit and given_unit not in ("auto", unit):
        raise InputError(f"The name of {path} gives a time in {unit}, not {given_unit}. Leave out --lead-unit.")
    return time * MINUTES_IN[unit or given_unit]


def _banded(minutes: FloatArray) -> FloatArray:
    """Each time replaced by the earliest time in its band. A grid with few distinct times keeps them all."""
    times = np.unique(minutes[np.isfinite(minutes)])
    if not len(times):
        return minutes
    edges = times
    if len(times) > 2 * BANDS:
        width_min = band_width_min(times[-1])
        early_edges = np.arange(_FIRST_BAND_PARTS) * width_min / _FIRST_BAND_PARTS
        edges = np.r_[early_edges, np.arange(1, BANDS) * width_min]
    earliest = np.unique(times[np.searchsorted(times, edges).clip(max=len(times) - 1)])
    band = np.searchsorted(earliest, minutes, "right") - 1
    return np.where(np.isfinite(minutes), earliest[band], np.nan)
