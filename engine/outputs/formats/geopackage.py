"""Writes a plan file, with its styles."""

from __future__ import annotations

import os
import sqlite3
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path

import pandas as pd
import pyogrio

from ...core.plan_file import LAYERS
from .shapefiles import STYLES
from .shapes import shape_options

_VERSION = "1.2"  # of GeoPackage: the newest that QGIS 3.22 opens without a warning
_NO_GUARDS = {"OGR_SQLITE_SYNCHRONOUS": "OFF", "OGR_SQLITE_JOURNAL": "MEMORY"}


def write_geopackage(layers: Mapping[str, pd.DataFrame], path: Path) -> None:
    """Every layer and table, and the style of each map layer as its default."""
    with _unguarded():
        for name, layer in layers.items():
            pyogrio.write_dataframe(
                layer, path, name, "GPKG", **shape_options(name, layer), dataset_options={"VERSION": _VERSION}
            )
        pyogrio.write_dataframe(_style_table(layers), path, "layer_styles", "GPKG")
    with closing(sqlite3.connect(path)) as database:
        database.execute("pragma journal_mode = delete")
    with path.open("r+b") as file:
        os.fsync(file.fileno())


@contextmanager
def _unguarded() -> Iterator[None]:
    """A draft is discarded if anything fails, so it needs no journal, and no wait for the disk after each layer."""
    before = {name: pyogrio.get_gdal_config_option(name) for name in _NO_GUARDS}
    pyogrio.set_gdal_config_options(_NO_GUARDS)
    try:
        yield
    finally:
        pyogrio.set_gdal_config_options(before)


def copy_geopackage(source: Path, path: Path) -> None:
    """A plain copy of a file that is open in QGIS would miss the edits that are still in its journal."""
    with closing(sqlite3.connect(source)) as original, closing(sqlite3.connect(path)) as copy:
        original.backup(copy)
        copy.execute("pragma journal_mode = delete")


def journals_of(path: Path) -> list[Path]:
    """The files that SQLite may keep beside a GeoPackage. One left by an earlier file would corrupt a new one."""
    return [path.with_name(path.name + suffix) for suffix in ("-wal", "-shm", "-journal")]


def _style_table(names: Iterable[str]) -> pd.DataFrame:
    """The table in which QGIS looks for a layer's style."""
    styled = [name for name in names if (STYLES / f"{name}.qml").exists()]
    return pd.DataFrame(
        {
            "f_table_catalog": "",
            "f_table_schema": "",
            "f_table_name": styled,
            "f_geometry_column": "geom",
            "styleName": styled,
            "styleQML": [(STYLES / f"{name}.qml").read_text(encoding="utf-8") for name in styled],
            "styleSLD": "",
            "useAsDefault": True,
            "description": [LAYERS[name].title for name in styled],
            "owner": "",
            "ui": "",
            "update_time": pd.Timestamp.now("UTC").floor("s"),
        }
    )
