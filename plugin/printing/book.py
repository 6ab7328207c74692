"""Lays the field book out as an atlas, and prints it. Layouts are not thread-safe: call this in the main thread."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from qgis.core import (
    Qgis,
    QgsFeature,
    QgsFeedback,
    QgsGeometry,
    QgsLayoutExporter,
    QgsLayoutItem,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemScaleBar,
    QgsLayoutSize,
    QgsLegendRenderer,
    QgsLegendStyle,
    QgsMapLayerLegendUtils,
    QgsPrintLayout,
    QgsProject,
    QgsScaleBarSettings,
    QgsUnitTypes,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import Qt

from ...engine.core.errors import InputError
from ...engine.files.drafts import drafting
from ...engine.outputs.report.headline import CREDIT
from ...engine.outputs.report.units import Units
from .sheets import Sheet, sheets_of
from .source import Source
from .symbols import map_layers
from .typeset import Box

# Letter paper with miles, and otherwise A4, on its side. Everything fits both.
_LETTER_MM, _A4_MM = (279.4, 215.9), (297, 210)
_TITLE = Box(10, 9, 259, 9, 16, bold=True)
_SUBTITLE = Box(10, 18, 259, 6, 11)
_MAP = Box(10, 26, 152, 152)
_LEGEND = Box(10, 179, 152, 16, 8)
_BODY = Box(167, 26, 102, 169, 10)
_FOOTER = Box(10, 197, 259, 5, 7)
_TEXTS = {"title": _TITLE, "subtitle": _SUBTITLE, "body": _BODY, "footer": _FOOTER}
_SUBJECTS = ("post", "corridor", "zone", "bus")  # the number of the one that a page is about, for its map's styles


def print_book(plan: Path, pdf: Path, units: Units, feedback: QgsFeedback) -> int:
    """Write the PDF whole or not at all, and give its number of pages."""
    source = Source(plan)
    try:
        pages = _page_layer(source, sheets_of(source, units))
    except KeyError as error:
        raise InputError(f"{plan} lacks the field {error}. Run the step that wrote it again.") from None
    project = QgsProject()  # the planner's own is left as it is
    project.setCrs(source.crs)
    layers = project.addMapLayers(list(map_layers(source)), False)
    layout = _layout(project, layers, source, units)
    atlas = layout.atlas()
    atlas.setCoverageLayer(project.addMapLayer(pages, False))
    atlas.setEnabled(True)
    settings = QgsLayoutExporter.PdfExportSettings()
    settings.forceVectorOutput, settings.appendGeoreference, settings.exportMetadata = True, False, False
    settings.textRenderFormat = Qgis.TextRenderFormat.AlwaysText  # to search, and to copy a position
    with drafting() as drafts:
        outcome, reason = QgsLayoutExporter.exportToPdf(atlas, str(drafts.file(pdf)), settings, feedback)
        if feedback.isCanceled():
            raise InputError("Cancelled.")
        if outcome != QgsLayoutExporter.ExportResult.Success:
            raise InputError(f"{pdf} could not be written. {reason} Free some disk space, or choose another place.")
    return int(pages.featureCount())


def _page_layer(source: Source, sheets: list[Sheet]) -> QgsVectorLayer:
    """A feature for each page. Text reaches the labels as field values, so none of it is run as an expression."""
    fields = [*(f"field={name}:string(0)" for name in _TEXTS), *(f"field={name}:integer" for name in _SUBJECTS)]
    options = QgsVectorLayer.LayerOptions(False)
    options.skipCrsValidation = True
    layer = QgsVectorLayer(f"Polygon?{'&'.join(fields)}", "pages", "memory", options)
    layer.setCrs(source.crs)
    pages = [(sheet, texts) for sheet in sheets for texts in _texts(sheet)]
    north = "North is up." if source.on_earth else "The map has no scale."
    for number, (sheet, texts) in enumerate(pages, 1):
        page = QgsFeature(layer.fields())
        footer = f"Page {number} of {len(pages)}.  {north}  {CREDIT}  Made with Clearway."
        page.setAttributes([*texts, footer, *(getattr(sheet, name) for name in _SUBJECTS)])
        page.setGeometry(QgsGeometry.fromRect(sheet.extent))
        if not layer.dataProvider().addFeature(page):
            raise InputError(f"The page '{sheet.title}' could not be made: {layer.dataProvider().lastError()}")
    return layer


def _texts(sheet: Sheet) -> Iterator[tuple[str, str, str]]:
    """The title, subtitle and body of each of a sheet's pages. A heading that is cut short is given in full below."""
    cut = [text for text, box in ((sheet.title, _TITLE), (sheet.subtitle, _SUBTITLE)) if not box.holds(text)]
    bodies = _BODY.pages([*cut, *sheet.paragraphs])
    for number, body in enumerate(bodies, 1):
        part = f"Sheet {number} of {len(bodies)}.  " * (len(bodies) > 1)
        yield _TITLE.shortened(sheet.title), _SUBTITLE.shortened(part + sheet.subtitle), body


def _layout(project: QgsProject, layers: list[QgsVectorLayer], source: Source, units: Units) -> QgsPrintLayout:
    layout = QgsPrintLayout(project)
    layout.initializeDefaults()
    layout.pageCollection().page(0).setPageSize(QgsLayoutSize(*(_LETTER_MM if units.miles else _A4_MM)))
    _place(view := QgsLayoutItemMap(layout), _MAP)
    view.setLayers(layers)
    view.setFrameEnabled(True)
    view.zoomToExtent(source.road_extent.buffered(1))
    view.setAtlasDriven(True)
    view.setAtlasScalingMode(QgsLayoutItemMap.AtlasScalingMode.Auto)
    view.setAtlasMargin(0)
    for field, box in _TEXTS.items():
        _place(label := QgsLayoutItemLabel(layout), box)
        label.setText(f'[% "{field}" %]')
        label.setFont(box.font)
        label.setHAlign(Qt.AlignmentFlag.AlignLeft)
    _add_legend(layout, layers)
    if source.on_earth:
        _add_scale_bar(layout, view, units)
    return layout


def _place(item: QgsLayoutItem, box: Box) -> None:
    item.layout().addLayoutItem(item)
    item.attemptSetSceneRect(box.rectangle)


def _add_legend(layout: QgsPrintLayout, layers: list[QgsVectorLayer]) -> None:
    _place(legend := QgsLayoutItemLegend(layout), _LEGEND)
    legend.setAutoUpdateModel(False)
    for layer in layers:
        if named := [row for row, item in enumerate(layer.renderer().legendSymbolItems()) if item.label()]:
            node = legend.model().rootGroup().addLayer(layer)
            QgsLegendRenderer.setNodeLegendStyle(node, QgsLegendStyle.Style.Hidden)
            QgsMapLayerLegendUtils.setLegendNodeOrder(node, named)
            legend.model().refreshLayerLegend(node)
    legend.setStyleFont(QgsLegendStyle.Style.SymbolLabel, _LEGEND.font)
    legend.setColumnCount(4)
    legend.setSplitLayer(True)
    legend.setBoxSpace(1)
    legend.setBackgroundEnabled(False)


def _add_scale_bar(layout: QgsPrintLayout, view: QgsLayoutItemMap, units: Units) -> None:
    bar = QgsLayoutItemScaleBar(layout)
    bar.setStyle("Line Ticks Up")
    bar.setLinkedMap(view)
    bar.setUnits(QgsUnitTypes.decodeDistanceUnit("mi" if units.miles else "km")[0])
    bar.setUnitLabel(units.length)
    bar.setNumberOfSegments(1)
    bar.setNumberOfSegmentsLeft(0)
    bar.setSegmentSizeMode(QgsScaleBarSettings.SegmentSizeMode.SegmentSizeFitWidth)
    bar.setMinimumBarWidth(15)
    bar.setMaximumBarWidth(45)
    bar.setHeight(1.5)
    bar.setLabelBarSpace(1)
    text = bar.textFormat()
    text.setSize(8)
    bar.setTextFormat(text)
    bar.setBackgroundEnabled(True)
    _place(bar, Box(_MAP.left + 1, _MAP.top + _MAP.height - 9, 50, 8))
