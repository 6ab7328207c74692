"""Reads what the panel shows from a plan file."""

from __future__ import annotations

import sqlite3
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...engine.core.errors import InputError
from ...engine.core.notes import Note
from ...engine.core.summary import Summary


@dataclass(frozen=True)
class Bottleneck:
    """The links of one name in the tightest cut."""

    name: str
    cap_vph: float
    guessed: bool
    feature_ids: list[int]


@dataclass(frozen=True)
class Result:
    """One run's figures."""

    title: str
    file: Path
    summary: Summary
    notes: list[Note]
    curves: dict[str, list[tuple[float, float]]]  # by case: the minute, and the vehicles safe by then
    bottlenecks: list[Bottleneck]
    end_min: float  # of the last queue or arrival of the hazard

    def notes_of(self, kind: str) -> list[Note]:
        """The lines of the answer, the warnings or the assumptions."""
        return [note for note in self.notes if note.kind == kind]


def read_result(file: Path, title: str) -> Result:
    """The file's figures, or an InputError that says why they cannot be read."""
    try:
        file.stat()  # or SQLite would create it
        with closing(sqlite3.connect(file)) as database:
            return _read(database, file, title)
    except (OSError, sqlite3.Error, IndexError) as error:
        raise InputError(f"{file} cannot be read as a Clearway result ({error}). Plan again.") from None


def _read(database: sqlite3.Connection, file: Path, title: str) -> Result:
    database.row_factory = sqlite3.Row
    tables = {name for (name,) in database.execute("select table_name from gpkg_contents")}

    def rows(table: str, query: str) -> list[Any]:
        return database.execute(query).fetchall() if table in tables else []

    notes = [Note.of_row(dict(row)) for row in rows("notes", "select * from notes")]
    curves: dict[str, list[tuple[float, float]]] = {}
    totals = 'select "case", minute, sum(arrived) from curves group by 1, 2 order by 1, 2'
    for case, minute, safe in rows("curves", totals):
        curves.setdefault(case, []).append((minute, safe))
    roads = (
        "select coalesce(name, ''), sum(cap_vph), max(guessed), group_concat(fid) from bottlenecks "
        "group by 1 order by 2 desc"
    )
    bottlenecks = [
        Bottleneck(name or "Unnamed roads", cap_vph, bool(guessed), [int(fid) for fid in ids.split(",")])
        for name, cap_vph, guessed, ids in rows("bottlenecks", roads)
    ]
    ends = [
        *rows("queues", "select max(end_min) from queues"),
        *rows("unmanaged", "select max(end_min) from unmanaged"),
        *rows("risk", "select max(lead_min) from risk"),
    ]
    summary = Summary.of_row(dict(rows("summary", "select * from summary")[0]))
    return Result(title, file, summary, notes, curves, bottlenecks, max((end or 0 for (end,) in ends), default=0))
