"""Reads a result with QGIS's own means."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    NULL,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsGeometry,
    QgsVectorLayer,
)

from ...engine.core.errors import InputError
from ...engine.core.plan_file import READABLE_FORMATS
from ...engine.core.summary import Summary
from ..layers import layer_uri

_CITY_LINKS = 30_000


class Source:
    """A result's layers, opened apart from any that are on the map."""

    def __init__(self, file: Path) -> None:
        self.file = file
        summary = self.rows("summary")
        if not summary or summary[0].get("format") is None:
            raise InputError(f"{file} is not a Clearway result: it has no summary. Give the output of an earlier step.")
        self.summary = Summary.of_row(summary[0])
        if self.summary.format not in READABLE_FORMATS:
            raise InputError(f"{file} has format {self.summary.format}, which is not known here. Update Clearway.")
        if (links := self.layer("links")) is None:
            raise InputError(f"{file} has no roads. Run the step that wrote it again.")
        self.crs, self.road_extent = links.crs(), links.extent()
        self.is_city = links.featureCount() > _CITY_LINKS
        self.on_earth = bool(self.crs.toProj())
        degrees = QgsCoordinateReferenceSystem("EPSG:4326")
        self._to_degrees = QgsCoordinateTransform(self.crs, degrees, QgsCoordinateTransformContext())

    def layer(self, name: str, where: str = "") -> QgsVectorLayer | None:
        """The layer, with no style, if it has features. `where` is SQL."""
        options = QgsVectorLayer.LayerOptions(False)
        options.skipCrsValidation = True
        # A filter that is set afterwards makes QGIS 3.22 open the file for writing, and its other layers then fail.
        layer = QgsVectorLayer(layer_uri(self.file, name) + f"|subset={where}" * bool(where), name, "ogr", options)
        if where and (layer.featureCount() < 0 or not layer.isValid()) and self.layer(name) is not None:
            raise InputError(f"{self.file}: the layer '{name}' lacks a field. Run the step that wrote it again.")
        return layer if layer.isValid() and layer.featureCount() else None

    def rows(self, name: str) -> list[dict[str, Any]]:
        """Each feature's fields, with None for null, and its `geometry`."""
        if (layer := self.layer(name)) is None:
            return []
        fields = layer.fields().names()
        return [
            {field: None if row[field] == NULL else row[field] for field in fields} | {"geometry": row.geometry()}
            for row in layer.getFeatures()
        ]

    def position(self, point: QgsGeometry) -> str:
        """Latitude and longitude for a satnav, where the result has them."""
        if not self.on_earth or point.isEmpty():
            return ""
        place = self._to_degrees.transform(point.centroid().asPoint())
        return f"{place.y():.5f}, {place.x():.5f}"
