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

_METRES = {
    **dict.fromkeys(("m", "meter", "meters", "metre", "metres"), 1.0),
    **dict.fromkeys(("km", "kilometer", "kilometers", "kilometre", "kilometres"), 1000.0),
    **dict.fromkeys(("ft", "foot", "feet"), 0.3048),
    **dict.fromkeys(("mi", "mile", "miles"), 1609.344),
}
_KMH = {**dict.fromkeys(("kph", "kmh", "km/h", "kmph", "km/hr"), 1.0), "mph": 1.609344, "m/s": 3.6, "mps": 3.6}
_NAMES = {1.0: "metres", 1000.0: "kilometres", 0.3048: "feet", 1609.344: "miles"}


@dataclass(frozen=True)
class Units:
    """What config.csv states."""

    path: Path
    length_m: float
    speed_kmh: float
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
    unit_m = float(np.median(drawn_m[known] / length[known])) if known.any() else units.length_m
    stated = _NAMES[units.length_m]
    ratio = units.length_m / unit_m
    if not 2 / 3 < ratio < 1.5:
        found = min(_NAMES, key=lambda metres: abs(np.log(metres / unit_m)))
        fits = abs(drawn_m[known] / (length[known] * found) - 1) < 0.15
        # Miles and kilometres are too alike to tell apart from winding roads.
        if not 1 / 3 < ratio < 3 and fits.mean() >= 0.5:
            progress.warn(
                f"{units.path} says that lengths are in {stated}, but on the map they match {_NAMES[found]}, so they "
                f"are read as {_NAMES[found]}. Correct long_length in that file."
            )
            return length * found
        progress.warn(
            f"Read in {stated}, as {units.path} says, links are typically {ratio:.3g} times as long as they are "
            "on the map. They are used as given: check long_length and crs in that file."
        )
    return length * units.length_m


def _unit(sheet: Sheet, column: str, factors: dict[str, float]) -> float:
    name = sheet.text(column).iloc[0].lower()
    sheet.refuse([name not in factors], column, f"Give one of: {', '.join(factors)}.")
    return factors[name]
