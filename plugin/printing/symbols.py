"""The field book's map layers. Unlike those on screen, they name the streets, and follow the page's subject."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from qgis.core import (
    QgsFillSymbol,
    QgsLineSymbol,
    QgsMarkerLineSymbolLayer,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsRuleBasedLabeling,
    QgsRuleBasedRenderer,
    QgsSymbol,
    QgsTextFormat,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QColor, QFont

from .source import Source

_CORRIDOR, _POST = (f"attribute(@atlas_feature, '{field}')" for field in ("corridor", "post"))
_WHOLE = f"{_CORRIDOR} = 0 AND {_POST} = 0"
_MAIN = "regexp_match(highway, 'motorway|trunk|primary|secondary|tertiary')"
_BLUE, _PURPLE, _INK = "#0072b2", "#b0408a", "#1c2530"


class _Look(NamedTuple):
    """How some of a layer's features are drawn. Expressions name fields, and never hold a name itself."""

    legend: str
    symbol: QgsSymbol
    where: str = ""


class _Label(NamedTuple):
    text: str
    colour: str
    points: float
    where: str = ""


def map_layers(source: Source) -> Iterator[QgsVectorLayer]:
    """Those of the layers that the result has, top of the map first."""
    mine = f"corridor = {_CORRIDOR}"
    styles = {
        "posts": ([_Look("Officer's post", _marker("circle", _INK, 3.6))], _Label("'Post ' || post", _INK, 11)),
        "setup": ([_Look("Set-up step", _marker("circle", "#e69f00", 2.8), mine)], _Label("step", _INK, 11, mine)),
        "exits": ([_Look("Exit or shelter", _marker("square", "#009e73", 2.8), "coalesce(vehicles, 1) > 0")], None),
        "closures": ([_Look("Closed or narrowed", _line("#d55e00", 1.4))], None),
        "corridors": (
            [_Look("Contraflow, as driven", _line(_PURPLE, 1.2, arrows=4))],
            _Label("'Corridor ' || corridor", _PURPLE, 10, f"NOT {mine}"),
        ),
        "contraflow": ([_Look("", _line(_PURPLE, 1.0))], None),
        "flows": (
            [
                _Look("Main route out", _line(_BLUE, 0.6), f"weight >= 0.08 AND {_WHOLE}"),
                _Look("", _line(_BLUE, 0.5, arrows=2.6), f"weight >= 0.02 AND NOT ({_WHOLE})"),
            ],
            None,
        ),
        "links": (
            [
                _Look("", _line("#b4b8bd", 0.12), f"NOT {_MAIN} AND {_WHOLE}"),
                _Look("", _line("#b4b8bd", 0.5), f"NOT {_MAIN} AND NOT ({_WHOLE})"),
                _Look("Main road", _line("#868c93", 0.35), f"{_MAIN} AND {_WHOLE}"),
                _Look("", _line("#a0a5ab", 1.2), f"{_MAIN} AND NOT ({_WHOLE})"),
            ],
            _Label("name", "#30363d", 7.5, f"name <> '' AND (@map_scale < 20000 OR {_MAIN} AND @map_scale < 150000)"),
        ),
        "waves": ([_Look("", _area("0,0,0,0", "#8a5a2b"), _WHOLE)], _Label("name", "#8a5a2b", 9, _WHOLE)),
        "risk": ([_Look("Hazard", _area("#fdeedd", "#f3c9a0"))], None),
    }
    for name, (looks, label) in styles.items():
        if layer := source.layer(name):
            _draw(layer, looks)
            if label:
                _label(layer, label)
            yield layer


def _marker(shape: str, colour: str, size_mm: float) -> QgsMarkerSymbol:
    return QgsMarkerSymbol.createSimple(
        {"name": shape, "color": colour, "outline_color": "white", "outline_width": "0.3", "size": str(size_mm)}
    )


def _line(colour: str, width_mm: float, arrows: float = 0) -> QgsLineSymbol:
    line = QgsLineSymbol.createSimple({"line_color": colour, "line_width": str(width_mm), "capstyle": "round"})
    if arrows:
        heads = QgsMarkerLineSymbolLayer(True, 18)
        heads.setOffsetAlongLine(6)
        heads.setSubSymbol(_marker("filled_arrowhead", colour, 1.5 * arrows))
        line.appendSymbolLayer(heads)
    return line


def _area(colour: str, edge: str) -> QgsFillSymbol:
    return QgsFillSymbol.createSimple({"color": colour, "outline_color": edge, "outline_width": "0.25"})


def _draw(layer: QgsVectorLayer, looks: list[_Look]) -> None:
    root = QgsRuleBasedRenderer.Rule(None)
    for look in looks:
        root.appendChild(QgsRuleBasedRenderer.Rule(look.symbol, 0, 0, look.where, look.legend))
    layer.setRenderer(QgsRuleBasedRenderer(root))


def _label(layer: QgsVectorLayer, label: _Label) -> None:
    font, text, settings = QFont(), QgsTextFormat(), QgsPalLayerSettings()
    streets = layer.name() == "links"
    font.setBold(not streets)
    text.setFont(font)
    text.setSize(label.points)
    text.setColor(QColor(label.colour))
    text.buffer().setEnabled(True)
    text.buffer().setSize(0.8)
    settings.setFormat(text)
    settings.fieldName, settings.isExpression = label.text, True
    settings.priority, settings.dist = (2, 1) if streets else (10, 1.8)
    settings.obstacleSettings().setIsObstacle(False)
    if streets:
        settings.placement = QgsPalLayerSettings.Placement.Line
        settings.lineSettings().setMergeLines(True)
    elif layer.name() == "corridors":  # which may be shorter than their labels
        settings.geometryGenerator = "end_point($geometry)"
        settings.geometryGeneratorEnabled = True
    settings.displayAll = layer.name() in ("setup", "posts")
    root = QgsRuleBasedLabeling.Rule(None)
    root.appendChild(QgsRuleBasedLabeling.Rule(settings, 0, 0, label.where))
    layer.setLabeling(QgsRuleBasedLabeling(root))
    layer.setLabelsEnabled(True)
