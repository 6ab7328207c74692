"""A QGIS with no window and a new profile, and ways to run algorithms in it."""

import atexit
import functools
import gc
import json
import os
import shutil
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import pytest
from qgis.core import (
    QgsApplication,
    QgsFeature,
    QgsGeometry,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QEvent

from clearway.algorithms.provider import ClearwayProvider
from clearway.plugin import paths

FAKE_ENGINE = Path(__file__).with_name("fake_engine.py")
LIMIT_S = 600  # only a hang reaches it: a busy machine may be compiling the engine


@functools.cache
def start_qgis():
    home = tempfile.mkdtemp(prefix="clearway-profile-")
    atexit.register(shutil.rmtree, home, ignore_errors=True)
    os.environ.update(
        QT_QPA_PLATFORM="offscreen", QGIS_CUSTOM_CONFIG_PATH=home, XDG_CONFIG_HOME=home, XDG_DATA_HOME=home
    )
    app = QgsApplication([], True)
    app.initQgis()
    atexit.register(app.exitQgis)
    atexit.register(gc.collect)  # runs first: a layer that is freed after QGIS has closed crashes the process
    sys.path.append(str(Path(app.pkgDataPath(), "python", "plugins")))
    from processing.core.Processing import Processing

    Processing.initialize()
    return app


@pytest.fixture(autouse=True)
def application():
    return start_qgis()


@pytest.fixture
def project(application):
    yield QgsProject.instance()
    QgsProject.instance().clear()


@pytest.fixture
def provider(application, project):
    provider = ClearwayProvider()
    assert application.processingRegistry().addProvider(provider)
    yield provider
    application.processingRegistry().removeProvider(provider)


@pytest.fixture(scope="session")
def engine_python():
    if not os.environ.get("CLEARWAY_PYTHON"):
        pytest.skip("CLEARWAY_PYTHON does not name a Python with the engine's libraries: run scripts/test.sh")
    return os.environ["CLEARWAY_PYTHON"]


@dataclass
class FakeEngine:
    folder: Path
    monkeypatch: pytest.MonkeyPatch

    def behave(self, mode):
        self.monkeypatch.setenv("FAKE_ENGINE_MODE", mode)

    @property
    def record(self):
        """What the last run was given."""
        return json.loads((self.folder / "record.json").read_text())


@pytest.fixture
def fake_engine(tmp_path, monkeypatch):
    monkeypatch.setattr(paths, "LAUNCHER", FAKE_ENGINE)
    monkeypatch.setenv("CLEARWAY_PYTHON", sys.executable)
    monkeypatch.setenv("FAKE_ENGINE_FOLDER", str(tmp_path))
    return FakeEngine(tmp_path, monkeypatch)


class Log(QgsProcessingFeedback):
    """Keeps what a user would read."""

    def __init__(self):
        super().__init__()
        self.lines, self.warnings, self.errors = [], [], []

    def pushInfo(self, text):
        self.lines.append(text)

    pushConsoleInfo = setProgressText = pushInfo

    def pushWarning(self, text):
        self.lines.append(text)
        self.warnings.append(text)

    def reportError(self, text, fatal=False):  # noqa: N802
        self.lines.append(text)
        self.errors.append(text)


def new_context():
    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    return context


def run(name, log=None, *, load=False, **parameters):
    """Run an algorithm as a script would."""
    import processing

    runner = processing.runAndLoadResults if load else processing.run
    parameters = parameters if name in ("setup", "selftest", "export") else {"OUTPUT": "TEMPORARY_OUTPUT", **parameters}
    return runner(f"clearway:{name}", parameters, feedback=log or Log(), context=new_context())


def wait_for(condition, what):
    deadline = time.monotonic() + LIMIT_S
    while not condition():
        assert time.monotonic() < deadline, what
        QgsApplication.processEvents()
        time.sleep(0.01)


def run_as_task(name, parameters, log, cancel_when=lambda: False):
    """Run an algorithm as its dialog would: in a background task. Gives success, the results and the context."""
    ended, context = [], new_context()
    algorithm = QgsApplication.processingRegistry().algorithmById(f"clearway:{name}")
    task = QgsProcessingAlgRunnerTask(algorithm, parameters, context, log)
    task.executed.connect(lambda *outcome: ended.extend(outcome))
    QgsApplication.taskManager().addTask(task)

    def has_ended():
        if not ended and not log.isCanceled() and cancel_when():
            task.cancel()
        return ended

    wait_for(has_ended, log.lines)
    QgsApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    return *ended, context


def memory_layer(definition, name, *rows):
    """A layer in the project; each row is WKT or None, then the attributes."""
    layer = QgsVectorLayer(definition, name, "memory")
    for wkt, *attributes in rows:
        feature = QgsFeature(layer.fields())
        feature.setAttributes(attributes)
        if wkt:
            feature.setGeometry(QgsGeometry.fromWkt(wkt))
        assert layer.dataProvider().addFeature(feature)
    return QgsProject.instance().addMapLayer(layer)
