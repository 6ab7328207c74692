"""Checks a file's size before it is read, and finds the map files inside an archive."""

from __future__ import annotations

import zipfile
from pathlib import Path

from ..core.errors import InputError
from ..core.limits import within

_ZIPPED_SUFFIXES = (".zip", ".kmz", ".xlsx", ".xlsm")
_MAP_SUFFIXES = (".shp", ".gpkg", ".geojson", ".kml", ".tab", ".gml")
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


def datasets(path: Path) -> list[str]:
    """What GDAL should open: the file, or each map file in a ZIP or KMZ, in whatever folder."""
    check_size(path)
    if path.suffix.lower() not in (".zip", ".kmz"):
        return [str(path)]
    names = [item.filename for item in _members(path) if "__MACOSX" not in item.filename]
    maps = {name for name in names if name.lower().endswith(_MAP_SUFFIXES)}
    # An Esri file geodatabase is a folder, which GDAL opens as one dataset.
    maps |= {name.partition(".gdb/")[0] + ".gdb" for name in names if ".gdb/" in name}
    return [f"/vsizip/{{{path}}}/{name}" for name in sorted(maps)]


def _members(path: Path) -> list[zipfile.ZipInfo]:
    try:
        with zipfile.ZipFile(path) as archive:
            return archive.infolist()
    except (OSError, zipfile.BadZipFile) as error:
        raise InputError(f"{path} is damaged or only partly downloaded. Fetch or save it again.") from error
