"""Writes resources/styles/NAME.qml for each style. Run it with QGIS 3.22, whose files every later version reads."""

from __future__ import annotations

import os
import re
from pathlib import Path

from qgis.core import (
    QgsApplication,
    QgsFeatureRequest,
    QgsMapLayer,
    QgsReadWriteContext,
    QgsRuleBasedRenderer,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtXml import QDomDocument

from . import area, checks, drawn, junctions, places, riders, traffic
from .parts import Rule, Style
from .tips import map_tip

FOLDER = Path(__file__).resolve().parents[2] / "resources" / "styles"
ORDER = "make_datetime(2000, 1, 1, 0, 0, 0)"  # so that the time slider reads as hours from the order
STYLES = (
    *(area.risk, area.contours, area.links, area.catchments, area.waves, area.stages),
    *(places.origins, places.exits, places.metering, places.off_net, places.setup, places.posts),
    *(places.meters, places.greens, traffic.zone_routes),
    *(junctions.junctions, junctions.outlets),
    *(traffic.flows, traffic.tree, traffic.contraflow, traffic.corridors, traffic.turns),
    *(traffic.bottlenecks, traffic.queues, traffic.unmanaged, traffic.closures),
    *(riders.pickups, riders.facilities, riders.depots, riders.reception, riders.bus_routes),
    *(checks.checks, checks.egress),
    *(drawn.drawn_hazard, drawn.drawn_closures, drawn.drawn_shelters, drawn.drawn_add_exits, drawn.drawn_drop_exits),
)


def renderer(style: Style) -> QgsRuleBasedRenderer:
    """Rules that exclude each other, so that each can be turned off in the legend on its own."""
    root = QgsRuleBasedRenderer.Rule(None)
    root.setRuleKey("root")

    def add(rule: Rule, conditions: list[str], first_pass: int) -> None:
        for position, layer in enumerate(rule.symbol.symbolLayers()):
            layer.setRenderingPass(first_pass + position)
        condition = " AND ".join(f"({part})" for part in conditions if part)
        child = QgsRuleBasedRenderer.Rule(rule.symbol, filterExp=condition, label=rule.label)
        child.setRuleKey(f"rule-{len(root.children())}")
        root.appendChild(child)

    earlier: list[str] = []
    for rule in style.rules:
        add(rule, [style.only, rule.condition, *earlier], 1)
        earlier.append(f"NOT coalesce({rule.condition}, false)")
    if style.beneath:
        add(style.beneath, [style.beneath.condition], 0)
    result = QgsRuleBasedRenderer(root)
    if style.order_by:
        result.setOrderBy(QgsFeatureRequest.OrderBy([QgsFeatureRequest.OrderByClause(style.order_by)]))
        result.setOrderByEnabled(True)
    return result


def qml(name: str, style: Style) -> str:
    """The style as the text of a QML file."""
    layer = QgsVectorLayer(style.geometry, "style", "memory")
    layer.setRenderer(renderer(style))
    if style.labels:
        layer.setLabeling(QgsVectorLayerSimpleLabeling(style.labels))
        layer.setLabelsEnabled(True)
    layer.setMapTipTemplate(map_tip(name))
    parts = QgsMapLayer.Symbology | QgsMapLayer.Labeling | QgsMapLayer.MapTips
    if style.minutes:
        start, end = (f"{ORDER} + make_interval(minutes:={minutes})" for minutes in style.minutes)
        timing = layer.temporalProperties()
        timing.setMode(timing.ModeFeatureDateTimeStartAndEndFromExpressions)
        timing.setStartExpression(start)
        timing.setEndExpression(end)
        timing.setIsActive(True)
        parts |= QgsMapLayer.Temporal
    document = QDomDocument()
    layer.exportNamedStyle(document, QgsReadWriteContext(), parts)
    # With no family named, labels take QGIS's own font and no computer reports a missing one.
    text = re.sub(r' (fontFamily|namedStyle)="[^"]*"', "", document.toString(1))
    # Each <prop> repeats an <Option>, for QGIS before 3.18.
    return re.sub(r" *<prop .*/>\n", "", text)


def main() -> None:
    """Write every style."""
    if os.environ.get("QT_HASH_SEED") != "0":
        raise SystemExit("Set QT_HASH_SEED=0, so that attributes keep their order from run to run.")
    application = QgsApplication([], False)
    application.initQgis()
    for style in STYLES:
        (FOLDER / f"{style.__name__}.qml").write_text(qml(style.__name__, style()), encoding="utf-8")
    application.exitQgis()


if __name__ == "__main__":
    main()
