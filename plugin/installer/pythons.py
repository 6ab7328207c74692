"""Finds the Pythons on this computer, and says what each is fit for."""

from __future__ import annotations

import json
import os
import shutil
import sys
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from ..child import ChildError, run_child
from ..interpreter import Interpreter, own_python
from .lock import LOCKED_PYTHONS, OLDEST_PYTHON, dotted
from .systems import SYSTEMS, System, system_of

_MAC_STUB = Path("/usr/bin/python3")  # running it asks the user to install the developer tools
_MAC_FOLDERS = ("/Library/Frameworks/Python.framework/Versions/{}/bin", "/opt/homebrew/bin", "/usr/local/bin")


class UnsuitableError(ChildError):
    """This Python cannot run the engine, though another may."""


@dataclass(frozen=True)
class Python:
    """A Python that works, and is new enough."""

    interpreter: Interpreter
    version: tuple[int, ...]
    platform: str
    system: System | None  # None if the lock has no wheels for its kind of computer
    has_pip: bool

    @property
    def tag(self) -> str:
        """Pythons with the same tag can share compiled libraries."""
        return f"python{dotted(self.version)}-{self.platform}"

    @property
    def fits_lock(self) -> bool:
        return self.system is not None and self.version in LOCKED_PYTHONS


def described(
    interpreter: Interpreter, environment: Mapping[str, str], cancelled: Callable[[], bool] = lambda: False
) -> Python:
    """What a Python is, or an UnsuitableError. This downloads nothing."""
    program = interpreter.python
    if not program.is_file() or not os.access(program, os.X_OK):
        raise UnsuitableError(f"{program} is not a program.")
    lines: list[str] = []
    command = [str(program), str(Path(__file__).with_name("describe_python.py"))]
    try:
        run_child(command, interpreter.environment(environment), lines.append, cancelled)
        facts = json.loads(lines[-1])
        version = tuple(facts["version"])
    except (ChildError, IndexError, KeyError, TypeError, ValueError):
        if cancelled():
            raise
        raise UnsuitableError(f"{program} is not a working Python.") from None
    if version < OLDEST_PYTHON:
        raise UnsuitableError(f"{program} is Python {dotted(version)}, which is too old.")
    if not facts["is_usual"]:
        raise UnsuitableError(f"{program} is a 32-bit or special build of Python.")
    missing = [name for name in facts["missing"] if name != "pip"]
    if missing:
        raise UnsuitableError(f"{program} lacks its own module {missing[0]}.")
    system = SYSTEMS["windows"] if facts["platform"] == "win-amd64" else system_of(facts["machine"])
    return Python(interpreter, version, facts["platform"], system, has_pip="pip" not in facts["missing"])


def on_this_computer(environment: Mapping[str, str], system: str = sys.platform) -> list[Interpreter]:
    """The Pythons to try, best first. QGIS's own comes last on Windows and macOS, where it is least likely to do."""
    own = own_python()
    found: dict[Path, Interpreter] = {}
    for program in _installed(environment, system):
        is_own = own is not None and program.parent == own.parent and program.resolve() == own.resolve()
        if program.is_file() and not is_own:
            found.setdefault(program.resolve(), Interpreter(program, foreign=True))
    others = list(found.values())
    inside_qgis = [Interpreter(own, foreign=False)] if own else []
    return others + inside_qgis if system in ("win32", "darwin") else inside_qgis + others


def _installed(environment: Mapping[str, str], system: str) -> Iterator[Path]:
    """Where the installers put a Python, since QGIS's PATH seldom has it; then those on PATH."""
    versions = [dotted(version) for version in reversed(LOCKED_PYTHONS)]
    for version in versions:
        if system == "win32":
            local = environment.get("LOCALAPPDATA", "C:/")
            name = f"Python{version.replace('.', '')}"
            yield Path(local, "Programs", "Python", name, "python.exe")
            yield Path(local, "Python", f"pythoncore-{version}-64", "python.exe")
            yield Path(environment.get("PROGRAMFILES", "C:/"), name, "python.exe")
            yield Path("C:/", name, "python.exe")
        elif system == "darwin":
            yield from (Path(folder.format(version), f"python{version}") for folder in _MAC_FOLDERS)
    for name in (*(f"python{version}" for version in versions), "python3", "python"):
        program = shutil.which(name, path=environment.get("PATH", ""))
        if program and not (system == "darwin" and Path(program) == _MAC_STUB):
            yield Path(program)
