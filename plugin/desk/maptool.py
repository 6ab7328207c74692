"""The map tool that takes clicks: one for a point, or a run of them for a polygon."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from qgis.core import (
    QgsCoordinateTransform,
    QgsCsException,
    QgsFeatureRequest,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.gui import QgsMapCanvas, QgsMapMouseEvent, QgsMapTool, QgsRubberBand
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QKeyEvent

from ...engine.core.errors import InputError
from .. import compat
from .shapes import degrees

SNAP_PIXELS = 12


class ClickTool(QgsMapTool):  # type: ignore[misc]
    """Emits `drawn` with the points clicked, in the map's CRS."""

    drawn = pyqtSignal(list)

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__(canvas)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.many = False
        self.outline: Callable[[QgsPointXY], list[QgsGeometry]] = lambda _: []  # in degrees, round the pointer
        self._corners: list[QgsPointXY] = []
        self._band: QgsRubberBand | None = None

    def canvasReleaseEvent(self, event: QgsMapMouseEvent) -> None:  # noqa: N802
        if event.button() == Qt.MouseButton.RightButton:
            self._finish()
        elif event.button() == Qt.MouseButton.LeftButton:
            if event.mapPoint() not in self._corners[-1:]:
                self._corners.append(event.mapPoint())
            if self.many:
                self._show(event.mapPoint())
            else:
                self._finish()

    def canvasMoveEvent(self, event: QgsMapMouseEvent) -> None:  # noqa: N802
        self._show(event.mapPoint())

    def keyPressEvent(self, event: QKeyEvent) -> None:  # noqa: N802
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._finish()
        elif event.key() == Qt.Key.Key_Escape:
            self.forget()
        elif event.key() in (Qt.Key.Key_Backspace, Qt.Key.Key_Delete) and self._corners:
            self._corners.pop()
            self._show(self.toMapCoordinates(self.canvas().mouseLastXY()))
            event.ignore()  # tells the canvas that the key is dealt with

    def deactivate(self) -> None:
        self.forget()
        super().deactivate()

    def forget(self) -> None:
        """Drop a half-drawn shape."""
        self._corners = []
        if self._band is not None:
            self.canvas().scene().removeItem(self._band)
        self._band = None

    def _finish(self) -> None:
        corners = self._corners
        self.forget()
        if corners:
            self.drawn.emit(corners)

    def _show(self, pointer: QgsPointXY) -> None:
        if self._band is None:
            self._band = QgsRubberBand(self.canvas(), compat.POLYGON_SHAPE)
            self._band.setStrokeColor(QColor("#c93c00"))
            self._band.setFillColor(QColor(201, 60, 0, 40))
            self._band.setWidth(2)
        self._band.reset(compat.POLYGON_SHAPE)
        for corner in [*self._corners, pointer] if self._corners else []:
            self._band.addPoint(corner)
        try:
            outlines = self.outline(in_degrees(self.canvas(), pointer))
        except InputError:  # a click here will say why
            return
        for shape in outlines:
            self._band.addGeometry(shape, degrees())


def in_degrees(canvas: QgsMapCanvas, point: QgsPointXY) -> QgsPointXY:
    """A point of the map as longitude and latitude."""
    crs = canvas.mapSettings().destinationCrs()
    if not crs.isValid() or not QgsProject.instance().count():
        raise InputError("There is no map to draw on. Press 'Add a street map', or add a layer with a CRS.")
    try:
        place = QgsCoordinateTransform(crs, degrees(), QgsProject.instance()).transform(point)
    except QgsCsException:
        place = None
    if place is None or not (abs(place.x()) <= 180 and abs(place.y()) < 89):
        raise InputError("That point is off the globe. Zoom to your area, and check the project's CRS.")
    return place


def snapped(canvas: QgsMapCanvas, point: QgsPointXY, layers: Iterable[QgsVectorLayer]) -> QgsPointXY:
    """The nearest place on a feature within a few pixels, or else the point itself."""
    reach, click = SNAP_PIXELS * canvas.mapUnitsPerPixel(), QgsGeometry.fromPointXY(point)
    request = QgsFeatureRequest().setNoAttributes()
    request.setDestinationCrs(canvas.mapSettings().destinationCrs(), QgsProject.instance().transformContext())
    request.setFilterRect(QgsRectangle(point.x() - reach, point.y() - reach, point.x() + reach, point.y() + reach))
    near = [feature.geometry() for layer in layers for feature in layer.getFeatures(request)]
    return min(near, key=click.distance).nearestPoint(click).asPoint() if near else point
