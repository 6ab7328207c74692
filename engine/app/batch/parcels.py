"""Packs a case's input files, for a worker that cannot see this machine's disk."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from ...core.option import Kind
from ...core.options import OPTIONS

Parcel = dict[str, bytes]  # a file and those that go with it, by their paths below its folder
_PARTS = (".shx", ".dbf", ".prj", ".cpg", ".tfw", ".hdr", ".dat", ".map", ".id")
_NETWORKS = (".csv", ".tntp", ".geojson")  # as roads, these need the others in their folder


def inputs(values: Mapping[str, Any]) -> Iterator[tuple[str, Path, str]]:
    """Each option that names a file which exists: the option, the path, and what follows it."""
    for name, value in values.items():
        if OPTIONS[name].kind in (Kind.LAYER, Kind.FILE) or name == "departure":
            path, bar, details = str(value).partition("|")
            if Path(path).is_file() or (Path(path).is_dir() and name != "departure"):
                yield name, Path(path), bar + details


def files_of(option: str, path: Path) -> list[Path]:
    """A folder's files; or a file with those of the same stem, such as a shapefile's parts."""
    if path.is_dir():
        return sorted(item for item in path.iterdir() if item.is_file())
    own = {path.name.lower(), *(f"{path.stem}{end}".lower() for end in (*_PARTS, f"{path.suffix}-wal"))}
    network = option == "roads" and path.suffix.lower() in _NETWORKS
    beside = (item for item in path.parent.iterdir() if item.is_file() and item.stat().st_size)
    return sorted(item for item in beside if item.name.lower() in own or (network and item.suffix.lower() in _NETWORKS))


def packed(option: str, path: Path) -> Parcel:
    """The contents of `files_of`."""
    return {item.relative_to(path.parent).as_posix(): item.read_bytes() for item in files_of(option, path)}


def digest(option: str, path: Path) -> str:
    """Changes when an input does."""
    total = hashlib.sha256()
    for item in files_of(option, path):
        total.update(item.name.encode() + hashlib.sha256(item.read_bytes()).digest())
    return total.hexdigest()


def unpacked(values: Mapping[str, Any], parcels: Mapping[str, tuple[str, Parcel]], folder: Path) -> dict[str, Any]:
    """The values with their files written below a folder. Each parcel comes with its option's new value."""
    for option, (_, parcel) in parcels.items():
        for name, content in parcel.items():
            (path := folder / option / name).parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
    return {**values, **{option: f"{folder / option}/{name}" for option, (name, _) in parcels.items()}}
