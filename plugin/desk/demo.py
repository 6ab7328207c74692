"""Writes the demo town, and puts it on the map."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsFillSymbol,
    QgsLineSymbol,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProject,
    QgsVectorFileWriter,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QColor

from ...algorithms.base import ClearwayAlgorithm, as_processing_error
from .. import compat, paths, settings
from ..child import ChildError, run_child
from ..layers import layer_uri
from .sketch import Item, Sketch

TOWN_CRS = "EPSG:32623"
STREETS = "streets.gpkg"


class WriteTown(ClearwayAlgorithm):
    """Writes the town's files in the profile, and gives the options that use them. It is not in the toolbox."""

    def name(self) -> str:
        return "demo"

    def displayName(self) -> str:
        return "Open the demo"

    def initAlgorithm(self, configuration: Any = None) -> None:
        """It has no parameters."""

    def processAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        folder, lines = settings.plans_home() / "demo-town", list[str]()
        feedback.setProgressText("Building the demo town")
        with as_processing_error():
            python = settings.engine_interpreter()
            command = python.command(paths.LAUNCHER, "demo", f"--out={folder}", "--inputs-only")
            end = run_child(command, python.environment(parameters["ENVIRONMENT"]), lines.append, feedback.isCanceled)
            if end.status or not lines:
                raise ChildError(f"The demo town could not be written to {folder}.\n{end.errors}")
            options = dict(json.loads(lines[-1]))
            if not (folder / STREETS).exists():
                _copy_streets(Path(options["roads"]), folder / STREETS, context)
        return options


def _copy_streets(osm: Path, target: Path, context: QgsProcessingContext) -> None:
    """QGIS draws an .osm file slowly, and cannot search it by place."""
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.layerName = "GPKG", "links"
    lines = QgsVectorLayer(layer_uri(osm, "lines"))
    lines.setSubsetString("highway IS NOT NULL")
    write = QgsVectorFileWriter.writeAsVectorFormatV3
    fault, reason, *_ = write(lines, str(target), context.transformContext(), options)
    if fault != QgsVectorFileWriter.WriterError.NoError:
        raise ChildError(f"The demo's streets could not be written to {target}: {reason}")


def show_town(options: dict[str, Any], sketch: Sketch) -> dict[str, Any]:
    """Add the town to the project, with its zones as the drawing. Gives the form's answers for it."""
    project, folder = QgsProject.instance(), Path(options["roads"]).parent
    streets = QgsVectorLayer(layer_uri(folder / STREETS, "links"), "Streets")
    streets.renderer().setSymbol(QgsLineSymbol.createSimple({"line_color": "#a8a8a8", "line_width": "0.16"}))
    people = QgsVectorLayer(options["population"], "Population")
    land = QgsVectorLayer(str(folder / "land.geojson"), "Land")
    land.renderer().setSymbol(QgsFillSymbol.createSimple({"color": "#fbfaf6", "outline_color": "#b5cfdd"}))
    group = project.layerTreeRoot().addGroup("Port Merrow, a fictional town")
    facilities = QgsVectorLayer(str(folder / "facilities.geojson"), "School and care home")
    fleet = QgsVectorLayer(str(folder / "fleet.geojson"), "Depot")
    for layer in (facilities, fleet, streets, people, land):
        group.addLayer(project.addMapLayer(layer, False)).setItemVisibilityChecked(layer in (streets, land))
    project.setBackgroundColor(QColor("#d6e8f2"))
    project.setDistanceUnits(compat.KILOMETRES)
    zones = QgsVectorLayer(options["hazard"])
    sketch.replace(
        [
            Item("hazard", f"Zone {zone[options['level_field']]}", zone[options["lead_field"]], zone.geometry().asWkt())
            for zone in zones.getFeatures()
        ]
    )
    return {
        "people_from": "layer",
        "population": people.id(),
        "population_field": options["population_field"],
        "facilities": facilities.id(),
        "fleet": fleet.id(),
        "roads_from": "file",
        "roads_file": options["roads"],
    }
