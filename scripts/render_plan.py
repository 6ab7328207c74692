#!/usr/bin/python3
"""Draws a Clearway GeoPackage as a PNG with a legend, and can save it as a QGIS project. Needs QGIS's Python."""

from __future__ import annotations

import argparse
import importlib
import os
import runpy
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsFillSymbol,
    QgsLayoutExporter,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemScaleBar,
    QgsLayoutSize,
    QgsLegendStyle,
    QgsPrintLayout,
    QgsProject,
    QgsRectangle,
    QgsReferencedRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QRectF
from qgis.PyQt.QtGui import QColor, QFont, QFontInfo

runpy.run_path(str(Path(__file__).resolve().parents[1] / "engine" / "launch.py"))["register_package"]()
LAYERS: dict[str, Any] = importlib.import_module("clearway.engine.core.plan_file").LAYERS
plan_layers = importlib.import_module("clearway.plugin.layers")

LEFT_OUT = ("catchments", *plan_layers.OFF_AT_FIRST)  # unless asked for
MAP_MM, LEGEND_MM, HEIGHT_MM = 270, 86, 230
LAND, WATER = "#fbfaf6", "#d6e8f2"


def parse_arguments() -> argparse.Namespace:
    """The command line."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("plan", type=Path, help="the GeoPackage")
    parser.add_argument("picture", type=Path, help="the PNG to write")
    parser.add_argument(
        "--layers", help=f"with commas, from: {', '.join(LAYERS)}; by default not {', '.join(LEFT_OUT)}"
    )
    parser.add_argument("--extent", help="--extent=WEST,SOUTH,EAST,NORTH in degrees, or in the plan's metres")
    parser.add_argument("--land", type=Path, help="polygons to draw as land; the rest is then water")
    parser.add_argument("--title", help="the heading of the legend")
    parser.add_argument("--width", type=int, default=1700, help="in pixels")
    parser.add_argument("--project", type=Path, help="a QGIS project (.qgz) to save too")
    parser.add_argument("--also", type=Path, nargs="*", default=[], help="more results for the project, turned off")
    return parser.parse_args()


def add_result(project: QgsProject, file: Path, names: list[str], *, visible: bool) -> dict[str, QgsVectorLayer]:
    """Add a group with those of the named layers that have features."""
    group = project.layerTreeRoot().addGroup(file.stem)
    group.setItemVisibilityChecked(visible)
    group.setExpanded(visible)
    added = {}
    for name in plan_layers.in_map_order(names):
        layer = QgsVectorLayer(plan_layers.layer_uri(file.resolve(), name), LAYERS[name].title)
        if layer.isValid() and layer.featureCount():
            plan_layers.apply_style(layer, name)
            group.addLayer(project.addMapLayer(layer, False))
            added[name] = layer
    if not added:
        raise SystemExit(f"{file} has none of the layers {', '.join(names)}.")
    return added


def add_land(project: QgsProject, file: Path) -> QgsVectorLayer:
    """Add a backdrop of land on water."""
    land = QgsVectorLayer(str(file.resolve()), "Land")
    if not land.isValid():
        raise SystemExit(f"{file} cannot be read.")
    land.renderer().setSymbol(QgsFillSymbol.createSimple({"color": LAND, "outline_color": "#b5cfdd"}))
    project.layerTreeRoot().addLayer(project.addMapLayer(land, False))
    project.setBackgroundColor(QColor(WATER))
    return land


def extent_of(project: QgsProject, layers: dict[str, QgsVectorLayer], wanted: str | None) -> QgsRectangle:
    """The extent asked for, or else that of the plan itself: roads and hazard may run far beyond it."""
    if wanted:
        box = QgsRectangle(*map(float, wanted.split(",")))
        if not QgsRectangle(-180, -90, 180, 90).contains(box):
            return box
        degrees = QgsCoordinateReferenceSystem("EPSG:4326")
        return QgsCoordinateTransform(degrees, project.crs(), project).transformBoundingBox(box)
    core = [layer for name, layer in layers.items() if name not in ("links", "risk", "contours", "off_net")]
    box, *others = (layer.extent() for layer in core or layers.values())
    for other in others:
        box.combineExtentWith(other)
    return box.buffered(max(200, 0.08 * max(box.width(), box.height())))


def add_legend(layout: QgsPrintLayout, view: QgsLayoutItemMap, layers: list[QgsVectorLayer], title: str) -> None:
    """A legend of only what is on the map, and a scale bar."""
    legend = QgsLayoutItemLegend(layout)
    legend.setTitle(title.replace("[%", "[ %"))  # a layout would run [% %] as an expression
    legend.setLinkedMap(view)
    legend.setAutoUpdateModel(False)
    root = legend.model().rootGroup()
    root.removeAllChildren()
    for layer in layers:
        root.addLayer(layer)
    legend.setSymbolHeight(3)
    for part, points in ((QgsLegendStyle.Title, 12), (QgsLegendStyle.Subgroup, 9), (QgsLegendStyle.SymbolLabel, 8)):
        legend.setStyleFont(part, QFont(QFont().family(), points, QFont.Normal if points == 8 else QFont.Bold))
    legend.setStyleMargin(QgsLegendStyle.Symbol, QgsLegendStyle.Top, 1.2)
    legend.setStyleMargin(QgsLegendStyle.SymbolLabel, QgsLegendStyle.Left, 3.5)
    legend.setBoxSpace(4)
    layout.addLayoutItem(legend)
    legend.attemptSetSceneRect(QRectF(MAP_MM + 1, 1, LEGEND_MM - 2, HEIGHT_MM - 2))
    legend.setLegendFilterByMapEnabled(True)
    bar = QgsLayoutItemScaleBar(layout)
    bar.setStyle("Line Ticks Up")
    bar.setLinkedMap(view)
    bar.applyDefaultSize(bar.guessUnits())
    layout.addLayoutItem(bar)
    bar.attemptSetSceneRect(QRectF(4, HEIGHT_MM - 14, 80, 12))


def draw(arguments: argparse.Namespace) -> None:
    """Write the picture, and the project if one is asked for."""
    usual = [name for name in LAYERS if name not in LEFT_OUT]
    names = arguments.layers.split(",") if arguments.layers else usual
    if unknown := set(names) - set(LAYERS):
        raise SystemExit(f"There is no layer '{min(unknown)}'. The layers are: {', '.join(LAYERS)}.")
    project = QgsProject.instance()
    layers = add_result(project, arguments.plan, names, visible=True)
    for other in arguments.also:
        add_result(project, other, usual, visible=False)
    project.setCrs(next(iter(layers.values())).crs())
    backdrop = [add_land(project, arguments.land)] if arguments.land else []
    extent = extent_of(project, layers, arguments.extent)

    layout = QgsPrintLayout(project)
    layout.initializeDefaults()
    layout.setName("Map")
    layout.pageCollection().page(0).setPageSize(QgsLayoutSize(MAP_MM + LEGEND_MM, HEIGHT_MM))
    view = QgsLayoutItemMap(layout)
    layout.addLayoutItem(view)
    view.attemptSetSceneRect(QRectF(0, 0, MAP_MM, HEIGHT_MM))
    view.setLayers([*layers.values(), *backdrop])
    view.setBackgroundColor(QColor(WATER if backdrop else LAND))
    view.zoomToExtent(extent)
    add_legend(layout, view, list(layers.values()), arguments.title or arguments.plan.stem)

    image = QgsLayoutExporter(layout).renderPageToImage(0, dpi=arguments.width * 25.4 / (MAP_MM + LEGEND_MM))
    if not image.save(str(arguments.picture), "PNG"):
        raise SystemExit(f"{arguments.picture} cannot be written.")
    if arguments.project:
        project.layoutManager().addLayout(layout)
        project.viewSettings().setDefaultViewExtent(QgsReferencedRectangle(extent, project.crs()))
        if not project.write(str(arguments.project.resolve())):
            raise SystemExit(f"{arguments.project} cannot be written: {project.error()}")


def main() -> None:
    """Start QGIS with no window, and draw."""
    arguments = parse_arguments()
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application = QgsApplication([], False)
    application.initQgis()
    application.setFont(QFont(QFontInfo(QFont()).family()))  # a project must name a font that exists
    draw(arguments)
    application.exitQgis()


if __name__ == "__main__":
    main()
