"""Writes a result in each format that is asked for. Nothing takes its real name until everything has been written."""

from __future__ import annotations

import shutil
import sqlite3
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path

import pandas as pd
from pyogrio.errors import DataLayerError, DataSourceError

from ..core.errors import InputError
from ..core.notes import Note
from ..core.summary import FIGURES
from ..files.drafts import Drafts, drafting
from ..inputs.roads.layer import to_layer
from .findings import Result
from .formats.alerts import write_alerts
from .formats.geopackage import copy_geopackage, journals_of, write_geopackage
from .formats.kml import write_kml
from .formats.shapefiles import files_of, write_shapefiles
from .formats.spreadsheets import write_tables

# These list what Clearway wrote in a folder.
_SHAPEFILE_RECORD = "clearway-layers.txt"
_TABLE_RECORD = "clearway-tables.txt"
_ALERT_RECORD = "clearway-alerts.txt"


@dataclass(frozen=True)
class Destinations:
    """The files and folders to write. Each field is the option of that name."""

    out: Path | None
    shapefiles: Path | None
    report: Path | None
    zip: Path | None
    geopackage: Path | None
    kml: Path | None
    csv: Path | None
    sumo: Path | None
    gmns: Path | None
    alerts: Path | None

    def given(self) -> dict[str, Path]:
        """Those that are asked for, by option."""
        return {name: path for name, path in asdict(self).items() if path}


def stored_form(result: Result, notes: Sequence[Note]) -> dict[str, pd.DataFrame]:
    """A result's layers as a plan file holds them. `notes` are the run's warnings and assumptions."""
    summary = pd.DataFrame([result.summary.row()]).astype(dict.fromkeys(FIGURES, float))
    return result.layers | {
        "links": to_layer(result.layers["links"]),
        "summary": summary.astype({"corridors": "Int64"}),
        "notes": pd.DataFrame([note.row() for note in (*result.answer, *notes)]),
    }


@contextmanager
def all_or_nothing(destinations: Destinations) -> Iterator[Drafts]:
    """Drafts that take their places together when the block ends. A failure to write becomes an InputError."""
    try:
        with drafting() as drafts, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield drafts
    except (OSError, sqlite3.Error, DataSourceError, DataLayerError) as error:
        places = ", ".join(map(str, destinations.given().values()))
        raise InputError(
            f"The result could not be written to {places} ({error}). "
            "Close it in other programs, free some disk space, or choose another place."
        ) from None


def draft_layers(
    layers: Mapping[str, pd.DataFrame],
    plan_file: Path,
    destinations: Destinations,
    units: str | None,
    drafts: Drafts,
    warn: Callable[[str], None],
) -> None:
    """Draft every format that is made from the layers alone.

    Args:
        layers: In their stored form.
        plan_file: Where they are stored, or are to be. Hand-outs take its name.
        destinations: The formats that are asked for.
        units: Of distance in the report: 'miles', or else kilometres.
        drafts: Takes what is written.
        warn: Hears of anything that a format cannot hold.
    """
    if destinations.kml:
        write_kml(layers, drafts.file(destinations.kml), plan_file.stem)
    if destinations.report:
        from .report.page import report_page  # matplotlib takes a second to load

        drafts.file(destinations.report).write_text(report_page(layers, plan_file, units), encoding="utf-8")
    if destinations.shapefiles:
        scratch = drafts.folder_in(destinations.shapefiles)
        write_shapefiles(layers, scratch, warn)
        _replace_set(drafts, scratch, destinations.shapefiles / _SHAPEFILE_RECORD, files_of)
    if destinations.zip:
        scratch = drafts.folder_in(destinations.zip.parent)
        write_shapefiles(layers, scratch, warn)
        shutil.make_archive(str(drafts.file(destinations.zip).with_suffix("")), "zip", scratch)
    if destinations.csv:
        scratch = drafts.folder_in(destinations.csv)
        write_tables(layers, scratch)
        _replace_set(drafts, scratch, destinations.csv / _TABLE_RECORD, lambda name: [f"{name}.csv"])
    if destinations.alerts:
        scratch = drafts.folder_in(destinations.alerts)
        write_alerts(layers, scratch)
        _replace_set(drafts, scratch, destinations.alerts / _ALERT_RECORD, lambda name: [f"{name}.xml"])
    if destinations.out:
        write_geopackage(layers, drafts.file(destinations.out))
        drafts.remove(journals_of(destinations.out))
    if destinations.geopackage:
        copy_geopackage(plan_file, drafts.file(destinations.geopackage))
        drafts.remove(journals_of(destinations.geopackage))


def _replace_set(drafts: Drafts, scratch: Path, record: Path, files: Callable[[str], Iterable[str]]) -> None:
    """Put a file set in the record's folder. A layer of an earlier plan that this plan lacks would mislead: it goes."""
    earlier = record.read_text(encoding="utf-8", errors="replace").split() if record.exists() else []
    names = sorted({path.stem for path in scratch.iterdir()})
    (scratch / record.name).write_text("\n".join(names) + "\n", encoding="utf-8")
    drafts.move_in(scratch, record.parent)
    drafts.remove(record.parent / file for name in (*earlier, *names) if name.isidentifier() for file in files(name))
