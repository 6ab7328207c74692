"""Installs libraries for one Python with its pip, and checks them."""

from __future__ import annotations

import json
import shutil
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ...engine.core.connections import cause_in, without_secrets
from .. import paths
from ..child import ChildError, Exit, Feedback, run_child
from ..interpreter import Interpreter
from .lock import entries, requirements, unmet
from .pythons import UnsuitableError

_TRIAL = "markupsafe"  # the smallest compiled wheel in the lock
_TRIAL_MODULE = f"{_TRIAL}._speedups"
# A user's own settings of pip may name the agency's index, so they count. These two would refuse any --target.
_PIP_SETTINGS = {"PIP_USER": "0", "PIP_REQUIRE_VIRTUALENV": "0"}
_FIRST_PERCENT = 10
_LAST_PERCENT = 55


@dataclass(frozen=True)
class Libraries:
    """The libraries of one Python. They come from the folder `wheels`, or else from the package index."""

    interpreter: Interpreter
    wheels: Path | None
    environment: Mapping[str, str]
    feedback: Feedback

    def fault(self, folder: Path | None) -> str:
        """Why the libraries in a folder, or else the Python's own, will not do; "" if they will."""
        end, versions = self._import(folder, [need.name for need in requirements()])
        if end.status:
            return end.errors or f"Importing them ended Python with status {end.status}."
        return " ".join(f"Clearway needs {text}." for text in unmet(versions))

    def try_one(self, folder: Path) -> None:
        """Install and load one small compiled library. A Python that is signed as QGIS's is on a Mac refuses to."""
        folder.mkdir()
        pinned = folder / "trial.txt"
        pinned.write_text("\n".join(entry for entry in entries() if entry.startswith(f"{_TRIAL}==")), encoding="utf-8")
        self._pip(folder, _hashed(pinned))
        end, _ = self._import(folder, [_TRIAL_MODULE])
        shutil.rmtree(folder)
        if end.status:
            last_words = end.errors.rpartition("\n")[2]
            raise UnsuitableError(f"{self.interpreter.python} cannot load a compiled library ({last_words}).")

    def install(self, folder: Path, *, locked: bool) -> None:
        """Fill a new folder: with the files that the lock pins, or else with any versions that will do."""
        self.feedback.setProgressText("Installing the libraries")
        self._pip(folder, _hashed(paths.LIBRARY_LOCK) if locked else [need.text for need in requirements()])
        self.feedback.setProgressText("Checking the libraries")
        if fault := self.fault(folder):
            raise ChildError(f"The libraries were installed but do not work.\n{fault}")

    def _import(self, folder: Path | None, names: Sequence[str]) -> tuple[Exit, dict[str, str]]:
        """How importing some modules ended, and the versions of their libraries."""
        lines = []

        def on_line(line: str) -> None:
            self.feedback.pushConsoleInfo(line)
            lines.append(line)

        script = Path(__file__).with_name("check_libraries.py")
        end = self._run(replace(self.interpreter, libraries=folder).command(script, *names), on_line)
        return end, {} if end.status else json.loads(lines[-1])

    def _pip(self, target: Path, wanted: Sequence[str]) -> None:
        collected = 0

        def on_line(line: str) -> None:
            nonlocal collected
            collected += line.startswith(("Collecting", "Processing"))
            self.feedback.setProgress(min(_LAST_PERCENT, _FIRST_PERCENT + collected))
            self.feedback.pushConsoleInfo(without_secrets(line))

        command = [str(self.interpreter.python), "-m", "pip", "install", "--only-binary=:all:", f"--target={target}"]
        command += ["--no-compile", "--no-input", "--no-warn-conflicts", "--disable-pip-version-check"]
        command += ["--no-index", f"--find-links={self.wheels.absolute().as_uri()}"] if self.wheels else []
        end = self._run([*command, *wanted], on_line)
        if end.status:
            raise ChildError(without_secrets(f"{self._cause(end.errors)}\n{end.errors}"))

    def _run(self, command: list[str], on_line: Callable[[str], None]) -> Exit:
        environment = self.interpreter.environment(self.environment) | _PIP_SETTINGS
        return run_child(command, environment, on_line, self.feedback.isCanceled)

    def _cause(self, errors: str) -> str:
        """pip has one status for every failure, so its words are all that there is to go by."""
        if "DO NOT MATCH THE HASHES" in errors:
            return "A library is damaged, or is not the file that Clearway has pinned."
        if self.wheels:
            return f"Check that {self.wheels} holds a wheel of every library, for this Python version and system."
        if cause := cause_in(errors):
            return f"The package index {cause.text}. {cause.remedy} Or set up from an offline bundle."
        return "The libraries could not be installed. Check the disk space, or set up from an offline bundle."


def _hashed(requirements_file: Path) -> list[str]:
    return ["--require-hashes", "--no-deps", f"--requirement={requirements_file}"]
