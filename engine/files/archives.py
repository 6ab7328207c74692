"""Checks a file's size before it is read, and finds the map files inside an archive."""

from __future__ import annotations

import zipfile
import zlib
from pathlib import Path

from ..core.errors import InputError
from ..core.limits import within
from .json_files import is_json, json_dataset

_ZIPPED_SUFFIXES = (".zip", ".kmz", ".xlsx", ".xlsm")
_MAP_SUFFIXES = (".shp", ".gpkg", ".geojson", ".fgb", ".kml", ".tab", ".gml")
_BYTES_PER_MB = 2**20


def check_size(path: Path) -> None:
    """Refuse a file that is missing or too large, or an archive that would be too large unpacked."""
    if not path.exists():
        raise InputError(f"{path} does not exist. Check the name and the folder.")
    remedy = "Cut it down to the area that you need."
    within(path.stat().st_size / _BYTES_PER_MB, "MB in a file", path, remedy)
    if path.suffix.lower() in _ZIPPED_SUFFIXES:
        unpacked_bytes = sum(item.file_size for item in _members(path))
        within(unpacked_bytes / _BYTES_PER_MB, "MB in an archive, unpacked", path, remedy)


def datasets(path: Path) -> dict[str, str | bytes]:
    """What GDAL should open, by name: the file, or each map file in a ZIP or KMZ, in whatever folder."""
    check_size(path)
    if is_json(path) and path.is_file():
        return {path.name: json_dataset(str(path), path.read_bytes(), str(path))}
    if path.suffix.lower() not in (".zip", ".kmz"):
        return {path.name: str(path)}
    names = member_names(path)
    maps = {name for name in names if name.lower().endswith(_MAP_SUFFIXES)}
    # An Esri file geodatabase is a folder, which GDAL opens as one dataset.
    maps |= {name.partition(".gdb/")[0] + ".gdb" for name in names if ".gdb/" in name}
    found: dict[str, str | bytes] = {}
    for name in sorted(maps or filter(is_json, names)):
        where = in_archive(path, name)
        found[name] = json_dataset(f"{path}/{name}", member_bytes(path, name), where) if is_json(name) else where
    return found


def member_names(path: Path) -> list[str]:
    """The files in an archive."""
    return [item.filename for item in _members(path) if "__MACOSX" not in item.filename]


def member_bytes(path: Path, name: str) -> bytes:
    """The contents of a file in an archive."""
    try:
        with zipfile.ZipFile(path) as archive:
            return archive.read(name)
    except (OSError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"{name} cannot be read from {path} ({error}). Unpack it, and give the file.") from error


def in_archive(path: Path, name: str) -> str:
    """GDAL's name for a file in an archive."""
    return f"/vsizip/{{{path}}}/{name}"


def _members(path: Path) -> list[zipfile.ZipInfo]:
    try:
        with zipfile.ZipFile(path) as archive:
            return archive.infolist()
    except (OSError, zipfile.BadZipFile) as error:
        raise InputError(f"{path} is damaged or only partly downloaded. Fetch or save it again.") from error
