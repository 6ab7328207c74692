"""Packs a case's input files, for a worker that cannot see this machine's disk."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from ...core.option import Kind
from ...core.options import OPTIONS
from ...files.digests import files_of

Parcel = dict[str, bytes]  # a file and those that go with it, by their paths below its folder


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


def packed(option: str, path: Path) -> Parcel:
    """The contents of `files_of`."""
    return {file.relative_to(path.parent).as_posix(): file.read_bytes() for file in files_of(option, path)}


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
