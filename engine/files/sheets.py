"""Reads CSV and Excel tables as people save them, and checks their columns."""

from __future__ import annotations

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from zipfile import BadZipFile

import numpy as np
import pandas as pd

from ..core.arrays import FloatArray
from ..core.errors import InputError
from ..core.progress import current
from .archives import check_size
from .numerals import decimal_mark, read_numbers

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls")
TWO_READINGS = "It could be thousands or a decimal. Write it with no thousands separator, or with one more decimal."
_FLAGS = {**dict.fromkeys(("1", "1.0", "1,0", "true", "yes", "y"), 1.0), "": np.nan}
_FLAGS |= dict.fromkeys(("0", "0.0", "0,0", "false", "no", "n"), 0.0)
_TITLE_LINES = 20
_Rows = Iterator[tuple[int, list[str]]]


@dataclass(frozen=True)
class Sheet:
    """Trimmed text cells under lower-case headings, indexed by line number."""

    path: Path
    cells: pd.DataFrame
    decimal: str  # the decimal mark; empty where the table does not show it

    def text(self, column: str) -> pd.Series[str]:
        """A column's cells, all empty if there is no such column."""
        return self.cells[column] if column in self.cells else pd.Series("", index=self.cells.index, dtype=object)

    def numbers(self, column: str, *, required: bool = False, signed: bool = False, counts: bool = False) -> FloatArray:
        """A column's numbers, NaN where a cell is empty."""
        values, ambiguous = read_numbers(text := self.text(column), self.decimal, counts=counts)
        self.refuse(np.isnan(values) & (required | (text != "").to_numpy()), column, "Give a number, with no unit.")
        self.refuse(ambiguous, column, TWO_READINGS)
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
        return replace(self, cells=self.cells.iloc[np.flatnonzero(keep)])


@lru_cache
def heading(text: str) -> str:
    """A column's name, as it is compared."""
    return re.sub(r"[\s\-]+", "_", unicodedata.normalize("NFKC", str(text)).strip().lower())


def read_sheet(path: Path, required: Sequence[str]) -> Sheet:
    """The table whose heading row has the `required` columns."""
    return find_sheet(path, lambda headings: [f"column {name}" for name in required if name not in headings])


def find_sheet(path: Path, lacks: Callable[[list[str]], list[str]], tab: str | None = None) -> Sheet:
    """The table under the first row whose headings lack nothing. A workbook's other tabs are tried in turn."""
    least = lacks([])
    for rows, usual in _tabs(path, tab) if path.suffix.lower().startswith(".xls") else _splittings(path):
        for number, row in rows:
            if not (missing := lacks(headings := [heading(cell) for cell in row])):
                cells = _cells(path, headings, rows)
                return Sheet(path, cells, decimal_mark(cells[name] for name in cells) or usual)
            least = min(least, missing, key=len)
            if number > _TITLE_LINES:
                break
    raise InputError(f"{path} has no {', '.join(least)}. Add it to the row of headings.")


def _splittings(path: Path) -> Iterator[tuple[_Rows, str]]:
    """The rows by each separator, with the decimal mark that it implies."""
    text = _decode(path)
    csv.field_size_limit(max(csv.field_size_limit(), len(text)))
    for delimiter in ",;\t|":
        reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
        yield ((reader.line_num, row) for row in reader), "." if delimiter == "," else ""


def _tabs(path: Path, wanted: str | None) -> Iterator[tuple[_Rows, str]]:
    import openpyxl

    check_size(path)
    try:
        book = openpyxl.load_workbook(io.BytesIO(path.read_bytes()), data_only=True)
    except (OSError, BadZipFile, KeyError, ValueError, SyntaxError) as error:
        raise InputError(f"{path} cannot be read as a workbook. In Excel, save it as .xlsx or as CSV.") from error
    if wanted and wanted not in book.sheetnames:
        raise InputError(f"{path} has no sheet '{wanted}'. Its sheets are: {', '.join(book.sheetnames)}.")
    for tab in [book[wanted]] if wanted else book.worksheets:
        if len(book.worksheets) > 1 and not wanted:
            current().assume(f"In {path.name}, the first sheet with the right columns is used.")
        yield enumerate(([_cell_text(value) for value in row] for row in tab.iter_rows(values_only=True)), 1), ""


def _cell_text(value: object) -> str:
    if isinstance(value, float) and not value.is_integer():
        return np.format_float_positional(value, min_digits=4)  # so that it cannot be taken for thousands
    return "" if value is None else str(int(value) if isinstance(value, float) else value)


def _cells(path: Path, headings: list[str], lines: _Rows) -> pd.DataFrame:
    if twice := [name for name in headings if name and headings.count(name) > 1]:
        raise InputError(f"{path} has two columns named {twice[0]}. Remove one.")
    width = len(headings)
    filled = {}
    for number, row in lines:
        cells = [cell.strip(" \t\r\n\xa0\u200b\ufeff\x1a") for cell in row]
        cells = [re.sub(r'^="(.*)"$', r"\1", cell) if cell.startswith("=") else cell for cell in cells]
        if any(cells[width:]):
            raise InputError(f"{path}, line {number}, has more values than headings. Look for a stray comma.")
        # Tables that were pasted together repeat their headings.
        if any(cells) and (heading(cells[0]) != headings[0] or list(map(heading, cells)) != headings):
            filled[number] = (cells + [""] * width)[:width]
    if not filled:
        raise InputError(f"{path} has headings but no rows. Fill it in.")
    table = pd.DataFrame(list(filled.values()), index=list(filled), columns=headings, dtype=object)
    return table.loc[:, table.columns != ""]


def _decode(path: Path) -> str:
    check_size(path)
    data = path.read_bytes()
    # The first letters of a table are nearly always ASCII, so their zero bytes give away a wide encoding.
    marks = {b"\xff\xfe\0\0": "utf-32", b"\0\0\xfe\xff": "utf-32", b"\xff\xfe": "utf-16", b"\xfe\xff": "utf-16"}
    wide = "utf-16-le" if data[1:4:2] == b"\0\0" else "utf-16-be" if data[:3:2] == b"\0\0" else "utf-8-sig"
    try:
        text = data.decode(next((name for mark, name in marks.items() if data.startswith(mark)), wide))
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
        word = re.search(r"[\w ]{0,20}[^\0-\x7f][\w ]{0,20}", text)
        current().warn(
            f"{path.name} is not UTF-8, and is read as Western European. If '{word[0].strip() if word else ''}' looks "
            "wrong, so will other names: save it as 'CSV UTF-8'. Numbers are not affected."
        )
    if "\0" in text:
        raise InputError(f"{path} is not a table of text. In your spreadsheet, save it as 'CSV UTF-8'.")
    return text
