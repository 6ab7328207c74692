"""Reads CSV tables as spreadsheets save them, and checks their columns."""

from __future__ import annotations

import codecs
import csv
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from .arrays import FloatArray
from .errors import InputError

_FLAGS = {"1": 1.0, "1.0": 1.0, "true": 1.0, "yes": 1.0, "0": 0.0, "0.0": 0.0, "false": 0.0, "no": 0.0, "": np.nan}


@dataclass(frozen=True)
class Sheet:
    """Trimmed text cells under lower-case headings, indexed by line number."""

    path: Path
    cells: pd.DataFrame
    decimal_comma: bool

    def text(self, column: str) -> pd.Series[str]:
        """A column's cells, all empty if there is no such column."""
        return self.cells[column] if column in self.cells else pd.Series("", index=self.cells.index, dtype=object)

    def numbers(self, column: str, *, required: bool = False, signed: bool = False) -> FloatArray:
        """A column's numbers, NaN where a cell is empty."""
        text = self.text(column)
        plain = text.str.replace(",", ".") if self.decimal_comma else text
        values: FloatArray = pd.to_numeric(plain, errors="coerce").to_numpy(dtype=float)
        wrong = ~np.isfinite(values) & (required | (text != "").to_numpy())
        self.refuse(wrong, column, "Give a plain number, with no unit or thousands separator.")
        if self.decimal_comma:  # 1.800 is 1800 in some countries; other decimals in the column settle it
            grouped = text.str.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}")
            for mark in ".,":
                if grouped[marked := text.str.contains(mark, regex=False)].all():
                    self.refuse(marked, column, "Write it with no thousands separator, or with one more decimal.")
        if not signed:
            self.refuse(values < 0, column, "Give a number of 0 or more.")
        return values

    def flags(self, column: str) -> FloatArray:
        """A yes-or-no column as 1 and 0, NaN where a cell is empty."""
        text = self.text(column).str.lower()
        self.refuse(~text.isin(_FLAGS).to_numpy(), column, "Give 1 or 0.")
        return np.asarray(text.map(_FLAGS), dtype=float)

    def refuse(self, wrong: np.typing.ArrayLike, column: str, remedy: str) -> None:
        """Raise an InputError about the first wrong row, if there is one."""
        if len(rows := np.flatnonzero(wrong)):
            value = self.text(column).iloc[rows[0]]
            shown = f"'{value[:60]}'" if value else "empty"
            raise InputError(f"{self.path}, line {self.cells.index[rows[0]]}: {column} is {shown}. {remedy}")

    def rows(self, keep: np.typing.ArrayLike) -> Sheet:
        """The same sheet with only some rows."""
        return Sheet(self.path, self.cells.iloc[np.flatnonzero(keep)], self.decimal_comma)


def read_sheet(path: Path, required: Sequence[str], *, least_columns: int = 1) -> Sheet:
    """The table whose heading row has the `required` columns."""
    text = _decode(path)
    csv.field_size_limit(max(csv.field_size_limit(), len(text)))
    best: list[str] = list(required)
    for delimiter in ",;\t":
        reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
        for row in reader:
            headings = [re.sub(r"\s+", "_", cell.strip().lower()) for cell in row]
            missing = [name for name in required if name not in headings]
            if not missing and sum(bool(re.search(r"[^\d\W]|%", name)) for name in headings) >= least_columns:
                lines = {n: [cell.strip() for cell in row] for n, row in enumerate(reader, reader.line_num + 1)}
                return Sheet(path, _cells(path, headings, lines), decimal_comma=delimiter == ";")
            best = min(best, missing, key=len)
            if reader.line_num > 10:
                break
    lacks = f"no column {', '.join(best)}" if best else f"fewer than {least_columns} named columns"
    raise InputError(f"{path} has {lacks}. Add it to the row of headings.")


def _cells(path: Path, headings: list[str], lines: dict[int, list[str]]) -> pd.DataFrame:
    if twice := [name for name in headings if name and headings.count(name) > 1]:
        raise InputError(f"{path} has two columns named {twice[0]}. Remove one.")
    width = len(headings)
    filled = {number: row for number, row in lines.items() if any(row)}
    for number, row in filled.items():
        if any(row[width:]):
            raise InputError(f"{path}, line {number}, has more values than headings. Look for a stray comma.")
    if not filled:
        raise InputError(f"{path} has headings but no rows. Fill it in.")
    rows = [(row + [""] * width)[:width] for row in filled.values()]
    return pd.DataFrame(rows, index=list(filled), columns=headings, dtype=object)


def _decode(path: Path) -> str:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}). Check its name and folder.") from error
    try:
        text = data.decode("utf-16" if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig")
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        raise InputError(f"{path} is not UTF-8 text. In your spreadsheet, save it as 'CSV UTF-8'.")
    return text
