"""The algorithm `clearway:batch`."""

from __future__ import annotations

import csv
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingContext, QgsProcessingException, QgsProcessingFeedback, QgsProcessingOutputHtml

from ..plugin.layers import is_result
from .command import CommandAlgorithm


class Batch(CommandAlgorithm):
    """Plans each row of a table, and offers the study's report in Processing's Results Viewer."""

    command_name = "batch"
    group_id = "study"

    def initAlgorithm(self, configuration: Any = None) -> None:
        super().initAlgorithm(configuration)
        self.addOutput(QgsProcessingOutputHtml("REPORT", "Report of the study"))

    def replaces(self, file: Path, values: Mapping[str, Any]) -> bool:
        """Each plan is named for its row, and only the engine reads the table: any result in the folder may go."""
        return super().replaces(file.parent, values) and is_result(file)

    def processAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        results = super().processAlgorithm(parameters, context, feedback)
        folder = Path(results["OUTPUT"])
        with (folder / "results.csv").open(encoding="utf-8-sig", newline="") as table:
            errors = [row["error"] for row in csv.DictReader(table)]
        if all(errors):
            raise QgsProcessingException(" ".join(["No scenario could be planned.", *errors[:1]]))
        if feedback:
            feedback.pushInfo(f"Open report.html to compare them. It is in {folder}, with each plan and results.csv.")
        return {**results, "REPORT": str(folder / "report.html")}
