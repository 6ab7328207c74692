"""Packs a case's input files, for a worker that cannot see this machine's disk."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from ...core.option import Kind
from ...core.options import OPTIONS

Parcel = dict[str, bytes]  # a file and those that go with it, by their paths below its folder
# The files that go with a shapefile, a raster or a MapInfo table, and have its stem.
_SIDECAR_SUFFIXES = (".shx", ".dbf", ".prj", ".cpg", ".tfw", ".hdr", ".dat", ".map", ".id")
# Roads in one of these formats may need the other such files in their folder, such as the table of nodes.
_NETWORK_SUFFIXES = (".csv", ".tntp", ".geojson")


class InputFile(NamedTuple):
    """A file or folder that an option names."""

    option: str
    path: Path
    details: str  # what follows the path, such as "|layername=roads"


def inputs(values: Mapping[str, Any]) -> Iterator[InputFile]:
    """The files and folders that the options name, and that exist."""
    for name, value in values.items():
        takes_path = OPTIONS[name].kind in (Kind.LAYER, Kind.FILE)
        # `departure` is either the name of a mobilisation curve, or a file that holds one. It is never a folder.
        if not takes_path and name != "departure":
            continue
        text, bar, details = str(value).partition("|")
        path = Path(text)
        if path.is_file() or (path.is_dir() and name != "departure"):
            yield InputFile(name, path, bar + details)


def files_of(option: str, path: Path) -> list[Path]:
    """A folder's files; or a file with those that go with it, such as a shapefile's parts."""
    if path.is_dir():
        return sorted(file for file in path.iterdir() if file.is_file())
    write_ahead_log = f"{path.name}-wal"  # may hold a GeoPackage's latest edits
    sidecars = [path.stem + suffix for suffix in _SIDECAR_SUFFIXES]
    own_names = {name.lower() for name in (path.name, write_ahead_log, *sidecars)}
    is_network = option == "roads" and path.suffix.lower() in _NETWORK_SUFFIXES

    files = []
    for file in path.parent.iterdir():
        if not file.is_file() or file.stat().st_size == 0:
            continue
        if file.name.lower() in own_names or (is_network and file.suffix.lower() in _NETWORK_SUFFIXES):
            files.append(file)
    return sorted(files)


def packed(option: str, path: Path) -> Parcel:
    """The contents of `files_of`."""
    return {file.relative_to(path.parent).as_posix(): file.read_bytes() for file in files_of(option, path)}


def digest(option: str, path: Path) -> str:
    """A hash of the names and contents of an input's files."""
    total = hashlib.sha256()
    for file in files_of(option, path):
        total.update(file.name.encode() + hashlib.sha256(file.read_bytes()).digest())
    return total.hexdigest()


def unpacked(values: Mapping[str, Any], parcels: Mapping[str, tuple[str, Parcel]], folder: Path) -> dict[str, Any]:
    """Write the parcels' files, and return the values with their options pointing to them.

    Args:
        values: The options of a case.
        parcels: For each option that names a file, its value without the sender's folder, and its files.
        folder: Where to write. Each option gets a folder of its own below it.
    """
    local_values = dict(values)
    for option, (value, parcel) in parcels.items():
        for name, content in parcel.items():
            path = folder / option / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
        local_values[option] = f"{folder / option}/{value}"
    return local_values
