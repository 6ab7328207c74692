"""Reads numbers as people write them, and never guesses whether 1,001 is a thousand or one."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core.arrays import BoolArray, FloatArray

_GROUPS = r"[1-9][0-9]{{0,2}}(?:{0}[0-9]{{3}})+|[1-9][0-9]?(?:{0}[0-9]{{2}})+{0}[0-9]{{3}}"  # as in the West, or India
_SPACES = _GROUPS.format("[ '\u2019]")
_PLAIN = re.compile(r"[-+]?[0-9]+(?:\.(?![0-9]{3}$)[0-9]*)?")  # with no mark that might group thousands
_EVIDENCE_ROWS = 2000


class Reading(NamedTuple):
    """A column's numbers, NaN where there is none; and the cells that could be read in two ways."""

    values: FloatArray
    ambiguous: BoolArray


def read_numbers(cells: pd.Series, decimal: str = "", *, counts: bool = False) -> Reading:
    """The column's own cells settle which mark is the decimal one; failing that, `decimal`, if it is known.

    `counts` are expected to be whole, so among them a mark before three digits groups thousands, or is in doubt.
    """
    point = _read(cells, ".")
    comma = _read(cells, ",")
    by_point, by_comma = (np.isfinite(one) & np.isnan(other) for one, other in ((point, comma), (comma, point)))
    differ = np.isfinite(point) & np.isfinite(comma) & (point != comma)
    if by_point.any() != by_comma.any():
        decimal = "." if by_point.any() else ","
    elif by_point.any():
        return Reading(np.fmin(point, comma), differ)
    elif counts and differ.any():
        grouped = np.fmax(np.abs(point), np.abs(comma)) * np.sign(point)
        as_known = {".": point, ",": comma}.get(decimal, point)
        return Reading(grouped, differ & (as_known != grouped))
    return Reading(comma if decimal == "," else point, differ & (not decimal))


def decimal_mark(columns: Iterable[pd.Series]) -> str:
    """The mark that a table's columns of numbers show to be the decimal one; empty if they do not agree."""
    found = set()
    for cells in columns:
        cells = cells[cells != ""].iloc[:_EVIDENCE_ROWS]
        if cells.str.contains("[.,]").any():
            fits = [mark for mark in ".," if np.isfinite(_read(cells, mark)).all()]
            found |= set(fits) if len(fits) == 1 else set()
    return found.pop() if len(found) == 1 else ""


def _read(cells: pd.Series, decimal: str) -> FloatArray:
    texts = cells.tolist()
    if all(map(_PLAIN.fullmatch, texts)):  # as programs write them, and far quicker to read
        return np.array(texts if decimal == "." else ["nan" if "." in text else text for text in texts], np.float64)
    group = "," if decimal == "." else r"\."
    text = cells.astype(object).str.normalize("NFKC").str.strip().str.replace("\u2212", "-")
    whole = f"(?:[0-9]+|{_GROUPS.format(group)}|{_SPACES})"
    mark = f"[{decimal}]"
    powers = f"[0-9]+(?:{mark}[0-9]*)?[eE][-+]?[0-9]{{1,2}}"
    fits = text.str.fullmatch(rf"[-+]?(?:{whole}(?:{mark}[0-9]*)?|{mark}[0-9]+|{powers})").to_numpy(bool)
    values = np.full(len(cells), np.nan)
    plain = text[fits].str.replace(f"[ '\u2019{group}]", "", regex=True).str.replace(",", ".")
    values[fits] = np.array(plain.tolist(), np.float64)
    return values
