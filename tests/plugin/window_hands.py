"""A user's hands and eyes in the real QGIS window."""

import os
import time
from pathlib import Path

from qgis import utils
from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransform, QgsPointXY, QgsProject
from qgis.PyQt.QtCore import QEvent, QPoint, QPointF, Qt, QTimer
from qgis.PyQt.QtGui import QMouseEvent
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication

LIMIT_S = 600  # only a hang reaches it: a busy machine may be compiling the engine
DEGREES = QgsCoordinateReferenceSystem("EPSG:4326")
iface, project = utils.iface, QgsProject.instance()
canvas = iface.mapCanvas()


def panel():
    return utils.plugins["clearway"].panel


def wait_for(condition, what):
    deadline = time.monotonic() + LIMIT_S
    while not condition():
        assert time.monotonic() < deadline, f"Gave up waiting for {what}"
        QTest.qWait(20)
    settle()


def settle():
    """Let layouts and deferred calls finish. Each may post the next, so this counts rounds and not time."""
    for _ in range(20):
        QApplication.processEvents()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def press(widget):
    assert widget.isVisible() and widget.isEnabled()
    QTest.mouseClick(widget, Qt.MouseButton.LeftButton)


def press_tool(action):
    tool = utils.plugins["clearway"].toolbar.widgetForAction(action)
    wait_for(tool.isVisible, "the toolbar")
    press(tool)
    settle()


def in_degrees(point, layer):
    place = QgsCoordinateTransform(layer.crs(), DEGREES, project).transform(point.asPoint())
    return place.x(), place.y()


def click_map(lon, lat, button=Qt.MouseButton.LeftButton):
    place = QgsCoordinateTransform(DEGREES, project.crs(), project).transform(QgsPointXY(lon, lat))
    pixel = canvas.getCoordinateTransform().transform(place)
    at = QPoint(round(pixel.x()), round(pixel.y()))
    assert canvas.viewport().rect().contains(at)
    nothing = Qt.MouseButton.NoButton
    move = QMouseEvent(QEvent.Type.MouseMove, QPointF(at), nothing, nothing, Qt.KeyboardModifier.NoModifier)
    QApplication.sendEvent(canvas.viewport(), move)
    QTest.mouseClick(canvas.viewport(), button, pos=at)


def plan(button=None):
    """Press the button, and give the result."""
    before = panel().answer.result
    press(button or panel().plan_button)
    wait_for(lambda: not panel().jobs.busy, "the plan")
    assert not panel().problem.isVisible(), panel().problem.text()
    assert panel().answer.result not in (None, before)
    return panel().answer.result


def with_dialog(kind, opener, act):
    """Call `opener`, which blocks until its dialog closes; `act` gets the dialog and must close it."""
    seen = []

    def look():
        for dialog in QApplication.topLevelWidgets():
            if isinstance(dialog, kind) and dialog.isVisible() and not seen:
                timer.stop()
                try:
                    seen.append(act(dialog))
                finally:
                    dialog.close()

    timer = QTimer(interval=100, timeout=look)
    timer.start()
    opener()
    wait_for(lambda: seen or not timer.isActive(), "the dialog")
    return seen[0]


def picture(name, widget=None):
    """Save a screenshot, if CLEARWAY_SCREENSHOTS names a folder."""
    if folder := os.environ.get("CLEARWAY_SCREENSHOTS"):
        QTest.qWait(400)
        wait_for(lambda: not canvas.isDrawing(), "the map")
        (widget or iface.mainWindow()).grab().save(str(Path(folder, f"{name}.png")))
