"""The algorithm `clearway:setup`."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputString,
    QgsProcessingParameterFile,
)

from ..engine.core.errors import InputError
from ..plugin import compat, settings
from ..plugin.installer import engines
from ..plugin.installer.set_up import Installer, Request
from ..plugin.resident import ENGINE
from .base import as_processing_error
from .parameters import ANY_FILE
from .upkeep import UpkeepAlgorithm


class SetUp(UpkeepAlgorithm):
    """Installs the engine's Python and libraries, or adopts a Python that has the libraries."""

    def name(self) -> str:
        return "setup"

    def displayName(self) -> str:
        return "Set up Clearway"

    def introduction(self) -> str:
        return (
            "Press Run: most people need to fill in nothing. This downloads a Python for Clearway alone, and the "
            "libraries that it plans with (about 300 MB, and 1 GB on disk), into your local data folder. Then it tests "
            "them. It needs no administrator, and changes nothing in QGIS itself. Run it again at any time to repair "
            "or update them."
        )

    def initAlgorithm(self, configuration: Any = None) -> None:
        bundle = QgsProcessingParameterFile("BUNDLE", "Offline bundle", optional=True, fileFilter="Bundle (*.zip)")
        bundle.setHelp("The file that make_bundle.py wrote on a connected computer. Nothing is then downloaded.")
        wheels = QgsProcessingParameterFile("WHEELS", "Folder of wheels", compat.FOLDER, optional=True)
        wheels.setHelp("The libraries as .whl files for QGIS's Python, or for the other Python, in place of a bundle.")
        python = QgsProcessingParameterFile("PYTHON", "Another Python", optional=True, fileFilter=ANY_FILE)
        python.setGuiDefaultValueOverride(settings.chosen_python() or None)
        python.setHelp(
            "The program file of a Python 3.10 or later, to use in place of Clearway's own. If it has the libraries "
            "already, nothing is installed."
        )
        wheels.setFlags(wheels.flags() | compat.ADVANCED)
        for parameter in (wheels, python, bundle):
            self.addParameter(parameter)
        self.addOutput(QgsProcessingOutputString("INTERPRETER", "The Python that runs the engine"))
        self.addOutput(QgsProcessingOutputString("LIBRARIES", "The folder of libraries, if any were installed"))

    def processAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        feedback = feedback or QgsProcessingFeedback()
        names = (self.parameterAsFile(parameters, name, context) for name in ("PYTHON", "WHEELS", "BUNDLE"))
        python, wheels, bundle = (Path(name).absolute() if name else None for name in names)
        with as_processing_error():
            self.refuse_unknown(parameters)
            if wheels and bundle:
                raise InputError("Choose an offline bundle or a folder of wheels, not both.")
            if wheels and not wheels.is_dir():
                raise InputError(f"The folder of wheels {wheels} does not exist. Choose another, or leave it out.")
            if bundle and not bundle.is_file():
                raise InputError(f"The bundle {bundle} does not exist. Choose another, or leave it out.")
            request = Request(python, wheels, bundle, settings.overpass_url(), has_engine=settings.looks_set_up())
            ENGINE.stop()  # on Windows, it would hold the libraries that are to be replaced
            interpreter = Installer(request, self._environment, feedback).run()
            settings.choose_python(str(python or ""), has_libraries=interpreter.libraries is None)
            engines.clear_profile(settings.profile_libraries())
        if named := os.environ.get(settings.PYTHON_VARIABLE):
            feedback.pushWarning(f"While {settings.PYTHON_VARIABLE} is set, Clearway uses {named} instead.")
        feedback.setProgress(100)
        feedback.pushInfo("Clearway is ready. Choose Plugins > Clearway > Plan an evacuation.")
        return {"INTERPRETER": str(interpreter.python), "LIBRARIES": str(interpreter.libraries or "")}
