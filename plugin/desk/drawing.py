"""The drawing tools, and the settings of the one in use."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import QgsGeometry, QgsPointXY, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QAction, QGridLayout, QSizePolicy, QToolButton, QVBoxLayout, QWidget

from ...engine.core.errors import InputError
from .. import compat
from ..layers import name_in_file
from ..units import project_unit
from . import shapes
from .drawn_list import DrawnList
from .maptool import ClickTool, in_degrees, snapped
from .sketch import Sketch
from .widgets import Choice, Number, icon, label, rows

# Each tool's name, and what to do with it.
TOOLS = {
    "polygon": ("Zone", "Click each corner of the hazard zone, then right-click. Backspace takes a corner back."),
    "rings": ("Rings", "Click the source of the hazard."),
    "keyhole": ("Keyhole", "Click the source of the hazard. The keyhole points downwind."),
    "closures": ("Close road", "Click a road to close it between two junctions. Click both halves of a divided road."),
    "shelters": ("Shelter", "Click to place a shelter. Once there is one, ONLY shelters count as safe."),
    "add_exits": ("Add exit", "Click a junction that you know to be safe."),
    "drop_exits": ("Strike exit", "Click an exit of a plan that nobody may leave by."),
}
WINDS = ("N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE", "S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW")
WEEK_MIN = 7 * 24 * 60


class Drawing(QWidget):  # type: ignore[misc]
    """Turns clicks on the map into the sketch."""

    problem = pyqtSignal(str)  # "" once a step has worked
    started = pyqtSignal()
    zone_drawn = pyqtSignal()

    def __init__(self, iface: Any, sketch: Sketch) -> None:
        super().__init__()
        self.iface, self.sketch, self.canvas, self.mode = iface, sketch, iface.mapCanvas(), ""
        self.tool = ClickTool(self.canvas)
        self.tool.outline = self._outlines
        self.tool.drawn.connect(lambda points: self._attempt(lambda: self._draw(points)))
        self.tool.deactivated.connect(self._show_no_tool)
        self.tools = {mode: self._action(mode, *words, self._pick) for mode, words in TOOLS.items()}
        self.reshape = self._action("reshape", "Reshape", "Drag corners and points with QGIS's tool.", self._reshape)
        self.undo = self._action("undo", "Undo", "Take back the last change to the drawing.", lambda *_: sketch.undo())
        self.undo.setCheckable(False)
        self.hint = label(look="font-style: italic;")
        self.list = DrawnList(sketch)
        self.list.problem.connect(self.problem)
        self._settings = self._make_settings()
        self._lay_out()
        sketch.changed.connect(self._show_history)
        self.canvas.mapToolSet.connect(self._end_reshaping)
        self._show_history()
        self._show_no_tool()

    def shut_down(self) -> None:
        """Give the map back."""
        self.canvas.mapToolSet.disconnect(self._end_reshaping)
        self.put_down()
        self.tool.deleteLater()

    def put_down(self) -> None:
        """Stop drawing, so that a click on the map changes nothing."""
        if self.canvas.mapTool() is self.tool or self.reshape.isChecked():
            self.canvas.unsetMapTool(self.tool)
            self.iface.actionPan().trigger()

    def _make_settings(self) -> dict[QWidget, tuple[str, ...]]:
        self.lead = Number(0, WEEK_MIN, " min", blank="not known")
        self.lead.setToolTip("The minutes from the order until the hazard arrives.")
        self.lead_step = Number(0, WEEK_MIN, " min later")
        self.radius, self.reach = Number(0.1, 200, decimals=1), Number(0.1, 200, decimals=1)
        self.count, self.width_deg = Number(1, 6), Number(10, 180, "°", decimals=1)
        for number, value in ((self.radius, 2), (self.reach, 5), (self.width_deg, 67.5), (self.lead_step, 30)):
            number.setValue(value)
        self.wind = Choice({22.5 * k: f"{name} ({22.5 * k:g}°)" for k, name in enumerate(WINDS)})
        self.unit = Choice({False: "kilometres", True: "miles"})
        self.unit.activated.connect(
            lambda index: QgsProject.instance().setDistanceUnits(compat.MILES if index else compat.KILOMETRES)
        )
        self.unit.activated.connect(self._show_unit)
        self.closes, self.capacity = Number(0, WEEK_MIN, " min"), Number(1, 1e7, " people", blank="no limit")
        keyhole = {"Downwind reach": self.reach, "Wind blows from": self.wind, "Width": self.width_deg}
        return {
            rows({"Project units": self.unit, "Radius": self.radius}): ("rings", "keyhole"),
            rows({"Rings": self.count}): ("rings",),
            rows(keyhole): ("keyhole",),
            rows({"Lead time": self.lead}): ("polygon", "rings", "keyhole"),
            rows({"Next part out": self.lead_step}): ("rings", "keyhole"),
            rows({"Closed from": self.closes}): ("closures",),
            rows({"Capacity": self.capacity}): ("shelters",),
        }

    def _lay_out(self) -> None:
        layout, grid = QVBoxLayout(self), QGridLayout()
        layout.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(2)
        for position, action in enumerate((*self.tools.values(), self.reshape, self.undo)):
            press = QToolButton()
            press.setDefaultAction(action)
            press.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
            press.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
            grid.addWidget(press, *divmod(position, 3))
        layout.addLayout(grid)
        for widget in (self.hint, *self._settings, self.list):
            layout.addWidget(widget)

    def _action(self, name: str, text: str, tip: str, slot: Callable[[str, bool], None]) -> QAction:
        action = QAction(icon(name), text, self)
        action.setToolTip(f"{text}: {tip}")
        action.setCheckable(True)
        action.triggered.connect(lambda on: self._attempt(lambda: slot(name, on)))
        return action

    def _attempt(self, step: Callable[[], None]) -> None:
        try:
            step()
        except InputError as error:
            self.problem.emit(str(error))
        else:
            self.problem.emit("")

    def _pick(self, mode: str, on: bool) -> None:
        if not on:
            self.put_down()
            return
        self.tool.forget()
        self.canvas.setMapTool(self.tool)
        self.tool.many = mode == "polygon"
        self._show_tool(mode)
        self.started.emit()

    def _show_tool(self, mode: str) -> None:
        self.mode = mode
        for name, action in self.tools.items():
            action.setChecked(name == mode)
        for widget, modes in self._settings.items():
            widget.setVisible(mode in modes)
        self.hint.setText(TOOLS[mode][1] if mode else "")
        self.hint.setVisible(bool(mode))
        self._show_unit()

    def _show_no_tool(self) -> None:
        self._show_tool("")

    def _show_unit(self, *_: Any) -> None:
        self._unit = project_unit(QgsProject.instance())  # what the boxes say is what a click draws
        self.unit.setCurrentIndex(int(self._unit.name == "mi"))
        for number in (self.radius, self.reach):
            number.setSuffix(f" {self._unit.name}")

    def _show_history(self) -> None:
        self.undo.setEnabled(self.sketch.can_undo)
        self.reshape.setEnabled(bool(self.sketch.items()))

    def _reshape(self, _: str, on: bool) -> None:
        if on:
            for layer in self.sketch.layers().values():
                layer.startEditing()
                self.iface.setActiveLayer(layer)
            self.iface.actionVertexTool().trigger()
            self.reshape.setChecked(True)
            self.hint.setText("Click a corner or a point, then its new place. Press Reshape again to finish.")
        else:
            self.sketch.finish_editing()
            self.iface.actionPan().trigger()
        self.hint.setVisible(on)

    def _end_reshaping(self, *_: Any) -> None:
        if self.reshape.isChecked() and not self.iface.actionVertexTool().isChecked():
            self.reshape.setChecked(False)
            self.hint.hide()
            self._attempt(self.sketch.finish_editing)

    def _outlines(self, centre: QgsPointXY) -> list[QgsGeometry]:
        radius_m, reach_m = (number.value() * self._unit.metres for number in (self.radius, self.reach))
        if self.mode == "rings":
            return shapes.rings(centre, [radius_m * (ring + 1) for ring in range(int(self.count.value()))])
        if self.mode == "keyhole":
            return shapes.keyhole(centre, radius_m, reach_m, self.wind.currentData(), self.width_deg.value())
        return []

    def _draw(self, points: list[QgsPointXY]) -> None:
        if self.mode in ("polygon", "rings", "keyhole"):
            places = [in_degrees(self.canvas, point) for point in points]
            zones = [shapes.polygon(places)] if self.mode == "polygon" else self._outlines(places[0])
            lead, step = self.lead.figure, self.lead_step.value()
            self.sketch.add("hazard", zones, [None if lead is None else lead + k * step for k in range(len(zones))])
            self.zone_drawn.emit()
        else:
            targets = [layer for layer in self.canvas.layers() if self._snaps_to(layer)]
            place = in_degrees(self.canvas, snapped(self.canvas, points[0], targets))
            figure = {"closures": self.closes.figure, "shelters": self.capacity.figure}.get(self.mode)
            self.sketch.add(self.mode, [QgsGeometry.fromPointXY(place)], [figure])

    def _snaps_to(self, layer: Any) -> bool:
        if not isinstance(layer, QgsVectorLayer) or self.mode == "shelters":
            return False
        return name_in_file(layer) == ("exits" if self.mode == "drop_exits" else "links")
