"""Writes the GeoPackage and shapefiles. Nothing takes its real name until everything has been written."""

from __future__ import annotations

import shutil
import sqlite3
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from ..catalogue import LAYERS
from ..errors import InputError

_STYLES = Path(__file__).resolve().parents[2] / "resources" / "styles"
_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg", ".qml", ".qix")
_RECORD = "clearway-layers.txt"  # the shapefiles in a folder that Clearway wrote
_MULTIPART = {
    "risk": "MultiPolygon",
    "contours": "MultiLineString",
    "catchments": "MultiLineString",
    "waves": "MultiPolygon",
    "stages": "MultiPolygon",
}
_LISTS = ("setup", "posts")  # that crews and officers take with them
_POINTS = ("origins", "exits", "metering", "off_net", "setup", "posts")


def check_targets(geopackage: Path | None, shapefiles: Path | None) -> None:
    """Refuse, before any work, a place that cannot be written to."""
    if geopackage and (geopackage.suffix.lower() != ".gpkg" or geopackage.is_dir()):
        raise InputError(f"The result {geopackage} must be a file whose name ends in .gpkg.")
    for folder in filter(None, (geopackage and geopackage.parent, shapefiles)):
        existing = next(path for path in (folder.absolute(), *folder.absolute().parents) if path.exists())
        if not existing.is_dir():
            raise InputError(f"{existing} is a file, not a folder. Choose another place for the result.")


def write(layers: Mapping[str, pd.DataFrame], geopackage: Path | None, shapefiles: Path | None) -> None:
    """Write every layer to the GeoPackage, and each map layer as a shapefile."""
    try:
        with ExitStack() as stack, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            if shapefiles:
                parts = stack.enter_context(_draft_in(shapefiles))
                for name in LAYERS.keys() & layers.keys():
                    _write_shapefile(layers[name], name, parts)
            if geopackage:
                draft = stack.enter_context(_draft_in(geopackage.parent)) / "plan.gpkg"
                _write_geopackage(layers, draft)
                draft.replace(geopackage)
                # A journal left by the file that stood here would corrupt the new one.
                for suffix in ("-wal", "-shm", "-journal"):
                    geopackage.with_name(geopackage.name + suffix).unlink(missing_ok=True)
            if shapefiles:
                _replace_shapefiles(parts, shapefiles)
    except (OSError, sqlite3.Error, DataSourceError, DataLayerError) as error:
        raise InputError(
            f"The result could not be written to {geopackage or shapefiles} ({error}). Close it in other programs, "
            "free some disk space, or choose another place."
        ) from None


@contextmanager
def _draft_in(folder: Path) -> Iterator[Path]:
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".clearway-", dir=folder) as draft:
        yield Path(draft)


def _shape(name: str) -> str | None:
    return _MULTIPART.get(name, "Point" if name in _POINTS else "LineString") if name in LAYERS else None


def _write_geopackage(layers: Mapping[str, pd.DataFrame], path: Path) -> None:
    for name, layer in layers.items():
        pyogrio.write_dataframe(
            *(layer, path, name, "GPKG"),
            geometry_type=_shape(name),
            promote_to_multi=name in _MULTIPART,
            dataset_options={"VERSION": "1.2"},  # the newest that QGIS 3.22 opens without a warning
        )
    styled = [name for name in layers if (_STYLES / f"{name}.qml").exists()]
    styles = {
        "f_table_catalog": "",
        "f_table_schema": "",
        "f_table_name": styled,
        "f_geometry_column": "geom",
        "styleName": styled,
        "styleQML": [(_STYLES / f"{name}.qml").read_text(encoding="utf-8") for name in styled],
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


def _write_shapefile(layer: pd.DataFrame, name: str, folder: Path) -> None:
    path = folder / f"{name}.shp"
    pyogrio.write_dataframe(
        layer, path, encoding="UTF-8", geometry_type=_shape(name), promote_to_multi=name in _MULTIPART
    )
    if name in _LISTS:
        _write_list(layer, path.with_suffix(".csv"))
    if (style := _STYLES / f"{name}.qml").exists():
        shutil.copyfile(style, path.with_suffix(".qml"))


def _write_list(layer: gpd.GeoDataFrame, path: Path) -> None:
    """A table to print, with positions for a satnav. No text in it can be taken for a formula."""
    table = pd.DataFrame(layer.drop(columns="geometry"))
    if layer.crs:
        places = layer.geometry.to_crs(4326)
        table = table.assign(latitude=places.y.round(6), longitude=places.x.round(6))
    table.replace(r"^([=+\-@\t\r])", r"'\1", regex=True).to_csv(path, index=False, encoding="utf-8-sig")


def _replace_shapefiles(draft: Path, folder: Path) -> None:
    """Move the new files in. A layer of an earlier plan that this plan lacks would mislead, so it goes."""
    record = folder / _RECORD
    earlier = record.read_text(encoding="utf-8", errors="replace").split() if record.exists() else []
    record.write_text("\n".join(sorted(path.stem for path in draft.glob("*.shp"))) + "\n", encoding="utf-8")
    for name in LAYERS:
        ours = (draft / f"{name}.shp").exists() or (name in earlier)
        for suffix in (*_SHAPEFILE_PARTS, *[".csv"] * (name in _LISTS)) * ours:
            if (part := draft / (name + suffix)).exists():
                part.replace(folder / part.name)
            else:
                (folder / part.name).unlink(missing_ok=True)
