"""The algorithm `clearway:selftest`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputBoolean,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFileDestination,
)

from ..engine.core.diagnostic import DIAGNOSTIC, diagnostic_text
from ..plugin import settings
from ..plugin.child import ChildError, stop_if_cancelled
from ..plugin.installer.set_up import self_test
from ..plugin.installer.systems import data_home
from .base import as_processing_error
from .upkeep import UpkeepAlgorithm


class SelfTest(UpkeepAlgorithm):
    """Runs the engine's self-test. Where there is no engine to run it, that is what the diagnostic file says."""

    def name(self) -> str:
        return "selftest"

    def displayName(self) -> str:
        return "Test Clearway"

    def introduction(self) -> str:
        return (
            "Press Run. This tries a small plan, an integer program, a batch, a report and the network. It writes a "
            "diagnostic file that you can send when you ask for help. It holds no password, and none of your data."
        )

    def initAlgorithm(self, configuration: Any = None) -> None:
        offline = QgsProcessingParameterBoolean("OFFLINE", "Leave out the network", defaultValue=False)
        offline.setHelp("For a computer that is not meant to be connected.")
        output = QgsProcessingParameterFileDestination("OUTPUT", "Diagnostic file", "Text (*.txt)", optional=True)
        output.setHelp("Where to write what was found. The log names the file.")
        self.addParameter(offline)
        self.addParameter(output)
        self.addOutput(QgsProcessingOutputBoolean("PASSED", "Whether every check passed"))

    def processAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        feedback = feedback or QgsProcessingFeedback()
        with as_processing_error():
            self.refuse_unknown(parameters)
            chosen = self.destination("OUTPUT", parameters.get("OUTPUT"), context)
            file = chosen or data_home(self._environment) / DIAGNOSTIC
            passed = self._passes(file, self.parameterAsBool(parameters, "OFFLINE", context), feedback)
        feedback.setProgress(100)
        return {"OUTPUT": str(file), "PASSED": passed}

    def _passes(self, file: Path, offline: bool, feedback: QgsProcessingFeedback) -> bool:
        try:
            interpreter = settings.engine_interpreter()
            server = None if offline else settings.overpass_url()
            return not self_test(interpreter, file, server, self._environment, feedback)
        except ChildError as error:
            stop_if_cancelled(feedback.isCanceled)
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_text(diagnostic_text(self._environment, [str(error)]), encoding="utf-8")
            feedback.pushWarning(f"{error}\nTo get help, send the file {file}. It holds no password.")
            return False
