import ast
import subprocess
import sys
from unittest import mock

import pytest
from qgis.gui import QgsMapCanvas, QgsMessageBar
from qgis.PyQt.QtWidgets import QMainWindow, QMessageBox, QPushButton

import clearway
from clearway.engine.core.catalogue import COMMANDS
from clearway.plugin import entry, paths
from clearway.plugin.installer.lock import requirements


@pytest.fixture
def iface():
    window = QMainWindow()
    bar, canvas = QgsMessageBar(window), QgsMapCanvas(window)
    return mock.Mock(
        mainWindow=lambda: window, messageBar=lambda: bar, mapCanvas=lambda: canvas, addToolBar=window.addToolBar
    )


@pytest.fixture
def new_user(iface, monkeypatch):
    monkeypatch.delenv("CLEARWAY_PYTHON", raising=False)
    plugin = clearway.classFactory(iface)
    plugin.initGui()
    yield plugin
    plugin.unload()


def test_loads_and_unloads_twice(application, iface, fake_engine):
    registry = application.processingRegistry()
    for _ in range(2):
        plugin = clearway.classFactory(iface)
        plugin.initProcessing()
        plugin.initGui()
        assert {item.name() for item in registry.providerById("clearway").algorithms()} == {
            "setup",
            "selftest",
            "fieldbook",
            *COMMANDS,
        }
        assert not iface.messageBar().items()
        plugin.unload()
        assert registry.providerById("clearway") is None
    assert iface.removePluginMenu.call_args_list == iface.addPluginToMenu.call_args_list


def test_first_use_offers_set_up(iface, new_user, monkeypatch):
    monkeypatch.setattr(entry, "open_dialog", open_dialog := mock.Mock())
    (offer,) = iface.messageBar().items()
    offer.findChild(QPushButton).click()
    open_dialog.assert_called_once_with(iface, "setup", {})
    assert not iface.messageBar().items()


def test_the_panel_offers_set_up_and_then_carries_on(new_user, monkeypatch):
    monkeypatch.setattr(QMessageBox, "question", lambda *_: QMessageBox.StandardButton.Yes)
    monkeypatch.setattr(new_user.panel.jobs, "start", start := mock.Mock())
    new_user.panel.open_demo()
    algorithm, _, then = start.call_args.args
    assert algorithm.id() == "clearway:setup"
    monkeypatch.setenv("CLEARWAY_PYTHON", sys.executable)
    then({})
    assert start.call_args.args[0].name() == "demo"


def test_qgis_side_imports_no_engine_library_and_reads_as_python_39():
    script = (
        "import runpy, sys; runpy.run_path(sys.argv[1])['register_package']()\n"
        "import qgis.core, qgis.gui; before = set(sys.modules)\n"
        "import clearway.plugin.entry; print(*(set(sys.modules) - before))"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script, paths.LAUNCHER], text=True).split()
    assert not {need.name for need in requirements()} & {name.split(".")[0] for name in loaded}
    files = [sys.modules[name].__file__ for name in loaded if name.startswith("clearway.")]
    assert len(files) > 20
    for file in files:
        ast.parse(paths.ROOT.joinpath(file).read_text(), feature_version=(3, 9))
