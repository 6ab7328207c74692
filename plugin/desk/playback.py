"""Plays a result on QGIS's time slider. The styles place each minute after midnight of `ORDER`'s day."""

from __future__ import annotations

import math
from typing import Any

from qgis.core import QgsDateTimeRange, QgsInterval, QgsLayerTreeGroup, QgsProject, QgsTemporalNavigationObject
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime
from qgis.PyQt.QtWidgets import QDockWidget

from .. import compat
from ..layers import QUEUES, add_layer, name_in_file
from .result import Result

ORDER = QDateTime(QDate(2000, 1, 1), QTime(0, 0), Qt.TimeSpec.UTC)
UNDER_QUEUES = (
    "flows",
    "tree",
    "origins",
    "metering",
    "zone_routes",
    "waves",
    "stages",
)  # they would hide the queues or the hazard
WAS_PROPERTY = "clearway/shown_before_play"
WIDTH_PROPERTY = "clearway_legend_width"
STEPS_MIN = (1, 2, 5, 10, 15, 30, 60)
MOST_FRAMES = 80


def play(iface: Any, group: QgsLayerTreeGroup, result: Result, case: str) -> None:
    """Show the layer `queues` or `unmanaged`, and run the slider from the order."""
    if case not in [name_in_file(node.layer()) for node in group.findLayers() if node.layer() is not None]:
        add_layer(QgsProject.instance(), group, result.file, case)
    shown = {**dict.fromkeys((*QUEUES, *UNDER_QUEUES), False), case: True, "risk": True}
    for node in group.findLayers():
        if node.layer() is not None and (name := name_in_file(node.layer())) in shown:
            node.setCustomProperty(WAS_PROPERTY, node.customProperty(WAS_PROPERTY, int(node.itemVisibilityChecked())))
            node.setItemVisibilityChecked(shown[name])
            node.setExpanded(shown[name])
    step = next((step for step in STEPS_MIN if result.end_min / step <= MOST_FRAMES), STEPS_MIN[-1])
    slider: QgsTemporalNavigationObject = iface.mapCanvas().temporalController()
    slider.setNavigationMode(compat.SLIDER_ON)
    slider.setTemporalExtents(
        QgsDateTimeRange(ORDER, ORDER.addSecs(60 * step * (math.ceil(result.end_min / step) + 1)))
    )
    slider.setFrameDuration(QgsInterval(step, compat.MINUTES))
    slider.setFramesPerSecond(2)
    slider.rewindToStart()
    slider.playForward()
    _show_slider(iface, True)


def stop(iface: Any, group: QgsLayerTreeGroup) -> None:
    """Turn the slider off, and put the result's layers back as they were."""
    slider = iface.mapCanvas().temporalController()
    slider.pause()
    slider.setNavigationMode(compat.SLIDER_OFF)
    for node in group.findLayers():
        if WAS_PROPERTY in node.customProperties():
            node.setItemVisibilityChecked(was := bool(int(node.customProperty(WAS_PROPERTY))))
            node.setExpanded(was)
            node.removeCustomProperty(WAS_PROPERTY)
    _show_slider(iface, False)


def _show_slider(iface: Any, shown: bool) -> None:
    """QGIS's slider is wide, and takes its room from the Layers panel: give that back afterwards."""
    window = iface.mainWindow()
    slider, legend = (window.findChild(QDockWidget, name) for name in ("Temporal Controller", "Layers"))
    if slider is None or legend is None:
        return
    if not slider.isVisible():
        slider.setProperty(WIDTH_PROPERTY, legend.width())
    slider.setVisible(shown)
    if width := slider.property(WIDTH_PROPERTY):
        window.resizeDocks([legend], [width], Qt.Orientation.Horizontal)
