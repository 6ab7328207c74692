"""Writes a study's tables, its matrix of clearance times, and a page that compares the scenarios."""

from __future__ import annotations

from collections import defaultdict
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, FileSystemLoader

from ...core.notes import Note
from ...core.resources import RESOURCES
from ...core.words import duration
from ...files.drafts import drafting
from ...outputs.formats.spreadsheets import write_table
from .table import COLUMNS, Case
from .work import Record

_TEMPLATES = RESOURCES / "report"
_OPTIONAL = ("samples", "ranges", "influence", "closures")
TABLES = ("results", "matrix", *_OPTIONAL)


def write_study(
    folder: Path, cases: list[Case], records: list[Record], tables: dict[str, pd.DataFrame], answer: list[Note]
) -> None:
    """All the files, or none. A table of an earlier batch that this one lacks would mislead, so it goes."""
    tables = tables | {"matrix": matrix(cases, tables["results"])}
    record = folder / ".runs" / "tables.txt"
    earlier = record.read_text(encoding="utf-8").split() if record.exists() else []
    with drafting() as drafts:
        for name, table in tables.items():
            write_table(table, drafts.file(folder / f"{name}.csv"))
        drafts.remove(folder / f"{name}.csv" for name in _OPTIONAL if name in earlier)
        drafts.file(record).write_text(" ".join(tables), encoding="utf-8")
        drafts.file(folder / "report.html").write_text(_page(cases, records, tables, answer), encoding="utf-8")


def _page(cases: list[Case], records: list[Record], tables: dict[str, pd.DataFrame], answer: list[Note]) -> str:
    warnings = defaultdict(list)
    for case, found in zip(cases, records, strict=True):
        for text in filter(None, (case.note, *found.get("warnings", ()))):
            warnings[text].append(case.name)
    pages = Environment(loader=FileSystemLoader(_TEMPLATES), autoescape=True)
    pages.filters |= {"time": _time, "count": lambda value: "-" if pd.isna(value) else f"{value:,.0f}"}
    longest_min = tables["results"][["clear_min", "unman_min"]].astype(float).max().max()
    rows = {name: table.to_dict("records") for name, table in tables.items()}
    return pages.get_template("study.html").render(**rows, answer=answer, warnings=warnings, longest_min=longest_min)


def matrix(cases: list[Case], results: pd.DataFrame) -> pd.DataFrame:
    """Clearance times, with a column for each value of the last option that varies, and a row for each of the rest."""
    good = [row for row, case in enumerate(cases) if not case.error]
    values = pd.DataFrame([cases[row].values for row in good], good)
    values = pd.DataFrame(
        {name: values[name].map(lambda value, name=name: _label(name, value)) for name in values}, good
    )
    varied = [name for name in values if values[name].nunique() > 1]
    if len(varied) < 2 or values.duplicated(varied).any():
        return results[["name", "clear_min"]].round(1)
    *down, across = varied
    cells = values.assign(minutes=results.clear_min.astype(float).round(1), column=f"{across} = " + values[across])
    return cells.groupby([*down, "column"], sort=False).minutes.first().unstack(sort=False).reset_index()


def _label(name: str, value: Any) -> str:
    """An option's value as a heading. A file is known by its name."""
    if pd.isna(value):
        value = COLUMNS[name].default
    if value is None:
        return "none"
    return f"{value:g}" if isinstance(value, float) else Path(str(value)).name


def _time(minutes: Any) -> str:
    if isinstance(minutes, str):
        return minutes
    if pd.isna(minutes):
        return "-"
    sign = "-" if round(minutes, 1) < 0 else ""
    return sign + duration(abs(minutes))
