"""The offline bundle: one ZIP file with the pinned Python and the locked wheels for one system."""

from __future__ import annotations

import json
import zipfile
import zlib
from pathlib import Path
from typing import NamedTuple

from ...engine.core.version import __version__
from ..child import ChildError
from .lock import fingerprint
from .systems import SYSTEMS, System

WHEELS = "wheels"
PYTHON_ARCHIVE = "python.tar.gz"
_MANIFEST = "clearway-bundle.json"


class Bundle(NamedTuple):
    """An unpacked bundle. Set-up trusts none of its files: each must have the hash that the locks give it."""

    folder: Path
    system: System
    python_version: tuple[int, ...]  # that its wheels are for


def pack(bundle: Bundle, file: Path) -> None:
    """Write a bundle's folder as one file."""
    manifest = {
        "clearway": __version__,
        "lock": fingerprint(),
        "system": bundle.system.name,
        "python": bundle.python_version,
    }
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr(_MANIFEST, json.dumps(manifest))
        for part in sorted(path for path in bundle.folder.rglob("*") if path.is_file()):
            archive.write(part, part.relative_to(bundle.folder).as_posix())


def unpack(file: Path, folder: Path, here: System | None) -> Bundle:
    """The bundle in a file, if it is for this release and this system."""
    try:
        with zipfile.ZipFile(file) as archive:
            manifest = json.loads(archive.read(_MANIFEST))
            bundle = Bundle(folder, SYSTEMS[manifest["system"]], tuple(manifest["python"]))
            if manifest["lock"] != fingerprint():
                raise ChildError(
                    f"{file.name} was made for Clearway {manifest['clearway']}, with other libraries than this one "
                    f"({__version__}) has. Make a new bundle from this version."
                )
            if bundle.system != here:
                remedy = f"Make one for '{here.name}'." if here else "No bundle suits this computer."
                raise ChildError(f"{file.name} is for {bundle.system.title}. {remedy}")
            archive.extractall(folder)
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError):
        raise ChildError(
            f"{file.name} is no Clearway bundle, or is cut short. Copy the file that make_bundle.py wrote again."
        ) from None
    return bundle
