"""Runs one algorithm at a time in the background."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsProcessingAlgorithm,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProject,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...engine.core.errors import InputError

STOP_MS = 15_000


class _Feedback(QgsProcessingFeedback):  # type: ignore[misc]
    """Called in the task's thread; its signals arrive in the main one."""

    said = pyqtSignal(str)
    estimated = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__()
        self.errors: list[str] = []

    def setProgressText(self, text: str) -> None:
        self.said.emit(text)

    def push_estimate(self, text: str) -> None:
        self.estimated.emit(text)

    def reportError(self, error: str, fatal: bool = False) -> None:  # noqa: N802
        self.errors.append(error)
        super().reportError(error, fatal)


class Jobs(QObject):  # type: ignore[misc]
    """The panel's background work."""

    busy_changed = pyqtSignal(bool)
    progressed = pyqtSignal(float)
    said = pyqtSignal(str)
    estimated = pyqtSignal(str)
    failed = pyqtSignal(str)
    cancelled = pyqtSignal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._task: QgsProcessingAlgRunnerTask | None = None
        QgsProject.instance().layersWillBeRemoved.connect(self._let_go_of)

    @property
    def busy(self) -> bool:
        """Whether a job is running."""
        return self._task is not None

    def start(
        self, algorithm: QgsProcessingAlgorithm, parameters: dict[str, Any], then: Callable[[dict[str, Any]], None]
    ) -> None:
        """Run the algorithm, and pass on its results if it succeeds."""
        if self.busy:
            raise InputError("Clearway is still working. Wait for it, or press Cancel.")
        context, feedback = QgsProcessingContext(), _Feedback()
        context.setProject(QgsProject.instance())
        feedback.progressChanged.connect(self.progressed)
        feedback.said.connect(self.said)
        feedback.estimated.connect(self.estimated)
        # The task borrows these, so they must outlive it.
        self._algorithm, self._context, self._feedback, self._then = algorithm, context, feedback, then
        self._parameters = parameters
        self._task = QgsProcessingAlgRunnerTask(algorithm, parameters, context, feedback)
        self._task.executed.connect(self._end)
        self.busy_changed.emit(True)
        QgsApplication.taskManager().addTask(self._task)

    def cancel(self) -> None:
        """Ask the job to stop. Whatever it gives is then ignored."""
        if self._task is not None:
            self._feedback.cancel()
            self._task.cancel()

    def shut_down(self) -> None:
        """Stop the job, and wait until QGIS has done with it."""
        QgsProject.instance().layersWillBeRemoved.disconnect(self._let_go_of)
        if self.busy:
            self._stop()
            QgsApplication.processEvents()

    def _stop(self) -> None:
        self.cancel()
        if self._task is not None and not sip.isdeleted(self._task):
            self._task.waitForFinished(STOP_MS)

    def _let_go_of(self, layer_ids: list[str]) -> None:
        """QGIS would crash if a layer were deleted while the job was copying it."""
        if self.busy and any(value in layer_ids for value in self._parameters.values()):
            self._stop()

    def _end(self, succeeded: bool, results: dict[str, Any]) -> None:
        self._task = None
        self.busy_changed.emit(False)
        if self._feedback.isCanceled():
            self.cancelled.emit()
        elif succeeded:
            self._then(results)
        else:
            self.failed.emit("\n".join(self._feedback.errors) or "Clearway stopped, and gave no reason.")
