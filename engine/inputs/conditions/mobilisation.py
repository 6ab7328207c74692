"""Mobilisation curves: the share of people who are ready to leave by each minute."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...core.errors import InputError
from ...core.progress import Progress
from ...core.words import duration
from ...files.sheets import Sheet, find_sheet
from ..hazard.time_units import MINUTES_IN, stated_unit
from .curve import MobilisationCurve

# The presets, by the minute at which half the people are ready. They are round figures for a planner who has no local
# curve, and a judgement.
HALF_READY_MIN = {"urgent": 15.0, "typical": 60.0, "hurricane": 360.0}
_PRESET_SPAN = 3  # a preset is cut off at this many times that minute, where 99.8% are ready
_PRESET_POINTS = 13  # a judgement: more follow the curve more closely, and give the methods more to do

# For a curve from a file. The limits are judgements: looser ones refuse fewer files, and let more mistakes through.
_LONGEST_UNSTATED_MIN = 1440.0  # a time with no unit is taken as minutes, unless that would be over a day
_LARGEST_FRACTION = 1.5  # a column with a larger share than this holds percentages
_END_TOLERANCE = 1e-3  # the last share must be this near to 1
_MAX_POINTS = 200
_LIKELY_HEADINGS = "time|share|percent|%|cumulative|ready|fraction|probability"  # picks two columns out of more
_LETTER_OR_PERCENT = r"[^\d\W]|%"


def mobilisation_curve(departure: str, progress: Progress) -> MobilisationCurve:
    """The curve of a preset, or of a CSV file with a time and a running share."""
    if departure == "now":
        progress.assume("Everyone is ready to leave at the order.")
        return MobilisationCurve()
    if departure in HALF_READY_MIN:
        # A Rayleigh curve, as is usual in evacuation studies. Its times are multiples of the median.
        times = np.linspace(0, _PRESET_SPAN, _PRESET_POINTS)
        share = 1 - 0.5 ** (times[:-1] ** 2)
        curve = MobilisationCurve(times * HALF_READY_MIN[departure], np.r_[share, 1])
    elif Path(departure).is_file():
        curve = _read(Path(departure), progress)
    else:
        raise InputError(
            f"When people are ready (--departure) is '{departure}'. Give now, {', '.join(HALF_READY_MIN)}, or a "
            "CSV file that exists."
        )
    half_min, last_min = curve.minute_of(np.array([0.5, 1]))
    progress.assume(
        f"Half the people are ready to leave {duration(half_min)} after the order, and all by {duration(last_min)}."
    )
    return curve


def _read(path: Path, progress: Progress) -> MobilisationCurve:
    """The curve of a file with a column of times, and one of running shares or percentages."""
    sheet = find_sheet(path, _missing_headings)
    time_column, share_column = _curve_columns(sheet, path)
    has_percent_sign = sheet.text(share_column).str.endswith("%").any()
    bare_shares = sheet.text(share_column).str.rstrip("% \xa0")
    sheet = replace(sheet, cells=sheet.cells.assign(**{share_column: bare_shares}))
    time = sheet.numbers(time_column, required=True)
    share = sheet.numbers(share_column, required=True)
    if has_percent_sign or share.max() > _LARGEST_FRACTION:
        share = share / 100

    sheet.refuse(np.diff(time, prepend=-1) <= 0, time_column, "Each time must be later than the one above it.")
    falls = np.diff(share, prepend=0) < 0
    sheet.refuse(falls, share_column, "The curve falls here. Give the running total of those ready.")
    if abs(share[-1] - 1) > _END_TOLERANCE:
        raise InputError(
            f"{path}: the curve ends at {share[-1]:.1%}, and must reach 1 (100%). If some people never leave, scale "
            "it to 1, and give the share who do leave as --participation."
        )
    if len(time) > _MAX_POINTS:
        raise InputError(f"{path} has {len(time)} rows. Thin the curve to {_MAX_POINTS} or fewer.")
    minutes_per_unit = _minutes_per_unit(time_column)
    if minutes_per_unit is None:
        if time[-1] > _LONGEST_UNSTATED_MIN:
            raise InputError(
                f"{path}: '{time_column}' runs to {time[-1]:g} and has no unit. Head it 'seconds' or 'minutes'."
            )
        progress.warn(f"The times in {path.name} have no unit, and are taken as minutes.")
        minutes_per_unit = 1

    # The curve ends at the first row in which everyone is ready, and starts at minute 0.
    row_count = int(np.argmax(share >= share[-1])) + 1
    time_min = time[:row_count] * minutes_per_unit
    share = share[:row_count] / share[-1]
    if time_min[0] > 0:
        return MobilisationCurve(np.r_[0, time_min], np.r_[0, share])
    return MobilisationCurve(time_min, share)


def _missing_headings(row: list[str]) -> list[str]:
    """What a row lacks to be the row of headings, which has two cells that are more than numbers."""
    named = [cell for cell in row if re.search(_LETTER_OR_PERCENT, cell)]
    return [] if len(named) >= 2 else ["pair of named columns"]


def _curve_columns(sheet: Sheet, path: Path) -> tuple[str, str]:
    """The headings of the time and of the share. The time comes first, unless only the second has a unit of time."""
    headings = [name for name in sheet.cells if name]
    if len(headings) > 2:
        headings = [name for name in headings if _minutes_per_unit(name) or re.search(_LIKELY_HEADINGS, name)]
    if len(headings) != 2:
        raise InputError(f"{path} must have two columns with headings: minutes, then the share ready by then.")
    first, second = headings
    if _minutes_per_unit(second) and not _minutes_per_unit(first):
        return second, first
    return first, second


def _minutes_per_unit(heading: str) -> float | None:
    unit = stated_unit(f"time {heading}")  # in this table, "h" or "min" alone can mean nothing else
    return None if unit is None else MINUTES_IN[unit]
