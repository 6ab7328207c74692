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
_FLAGS = {
    **dict.fromkeys(("1", "1.0", "1,0", "true", "yes", "y"), 1.0),
    **dict.fromkeys(("0", "0.0", "0,0", "false", "no", "n"), 0.0),
    "": np.nan,
}
# How many lines of titles and notes may stand above the headings. More lines allow a longer preamble, and take longer
# to refuse a wrong file. The value is a judgement.
_MAX_TITLE_LINES = 20
_MAX_SHOWN_CHARACTERS = 60  # of a cell that a message quotes
# White space, the no-break and zero-width spaces, a stray byte-order mark, and the end-of-file mark of DOS.
_PADDING = " \t\r\n\xa0\u200b\ufeff\x1a"
# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = {
    b"\xff\xfe\0\0": "utf-32",
    b"\0\0\xfe\xff": "utf-32",
    b"\xff\xfe": "utf-16",
    b"\xfe\xff": "utf-16",
}
_Rows = Iterator[tuple[int, list[str]]]  # each row's line number and cells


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
        """A column's numbers, NaN where a cell is empty.

        Args:
            column: The column's heading.
            required: Whether to refuse an empty cell.
            signed: Whether to allow numbers below 0.
            counts: Whether the numbers are expected to be whole, which bears on how 1,001 is read.
        """
        text = self.text(column)
        values, ambiguous = read_numbers(text, self.decimal, counts=counts)
        needs_number = required | (text != "").to_numpy()
        self.refuse(np.isnan(values) & needs_number, column, "Give a number, with no unit.")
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
        rows = np.flatnonzero(wrong)
        if len(rows):
            value = self.text(column).iloc[rows[0]]
            shown = f"'{value[:_MAX_SHOWN_CHARACTERS]}'" if value else "empty"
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
    """The table under the first row that has all the headings needed.

    Args:
        path: A workbook, or a text file with any of the usual separators.
        lacks: Given a row's headings, says what is missing from them, in words for a message; empty if nothing is.
        tab: The workbook's tab to read. With none, its tabs are tried in turn.
    """
    is_workbook = path.suffix.lower().startswith(".xls")
    candidates = _workbook_tabs(path, tab) if is_workbook else _rows_by_separator(path)
    fewest_missing = lacks([])
    for rows, implied_decimal in candidates:
        for line_number, row in rows:
            headings = [heading(cell) for cell in row]
            missing = lacks(headings)
            if not missing:
                cells = _cells(path, headings, rows)  # `rows` goes on from the line below the headings
                shown_decimal = decimal_mark(cells[name] for name in cells)
                return Sheet(path, cells, shown_decimal or implied_decimal)
            fewest_missing = min(fewest_missing, missing, key=len)
            if line_number > _MAX_TITLE_LINES:
                break
    raise InputError(f"{path} has no {', '.join(fewest_missing)}. Add it to the row of headings.")


def _rows_by_separator(path: Path) -> Iterator[tuple[_Rows, str]]:
    """A text file's rows as each separator in turn splits them, with the decimal mark that it implies, if any."""
    text = _decode(path)
    csv.field_size_limit(max(csv.field_size_limit(), len(text)))
    for delimiter in ",;\t|":
        reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
        rows = ((reader.line_num, row) for row in reader)
        implied_decimal = "." if delimiter == "," else ""
        yield rows, implied_decimal


def _workbook_tabs(path: Path, wanted: str | None) -> Iterator[tuple[_Rows, str]]:
    """The rows of the wanted tab, or of each tab in turn. A workbook implies no decimal mark."""
    import openpyxl

    check_size(path)
    try:
        book = openpyxl.load_workbook(io.BytesIO(path.read_bytes()), data_only=True)
    except (OSError, BadZipFile, KeyError, ValueError, SyntaxError) as error:
        raise InputError(f"{path} cannot be read as a workbook. In Excel, save it as .xlsx or as CSV.") from error
    if wanted and wanted not in book.sheetnames:
        raise InputError(f"{path} has no sheet '{wanted}'. Its sheets are: {', '.join(book.sheetnames)}.")
    tabs = [book[wanted]] if wanted else book.worksheets
    for tab in tabs:
        if len(book.worksheets) > 1 and not wanted:
            current().assume(f"In {path.name}, the first sheet with the right columns is used.")
        rows = ([_cell_text(value) for value in row] for row in tab.iter_rows(values_only=True))
        yield enumerate(rows, 1), ""


def _cell_text(value: object) -> str:
    if value is None:
        return ""
    if not isinstance(value, float):
        return str(value)
    if value.is_integer():
        return str(int(value))
    return np.format_float_positional(value, min_digits=4)  # four decimals cannot be taken for a group of thousands


def _cells(path: Path, headings: list[str], lines: _Rows) -> pd.DataFrame:
    """The rows that have content, trimmed and indexed by line number. Columns with no heading are left out."""
    repeated = [name for name in headings if name and headings.count(name) > 1]
    if repeated:
        raise InputError(f"{path} has two columns named {repeated[0]}. Remove one.")
    width = len(headings)
    filled = {}
    for number, row in lines:
        cells = [cell.strip(_PADDING) for cell in row]
        # Some programs write ="007" so that Excel keeps the leading zeros.
        cells = [re.sub(r'^="(.*)"$', r"\1", cell) if cell.startswith("=") else cell for cell in cells]
        if any(cells[width:]):
            raise InputError(f"{path}, line {number}, has more values than headings. Look for a stray comma.")
        if not any(cells):
            continue
        # Tables that were pasted together repeat their headings. Testing the first cell alone settles most rows.
        repeats_headings = heading(cells[0]) == headings[0] and list(map(heading, cells)) == headings
        if not repeats_headings:
            filled[number] = (cells + [""] * width)[:width]
    if not filled:
        raise InputError(f"{path} has headings but no rows. Fill it in.")
    table = pd.DataFrame(list(filled.values()), index=list(filled), columns=headings, dtype=object)
    return table.loc[:, table.columns != ""]


def _encoding(data: bytes) -> str:
    """The encoding that a file's first bytes show; UTF-8 if they show none."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    # The first two letters of a table are nearly always ASCII, which in UTF-16 leaves every other byte zero.
    if data[1:4:2] == b"\0\0":
        return "utf-16-le"
    if data[0:3:2] == b"\0\0":
        return "utf-16-be"
    return "utf-8-sig"


def _decode(path: Path) -> str:
    check_size(path)
    data = path.read_bytes()
    try:
        text = data.decode(_encoding(data))
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
        around_non_ascii = re.search(r"[\w ]{0,20}[^\0-\x7f][\w ]{0,20}", text)
        sample = around_non_ascii[0].strip() if around_non_ascii else ""
        current().warn(
            f"{path.name} is not UTF-8, and is read as Western European. If '{sample}' looks "
            "wrong, so will other names: save it as 'CSV UTF-8'. Numbers are not affected."
        )
    if "\0" in text:
        raise InputError(f"{path} is not a table of text. In your spreadsheet, save it as 'CSV UTF-8'.")
    return text
