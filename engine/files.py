"""Reads the planner's layers, and says plainly what is wrong with them."""

from __future__ import annotations

import warnings
from collections.abc import Collection
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError
from pyproj import CRS

from .arrays import FloatArray
from .errors import InputError

_DIMENSIONS = {"point": 0, "line": 1, "polygon": 2}
_LATITUDES, _LONGITUDES = ("latitude", "lat"), ("longitude", "lon", "lng", "long")


def file_and_layer(source: Path) -> tuple[Path, str | None]:
    """Split `FILE|layername=NAME`."""
    path, _, layer = str(source).partition("|layername=")
    return Path(path), layer or None


def layer_names(path: Path) -> list[str]:
    """The layers and tables in a file."""
    if not path.exists():
        raise InputError(f"{path} does not exist. Check the name and the folder.")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return [str(name) for name, _ in pyogrio.list_layers(path)]
    except DataSourceError:
        raise InputError(f"{path} is not a map file that can be read. Save it as a GeoPackage in QGIS.") from None


def read_table(path: Path, layer: str) -> pd.DataFrame:
    """One layer as it is stored."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return pyogrio.read_dataframe(path, layer=layer, force_2d=True, on_invalid="fix")
    except (DataSourceError, DataLayerError, UnicodeDecodeError) as error:
        raise InputError(f"{path} could not be read ({error}). Save it again as a GeoPackage in QGIS.") from None


def read_features(source: Path, shapes: Collection[str], *, prefer: str = "") -> gpd.GeoDataFrame:
    """Valid features of the given shapes, with a CRS. Of several layers, the one named `prefer` is taken."""
    path, layer = file_and_layer(source)
    names = [name for name in layer_names(path) if name != "layer_styles"]
    layer = layer or (prefer if prefer in names else names[0] if len(names) == 1 else None)
    if layer is None or layer not in names:
        raise InputError(f"{path} has the layers {', '.join(names) or '(none)'}. Name one: {path.name}|layername=NAME")
    frame = read_table(path, layer)
    if not len(frame):
        raise InputError(f"{path} has no features. Draw or load some, and save the layer.")
    if not isinstance(frame, gpd.GeoDataFrame):
        frame = _located(frame, path)
    if frame.crs is None:
        raise InputError(f"{path} has no coordinate system (CRS). Set it in QGIS, and save the layer again.")
    geometry = frame.geometry.to_numpy()
    if missing := int((shapely.is_missing(geometry) | shapely.is_empty(geometry)).sum()):
        raise InputError(f"{path}: {missing} of its {len(frame)} features have no shape. Draw or delete them.")
    if not np.isin(shapely.get_dimensions(geometry), [_DIMENSIONS[shape] for shape in shapes]).all():
        found = ", ".join(sorted(set(frame.geom_type)))
        raise InputError(f"{path} holds {found}. Give a layer of {' or '.join(shape + 's' for shape in shapes)}.")
    return frame.set_geometry(repaired(geometry), crs=frame.crs).reset_index(drop=True)


def repaired(geometry: np.ndarray) -> np.ndarray:
    """The geometries, with invalid ones mended."""
    geometry, invalid = geometry.copy(), ~shapely.is_valid(geometry)
    geometry[invalid] = shapely.make_valid(geometry[invalid], method="structure", keep_collapsed=False)
    return geometry


def projected(frame: gpd.GeoDataFrame, crs: CRS | None, source: Path) -> gpd.GeoDataFrame:
    """The features in the roads' CRS."""
    if crs is None:
        raise InputError(f"The roads have no coordinate system, so {source} cannot be placed on them. Give them one.")
    frame = frame.to_crs(crs)
    if not np.isfinite(shapely.get_coordinates(frame.geometry.to_numpy())).all():
        raise InputError(f"{source} has coordinates that do not fit its coordinate system. Set the right CRS in QGIS.")
    return frame.set_geometry(repaired(frame.geometry.to_numpy()), crs=crs)


def column(frame: pd.DataFrame, field: str, source: Path) -> pd.Series:
    """A field's values; letter case is ignored where that leaves one match."""
    matches = [field] if field in frame else [name for name in frame if name.strip().lower() == field.lower()]
    if len(matches) != 1:
        names = ", ".join(name for name in frame if name != "geometry") or "(none)"
        raise InputError(f"{source} has no field '{field}'. Its fields are: {names}.")
    return frame[matches[0]]


def numbers(
    frame: pd.DataFrame, field: str, source: Path, *, blank: float | None = None, least: float = 0
) -> FloatArray:
    """A field as numbers of `least` or more. An empty value is refused, unless `blank` stands in for it."""
    values = column(frame, field, source)
    text = values.astype("string").str.strip().fillna("")
    found = pd.to_numeric(text, errors="coerce").to_numpy(np.float64, na_value=np.nan, copy=True)
    empty = (text == "").to_numpy(bool)
    wrong = ~(np.isfinite(found) & (found >= least)) & ~(empty & (blank is not None))
    if wrong.any():
        row = int(np.argmax(wrong))
        value = "empty" if empty[row] else f"'{text.iloc[row]}'"
        raise InputError(
            f"{source}: '{field}' is {value} in row {values.index[row] + 1} ({wrong.sum()} such rows). "
            f"Give a plain number of {least:g} or more, with a point for decimals."
        )
    found[empty] = blank or 0
    return np.asarray(found)


def _located(table: pd.DataFrame, path: Path) -> gpd.GeoDataFrame:
    names = {name.strip().lower(): name for name in table}
    lat, lon = (next((names[name] for name in known if name in names), None) for known in (_LATITUDES, _LONGITUDES))
    if lat is None or lon is None:
        raise InputError(
            f"{path} has no shapes, and no columns named latitude and longitude. Rename them, or load the table in "
            "QGIS as a delimited text layer with its coordinate system."
        )
    table = table[(table.astype("string").fillna("") != "").any(axis=1)]
    y, x = numbers(table, lat, path, least=-90), numbers(table, lon, path, least=-180)
    if (y > 90).any() or (x > 180).any():
        raise InputError(f"{path}: '{lat}' and '{lon}' are not degrees. Load the table in QGIS with its own CRS.")
    return gpd.GeoDataFrame(table, geometry=shapely.points(x, y), crs="EPSG:4326")
