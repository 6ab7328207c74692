from unittest import mock

import pytest

pytest.importorskip("qgis.core", reason="these tests need QGIS's Python: run scripts/test.sh")

from in_qgis import application, engine_python, fake_engine, project, provider  # noqa: F401
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtWidgets import QMainWindow

from clearway.plugin.desk import shapes
from clearway.plugin.desk.panel import Panel


@pytest.fixture
def panel(provider, fake_engine):  # noqa: F811
    window = QMainWindow()
    canvas = QgsMapCanvas(window)
    canvas.setDestinationCrs(shapes.degrees())
    panel = Panel(mock.Mock(mainWindow=lambda: window, mapCanvas=lambda: canvas))
    yield panel
    panel.shut_down()
