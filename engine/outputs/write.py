"""Writes a result in each format that is asked for. Nothing takes its real name until everything has been written."""

from __future__ import annotations

import shutil
import sqlite3
import warnings
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from pathlib import Path

import pandas as pd
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from ..core.catalogue import LAYERS
from ..core.errors import InputError
from ..core.options import OPTIONS, Kind, Options
from ..files.drafts import Drafts, drafting
from ..files.features import file_and_layer
from .formats.kml import write_kml
from .formats.shapefiles import STYLES, files_of, write_shapefiles
from .formats.shapes import shape_options
from .formats.spreadsheets import write_tables

_SUFFIXES = {"out": ".gpkg", "geopackage": ".gpkg", "report": ".html", "zip": ".zip", "kml": ".kml"}
# These list what Clearway wrote in a folder.
_SHAPEFILE_RECORD = "clearway-layers.txt"
_TABLE_RECORD = "clearway-tables.txt"


def destinations(options: Options) -> dict[str, Path]:
    """The files and folders to write, by option."""
    names = (name for name, option in OPTIONS.items() if option.kind in (Kind.OUT_FILE, Kind.OUT_FOLDER))
    return {name: path for name in names if (path := getattr(options, name))}


def check_destinations(options: Options) -> None:
    """Refuse, before any work, a place that cannot be written to."""
    places = destinations(options)
    if not places:
        raise InputError(
            "Nothing to write. Give at least one of --shapefiles, --zip, --geopackage, --kml, --csv, --sumo and --gmns."
        )
    for name, path in places.items():
        if (suffix := _SUFFIXES.get(name)) and (path.suffix.lower() != suffix or path.is_dir()):
            what = "The result" if name == "out" else f"{OPTIONS[name].label} ({OPTIONS[name].flag}):"
            raise InputError(f"{what} {path} must be a file whose name ends in {suffix}.")
        check_targets(*((path, None) if suffix else (None, path)))
    source = options.input and file_and_layer(options.input)[0].resolve()
    if options.geopackage and options.geopackage.resolve() == source:
        raise InputError(f"The copy would overwrite your input {options.geopackage}. Give it another name.")


def check_targets(file: Path | None, folder: Path | None) -> None:
    """Refuse a file or a folder whose place is taken by another file."""
    for place in filter(None, (file and file.parent, folder)):
        existing = next(path for path in (place.absolute(), *place.absolute().parents) if path.exists())
        if not existing.is_dir():
            raise InputError(f"{existing} is a file, not a folder. Choose another place for the result.")


def write(
    layers: Mapping[str, pd.DataFrame],
    options: Options,
    warn: Callable[[str], None],
    more: Callable[[Drafts], None] | None = None,
) -> None:
    """Write to every destination among the options, or to none. What `more` drafts takes its place with the rest."""
    try:
        with drafting() as drafts, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            if more:
                more(drafts)
            _draft(layers, options, drafts, warn)
    except (OSError, sqlite3.Error, DataSourceError, DataLayerError) as error:
        raise InputError(
            f"The result could not be written to {', '.join(map(str, destinations(options).values()))} ({error}). "
            "Close it in other programs, free some disk space, or choose another place."
        ) from None


def _draft(layers: Mapping[str, pd.DataFrame], options: Options, drafts: Drafts, warn: Callable[[str], None]) -> None:
    plan = options.out or file_and_layer(Path(str(options.input)))[0]
    if options.kml:
        write_kml(layers, drafts.file(options.kml), plan.stem)
    if options.report:
        from .report.page import report_page  # matplotlib takes a second to load

        drafts.file(options.report).write_text(report_page(layers, plan, options.units), encoding="utf-8")
    if options.shapefiles:
        write_shapefiles(layers, scratch := drafts.folder_in(options.shapefiles), warn)
        _replace_set(drafts, scratch, options.shapefiles / _SHAPEFILE_RECORD, files_of)
    if options.zip:
        write_shapefiles(layers, scratch := drafts.folder_in(options.zip.parent), warn)
        shutil.make_archive(str(drafts.file(options.zip).with_suffix("")), "zip", scratch)
    if options.csv:
        write_tables(layers, scratch := drafts.folder_in(options.csv))
        _replace_set(drafts, scratch, options.csv / _TABLE_RECORD, lambda name: [f"{name}.csv"])
    if options.out:
        _write_geopackage(layers, drafts.file(options.out))
    if options.geopackage:
        _copy_geopackage(plan, drafts.file(options.geopackage))
    for file in filter(None, (options.out, options.geopackage)):
        # A journal left by the file that stood here would corrupt the new one.
        drafts.remove(file.with_name(file.name + suffix) for suffix in ("-wal", "-shm", "-journal"))


def _write_geopackage(layers: Mapping[str, pd.DataFrame], path: Path) -> None:
    for name, layer in layers.items():
        pyogrio.write_dataframe(
            *(layer, path, name, "GPKG"),
            **shape_options(name, layer),
            dataset_options={"VERSION": "1.2"},  # the newest that QGIS 3.22 opens without a warning
        )
    styled = [name for name in layers if (STYLES / f"{name}.qml").exists()]
    styles = {
        "f_table_catalog": "",
        "f_table_schema": "",
        "f_table_name": styled,
        "f_geometry_column": "geom",
        "styleName": styled,
        "styleQML": [(STYLES / f"{name}.qml").read_text(encoding="utf-8") for name in styled],
        "styleSLD": "",
        "useAsDefault": True,
        "description": [LAYERS[name] for name in styled],
        "owner": "",
        "ui": "",
        "update_time": pd.Timestamp.now("UTC").floor("s"),
    }
    pyogrio.write_dataframe(pd.DataFrame(styles), path, "layer_styles", "GPKG")
    with closing(sqlite3.connect(path)) as database:
        database.execute("pragma journal_mode = delete")


def _copy_geopackage(source: Path, path: Path) -> None:
    """A plain copy of a file that is open in QGIS would miss the edits that are still in its journal."""
    with closing(sqlite3.connect(source)) as original, closing(sqlite3.connect(path)) as copy:
        original.backup(copy)
        copy.execute("pragma journal_mode = delete")


def _replace_set(drafts: Drafts, scratch: Path, record: Path, files: Callable[[str], Iterable[str]]) -> None:
    """Put a file set in the record's folder. A layer of an earlier plan that this plan lacks would mislead: it goes."""
    earlier = record.read_text(encoding="utf-8", errors="replace").split() if record.exists() else []
    names = sorted({path.stem for path in scratch.iterdir()})
    (scratch / record.name).write_text("\n".join(names) + "\n", encoding="utf-8")
    drafts.move_in(scratch, record.parent)
    drafts.remove(record.parent / file for name in (*earlier, *names) if name.isidentifier() for file in files(name))
