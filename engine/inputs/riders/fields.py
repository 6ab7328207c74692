"""Reads the fields of a planner's table, of which some may be left out."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import pandas as pd

from ...core.arrays import FloatArray, ObjectArray
from ...core.errors import InputError
from ...files.features import column, numbers
from ...files.sheets import heading

_MOST = 10_000_000  # a larger count is a fault in the table


def has_field(frame: pd.DataFrame, field: str) -> bool:
    """Whether there is such a field, in any letter case."""
    return field in map(heading, frame)


def texts(frame: pd.DataFrame, field: str, source: Path) -> ObjectArray:
    """Empty where a value or the whole field is missing."""
    if not has_field(frame, field):
        return np.full(len(frame), "", object)
    return np.asarray(column(frame, field, source).astype("string").fillna("").str.strip(), object)


def names(frame: pd.DataFrame, source: Path, noun: str) -> ObjectArray:
    """The field `name`. A row with none is called by its number."""
    given = texts(frame, "name", source)
    return np.array([name or f"{noun} {row + 1}" for row, name in zip(frame.index, given, strict=True)], object)


def whole_numbers(frame: pd.DataFrame, field: str, source: Path, *, least: int = 0) -> FloatArray:
    """NaN where a value or the whole field is missing."""
    if not has_field(frame, field):
        return np.full(len(frame), np.nan)
    values = numbers(frame, field, source, blank=np.nan, least=least, counts=True)
    unfit = np.flatnonzero((values % 1 > 0) | (values > _MOST))
    if len(unfit):
        row = unfit[0]
        raise InputError(
            f"{source}: '{field}' is {values[row]:g} in row {frame.index[row] + 1}. "
            f"Give a whole number of at most {_MOST:,}."
        )
    return values
