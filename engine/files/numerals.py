"""Reads numbers as people write them, and never guesses whether 1,001 is a thousand or one."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core.arrays import BoolArray, FloatArray

# Patterns for a whole number in groups of digits, where {0} stands for the mark between the groups.
_WESTERN_GROUPS = r"[1-9][0-9]{{0,2}}(?:{0}[0-9]{{3}})+"  # 12,345,678
_INDIAN_GROUPS = r"[1-9][0-9]?(?:{0}[0-9]{{2}})+{0}[0-9]{{3}}"  # 1,23,45,678
_GROUPS = f"{_WESTERN_GROUPS}|{_INDIAN_GROUPS}"
_SPACED_GROUPS = _GROUPS.format("[ '\u2019]")  # 12 345 678 or 12'345'678
_PLAIN = re.compile(r"[-+]?[0-9]+(?:\.(?![0-9]{3}$)[0-9]*)?")  # with no mark that might group thousands
# How many cells of each column are searched for the table's decimal mark. More are likelier to show it, and take
# longer. The value is a judgement.
_EVIDENCE_ROWS = 2000


class Reading(NamedTuple):
    """A column's numbers, NaN where there is none; and the cells that could be read in two ways."""

    values: FloatArray
    ambiguous: BoolArray


def read_numbers(cells: pd.Series, decimal: str = "", *, counts: bool = False) -> Reading:
    """A column of text as numbers. Its own cells settle which mark is the decimal one, where they can.

    Args:
        cells: The text.
        decimal: The decimal mark to use where the cells do not settle it; empty if it is not known.
        counts: Whether the numbers are expected to be whole. A mark before three digits then groups thousands, and the
            cell is ambiguous if that goes against `decimal` (or against a point, if `decimal` is not known).
    """
    with_point = _read(cells, ".")
    with_comma = _read(cells, ",")
    some_need_point = (np.isfinite(with_point) & np.isnan(with_comma)).any()
    some_need_comma = (np.isfinite(with_comma) & np.isnan(with_point)).any()
    two_readings = np.isfinite(with_point) & np.isfinite(with_comma) & (with_point != with_comma)
    if some_need_point and some_need_comma:
        # The column mixes both styles, so each cell is read in the way that fits it: fmin passes over NaN.
        return Reading(np.fmin(with_point, with_comma), two_readings)
    if some_need_point:
        decimal = "."
    elif some_need_comma:
        decimal = ","
    elif counts and two_readings.any():
        as_thousands = np.fmax(np.abs(with_point), np.abs(with_comma)) * np.sign(with_point)
        as_stated = with_comma if decimal == "," else with_point
        return Reading(as_thousands, two_readings & (as_stated != as_thousands))
    values = with_comma if decimal == "," else with_point
    ambiguous = np.zeros_like(two_readings) if decimal else two_readings
    return Reading(values, ambiguous)


def decimal_mark(columns: Iterable[pd.Series]) -> str:
    """The mark that a table's columns of numbers show to be the decimal one; empty if they do not agree."""
    found = set()
    for cells in columns:
        cells = cells[cells != ""].iloc[:_EVIDENCE_ROWS]
        if cells.str.contains("[.,]").any():
            fits = [mark for mark in ".," if np.isfinite(_read(cells, mark)).all()]
            if len(fits) == 1:
                found.add(fits[0])
    return found.pop() if len(found) == 1 else ""


def _read(cells: pd.Series, decimal: str) -> FloatArray:
    """The cells as numbers with the given decimal mark; NaN where a cell is no such number."""
    texts = cells.tolist()
    if all(map(_PLAIN.fullmatch, texts)):  # as programs write them, and far quicker to read
        if decimal != ".":
            texts = ["nan" if "." in text else text for text in texts]
        return np.array(texts, np.float64)
    text = cells.astype(object).str.normalize("NFKC").str.strip().str.replace("\u2212", "-")  # a typeset minus sign
    group_mark = "," if decimal == "." else r"\."
    mark = f"[{decimal}]"
    whole_part = f"(?:[0-9]+|{_GROUPS.format(group_mark)}|{_SPACED_GROUPS})"
    ordinary = f"{whole_part}(?:{mark}[0-9]*)?"
    fraction_only = f"{mark}[0-9]+"
    scientific = f"[0-9]+(?:{mark}[0-9]*)?[eE][-+]?[0-9]{{1,2}}"
    is_number = text.str.fullmatch(f"[-+]?(?:{ordinary}|{fraction_only}|{scientific})").to_numpy(bool)
    ungrouped = text[is_number].str.replace(f"[ '\u2019{group_mark}]", "", regex=True)
    values = np.full(len(cells), np.nan)
    values[is_number] = np.array(ungrouped.str.replace(",", ".").tolist(), np.float64)
    return values
