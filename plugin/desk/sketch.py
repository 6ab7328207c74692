"""What the planner has drawn: layers in memory, whose features are saved inside the project file."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from qgis.core import NULL, QgsFeature, QgsGeometry, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...engine.core.errors import InputError
from ..layers import DRAWING_PROPERTY, apply_style
from .shapes import DEGREES

KIND_PROPERTY = "clearway/kind"
ROWS_PROPERTY = "clearway/rows"


@dataclass(frozen=True)
class Kind:
    """One sort of thing to draw. Each has a `name`, and some have one figure."""

    title: str
    noun: str
    geometry: str
    figure: str = ""
    meaning: str = ""  # of the figure
    constants: str = ""  # a field that is 0 in every feature


# Keys are the options of `plan` that take them. Top of the map first.
KINDS = {
    "closures": Kind("Closed roads", "Closure", "Point", "start_min", "closing time", "factor"),
    "shelters": Kind("Shelters", "Shelter", "Point", "capacity", "capacity"),
    "add_exits": Kind("Added exits", "Exit", "Point"),
    "drop_exits": Kind("Exits struck out", "Struck exit", "Point"),
    "hazard": Kind("Hazard zones", "Zone", "MultiPolygon", "lead_min", "lead time"),
}


@dataclass(frozen=True)
class Item:
    """One drawn thing."""

    kind: str
    name: str
    figure: float | None
    wkt: str  # in degrees


class Sketch(QObject):  # type: ignore[misc]
    """The project's drawing, with its history."""

    changed = pyqtSignal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.project = QgsProject.instance()
        self._known: list[Item] = []
        self._history: list[list[Item]] = []
        self.project.readProject.connect(self._restore)
        self.project.cleared.connect(self._restore)
        self.project.writeProject.connect(self._store)
        self.project.layersRemoved.connect(self._note)
        self._restore()

    def close(self) -> None:
        """Stop following the project, and leave the drawing in it."""
        self._store()
        self.project.readProject.disconnect(self._restore)
        self.project.cleared.disconnect(self._restore)
        self.project.writeProject.disconnect(self._store)
        self.project.layersRemoved.disconnect(self._note)
        for layer in self.layers().values():
            layer.afterCommitChanges.disconnect(self._note)

    def layers(self) -> dict[str, QgsVectorLayer]:
        """The layer of each kind that has one."""
        found = {layer.customProperty(KIND_PROPERTY): layer for layer in self.project.mapLayers().values()}
        return {kind: found[kind] for kind in KINDS if kind in found}

    def items(self, kind: str = "") -> list[Item]:
        """Everything drawn, zones first, or all of one kind."""
        return [
            _item(name, feature)
            for name, layer in reversed(self.layers().items())
            if kind in ("", name)
            for feature in sorted(layer.getFeatures(), key=QgsFeature.id)
        ]

    def add(self, kind: str, shapes: Sequence[QgsGeometry], figures: Sequence[float | None]) -> None:
        """Draw some shapes, as one step to undo. Each gets the next free name."""
        items = self.items()
        taken = {item.name for item in items}
        names = (f"{KINDS[kind].noun} {number}" for number in range(1, len(items) + len(shapes) + 1))
        free = [name for name in names if name not in taken]
        self.replace([*items, *(Item(kind, free[k], figures[k], shape.asWkt(8)) for k, shape in enumerate(shapes))])

    def replace(self, items: Sequence[Item]) -> None:
        """Make these the whole drawing, as one step to undo."""
        self.finish_editing()
        self._fill(items)
        self._note()

    @property
    def can_undo(self) -> bool:
        """Whether there is a step to take back."""
        return bool(self._history)

    def undo(self) -> None:
        """Take back the last change."""
        self.finish_editing()
        if self._history:
            self._fill(self._history.pop())
            self._known = self.items()
            self._store()
            self.project.setDirty(True)
            self.changed.emit()

    def finish_editing(self) -> None:
        """Keep any edits made with QGIS's own tools."""
        for layer in self.layers().values():
            if layer.isEditable() and not layer.commitChanges():
                raise InputError(f"The edits to '{layer.name()}' cannot be kept: {' '.join(layer.commitErrors())}")

    def _note(self, *_: Any) -> None:
        if (items := self.items()) != self._known:
            self._history.append(self._known)
            self._known = items
            self._store()
            self.project.setDirty(True)
            self.changed.emit()

    def _store(self, *_: Any) -> None:
        for kind, layer in self.layers().items():
            rows = [(item.name, item.figure, item.wkt) for item in self.items(kind)]
            layer.setCustomProperty(ROWS_PROPERTY, json.dumps(rows))

    def _restore(self, *_: Any) -> None:
        for kind, layer in self.layers().items():
            if not layer.featureCount():
                _write(layer, [Item(kind, *row) for row in json.loads(layer.customProperty(ROWS_PROPERTY, "[]"))])
            layer.afterCommitChanges.connect(self._note)
        self._known, self._history = self.items(), []
        self.changed.emit()

    def _fill(self, items: Sequence[Item]) -> None:
        layers = self.layers()
        for kind in KINDS:
            if (own := [item for item in items if item.kind == kind]) != self.items(kind):
                _write(layers[kind] if kind in layers else self._new_layer(kind), own)

    def _new_layer(self, name: str) -> QgsVectorLayer:
        kind = KINDS[name]
        numbers = "".join(f"&field={field}:double" for field in (kind.figure, kind.constants) if field)
        layer = QgsVectorLayer(f"{kind.geometry}?crs={DEGREES}&field=name:string(0){numbers}", kind.title, "memory")
        apply_style(layer, f"drawn_{name}")
        layer.setCustomProperty(KIND_PROPERTY, name)
        layer.setCustomProperty("skipMemoryLayersCheck", 1)  # QGIS would warn that the features will be lost
        layer.afterCommitChanges.connect(self._note)
        root = self.project.layerTreeRoot()
        group = next((group for group in root.findGroups(True) if group.customProperty(DRAWING_PROPERTY)), None)
        if group is None:
            group = root.insertGroup(0, "Clearway drawing")
            group.setCustomProperty(DRAWING_PROPERTY, 1)
        group.insertLayer(-1 if name == "hazard" else 0, self.project.addMapLayer(layer, False))
        return layer


def _item(kind: str, feature: QgsFeature) -> Item:
    figure: Any = feature[KINDS[kind].figure] if KINDS[kind].figure else NULL
    known = figure is not None and figure != NULL
    return Item(kind, str(feature["name"] or ""), float(figure) if known else None, feature.geometry().asWkt(8))


def _write(layer: QgsVectorLayer, items: Sequence[Item]) -> None:
    features = []
    for item in items:
        kind, feature, shape = KINDS[item.kind], QgsFeature(layer.fields()), QgsGeometry.fromWkt(item.wkt)
        if kind.geometry.startswith("Multi"):
            shape.convertToMultiType()
        feature.setGeometry(shape)
        for field, value in (("name", item.name), (kind.figure, item.figure), (kind.constants, 0.0)):
            if field:
                feature[field] = value
        features.append(feature)
    layer.dataProvider().truncate()
    layer.dataProvider().addFeatures(features)
    layer.updateExtents()
    layer.triggerRepaint()
