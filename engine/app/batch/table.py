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
COLUMNS = {item.name: item for item in COMMANDS["plan"].options if item.kind not in (Kind.OUT_FILE, Kind.OUT_FOLDER)}
_FILE_NAME = r"(?!(?:con|prn|aux|nul|com\d|lpt\d)$)[^\\/:*?\"<>|.\x00-\x1f][^\\/:*?\"<>|\x00-\x1f]{0,99}"
_YES = ("1", "1.0", "yes", "y", "true", "x")
_NO = ("0", "0.0", "no", "n", "false")


@dataclass(frozen=True)
class Case:
    """One run. Its values are plain, so that they can be stored and sent."""

    name: str
    values: dict[str, Any] = field(default_factory=dict)
    ranges: dict[str, tuple[float, float]] = field(default_factory=dict)  # of which `values` has the middles
    error: str = ""  # why it cannot run
    note: str = ""


def read_cases(path: Path, common: Mapping[str, Any]) -> list[Case]:
    """A case for each row. An empty cell takes the `common` value. A bad row has an error, and does not stop others."""
    sheet = read_sheet(path, ["name"])
    sheet = Sheet(path, sheet.cells.rename(columns=lambda name: name.lstrip("_")), sheet.decimal)
    if unknown := [name for name in sheet.cells if name not in (*COLUMNS, "name", "note", "notes")]:
        raise InputError(f"{path}: the column '{unknown[0]}' is no option of a plan. Correct it, or head it 'note'.")
    cases = []
    seen = set()
    for line, row in sheet.cells.iterrows():
        name = row["name"] or f"line {line}"
        values = dict(common)
        ranges = {}
        try:
            if not re.fullmatch(_FILE_NAME, row["name"], re.IGNORECASE) or name.casefold() in seen:
                raise InputError("It needs a name of its own that can be a file's: no slash, colon or first dot.")
            seen.add(name.casefold())
            for column in (column for column in sheet.cells if column in COLUMNS and row[column]):
                option = COLUMNS[column]
                cell = row[column]
                if option.kind is Kind.NUMBER and ".." in cell:
                    low, high = sorted(option.checked(_value(option, end, sheet)) for end in cell.split("..", 1))
                    values[column] = (low + high) / 2
                    ranges[column] = (low, high)
                else:
                    values[column] = _value(option, cell, sheet)
            Options.checked(values)
            cases.append(Case(name, values, ranges, note=row.get("note", "") or row.get("notes", "")))
        except InputError as error:
            cases.append(Case(name, error=f"{path.name}, line {line}: {error}"))
    return cases


def _value(option: Option, cell: str, sheet: Sheet) -> Any:
    if option.kind in (Kind.NUMBER, Kind.INTEGER):
        counts = option.kind is Kind.INTEGER or option.name == "people"
        (number,), (ambiguous,) = read_numbers(pd.Series([cell]), sheet.decimal, counts=counts)
        if ambiguous:
            raise InputError(f"{option.name} is '{cell}'. {TWO_READINGS}")
        return cell if pd.isna(number) else float(number)
    if option.kind is Kind.FLAG:
        if cell.lower() not in _YES + _NO:
            raise InputError(f"{option.name} is '{cell}'. Give yes or no.")
        return cell.lower() in _YES
    if option.kind in (Kind.LAYER, Kind.FILE) or option.name == "departure":
        name, bar, details = cell.partition("|")
        # A path is relative to the table, or else to the working folder.
        places = (folder / text for text in (name, name.replace("\\", "/")) for folder in (sheet.path.parent, Path()))
        if found := next(
            (place for place in places if place.exists() and (place.suffix or option.name != "departure")), None
        ):
            return f"{found.absolute()}{bar}{details}"
        return cell.lower() if option.name == "departure" and "." not in cell else cell
    return cell.lower() if option.kind is Kind.CHOICE else cell
