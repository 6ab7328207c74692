"""Finds QGIS's own Python, and says how to start a Python for the engine."""

from __future__ import annotations

import os
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from .paths import ISOLATOR


@dataclass(frozen=True)
class Interpreter:
    """A Python to run the engine with."""

    python: Path
    foreign: bool  # not the one that QGIS runs on
    libraries: Path | None = None  # the only folder to take libraries from; None where the Python has its own

    def command(self, script: Path, *arguments: str) -> list[str]:
        """The words that run a script."""
        isolation = ["-S", str(ISOLATOR), str(self.libraries)] if self.libraries else []
        return [str(self.python), *isolation, str(script), *arguments]

    def environment(self, inherited: Mapping[str, str]) -> dict[str, str]:
        """QGIS's environment, less what would point the child at QGIS's own GDAL, PROJ, Python or DLLs."""
        dropped = ("PROJ_", "GDAL_", "OGR_", *(("PYTHON", "__PYVENV", "OSGEO4W_") if self.foreign else ()))
        kept = {name: value for name, value in inherited.items() if not name.upper().startswith(dropped)}
        if self.foreign and inherited.get("OSGEO4W_ROOT") and "PATH" in kept:
            kept["PATH"] = _outside(kept["PATH"], Path(inherited["OSGEO4W_ROOT"]))
        return {**kept, "PYTHONUTF8": "1", "PYTHONIOENCODING": "utf-8", "PYTHONUNBUFFERED": "1"}


def _outside(search_path: str, root: Path) -> str:
    """PATH without the folders in `root`. OSGeo4W's hold a C++ runtime that is too old for OR-Tools."""
    folders = search_path.split(os.pathsep)
    return os.pathsep.join(folder for folder in folders if not Path(folder).resolve().is_relative_to(root.resolve()))


def own_python(platform: str = sys.platform, executable: str = sys.executable, prefix: str = sys.prefix) -> Path | None:
    """The interpreter of the Python inside QGIS. On Windows and macOS, `sys.executable` is QGIS itself."""
    program, home = Path(executable), Path(prefix)
    versioned = "python{}.{}".format(*sys.version_info)
    if platform == "win32":
        places = [home / "python.exe", home / "python3.exe", program.with_name("python.exe")]
    else:
        # An embedded Python takes `sys.executable` from PATH, where it may find another installation.
        places = [home / "bin" / versioned, home / "bin" / "python3"]
        if platform == "darwin":
            bundles = [path / "MacOS" for path in (*program.parents, *home.parents) if path.name == "Contents"]
            places = [bundle / name for bundle in bundles for name in ("python", "bin/python3", versioned)] + places
    return next((place for place in places if place.is_file() and os.access(place, os.X_OK)), None)
