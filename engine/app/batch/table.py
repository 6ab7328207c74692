"""Reads the table of scenarios."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from ...core.catalogue import COMMANDS
from ...core.errors import InputError
from ...core.option import Kind, Option
from ...core.options import Options
from ...core.resources import RESOURCES
from ...files.numerals import read_numbers
from ...files.sheets import TWO_READINGS, Sheet, read_sheet

STUDIES = RESOURCES / "studies"
# The options that a table may set: those of `plan`, but for its outputs.
COLUMNS = {
    option.name: option for option in COMMANDS["plan"].options if option.kind not in (Kind.OUT_FILE, Kind.OUT_FOLDER)
}
# A case's name becomes that of its plan file, so it must be allowed on every system.
_FILE_NAME = re.compile(
    r"(?!(?:con|prn|aux|nul|com\d|lpt\d)$)"  # not a name that Windows keeps for a device
    r"[^\\/:*?\"<>|.\x00-\x1f]"  # a first character that is allowed, and is not a dot
    r"[^\\/:*?\"<>|\x00-\x1f]{0,99}",  # and up to 99 more
    re.IGNORECASE,
)
_YES = ("1", "1.0", "yes", "y", "true", "x")
_NO = ("0", "0.0", "no", "n", "false")


@dataclass(frozen=True)
class Case:
    """One run. Its values are plain, so that they can be stored and sent."""

    name: str
    values: dict[str, Any] = field(default_factory=dict)
    ranges: dict[str, tuple[float, float]] = field(default_factory=dict)  # low and high; `values` has the middles
    error: str = ""  # why it cannot run
    note: str = ""
    downloads: dict[str, bytes] = field(default_factory=dict, repr=False)  # the saved copies that the run will need


def read_cases(path: Path, common: Mapping[str, Any]) -> list[Case]:
    """A case for each row. An empty cell takes the `common` value. A bad row has an error, and does not stop others."""
    sheet = read_sheet(path, ["name"])
    # A heading may be written as on the command line, whose leading dashes are read as underscores.
    sheet = Sheet(path, sheet.cells.rename(columns=lambda name: name.lstrip("_")), sheet.decimal)
    unknown = [name for name in sheet.cells if name not in (*COLUMNS, "name", "note", "notes")]
    if unknown:
        raise InputError(f"{path}: the column '{unknown[0]}' is no option of a plan. Correct it, or head it 'note'.")
    cases = []
    names_taken = set()
    for line, row in sheet.cells.iterrows():
        name = row["name"] or f"line {line}"
        try:
            if not _FILE_NAME.fullmatch(row["name"]) or name.casefold() in names_taken:
                raise InputError("It needs a name of its own that can be a file's: no slash, colon or first dot.")
            names_taken.add(name.casefold())
            cases.append(_case(row, sheet, common))
        except InputError as error:
            cases.append(Case(name, error=f"{path.name}, line {line}: {error}"))
    return cases


def _case(row: pd.Series, sheet: Sheet, common: Mapping[str, Any]) -> Case:
    """The case of one row, or an InputError. A number may be a range, as in "1.5..2.5"."""
    values = dict(common)
    ranges = {}
    for column in sheet.cells:
        cell = row[column]
        if column not in COLUMNS or not cell:
            continue
        option = COLUMNS[column]
        if option.kind is Kind.NUMBER and ".." in cell:
            ends = [option.checked(_value(option, end, sheet)) for end in cell.split("..", 1)]
            low, high = sorted(ends)
            values[column] = (low + high) / 2
            ranges[column] = (low, high)
        else:
            values[column] = _value(option, cell, sheet)
    Options.checked(values)
    note = row.get("note", "") or row.get("notes", "")
    return Case(row["name"], values, ranges, note=note)


def _value(option: Option, cell: str, sheet: Sheet) -> Any:
    """A cell's text as a plain value of its option."""
    if option.kind in (Kind.NUMBER, Kind.INTEGER):
        return _number(option, cell, sheet)
    if option.kind is Kind.FLAG:
        if cell.lower() not in _YES + _NO:
            raise InputError(f"{option.name} is '{cell}'. Give yes or no.")
        return cell.lower() in _YES
    if option.name == "departure":
        return _departure(cell, sheet)
    if option.kind in (Kind.LAYER, Kind.FILE):
        return _located(cell, sheet) or cell
    return cell.lower() if option.kind is Kind.CHOICE else cell


def _number(option: Option, cell: str, sheet: Sheet) -> float | str:
    """A cell's number. Text that is no number is passed on, for the option's own check to refuse."""
    is_count = option.kind is Kind.INTEGER or option.name == "people"
    (number,), (is_ambiguous,) = read_numbers(pd.Series([cell]), sheet.decimal, counts=is_count)
    if is_ambiguous:
        raise InputError(f"{option.name} is '{cell}'. {TWO_READINGS}")
    return cell if pd.isna(number) else float(number)


def _departure(cell: str, sheet: Sheet) -> str:
    """The file of a mobilisation curve, or a curve's name. Only a file has a suffix."""
    located = _located(cell, sheet, needs_suffix=True)
    if located:
        return located
    return cell if "." in cell else cell.lower()


def _located(cell: str, sheet: Sheet, *, needs_suffix: bool = False) -> str | None:
    """A cell with its path made absolute; None if there is no such file or folder.

    A path is relative to the table, or else to the working folder. It may have Windows' backslashes.
    """
    written, bar, details = cell.partition("|")
    for spelling in (written, written.replace("\\", "/")):
        for folder in (sheet.path.parent, Path()):
            path = folder / spelling
            if path.exists() and (path.suffix or not needs_suffix):
                return f"{path.absolute()}{bar}{details}"
    return None
