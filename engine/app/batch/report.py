"""Writes a study's tables, its matrix of times, and a page that compares the scenarios."""

from __future__ import annotations

from collections import defaultdict
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, FileSystemLoader

from ...core.notes import Note
from ...core.resources import RESOURCES
from ...core.summary import Summary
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
    results = tables["results"]
    estimates = _estimates(cases, results)
    plan_times = matrix(cases, results, "clear_min")
    page = _page(cases, records, tables | {"estimates": estimates, "plan_times": plan_times}, answer)
    tables = tables | {"matrix": _side_by_side(plan_times, estimates)}
    record = folder / ".runs" / "tables.txt"
    earlier = record.read_text(encoding="utf-8").split() if record.exists() else []
    with drafting() as drafts:
        for name, table in tables.items():
            write_table(table, drafts.file(folder / f"{name}.csv"))
        drafts.remove(folder / f"{name}.csv" for name in _OPTIONAL if name in earlier)
        drafts.file(record).write_text(" ".join(tables), encoding="utf-8")
        drafts.file(folder / "report.html").write_text(page, encoding="utf-8")


def _page(cases: list[Case], records: list[Record], tables: dict[str, pd.DataFrame], answer: list[Note]) -> str:
    warnings = defaultdict(list)
    for case, found in zip(cases, records, strict=True):
        why_sooner = Summary.of_row(found.get("summary", {})).why_sooner
        for text in filter(None, (case.note, why_sooner, *found.get("warnings", ()))):
            warnings[text].append(case.name)
    pages = Environment(loader=FileSystemLoader(_TEMPLATES), autoescape=True)
    pages.filters |= {"time": _time, "count": lambda value: "-" if pd.isna(value) else f"{value:,.0f}"}
    longest_min = tables["results"][["clear_min", "unman_min"]].astype(float).max().max()
    rows = {name: table.to_dict("records") for name, table in tables.items()}
    summaries = [Summary.of_row(record["summary"]) for record in records if "summary" in record]
    provisos = [summary.bounds.proviso for summary in summaries if summary.bounds]
    return pages.get_template("study.html").render(
        **rows,
        answer=answer,
        warnings=warnings,
        longest_min=longest_min,
        proviso=max(provisos, key=len, default="").replace("this plan", "its plan"),
    )


def _estimates(cases: list[Case], results: pd.DataFrame) -> pd.DataFrame:
    """The matrix of evacuation time estimates. One that does not clear says so, since a gap would pass unseen."""
    minutes = results.unman_min.astype(float)
    is_stuck = minutes.isna() & (results.unman_held.astype(float) > 0)
    return matrix(cases, results.assign(unman_min=minutes.astype(object).mask(is_stuck, "does not clear")), "unman_min")


def _side_by_side(plan_times: pd.DataFrame, estimates: pd.DataFrame) -> pd.DataFrame:
    """Both matrices as one. Spreadsheets rely on the place of the plans' times, so the estimates follow them."""
    if "unman_min" in estimates:
        return plan_times.join(estimates.unman_min)
    return plan_times.join(estimates.filter(like=" = ").add_prefix("estimate: "))


def matrix(cases: list[Case], results: pd.DataFrame, figure: str) -> pd.DataFrame:
    """One figure, with a column for each value of the last option that varies, and a row for each of the rest."""
    figures = results[figure].map(lambda value: round(value, 1) if isinstance(value, float) else value)
    good = [row for row, case in enumerate(cases) if not case.error]
    values = pd.DataFrame([cases[row].values for row in good], good)
    values = pd.DataFrame(
        {name: values[name].map(lambda value, name=name: _label(name, value)) for name in values}, good
    )
    varied = [name for name in values if values[name].nunique() > 1]
    if len(varied) < 2 or values.duplicated(varied).any():
        return results[["name"]].join(figures)
    *down, across = varied
    cells = values.assign(minutes=figures, column=f"{across} = " + values[across])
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
