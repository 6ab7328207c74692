"""Set-up from start to finish: a Python, its libraries, and the self-test."""

from __future__ import annotations

import shutil
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from ...engine.core.connections import without_secrets
from ...engine.core.diagnostic import DIAGNOSTIC, NETWORK, PLAN, diagnostic_text
from ...engine.core.version import __version__
from .. import paths
from ..child import ChildError, Feedback, stop_if_cancelled
from ..engine_run import run_engine
from ..interpreter import Interpreter, own_python
from ..resident import Launch
from . import bundle, engines, standalone
from .bundle import Bundle
from .libraries import Libraries
from .lock import LOCKED_PYTHONS, dotted
from .pythons import Python, UnsuitableError, described, on_this_computer
from .systems import SYSTEMS, System, data_home, this_system

_NEEDED_MB = 1500  # the engine, and the downloads that it is unpacked from


@dataclass(frozen=True)
class Request:
    """What the user chose. With nothing chosen, everything is downloaded."""

    python: Path | None = None
    wheels: Path | None = None
    bundle: Path | None = None
    overpass_url: str = ""  # for the self-test; "" is the usual server
    has_engine: bool = False  # whether one works already, which a partly working one must not replace


@dataclass(frozen=True)
class Installer:
    """Builds a new engine beside any that there is, and adopts it once it has passed the self-test."""

    request: Request
    environment: Mapping[str, str]
    feedback: Feedback

    @property
    def home(self) -> Path:
        return data_home(self.environment)

    def run(self) -> Interpreter:
        """The new engine. A failure raises a ChildError, and leaves a diagnostic file."""
        diagnostic = self.home / DIAGNOSTIC
        try:
            self.home.mkdir(parents=True, exist_ok=True)
            diagnostic.unlink(missing_ok=True)
            return self._chosen_with_its_libraries() or self._built()
        except (ChildError, OSError) as error:
            stop_if_cancelled(self.feedback.isCanceled)
            message = without_secrets(f"Set-up failed, and nothing changed. {error}")
        try:
            if not diagnostic.exists():
                diagnostic.write_text(diagnostic_text(self.environment, [message]), encoding="utf-8")
        except OSError:
            raise ChildError(message) from None
        raise ChildError(f"{message}\nTo get help, send the file {diagnostic}. It holds no password.")

    def _chosen_with_its_libraries(self) -> Interpreter | None:
        """The Python that the user chose, if it needs nothing installed."""
        if self.request.python is None:
            return None
        interpreter = Interpreter(self.request.python, foreign=True)
        try:
            described(interpreter, self.environment, self.feedback.isCanceled)
        except UnsuitableError as error:
            raise ChildError(f"{error} Choose a newer one under 'Another Python', or leave that empty.") from None
        if Libraries(interpreter, None, self.environment, self.feedback).fault(None):
            return None
        self._self_test(interpreter)
        return interpreter

    def _built(self) -> Interpreter:
        free_mb = shutil.disk_usage(self.home).free // 10**6
        if free_mb < _NEEDED_MB:
            raise ChildError(f"It needs {_NEEDED_MB:,} MB in {self.home}, where only {free_mb:,} MB are free.")
        with engines.new_folder(self.home) as folder:
            carried = None
            wheels = self.request.wheels
            if self.request.bundle:
                self.feedback.setProgressText("Unpacking the bundle")
                carried = bundle.unpack(self.request.bundle, folder / "bundle", this_system())
                wheels = carried.folder / bundle.WHEELS
            python = self._first_suitable(folder, carried, wheels)
            self.feedback.pushInfo(f"Using Python {dotted(python.version)}: {python.interpreter.python}")
            locked = self._takes_lock(python)
            if not locked:
                self.feedback.pushWarning(f"These may not be the library versions that {__version__} was tested with.")
            libraries = Libraries(python.interpreter, wheels, self.environment, self.feedback)
            libraries.install(folder / engines.LIBRARIES, locked=locked)
            if carried:
                shutil.rmtree(carried.folder, ignore_errors=True)
            interpreter = replace(python.interpreter, libraries=folder / engines.LIBRARIES)
            self._self_test(interpreter)
            stop_if_cancelled(self.feedback.isCanceled)
            engines.adopt(folder, python)
        return interpreter

    def _takes_lock(self, python: Python) -> bool:
        """A folder of wheels holds whatever versions the user downloaded."""
        return python.fits_lock and self.request.wheels is None

    def _first_suitable(self, folder: Path, carried: Bundle | None, wheels: Path | None) -> Python:
        """The first Python that passes every check that can be made before the large download."""
        faults = []
        for attempt, find in enumerate(self._candidates(folder, carried)):
            try:
                python = described(find(), self.environment, self.feedback.isCanceled)
                self._refuse_if_unsuitable(python, carried)
                if self._takes_lock(python):
                    libraries = Libraries(python.interpreter, wheels, self.environment, self.feedback)
                    libraries.try_one(folder / f"trial-{attempt}")
                return python
            except UnsuitableError as error:
                self.feedback.pushInfo(str(error))
                faults.append(str(error))
        versions = [carried.python_version] if carried else LOCKED_PYTHONS
        remedy = f"Install Python {dotted(versions[-1])} from python.org and try again, or use an offline bundle."
        if this_system() is None:
            remedy = f"Clearway sets itself up on {'; '.join(system.title for system in SYSTEMS.values())}."
        raise ChildError("\n".join([f"No suitable Python was found. {remedy}", *faults]))

    def _candidates(self, folder: Path, carried: Bundle | None) -> Iterator[Callable[[], Interpreter]]:
        """Functions that each give a Python to try, or raise an UnsuitableError."""
        if self.request.python:
            yield partial(Interpreter, self.request.python, foreign=True)
            return
        own = own_python()
        if self.request.wheels and own:  # a folder of wheels is for QGIS's Python
            yield partial(Interpreter, own, foreign=False)
            return
        system = this_system()
        if system and carried and (carried.folder / bundle.PYTHON_ARCHIVE).exists():
            yield partial(standalone.unpacked, system, carried.folder / bundle.PYTHON_ARCHIVE, folder)
        if system and not self._is_offline:
            yield partial(self._downloaded, system, folder)
        for interpreter in on_this_computer(self.environment):
            yield partial(replace, interpreter)

    def _downloaded(self, system: System, folder: Path) -> Interpreter:
        self.feedback.setProgressText("Downloading Python")
        archive = folder / bundle.PYTHON_ARCHIVE
        try:
            standalone.download(system, archive, self.environment, self.feedback)
            return standalone.unpacked(system, archive, folder)
        finally:
            archive.unlink(missing_ok=True)

    def _refuse_if_unsuitable(self, python: Python, carried: Bundle | None) -> None:
        name = f"{python.interpreter.python} is Python {dotted(python.version)} ({python.platform})"
        if not python.has_pip:
            raise UnsuitableError(f"{name}, and has no pip. On Debian or Ubuntu, install the package python3-pip.")
        if carried and (python.version, python.system) != (carried.python_version, carried.system):
            raise UnsuitableError(f"{name}, and the bundle is for {dotted(carried.python_version)}.")
        if not (python.fits_lock or self.request.python or self.request.wheels):
            raise UnsuitableError(f"{name}, for which the tested libraries are not built.")

    @property
    def _is_offline(self) -> bool:
        return bool(self.request.bundle or self.request.wheels)

    def _self_test(self, interpreter: Interpreter) -> None:
        """It compiles the engine too. The network does not count: roads can come from a file."""
        self.feedback.setProgress(60)
        self.feedback.setProgressText("Testing the engine")
        server = None if self._is_offline else self.request.overpass_url
        faults = self_test(interpreter, self.home / DIAGNOSTIC, server, self.environment, self.feedback)
        faults.pop(NETWORK, None)
        if PLAN in faults or (faults and self.request.has_engine):
            raise ChildError("\n".join(["The new engine failed its self-test.", *faults.values()]))


def self_test(
    interpreter: Interpreter, diagnostic: Path, server: str | None, environment: Mapping[str, str], feedback: Feedback
) -> dict[str, str]:
    """Run the engine's self-test, which writes the diagnostic file. Gives the fault of each check that failed.

    `server` is the Overpass server to try: "" for the usual one, and None for none.
    """
    flags = [f"--out={diagnostic}", "--events"]
    if server is None:
        flags.append("--offline")
    elif server:
        flags.append(f"--overpass-url={server}")
    launch = Launch(interpreter.command(paths.LAUNCHER), interpreter.environment(environment))
    result = run_engine(launch, ["selftest", *flags], feedback, {})
    for line in result["answer"]:
        feedback.pushInfo(line)
    return {name: fault for name, fault in result["summary"].items() if fault}
