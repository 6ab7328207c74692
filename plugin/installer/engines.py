"""The engines on this computer. Each lies in a folder of its own, and counts once its record is written there.

So set-up renames and replaces nothing: whatever stops it, the engine that worked is untouched.
"""

from __future__ import annotations

import contextlib
import json
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ..interpreter import Interpreter
from .lock import unmet
from .pythons import Python, UnsuitableError, described

LIBRARIES = "libraries"
_PREFIX = "engine-"
_RECORD = "engine.json"
_PROFILE_STAMP = "clearway-requirements.txt"  # marks a whole folder of libraries in a QGIS profile


class Engine(NamedTuple):
    """A Python, and a folder of libraries that meet the requirements."""

    interpreter: Interpreter
    tag: str  # of the Python that the libraries were installed for

    def still_works(self, environment: Mapping[str, str]) -> bool:
        """False once the Python is gone or has another version, as after an upgrade of QGIS."""
        try:
            return described(replace(self.interpreter, libraries=None), environment).tag == self.tag
        except UnsuitableError:
            return False


def in_home(home: Path) -> list[Engine]:
    """Those that set-up has finished, the newest first."""
    dated = []
    for record in home.glob(f"{_PREFIX}*/{_RECORD}"):
        with contextlib.suppress(OSError, ValueError, KeyError, TypeError):  # a record that was cut short is none
            facts = json.loads(record.read_bytes())
            python = record.parent / facts["python"]  # unless it is absolute
            interpreter = Interpreter(python, facts["foreign"], record.parent / LIBRARIES)
            if _meets_requirements(record.parent / LIBRARIES):
                dated.append((record.stat().st_mtime_ns, Engine(interpreter, facts["tag"])))
    return [engine for _, engine in sorted(dated, key=lambda pair: -pair[0])]


def in_profile(folder: Path, interpreter: Interpreter) -> list[Engine]:
    """Those that earlier releases kept in the QGIS profile, as a folder of libraries for each version of Python."""
    stamped = (stamp.parent for stamp in sorted(folder.glob(f"python*/{_PROFILE_STAMP}")))
    return [Engine(replace(interpreter, libraries=path), path.name) for path in stamped if _meets_requirements(path)]


@contextlib.contextmanager
def new_folder(home: Path) -> Iterator[Path]:
    """A folder to build an engine in. It goes again if the block fails."""
    home.mkdir(parents=True, exist_ok=True)
    folder = Path(tempfile.mkdtemp(prefix=_PREFIX, dir=home))
    try:
        yield folder
    except BaseException:
        _remove(folder)
        raise


def adopt(folder: Path, python: Python) -> None:
    """Make this the engine, and remove the others. One that is in use may stay until the next set-up."""
    program = python.interpreter.python
    facts = {
        "python": str(program.relative_to(folder) if folder in program.parents else program),
        "foreign": python.interpreter.foreign,
        "tag": python.tag,
    }
    (folder / _RECORD).write_text(json.dumps(facts), encoding="utf-8")
    for other in folder.parent.glob(f"{_PREFIX}*"):
        if other != folder:
            _remove(other)


def clear_profile(folder: Path) -> None:
    """Remove the libraries that earlier releases kept in the QGIS profile."""
    for stamp in folder.glob(f"python*/{_PROFILE_STAMP}"):
        _remove(stamp.parent, stamp.name)


def _remove(folder: Path, mark: str = _RECORD) -> None:
    """The mark goes first, so that a folder which can be removed only in part is not taken for an engine."""
    with contextlib.suppress(OSError):
        (folder / mark).unlink(missing_ok=True)
        shutil.rmtree(folder, ignore_errors=True)


def _meets_requirements(libraries: Path) -> bool:
    names = (about.name.removesuffix(".dist-info").lower().partition("-") for about in libraries.glob("*.dist-info"))
    return not unmet({name: version for name, _, version in names})
