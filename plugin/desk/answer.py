"""The panel's page that shows a result, or two side by side."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsFeatureRequest, QgsLayerTreeGroup, QgsProject, QgsRectangle, QgsVectorLayer
from qgis.PyQt.QtCore import QTimer, QUrl, pyqtSignal
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QListWidget, QListWidgetItem, QVBoxLayout, QWidget

from ...engine.core.errors import InputError
from ..layers import RUN_PROPERTY, file_of, layer_uri, result_groups, show_only
from . import playback, wording
from .chart import Chart
from .dialogs import open_dialog
from .result import Result, read_result
from .widgets import ALARM, CAUTION, Choice, button, label, row, rows

CAPTION_PROPERTY = "clearway/caption"
INPUTS_PROPERTY = "clearway/inputs"
STALE = "The drawing or the choices have changed since this plan was made. Plan again to see their effect."
# Each algorithm's button, tip, and the parameter and ending of what it writes beside the plan.
HAND_OUTS = {
    "report": ("Report", "A web page with the answer, maps and assumptions.", "REPORT", ".html"),
    "fieldbook": ("PDF", "Pages to print for officers and crews.", "OUTPUT", ".pdf"),
    "export": ("Export", "Shapefiles and other formats.", "SHAPEFILES", "-shapefiles"),
}
ROUND_BOTTLENECK_M = 400
MOST_BOTTLENECKS = 5  # before the list scrolls


class Answer(QWidget):  # type: ignore[misc]
    """Lists the results that are in the project, whether the panel or the toolbox made them."""

    orders_wanted = pyqtSignal()

    def __init__(self, iface: Any) -> None:
        super().__init__()
        self.iface, self.project, self.inputs = iface, QgsProject.instance(), ""
        self.result: Result | None = None
        self.run, self.other = Choice(), Choice()
        self.run.activated.connect(self._switch)
        self.other.activated.connect(self._show)
        self.status, self.caption, self.stale = label(), label(look="font-style: italic;"), label(STALE, CAUTION)
        self.headline, self.figures, self.notes = label(rich=True), label(rich=True), label(rich=True)
        self.alarms, self.cautions, self.chart = label(look=ALARM), label(look=CAUTION), Chart()
        self.bottlenecks_title, self.bottlenecks = label("<b>Bottlenecks</b> (click to zoom)", rich=True), QListWidget()
        self.bottlenecks.itemClicked.connect(self._zoom)
        self.buttons = {
            "queues": button("▶ Plan", lambda: self._play("queues"), "Play the plan's queues and the hazard."),
            "unmanaged": button("▶ Unmanaged", lambda: self._play("unmanaged"), "Play them with no management."),
            "stop": button("Stop", self.stop_playing, "Turn the time slider off."),
        }
        self.player = row(*self.buttons.values())
        hand_outs = {name: self._hand_out_button(name) for name in HAND_OUTS}
        self.buttons.update(hand_outs)
        tip = "Routes, waves and posts that you can give out, and what each gains."
        self.buttons["orders"] = button("Next: find orders to give…", self.orders_wanted.emit, tip)
        self.body = _column(
            *(self.caption, self.stale, self.headline, self.alarms, self.cautions, self.buttons["orders"]),
            row(*hand_outs.values()),
            *(self.figures, self.chart, self.player, self.bottlenecks_title, self.bottlenecks, self.notes),
        )
        self.choosers = rows({"Show": self.run, "Compare with": self.other})
        layout = QVBoxLayout(self)
        for widget in (self.choosers, self.status, self.body):
            layout.addWidget(widget)
        layout.addStretch()
        self._soon = QTimer(self, singleShot=True, interval=50, timeout=self.refresh)
        for signal in self._tree_signals():
            signal.connect(self._refresh_soon)
        self._playing, self._keys = "", set[str]()
        self.refresh()

    def shut_down(self) -> None:
        """Stop following the project."""
        self.stop_playing()
        self._soon.stop()
        for signal in self._tree_signals():
            signal.disconnect(self._refresh_soon)

    def refresh(self) -> None:
        """List the project's results again. A new one is shown at once."""
        titles = {key: group.name() for key, group in self._groups().items()}
        self.run.offer(titles)
        if new := [key for key in titles if key not in self._keys]:
            self.stop_playing()
            self.run.choose(next((key for key in new if self._groups()[key].isVisible()), new[0]))
        self._keys = set(titles)
        self._show()

    def note_inputs(self, inputs: str) -> None:
        """Take the fingerprint of the panel's inputs as they now are, to warn of an answer to an older question."""
        self.inputs, group = inputs, self._groups().get(self.run.currentData())
        self.stale.setVisible(group is not None and group.customProperty(INPUTS_PROPERTY, inputs) != inputs)

    def stop_playing(self) -> None:
        """Leave the time slider, if the panel started it."""
        if self._playing:
            playback.stop(self.iface, self._groups().get(self._playing) or QgsLayerTreeGroup())
        self._playing = ""

    def _tree_signals(self) -> list[Any]:
        root = self.project.layerTreeRoot()
        return [root.addedChildren, root.removedChildren, root.nameChanged, self.project.readProject]

    def _refresh_soon(self, *_: Any) -> None:
        self._soon.start()

    def _groups(self) -> dict[str, QgsLayerTreeGroup]:
        return {group.customProperty(RUN_PROPERTY): group for group in result_groups(self.project)}

    def _switch(self, *_: Any) -> None:
        self.stop_playing()
        show_only(self.project, self._groups().get(self.run.currentData()))
        self._show()

    def _show(self, *_: Any) -> None:
        groups, key = self._groups(), self.run.currentData()
        self.other.offer({"": "nothing", **{other: group.name() for other, group in groups.items() if other != key}})
        try:
            results = [_read(groups[chosen]) for chosen in (key, self.other.currentData()) if chosen in groups]
            self.status.setText("There is no plan yet. Answer the questions, then press the button below.")
        except InputError as error:
            results = []
            self.status.setText(str(error))
        self.result = results[0] if results else None
        self.choosers.setVisible(len(groups) > 1)
        self.status.setVisible(not results)
        self.body.setVisible(bool(results))
        if results:
            self._fill(results, groups[key])

    def _fill(self, results: list[Result], group: QgsLayerTreeGroup) -> None:
        result = results[0]
        for widget, text in (
            (self.caption, group.customProperty(CAPTION_PROPERTY, "")),
            (self.headline, wording.headline(result)),
            (self.alarms, "\n".join(wording.alarms(result))),
            (self.cautions, "\n".join(wording.cautions(result))),
            (self.figures, wording.figures(results)),
            (self.notes, wording.notes(result)),
        ):
            widget.setText(text)
            widget.setVisible(bool(text))
        self.note_inputs(self.inputs)
        self.buttons["orders"].setVisible(result.summary.plan is not None and result.summary.with_orders is None)
        self.chart.plot(results)
        self.player.setVisible(bool(result.curves))
        self.bottlenecks.clear()
        for road in result.bottlenecks:
            self.bottlenecks.addItem(f"{road.name}: {road.cap_vph:,.0f} veh/h" + ", lanes guessed" * road.guessed)
        shown = min(len(result.bottlenecks), MOST_BOTTLENECKS)
        self.bottlenecks.setFixedHeight((shown + 1) * self.fontMetrics().height() + 8)
        for widget in (self.bottlenecks_title, self.bottlenecks):
            widget.setVisible(bool(shown))

    def _zoom(self, item: QListWidgetItem) -> None:
        if self.result is None:
            return
        road, canvas = self.result.bottlenecks[self.bottlenecks.row(item)], self.iface.mapCanvas()
        layer = QgsVectorLayer(layer_uri(self.result.file, "bottlenecks"))
        if shapes := [link.geometry() for link in layer.getFeatures(QgsFeatureRequest(road.feature_ids))]:
            box = QgsRectangle(shapes[0].boundingBox())
            for shape in shapes:
                box.combineExtentWith(shape.boundingBox())
            canvas.setExtent(canvas.mapSettings().layerExtentToOutputExtent(layer, box.buffered(ROUND_BOTTLENECK_M)))
            canvas.refresh()
            canvas.flashGeometries(shapes, layer.crs())

    def _play(self, case: str) -> None:
        if self.result is not None and (group := self._groups().get(self.run.currentData())):
            show_only(self.project, group)
            playback.play(self.iface, group, self.result, case)
            self._playing = self.run.currentData()

    def _hand_out_button(self, algorithm: str) -> QWidget:
        text, tip, parameter, ending = HAND_OUTS[algorithm]

        def hand_out() -> None:
            if self.result is not None:
                file = self.result.file
                parameters = {"INPUT": str(file), parameter: str(file.with_name(file.stem + ending))}
                if written := open_dialog(self.iface, algorithm, parameters).get(parameter):
                    QDesktopServices.openUrl(QUrl.fromLocalFile(written))

        return button(f"{text}…", hand_out, tip)


def _read(group: QgsLayerTreeGroup) -> Result:
    files: list[Path | None] = [file_of(node.layer()) for node in group.findLayers() if node.layer() is not None]
    if (file := next(filter(None, files), None)) is None:
        raise InputError(f"The file of '{group.name()}' has been moved or deleted. Plan again.")
    return read_result(file, group.name())


def _column(*widgets: QWidget) -> QWidget:
    layout = QVBoxLayout(box := QWidget())
    layout.setContentsMargins(0, 0, 0, 0)
    for widget in widgets:
        layout.addWidget(widget)
    return box
