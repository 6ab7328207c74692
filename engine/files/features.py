"""Reads the planner's layers, and says plainly what is wrong with them."""

from __future__ import annotations

import warnings
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError
from pyproj import CRS
from pyproj.exceptions import CRSError, ProjError

from ..core.arrays import FloatArray
from ..core.errors import InputError
from ..core.limits import within
from ..core.progress import current
from .archives import datasets
from .numerals import read_numbers
from .point_tables import read_points
from .sheets import TABLE_SUFFIXES, TWO_READINGS, heading

NO_CRS = "{} has no coordinate system (CRS). Give its EPSG code (--crs), or set it in QGIS and save the file."
_DIMENSIONS = {"point": 0, "line": 1, "polygon": 2}
_TYPE_WORDS = {"point": "Point", "line": "Line", "polygon": "Polygon"}
_MAX_DEGREES = (360.001, 90.001)  # of longitude and latitude, with a little over for rounding
_ZERO = 1e-6
# With a feature this near to 0, 0, a point there may be meant: in degrees, and in the units of a map grid. Judgements.
_NEAR_ZERO_DEGREES = 1.0
_NEAR_ZERO_UNITS = 50_000.0


class UnreadableError(InputError):
    """A file is in no format that holds a map."""


class Source(NamedTuple):
    """`FILE|layername=NAME|crs=EPSG:2263` taken apart. The CRS counts only if the file has none."""

    path: Path
    layer: str | None
    crs: CRS | None

    @classmethod
    def of(cls, source: Path) -> Source:
        name, *parts = str(source).split("|")
        details: dict[str, str] = {}
        for part in parts:
            key, _, value = part.partition("=")
            details.setdefault(key, value)  # of two with one key, the first counts
        try:
            crs = CRS(details["crs"]) if "crs" in details else None
        except CRSError:
            raise InputError(f"'{details['crs']}' is no coordinate system. Give it in the form EPSG:4326.") from None
        return cls(Path(name), details.get("layername") or None, crs)


class _Layer(NamedTuple):
    dataset: str | bytes  # what GDAL opens to read it
    name: str  # within that
    geometry_type: str


def file_and_layer(source: Path) -> tuple[Path, str | None]:
    """Split `FILE|layername=NAME`."""
    path, layer, _ = Source.of(source)
    return path, layer


def layer_names(path: Path) -> list[str]:
    """The layers and tables in a file."""
    return list(_layers(path))


def _layers(path: Path) -> dict[str, _Layer]:
    """The layers in a file or archive, by name."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            found = [
                (file, _Layer(dataset, str(name), str(geometry_type)))
                for file, dataset in datasets(path).items()
                for name, geometry_type in pyogrio.list_layers(dataset)
            ]
    except DataSourceError:
        missing_parts = []
        if path.suffix.lower() == ".shp":
            missing_parts = [suffix for suffix in (".shx", ".dbf") if not path.with_suffix(suffix).exists()]
        remedy = "Save it as a GeoPackage in QGIS."
        if missing_parts:
            remedy = f"Put its {' and '.join(missing_parts)} beside it."
        raise UnreadableError(f"{path} is not a map file that can be read. {remedy}") from None
    # Layers of one name, in two files of an archive, are told apart by their files.
    names = [Path(file).stem if isinstance(layer.dataset, bytes) else layer.name for file, layer in found]
    return {
        name if names.count(name) == 1 else f"{file}/{name}": layer
        for name, (file, layer) in zip(names, found, strict=True)
    }


def read_table(path: Path | str | bytes, layer: str | int) -> pd.DataFrame:
    """One layer as it is stored."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return pyogrio.read_dataframe(path, layer=layer, force_2d=True, on_invalid="fix")
    except (DataSourceError, DataLayerError, UnicodeDecodeError) as error:
        name = "The file" if isinstance(path, bytes) else path
        raise InputError(f"{name} could not be read ({error}). Save it again as a GeoPackage in QGIS.") from None


def _read_layer(layer: _Layer) -> pd.DataFrame:
    return read_table(layer.dataset, 0 if isinstance(layer.dataset, bytes) else layer.name)


def read_features(source: Path, shapes: Collection[str], *, prefer: str = "") -> gpd.GeoDataFrame:
    """Valid features of the given shapes, with a CRS, indexed by their row less 1.

    Args:
        source: A map file or a table of points, with any details that `Source` takes.
        shapes: Those allowed, of "point", "line" and "polygon", with the most fitting first.
        prefer: The layer to read if the file has one of this name, and `source` names none.
    """
    path, layer, crs = Source.of(source)
    frame: pd.DataFrame
    if path.suffix.lower() in TABLE_SUFFIXES:
        frame = read_points(path, layer, crs)
    else:
        frame = _map_layer(path, layer, shapes, prefer)
    if not len(frame):
        raise InputError(f"{path} has no features. Draw or load some, and save the layer.")
    if not isinstance(frame, gpd.GeoDataFrame):
        raise InputError(f"{path} is a table with no shapes. Save it as CSV, with columns for latitude and longitude.")
    crs = frame.crs or crs
    if crs is None:
        raise InputError(NO_CRS.format(path))
    geometry = frame.geometry.to_numpy()
    missing = np.flatnonzero(shapely.is_missing(geometry) | shapely.is_empty(geometry))
    if len(missing):
        raise InputError(f"Row {missing[0] + 1} of {path} has no shape ({len(missing)} such rows). Draw or delete it.")
    within(shapely.get_num_coordinates(geometry).sum(), "vertices in a layer", path, "Simplify it in QGIS.")
    if not np.isin(shapely.get_dimensions(geometry), [_DIMENSIONS[shape] for shape in shapes]).all():
        found = ", ".join(sorted(set(frame.geom_type)))
        raise InputError(f"{path} holds {found}. Give a layer of {' or '.join(shape + 's' for shape in shapes)}.")
    if crs.is_geographic and (np.abs(shapely.get_coordinates(geometry)) > _MAX_DEGREES).any():
        raise InputError(f"{path} has coordinates that do not fit its coordinate system. Set the right CRS in QGIS.")
    _refuse_null_island(frame, path)
    geometry = shapely.force_2d(unwrapped(geometry) if crs.is_geographic else geometry)
    return frame.set_geometry(repaired(geometry), crs=crs)


def _refuse_null_island(frame: gpd.GeoDataFrame, path: Path) -> None:
    """A point at 0, 0 is what a failed search for an address leaves, unless the other features lie round it."""
    west, south, east, north = shapely.bounds(frame.geometry.to_numpy()).T
    at_zero = (np.abs([west, south, east, north]) < _ZERO).all(axis=0)
    if not at_zero.any():
        return
    others = np.abs(np.c_[west, south][~at_zero]).max(axis=1)
    reach = _NEAR_ZERO_DEGREES if frame.crs is None or frame.crs.is_geographic else _NEAR_ZERO_UNITS
    if len(others) and others.min() > reach:
        raise InputError(
            f"Row {frame.index[np.argmax(at_zero)] + 1} of {path} is at 0, 0, and so has no position "
            f"({at_zero.sum()} such rows). Geocode or place each one, or delete it."
        )


def _map_layer(path: Path, wanted: str | None, shapes: Collection[str], prefer: str) -> pd.DataFrame:
    """Of several layers: the one asked for, all for `*`, the one named `prefer`, or the only one of the best shape."""
    layers = {name: found for name, found in _layers(path).items() if name != "layer_styles"}
    if wanted == "*":
        return _all_layers(path, layers)
    if wanted is None:
        wanted = _default_layer(path, layers, shapes, prefer)
    if wanted is None or wanted not in layers:
        raise InputError(
            f"{path} has the layers {', '.join(layers) or '(none)'}. Name one, as in {path.name}|layername=NAME; "
            "layername=* takes them all, with each one's name in the field `layer`."
        )
    return _read_layer(layers[wanted])


def _all_layers(path: Path, layers: dict[str, _Layer]) -> pd.DataFrame:
    """The map layers as one, in the CRS of the first. Fields whose names differ only in case become one field."""
    tables = {name: _read_layer(layer) for name, layer in layers.items()}
    maps = {name: table for name, table in tables.items() if isinstance(table, gpd.GeoDataFrame) and len(table)}
    if not maps:
        return pd.DataFrame()
    crs = next((table.crs for table in maps.values() if table.crs), None)
    spelling: dict[str, str] = {"layer": "layer"}
    parts = []
    for name, table in maps.items():
        if crs and not table.crs:
            raise InputError(f"The layer '{name}' of {path} has no coordinate system (CRS). Set it in QGIS.")
        fields = {field: spelling.setdefault(heading(field), field) for field in table}
        renamed = table.rename(columns=fields) if len(set(fields.values())) == len(fields) else table
        parts.append((projected(renamed, crs, path) if crs != table.crs else renamed).assign(layer=name))
    return pd.concat(parts, ignore_index=True)


def _default_layer(path: Path, layers: dict[str, _Layer], shapes: Collection[str], prefer: str) -> str | None:
    """The layer to read when the planner names none; None if there is no clear choice."""
    if prefer in layers:
        return prefer
    if len(layers) == 1:
        return next(iter(layers))
    if any(layer.geometry_type in ("Unknown", "GeometryCollection") for layer in layers.values()):
        return None  # such a layer may hold the wanted shape too
    for shape in shapes:
        fitting = [name for name, layer in layers.items() if _TYPE_WORDS[shape] in layer.geometry_type]
        if len(fitting) > 1:
            return None
        if fitting:
            current().warn(f"{path.name} has {len(layers)} layers, of which '{fitting[0]}' is used.")
            return fitting[0]
    return None


def unwrapped(geometry: np.ndarray) -> np.ndarray:
    """Shapes in degrees, with the longitudes of any that crosses the antimeridian running on past 180."""
    west, _, east, _ = shapely.bounds(geometry).T
    geometry = geometry.copy()
    across = (west < -90) & (east > 90)
    geometry[across] = shapely.transform(geometry[across], _past_180)
    return geometry


def _past_180(lon_lat: FloatArray) -> FloatArray:
    """The points, with 360 added to each western longitude."""
    is_west = lon_lat[:, :1] < 0
    return np.asarray(lon_lat + np.where(is_west, [360, 0], 0))


def repaired(geometry: np.ndarray) -> np.ndarray:
    """The geometries, with invalid ones mended."""
    geometry = geometry.copy()
    invalid = ~shapely.is_valid(geometry)
    geometry[invalid] = shapely.make_valid(geometry[invalid], method="structure", keep_collapsed=False)
    return geometry


def projected(frame: gpd.GeoDataFrame, crs: CRS | None, source: Path) -> gpd.GeoDataFrame:
    """The features in the roads' CRS."""
    if crs is None:
        raise InputError(f"The roads have no coordinate system, so {source} cannot be placed on them. Give them one.")
    try:
        frame = frame.to_crs(crs)
    except ProjError:
        raise InputError(f"The coordinate system of {source} is not tied to the globe. Set its CRS in QGIS.") from None
    if not np.isfinite(shapely.get_coordinates(frame.geometry.to_numpy())).all():
        raise InputError(f"{source} has coordinates that do not fit its coordinate system. Set the right CRS in QGIS.")
    return frame.set_geometry(repaired(frame.geometry.to_numpy()), crs=crs)


def column(frame: pd.DataFrame, field: str, source: Path) -> pd.Series:
    """A field's values; letter case and spaces are ignored where that leaves one match."""
    matches = [field] if field in frame else [name for name in frame if heading(name) == heading(field)]
    if len(matches) != 1:
        names = ", ".join(name for name in frame if name != "geometry") or "(none)"
        raise InputError(f"{source} has no field '{field}'. Its fields are: {names}.")
    return frame[matches[0]]


def numbers(
    frame: pd.DataFrame, field: str, source: Path, *, blank: float | None = None, least: float = 0, counts: bool = False
) -> FloatArray:
    """A field as numbers. One that is stored as text is read as people write numbers.

    Args:
        frame: The features, indexed by their row less 1.
        field: The field's name, as `column` matches it.
        source: What messages call the layer.
        blank: The number that stands in for an empty value. With none, an empty value is refused.
        least: The lowest number allowed.
        counts: Whether the numbers are expected to be whole, which bears on how 1,001 is read.
    """
    values = column(frame, field, source)
    if values.dtype.kind in "biuf":  # boolean, integer, unsigned or float
        found = values.to_numpy(np.float64, na_value=np.nan, copy=True)
        empty = np.isnan(found)
        ambiguous = np.zeros(len(found), bool)
    else:
        text = values.astype("string").fillna("").str.strip()
        found, ambiguous = read_numbers(text, frame.attrs.get("decimal", "."), counts=counts)
        empty = (text == "").to_numpy(bool)
    unfit = ~(np.isfinite(found) & (found >= least))
    if blank is not None:
        unfit &= ~empty
    for wrong, remedy in ((unfit, f"Give a number of {least:g} or more, with no unit."), (ambiguous, TWO_READINGS)):
        if wrong.any():
            row = int(np.argmax(wrong))
            value = "empty" if empty[row] else f"'{values.iloc[row]}'"
            raise InputError(
                f"{source}: '{field}' is {value} in row {values.index[row] + 1} ({wrong.sum()} such rows). {remedy}"
            )
    found[empty] = blank or 0
    return np.asarray(found)
