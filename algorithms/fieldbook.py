"""The algorithm `clearway:fieldbook`."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputNumber,
    QgsProcessingParameterFileDestination,
)

from ..engine.core.errors import InputError
from ..engine.core.options import OPTIONS
from ..engine.outputs.report.units import Units
from ..plugin.printing.book import print_book
from ..plugin.units import project_unit
from .base import ClearwayAlgorithm, as_processing_error
from .inputs import earlier_result
from .parameters import given, make_parameter, plain_value

_INPUT = replace(OPTIONS["input"], label="Plan", help="A GeoPackage that Clearway wrote, with your saved edits.")
_UNITS = OPTIONS["units"]


class FieldBook(ClearwayAlgorithm):
    """Prints a result for officers and road crews. It needs no engine."""

    group_id = "share"

    def name(self) -> str:
        return "fieldbook"

    def displayName(self) -> str:
        return "Print a field book"

    def flags(self) -> Any:
        """A layout can be drawn only in the main thread."""
        return super().flags() | QgsProcessingAlgorithm.Flag.FlagNoThreading

    def introduction(self) -> str:
        return (
            "Prints a Clearway result as a PDF for the field: an overview, then a page for each officer's post, "
            "contraflow corridor and driver, with its map and instructions."
        )

    def initAlgorithm(self, configuration: Any = None) -> None:
        self.addParameter(make_parameter(_INPUT, required=True))
        self.addParameter(make_parameter(_UNITS, required=False))
        pdf = QgsProcessingParameterFileDestination("OUTPUT", "Field book", "PDF (*.pdf)")
        pdf.setHelp("The PDF to write: on Letter paper with miles, and otherwise on A4.")
        self.addParameter(pdf)
        self.addOutput(QgsProcessingOutputNumber("PAGES", "Pages"))

    def checkParameterValues(self, parameters: dict[str, Any], context: QgsProcessingContext) -> tuple[bool, str]:
        """In place of QGIS's check, which refuses a choice by name."""
        try:
            self._read(parameters, context)
        except InputError as error:
            return False, str(error)
        return True, ""

    def processAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        with as_processing_error():
            plan, pdf, units = self._read(parameters, context)
            pages = print_book(plan, pdf, units, feedback or QgsProcessingFeedback())
        return {"OUTPUT": str(pdf), "PAGES": pages}

    def _read(self, parameters: dict[str, Any], context: QgsProcessingContext) -> tuple[Path, Path, Units]:
        self.refuse_unknown(parameters)
        plan, target, units = (given(parameters.get(name), context) for name in ("INPUT", "OUTPUT", "UNITS"))
        if plan is None or (pdf := self.destination("OUTPUT", target, context)) is None:
            raise InputError("The plan (INPUT) and the field book to write (OUTPUT) are both needed.")
        if pdf.suffix.lower() != ".pdf" or pdf.is_dir():
            raise InputError(f"The field book {pdf} must be a file whose name ends in .pdf.")
        units = plain_value(_UNITS, units) or project_unit(context.project()).word
        return Path(earlier_result(_INPUT, plan, context)), pdf, Units(units == "miles")
