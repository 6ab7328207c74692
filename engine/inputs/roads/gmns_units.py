"""The units and coordinate system that a GMNS network states, checked against its map."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from pyproj import CRS
from pyproj.exceptions import CRSError

from ...core.arrays import FloatArray
from ...core.errors import InputError
from ...core.progress import Progress
from ...files.sheets import Sheet, read_sheet
from .units import KMH_PER_MPH, KMH_PER_MPS

_METRES = {
    **dict.fromkeys(("m", "meter", "meters", "metre", "metres"), 1.0),
    **dict.fromkeys(("km", "kilometer", "kilometers", "kilometre", "kilometres"), 1000.0),
    **dict.fromkeys(("ft", "foot", "feet"), 0.3048),
    **dict.fromkeys(("mi", "mile", "miles"), 1609.344),
}
_KMH = {
    **dict.fromkeys(("kph", "kmh", "km/h", "kmph", "km/hr"), 1.0),
    "mph": KMH_PER_MPH,
    **dict.fromkeys(("m/s", "mps"), KMH_PER_MPS),
}
_UNIT_NAMES = {1.0: "metres", 1000.0: "kilometres", 0.3048: "feet", 1609.344: "miles"}

# Stated lengths are checked against those on the map. Tighter limits catch more wrong units, but also take more winding
# roads that are drawn straight for a wrong unit. The values are a judgement.
_WARNING_FACTOR = 1.5  # lengths that are typically out by this factor, either way, get a warning
# Out by this factor, they may be read in another unit. It is above the 1.6 between miles and kilometres, which winding
# roads could explain.
_OVERRULING_FACTOR = 3
_FIT_TOLERANCE = 0.15  # a link fits a unit if its drawn length is within this share of its stated one
_MIN_FITTING_SHARE = 0.5  # of the links, for the other unit to be used


@dataclass(frozen=True)
class Units:
    """What config.csv states."""

    path: Path
    length_m: float  # metres in its unit of length
    speed_kmh: float  # km/h in its unit of speed
    crs: CRS | None


def read_units(path: Path) -> Units:
    """The units in config.csv."""
    if not path.is_file():
        raise InputError(
            f"{path} is missing, so the network's units are unknown. Add it, with the columns long_length "
            "(mile or km), speed (mph or kph) and crs (such as 4326)."
        )
    sheet = read_sheet(path, ["long_length", "speed"])
    text = sheet.text("crs").iloc[0]
    crs = None
    if text.lower() not in ("", "none"):
        try:
            crs = CRS(text.removesuffix(".0"))
        except CRSError:
            sheet.refuse([True], "crs", "Give an EPSG code, such as 4326.")
    return Units(path, _unit(sheet, "long_length", _METRES), _unit(sheet, "speed", _KMH), crs)


def checked_lengths(length: FloatArray, drawn_m: FloatArray, units: Units, progress: Progress) -> FloatArray:
    """The lengths in metres: in the stated unit, unless the map shows that they are in another."""
    known = (length > 0) & (drawn_m > 0)
    map_unit_m = float(np.median(drawn_m[known] / length[known])) if known.any() else units.length_m
    ratio = units.length_m / map_unit_m  # of a typical link's stated length to its drawn one
    if _within_factor(ratio, _WARNING_FACTOR):
        return length * units.length_m

    stated_name = _UNIT_NAMES[units.length_m]
    nearest_unit_m = min(_UNIT_NAMES, key=lambda metres: abs(np.log(metres / map_unit_m)))
    fits_nearest = abs(drawn_m[known] / (length[known] * nearest_unit_m) - 1) < _FIT_TOLERANCE
    if not _within_factor(ratio, _OVERRULING_FACTOR) and fits_nearest.mean() >= _MIN_FITTING_SHARE:
        nearest_name = _UNIT_NAMES[nearest_unit_m]
        progress.warn(
            f"{units.path} says that lengths are in {stated_name}, but on the map they match {nearest_name}, so they "
            f"are read as {nearest_name}. Correct long_length in that file."
        )
        return length * nearest_unit_m
    progress.warn(
        f"Read in {stated_name}, as {units.path} says, links are typically {ratio:.3g} times as long as they are "
        "on the map. They are used as given: check long_length and crs in that file."
    )
    return length * units.length_m


def _within_factor(ratio: float, factor: float) -> bool:
    return 1 / factor < ratio < factor


def _unit(sheet: Sheet, column: str, factors: dict[str, float]) -> float:
    name = sheet.text(column).iloc[0].lower()
    sheet.refuse([name not in factors], column, f"Give one of: {', '.join(factors)}.")
    return factors[name]
