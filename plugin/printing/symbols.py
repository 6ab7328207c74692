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

_CORRIDOR, _POST, _ZONE, _BUS = (
    f"attribute(@atlas_feature, '{field}')" for field in ("corridor", "post", "zone", "bus")
)
_WHOLE = f"{_CORRIDOR} = 0 AND {_POST} = 0 AND {_ZONE} = 0 AND {_BUS} = 0"
_OWN_STOP = f"array_contains(string_to_array(buses), to_string({_BUS}))"
_CLASS = "replace(coalesce(highway, ''), '_link', '')"
_HIGHWAY, _THROUGH = f"{_CLASS} IN ('motorway', 'trunk')", f"{_CLASS} IN ('primary', 'secondary', 'tertiary')"
# One direction of a two-way street, so that it is named once. This is too slow for a city.
_ONCE = "(from_node <= to_node OR from_node || ' ' || to_node NOT IN (SELECT to_node || ' ' || from_node FROM links))"
_CLOSE = 20_000  # the scale from which every street is named
_BLUE, _PURPLE, _TEAL, _INK = "#0072b2", "#b0408a", "#00727f", "#1c2530"


class _Look(NamedTuple):
    """How some of a layer's features are drawn. Expressions name fields, and never hold a name itself."""

    legend: str
    symbol: QgsSymbol
    where: str = ""
    scales: tuple[int, int] = (0, 0)  # the closest and the farthest; 0 is no limit


class _Label(NamedTuple):
    text: str
    colour: str
    points: float
    where: str = ""
    within: int = 0  # the farthest scale


def map_layers(source: Source) -> Iterator[QgsVectorLayer]:
    """Those of the layers that the result has, top of the map first."""
    mine = f"corridor = {_CORRIDOR}"
    styles = {
        "posts": ([_Look("Officer's post", _marker("circle", _INK, 3.6))], _Label("'Post ' || post", _INK, 11)),
        "meters": (
            [_Look("Meter", _marker("diamond", _PURPLE, 4.2))],
            _Label("'Meter ' || meter", _PURPLE, 11, "period = 1"),
        ),
        "greens": (
            [_Look("Signal on green", _marker("triangle", "#009e73", 4))],
            _Label("'Signal ' || signal", _INK, 11),
        ),
        "pickups": (
            [_Look("Stop of this driver", _marker("circle", "#e69f00", 3), _OWN_STOP)],
            _Label("stop_id", _INK, 10, _OWN_STOP),
        ),
        "bus_routes": ([_Look("Way of this driver", _line(_TEAL, 0.8, arrows=3), f"bus_id = {_BUS}")], None),
        "zone_routes": (
            [
                _Look("Route of this zone", _line(_BLUE, 1.1, arrows=4), f"zone_id = {_ZONE}"),
                _Look("Route of a zone", _line(_BLUE, 0.5), f"{_ZONE} = 0 AND {_BUS} = 0"),
            ],
            _Label("'Route ' || rank", _BLUE, 10, f"zone_id = {_ZONE}"),
        ),
        "setup": ([_Look("Set-up step", _marker("circle", "#e69f00", 2.8), mine)], _Label("step", _INK, 11, mine)),
        "exits": ([_Look("Exit or shelter", _marker("square", "#009e73", 2.8), "coalesce(vehicles, 1) > 0")], None),
        "closures": ([_Look("Closed or narrowed", _line("#d55e00", 1.4))], None),
        "corridors": (
            [_Look("Contraflow, as driven", _line(_PURPLE, 1.2, arrows=4))],
            _Label("'Corridor ' || corridor", _PURPLE, 10, f"NOT {mine}"),
        ),
        "contraflow": ([_Look("", _line(_PURPLE, 1.0))], None),
    }
    if source.layer("bus_routes") is None:
        del styles["pickups"]
    for name, (looks, label) in styles.items():
        yield from _styled(source.layer(name), looks, label)
    yield from _roads(source)
    zone = _Label("string_to_array(name, ',')[0]", "#8a5a2b", 8, _WHOLE)
    own = _Look("", _area("230,159,0,70", "#8a5a2b"), f"attribute('zone_id') = {_ZONE}")
    yield from _styled(source.layer("waves"), [_Look("", _area("0,0,0,0", "#8a5a2b"), _WHOLE), own], zone)
    yield from _styled(source.layer("risk"), [_Look("Hazard", _area("#fdeedd", "#f3c9a0"))], None)


def _roads(source: Source) -> Iterator[QgsVectorLayer]:
    """A city has too many links to test each with an expression on every page. SQL and the scale pick them out."""
    routes = [
        _Look("Main route out", _line(_BLUE, 0.6), f"weight >= 0.08 AND {_BUS} = 0", scales=(_CLOSE, 0)),
        _Look("", _line(_BLUE, 0.5, arrows=2.6), f"{_BUS} = 0", scales=(0, _CLOSE)),
    ]
    if source.layer("zone_routes") is None:  # the ideal plan's would be taken for orders
        yield from _styled(source.layer("flows", "weight >= 0.02"), routes, None)
    for where, legend, colour, far_mm, close_mm, named_within, drawn_within in (
        (_HIGHWAY, "", "#7d838a", 0.4, 1.4, 150_000, 0),
        (_THROUGH, "Main road", "#92989e", 0.3, 1.2, 40_000 if source.is_city else 150_000, 0),
        (f"NOT ({_HIGHWAY} OR {_THROUGH})", "", "#b4b8bd", 0.12, 0.5, _CLOSE, 30_000 if source.is_city else 0),
    ):
        looks = [
            _Look(legend, _line(colour, far_mm), scales=(_CLOSE, 0)),
            _Look("", _line(colour, close_mm), scales=(0, _CLOSE)),
        ]
        names = _Label("name", "#30363d", 7.5, within=named_within if source.on_earth or source.is_city else 0)
        for layer in _styled(source.layer("links", where if source.is_city else f"{where} AND {_ONCE}"), looks, names):
            layer.setMinimumScale(drawn_within)
            layer.setScaleBasedVisibility(bool(drawn_within))
            yield layer


def _styled(layer: QgsVectorLayer | None, looks: list[_Look], label: _Label | None) -> Iterator[QgsVectorLayer]:
    if layer is not None:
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
        root.appendChild(QgsRuleBasedRenderer.Rule(look.symbol, *look.scales, look.where, look.legend))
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
    settings.displayAll = layer.name() in ("setup", "pickups", "posts", "meters", "greens")
    root = QgsRuleBasedLabeling.Rule(None)
    root.appendChild(QgsRuleBasedLabeling.Rule(settings, 0, label.within, label.where))
    layer.setLabeling(QgsRuleBasedLabeling(root))
    layer.setLabelsEnabled(True)
