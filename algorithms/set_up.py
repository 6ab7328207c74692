"""The algorithm `clearway:setup`."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputString,
    QgsProcessingParameterFile,
)

from ..engine.core.errors import InputError
from ..plugin import compat, libraries, paths, settings
from ..plugin.child import ChildError
from ..plugin.engine_run import run_engine
from ..plugin.interpreter import Interpreter
from .base import ClearwayAlgorithm, as_processing_error
from .parameters import ANY_FILE


class SetUp(ClearwayAlgorithm):
    """Installs the engine's libraries in the QGIS profile, or adopts a Python that has them."""

    def name(self) -> str:
        return "setup"

    def displayName(self) -> str:
        return "Set up Clearway"

    def flags(self) -> Any:
        return super().flags() | compat.HIDE_FROM_MODELS

    def introduction(self) -> str:
        return (
            "Press Run: most people need to fill in nothing. This downloads the libraries that Clearway plans with "
            "(about 270 MB, and 850 MB on disk) into your QGIS profile. It needs no administrator, and changes "
            "nothing in QGIS itself. Run it again at any time to repair or update them."
        )

    def initAlgorithm(self, configuration: Any = None) -> None:
        wheels = QgsProcessingParameterFile(
            "WHEELS", "Folder of wheels, for offline set-up", compat.FOLDER, optional=True
        )
        wheels.setHelp("The libraries as .whl files, downloaded on another computer. Nothing is then downloaded.")
        python = QgsProcessingParameterFile("PYTHON", "Another Python", optional=True, fileFilter=ANY_FILE)
        python.setGuiDefaultValueOverride(settings.chosen_python() or None)
        python.setHelp(
            "The program file of a Python 3.10 or later, to use in place of QGIS's own. If it has the libraries "
            "already, nothing is installed."
        )
        self.addParameter(wheels)
        self.addParameter(python)
        self.addOutput(QgsProcessingOutputString("INTERPRETER", "The Python that runs the engine"))
        self.addOutput(QgsProcessingOutputString("LIBRARIES", "The folder of libraries, if any were installed"))

    def prepareAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        """Read the proxy in the main thread."""
        self._environment = settings.child_environment()
        return True

    def processAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        feedback = feedback or QgsProcessingFeedback()
        chosen, wheels = (self.parameterAsFile(parameters, name, context) for name in ("PYTHON", "WHEELS"))
        chosen = chosen and str(Path(chosen).absolute())
        with as_processing_error():
            self.refuse_unknown(parameters)
            if wheels and not Path(wheels).is_dir():
                raise InputError(f"The folder of wheels {wheels} does not exist. Choose another, or leave it out.")
            interpreter = settings.bare_interpreter(chosen)
            folder = libraries.folder_for(interpreter, settings.libraries_home(), self._environment)
            installer = libraries.Installer(interpreter, self._environment, feedback)
            has_its_own = interpreter.foreign and installer.check(None).status == 0
            if not has_its_own:
                installer.install(folder, Path(wheels) if wheels else None)
            settings.choose_python(chosen, has_libraries=has_its_own)
            self._compile(interpreter if has_its_own else replace(interpreter, libraries=folder), feedback)
        if named := os.environ.get(settings.PYTHON_VARIABLE):
            feedback.pushWarning(f"While {settings.PYTHON_VARIABLE} is set, Clearway uses {named} instead.")
        feedback.setProgress(100)
        feedback.pushInfo("Clearway is ready. Choose Plugins > Clearway > Plan an evacuation.")
        return {"INTERPRETER": str(interpreter.python), "LIBRARIES": "" if has_its_own else str(folder)}

    def _compile(self, interpreter: Interpreter, feedback: QgsProcessingFeedback) -> None:
        """The libraries are in place by now, so a failure here only leaves the work to the first plan."""
        command = interpreter.command(paths.LAUNCHER, "compile", "--events")
        try:
            run_engine(command, interpreter.environment(self._environment), feedback, {})
        except ChildError:
            feedback.pushWarning("The engine was not compiled, so the first plan will take about a minute longer.")
