"""Has Processing load a result's layers as one styled group, and end its log with the answer."""

from __future__ import annotations

import uuid
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsLayerTreeGroup,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProject,
)
from qgis.PyQt import sip

from ..engine.core.notes import Note, Severity
from ..engine.core.plan_file import LAYERS
from ..plugin import layers


@dataclass
class _Run:
    """What the layers of one result share."""

    title: str
    answer: Sequence[Note]
    waiting: int
    key: str


class _Placer(QgsProcessingLayerPostProcessorInterface):  # type: ignore[misc]
    """Styles one layer once QGIS has loaded it, and moves it into its result's group."""

    def __init__(self, run: _Run, name: str, project: QgsProject) -> None:
        super().__init__()
        self.run, self.name, self.project = run, name, project

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        layers.apply_style(layer, self.name)
        if node := self.project.layerTreeRoot().findLayer(layer.id()):
            layers.move_into(self._group(), node, self.name)
        self.run.waiting -= 1
        if not self.run.waiting:  # QGIS has logged its own lines since the run gave its answer
            layers.choose_backdrop(self._group())
            log_answer(self.run.answer, feedback)

    def _group(self) -> QgsLayerTreeGroup:
        results = {group.customProperty(layers.RUN_PROPERTY): group for group in layers.result_groups(self.project)}
        if self.run.key in results:
            return results[self.run.key]
        return layers.new_group(self.project, self.run.title, self.run.key)


# QGIS owns a post-processor's C++ half only: the Python half must be kept until then.
_placers: list[_Placer] = []


def answer_of(result: Mapping[str, Any]) -> list[Note]:
    """The lines of the engine's result event."""
    return [Note("", line, Severity(severity)) for line, severity in zip(result["answer"], result["severities"])]


def log_answer(answer: Sequence[Note], feedback: QgsProcessingFeedback) -> None:
    """Write the answer as a paragraph of its own, with the alarms in colour."""
    if answer:
        feedback.pushInfo("")
    for note in answer:
        write = feedback.pushWarning if note.is_alarm else feedback.pushInfo
        write(note.line)


def load_on_completion(
    file: Path, names: Sequence[str], title: str, answer: Sequence[Note], context: QgsProcessingContext
) -> None:
    """Ask Processing to load these layers of a result, as one group, if it loads results at all."""
    if (project := context.project()) is None:
        return
    _placers[:] = [placer for placer in _placers if not sip.isdeleted(placer)]
    run = _Run(title, answer, len(names), uuid.uuid4().hex)
    for name in names:
        details = QgsProcessingContext.LayerDetails(LAYERS[name].title, project, name)
        details.forceName = True
        _placers.append(placer := _Placer(run, name, project))
        details.setPostProcessor(placer)
        context.addLayerToLoadOnCompletion(layers.layer_uri(file, name), details)


def do_not_load(file: Path, context: QgsProcessingContext) -> None:
    """Take back the request to load a result: in a model, a later step has superseded it."""
    pending = context.layersToLoadOnCompletion()
    context.setLayersToLoadOnCompletion(
        {uri: details for uri, details in pending.items() if not uri.startswith(layers.layer_uri(file, ""))}
    )
