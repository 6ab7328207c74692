"""Installs the engine's libraries in a folder of their own."""

from __future__ import annotations

import json
import shutil
import tempfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from qgis.core import QgsProcessingFeedback

from . import paths
from .child import ChildError, Exit, run_child
from .interpreter import Interpreter

OLDEST_PYTHON = (3, 10)
STAMP = "clearway-requirements.txt"
_DESCRIBE = "import json, sys, sysconfig; print(json.dumps([sys.version_info[:2], sysconfig.get_platform()]))"


def requirements() -> list[str]:
    """What the engine needs, as pip names it."""
    lines = paths.REQUIREMENTS.read_text(encoding="utf-8").splitlines()
    return [line for line in lines if line and not line.startswith("#")]


def is_current(folder: Path) -> bool:
    """Whether set-up filled this folder for this version of the plugin."""
    stamp = folder / STAMP
    return stamp.is_file() and stamp.read_text(encoding="utf-8").splitlines() == requirements()


def folder_for(interpreter: Interpreter, home: Path, environment: Mapping[str, str]) -> Path:
    """The folder under `home` for this Python's version, or a ChildError if it cannot run the engine."""
    lines: list[str] = []
    run_child([str(interpreter.python), "-c", _DESCRIBE], interpreter.environment(environment), lines.append)
    try:
        (major, minor), platform = json.loads(lines[-1])
    except (IndexError, TypeError, ValueError):
        raise ChildError(
            f"{interpreter.python} is not a working Python. Choose another in 'Set up Clearway'."
        ) from None
    if (major, minor) < OLDEST_PYTHON:
        raise ChildError(
            f"{interpreter.python} is Python {major}.{minor}, and Clearway's engine needs 3.10 or later. Install a "
            "newer QGIS, or install a newer Python and choose it under 'Another Python' in 'Set up Clearway'."
        )
    return home / f"python{major}.{minor}-{platform}"


@dataclass(frozen=True)
class Installer:
    """Checks and installs the libraries for one Python."""

    interpreter: Interpreter
    environment: Mapping[str, str]
    feedback: QgsProcessingFeedback

    def check(self, folder: Path | None) -> Exit:
        """Import every library, from the folder or from the Python's own."""
        script = Path(__file__).with_name("check_libraries.py")
        return self._run(replace(self.interpreter, libraries=folder).command(script, *requirements()))

    def install(self, folder: Path, wheels: Path | None) -> None:
        """Fill the folder. It keeps what it had unless the new libraries install and import."""
        folder.parent.mkdir(parents=True, exist_ok=True)
        work = Path(tempfile.mkdtemp(prefix="new-", dir=folder.parent))
        try:
            fresh = work / "new"
            self._pip(fresh, wheels)
            self.feedback.setProgress(80)
            self.feedback.setProgressText("Checking the libraries")
            if (end := self.check(fresh)).status:
                raise ChildError(f"The libraries were installed but do not work, so nothing changed.\n{end.errors}")
            (fresh / STAMP).write_text("\n".join(requirements()), encoding="utf-8")
            if folder.exists():
                folder.rename(work / "old")
            fresh.rename(folder)
        finally:
            shutil.rmtree(work, ignore_errors=True)

    def _pip(self, target: Path, wheels: Path | None) -> None:
        self.feedback.setProgressText("Installing the libraries")
        collected = 0

        def on_line(line: str) -> None:
            nonlocal collected
            collected += line.startswith(("Collecting", "Processing"))
            self.feedback.setProgress(min(60, 2 * collected))
            self.feedback.pushConsoleInfo(line)

        command = [str(self.interpreter.python), "-m", "pip", "install", "--only-binary=:all:", f"--target={target}"]
        command += ["--no-compile", "--no-input", "--no-warn-conflicts", "--disable-pip-version-check"]
        command += ["--no-index", f"--find-links={wheels}"] if wheels else []
        end = self._run([*command, *requirements()], on_line)
        if end.status:
            raise ChildError(f"Set-up failed, and nothing changed. {_remedy(end, wheels)}\n{end.errors}")

    def _run(self, command: list[str], on_line: Callable[[str], None] | None = None) -> Exit:
        environment = self.interpreter.environment(self.environment)
        return run_child(command, environment, on_line or self.feedback.pushConsoleInfo, self.feedback.isCanceled)


def _remedy(end: Exit, wheels: Path | None) -> str:
    if "No module named pip" in end.errors:
        return "This Python has no pip. On Debian or Ubuntu, install the package python3-pip, then try again."
    if wheels:
        return f"Check that {wheels} holds a wheel of every library, for this Python version and system."
    return "Check the internet connection, the disk space, and the proxy in Settings > Options > Network."
