"""What makes up an input file, and a hash that changes whenever any of that does."""

from __future__ import annotations

import hashlib
from pathlib import Path

# The files that go with a shapefile, a raster or a MapInfo table, and have its stem.
_SIDECAR_SUFFIXES = (
    *(".shx", ".dbf", ".prj", ".cpg", ".dat", ".map", ".id", ".mid", ".xsd", ".gfs"),
    *(".tfw", ".tifw", ".blw", ".wld", ".hdr", ".aux", ".ige"),
)
# And those that have its whole name: a GeoPackage's latest edits, and a raster's CRS or mask.
_SIDECAR_ENDINGS = ("-wal", ".aux.xml", ".msk")
# Roads in one of these formats may need the other such files in their folder, such as the table of nodes.
_NETWORK_SUFFIXES = (".csv", ".tntp", ".geojson")
_BLOCK_BYTES = 2**20


def files_of(option: str, path: Path) -> list[Path]:
    """A folder's files; or a file with those that go with it, such as a shapefile's parts."""
    if path.is_dir():
        return sorted(file for file in path.iterdir() if file.is_file())
    sidecars = [path.stem + suffix for suffix in _SIDECAR_SUFFIXES] + [path.name + end for end in _SIDECAR_ENDINGS]
    own_names = {name.lower() for name in (path.name, *sidecars)}
    is_network = option == "roads" and path.suffix.lower() in _NETWORK_SUFFIXES

    files = []
    for file in path.parent.iterdir():
        is_own = file.name.lower() in own_names or (is_network and file.suffix.lower() in _NETWORK_SUFFIXES)
        if is_own and file.is_file() and file.stat().st_size:
            files.append(file)
    return sorted(files)


def digest(option: str, path: Path) -> str:
    """A hash of the names and contents of an input's files."""
    total = hashlib.sha256()
    for file in files_of(option, path):
        content = hashlib.sha256()
        with file.open("rb") as stream:
            while block := stream.read(_BLOCK_BYTES):
                content.update(block)
        total.update(file.name.encode() + content.digest())
    return total.hexdigest()
