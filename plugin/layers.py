"""Puts the layers of a result on the map: styled, named, and in the catalogue's order."""

from __future__ import annotations

import uuid
from collections.abc import Iterable
from pathlib import Path

from qgis.core import (
    QgsLayerTreeGroup,
    QgsLayerTreeNode,
    QgsMapLayer,
    QgsProject,
    QgsProviderRegistry,
    QgsVectorLayer,
)

from ..engine.core.plan_file import LAYERS
from .paths import STYLES

RUN_PROPERTY = "clearway/run"
RANK_PROPERTY = "clearway/rank"
DRAWING_PROPERTY = "clearway/drawing"
QUEUES = ("queues", "unmanaged")
OFF_AT_FIRST = (*QUEUES, "setup", "checks")
ORDERS = ("zone_routes", "posts", "meters", "greens")
IDEAL_DETAIL = ("origins", "flows", "metering", "junctions", "bottlenecks")
BACKGROUND = ("links", "contours")  # their legends start folded


def layer_uri(file: Path, name: str) -> str:
    """One layer of a GeoPackage, as both QGIS and the engine name it."""
    return f"{file}|layername={name}"


def file_of(layer: QgsMapLayer) -> Path | None:
    """The file on disk that a layer reads, if there is one."""
    if layer.providerType() != "ogr":
        return None
    file = Path(QgsProviderRegistry.instance().decodeUri("ogr", layer.source()).get("path") or "")
    return file if file.is_file() else None


def layers_of(file: Path, project: QgsProject | None) -> list[QgsMapLayer]:
    """The project's layers that read this file."""
    if project is None or not file.is_file():
        return []
    return [layer for layer in project.mapLayers().values() if (own := file_of(layer)) and own.samefile(file)]


def is_result(file: Path) -> bool:
    """Whether Clearway wrote this GeoPackage."""
    return bool("format" in QgsVectorLayer(layer_uri(file, "summary")).fields().names())


def apply_style(layer: QgsMapLayer, name: str) -> None:
    """Draw the layer as the plan layer of that name."""
    layer.loadNamedStyle(str(STYLES / f"{name}.qml"), True)


def in_map_order(names: Iterable[str]) -> list[str]:
    """The catalogue's layers among these names, top of the map first."""
    wanted = set(names)
    return [name for name in LAYERS if name in wanted]


def result_groups(project: QgsProject) -> list[QgsLayerTreeGroup]:
    """The groups that hold results, from the top of the Layers panel down."""
    return [group for group in project.layerTreeRoot().findGroups(True) if group.customProperty(RUN_PROPERTY)]


def show_only(project: QgsProject, shown: QgsLayerTreeGroup | None) -> None:
    """Turn off every other result: two drawn together would read as one."""
    for group in result_groups(project):
        group.setItemVisibilityChecked(group is shown)
        group.setExpanded(group is shown)


def new_group(project: QgsProject, title: str, key: str) -> QgsLayerTreeGroup:
    """An empty group for a result, on top of the others, which are turned off."""
    show_only(project, None)
    root = project.layerTreeRoot()
    under_drawing = any(node.customProperty(DRAWING_PROPERTY) for node in root.children()[:1])
    group = root.insertGroup(int(under_drawing), title)
    group.setCustomProperty(RUN_PROPERTY, key)
    return group


def add_result(project: QgsProject, file: Path, names: Iterable[str], title: str) -> QgsLayerTreeGroup:
    """Load those of the named layers that have features, as one group."""
    group = new_group(project, title, uuid.uuid4().hex)
    for name in in_map_order(names):
        add_layer(project, group, file, name)
    choose_backdrop(group)
    _set_expanded(group, True)
    return group


def add_layer(project: QgsProject, group: QgsLayerTreeGroup, file: Path, name: str) -> None:
    """Put one layer of a result in its place in the group, if it has features."""
    layer = QgsVectorLayer(layer_uri(file, name), LAYERS[name].title)
    if layer.isValid() and layer.featureCount():
        apply_style(layer, name)
        rank = list(LAYERS).index(name)
        node = group.insertLayer(_position(group, rank), project.addMapLayer(layer, False))
        node.setCustomProperty(RANK_PROPERTY, rank)
        node.setItemVisibilityChecked(name not in OFF_AT_FIRST)
        _set_expanded(node, name not in (*BACKGROUND, *OFF_AT_FIRST))


def move_into(group: QgsLayerTreeGroup, node: QgsLayerTreeNode, name: str) -> None:
    """Move a layer that QGIS has loaded to its place in the group."""
    moved, rank = node.clone(), list(LAYERS).index(name)
    moved.setCustomProperty(RANK_PROPERTY, rank)
    group.insertChildNode(_position(group, rank), moved)
    node.parent().removeChildNode(node)
    _set_expanded(moved, name not in BACKGROUND)
    _set_expanded(group, True)


def choose_backdrop(group: QgsLayerTreeGroup) -> None:
    """Zones in turn over the risk bands would match neither legend, and a single wave says nothing.

    Where there are orders, the map shows those, and not the ideal plan's thousands of marks.
    """
    nodes = {name_in_file(node.layer()): node for node in group.findLayers()}
    hidden: list[str] = []
    for name, field in (("waves", "wave"), ("stages", "stage")):
        if name in nodes:
            layer = nodes[name].layer()
            several = len(layer.uniqueValues(layer.fields().lookupField(field))) > 1
            hidden.append("risk" if several or (name == "waves" and "zone_routes" in nodes) else name)
    if set(ORDERS) & set(nodes) or ("waves" in nodes and "waves" not in hidden):
        hidden += IDEAL_DETAIL
    if "flows" in nodes:  # the fleet's trips would hide those of the cars
        hidden += ("bus_routes", "reception")
    for name in set(hidden) & set(nodes):
        nodes[name].setItemVisibilityChecked(False)
        _set_expanded(nodes[name], False)


def _position(group: QgsLayerTreeGroup, rank: int) -> int:
    return sum(int(other.customProperty(RANK_PROPERTY, 0)) < rank for other in group.children())


def name_in_file(layer: QgsMapLayer) -> str:
    """The layer's name inside its GeoPackage, or ""."""
    return str(QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()).get("layerName") or "")


def _set_expanded(node: QgsLayerTreeNode, expanded: bool) -> None:
    """The Layers panel folds a node that had no children, and hears only of changes."""
    node.setExpanded(not expanded)
    node.setExpanded(expanded)
