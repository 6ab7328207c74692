"""Departure curves: the share of people who are ready to leave by each minute."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...core.errors import InputError
from ...core.progress import Progress
from ...core.words import duration
from ...files.sheets import find_sheet
from ..hazard.leads import MINUTES_IN, stated_unit
from .curve import MobilisationCurve

HALF_READY_MIN = {"urgent": 15.0, "typical": 60.0, "hurricane": 360.0}
_LONGEST_UNSTATED = 1440.0  # a time with no unit is taken as minutes, unless that would be over a day
_KNOWN = "time|share|percent|%|cumulative|ready|fraction|probability"  # among more than two headings
_MAX_POINTS = 200


def mobilisation_curve(departure: str, progress: Progress) -> MobilisationCurve:
    """The curve of a preset, or of a CSV file with a time and a running share."""
    if departure == "now":
        progress.assume("Everyone is ready to leave at the order.")
        return MobilisationCurve()
    if departure in HALF_READY_MIN:
        # A Rayleigh curve, as is usual in evacuation studies, cut off where 99.8% are ready.
        times = np.linspace(0, 3, 13)
        curve = MobilisationCurve(times * HALF_READY_MIN[departure], np.r_[1 - 0.5 ** (times[:-1] ** 2), 1])
    elif Path(departure).is_file():
        curve = _read(Path(departure), progress)
    else:
        raise InputError(
            f"When people are ready (--departure) is '{departure}'. Give now, {', '.join(HALF_READY_MIN)}, or a "
            "CSV file that exists."
        )
    half, last = curve.minute_of(np.array([0.5, 1]))
    progress.assume(
        f"Half the people are ready to leave {duration(half)} after the order, and all by {duration(last)}."
    )
    return curve


def _read(path: Path, progress: Progress) -> MobilisationCurve:
    sheet = find_sheet(
        path,
        lambda names: (
            [] if sum(bool(re.search(r"[^\d\W]|%", name)) for name in names) > 1 else ["pair of named columns"]
        ),
    )
    headings = [name for name in sheet.cells if name]
    if len(headings) > 2:
        headings = [name for name in headings if _minutes_per_unit(name) or re.search(_KNOWN, name)]
    if len(headings) != 2:
        raise InputError(f"{path} must have two columns with headings: minutes, then the share ready by then.")
    when, ready = headings[::-1] if _minutes_per_unit(headings[1]) and not _minutes_per_unit(headings[0]) else headings
    percent = sheet.text(ready).str.endswith("%").any()
    sheet = replace(sheet, cells=sheet.cells.assign(**{ready: sheet.text(ready).str.rstrip("% \xa0")}))
    time = sheet.numbers(when, required=True)
    share = sheet.numbers(ready, required=True)
    share = share / (100 if percent or share.max() > 1.5 else 1)
    sheet.refuse(np.diff(time, prepend=-1) <= 0, when, "Each time must be later than the one above it.")
    sheet.refuse(np.diff(share, prepend=0) < 0, ready, "The curve falls here. Give the running total of those ready.")
    if abs(share[-1] - 1) > 1e-3:
        raise InputError(
            f"{path}: the curve ends at {share[-1]:.1%}, and must reach 1 (100%). If some people never leave, scale "
            "it to 1 and give their share as --participation."
        )
    if len(time) > _MAX_POINTS:
        raise InputError(f"{path} has {len(time)} rows. Thin the curve to {_MAX_POINTS} or fewer.")
    if not (per_unit := _minutes_per_unit(when)):
        if time[-1] > _LONGEST_UNSTATED:
            raise InputError(f"{path}: '{when}' runs to {time[-1]:g} and has no unit. Head it 'seconds' or 'minutes'.")
        progress.warn(f"The times in {path.name} have no unit, and are taken as minutes.")
    count = int(np.argmax(share >= share[-1])) + 1
    time_min = time[:count] * (per_unit or 1)
    share = share[:count] / share[-1]
    return (
        MobilisationCurve(np.r_[0, time_min], np.r_[0, share])
        if time_min[0] > 0
        else MobilisationCurve(time_min, share)
    )


def _minutes_per_unit(heading: str) -> float | None:
    return MINUTES_IN.get(stated_unit(heading) or "")
