"""Symbols, rules and labels that the styles share. Sizes are millimetres; layers are in a CRS of metres."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from qgis.core import (
    QgsFillSymbol,
    QgsLineSymbol,
    QgsMarkerLineSymbolLayer,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsProperty,
    QgsSimpleLineSymbolLayer,
    QgsSymbol,
    QgsSymbolLayer,
    QgsTextFormat,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QColor, QFont

# Hues that stay apart under the common kinds of colour blindness. Classes differ in shape or lightness too.
INK, WHITE, GREEN = "#1c1c1c", "#ffffff", "#00875f"
AMBER, YELLOW, VERMILION, MAGENTA, VIOLET = "#e69f00", "#f5e042", "#c93c00", "#c2187a", "#54278f"

# Where labels go: by a point, along a line, level within a shape, or by the middle of a line.
BESIDE = QgsPalLayerSettings.OrderedPositionsAroundPoint
ALONG = QgsPalLayerSettings.Curved
LEVEL = QgsPalLayerSettings.Horizontal
BY_MIDDLE = QgsPalLayerSettings.AroundPoint

FOREVER_MIN = 14 * 24 * 60

# 1 on a map of a town, and less on a map of a region, so that symbols do not run together.
ZOOM = "clamp(0.55, (50000 / @map_scale) ^ 0.4, 1.4)"
_IN_MILES = "@project_distance_units IN ('feet', 'yards', 'miles')"


def distance(km: str) -> str:
    """An expression for a length in words, in miles or kilometres as the project has it."""
    return f"if({_IN_MILES}, format_number({km} / 1.609344, 1) || ' mi', format_number({km}, 1) || ' km')"


def speed(kmh: str) -> str:
    """The same for a speed."""
    return f"if({_IN_MILES}, round({kmh} / 1.609344) || ' mph', round({kmh}) || ' km/h')"


@dataclass(frozen=True)
class Rule:
    """A legend entry. A feature is drawn by the first rule that it meets."""

    label: str
    condition: str
    symbol: QgsSymbol


@dataclass(frozen=True)
class Style:
    """A layer's look. Features are drawn in rising order of `order_by`."""

    geometry: str
    rules: Sequence[Rule]
    labels: QgsPalLayerSettings | None = None
    order_by: str = ""
    only: str = ""  # the features to draw at all
    beneath: Rule | None = None  # drawn as well, under the rest
    minutes: tuple[str, str] | None = None  # expressions for when a feature comes and goes on the time slider


def _define(layer: QgsSymbolLayer, key: Any, expression: str) -> None:
    layer.setDataDefinedProperty(key, QgsProperty.fromExpression(expression))


def marker(shape: str, colour: str, size: float, edge: str = WHITE, edge_mm: float = 0.3, by: str = "") -> QgsSymbol:
    """A point symbol; `by` is an expression for its size on the map."""
    look = {"name": shape, "color": colour, "size": size, "outline_color": edge, "outline_width": edge_mm}
    symbol = QgsMarkerSymbol.createSimple({key: str(value) for key, value in look.items()})
    _define(symbol.symbolLayer(0), QgsSymbolLayer.PropertySize, f"({by or size}) * {ZOOM}")
    return symbol


def stroke(colour: str, width: float, dash: str = "solid", colour_by: str = "") -> QgsSymbolLayer:
    """One stroke of a line symbol."""
    cap = "round" if dash == "solid" else "flat"
    look = {"line_color": colour, "line_width": str(width), "line_style": dash, "capstyle": cap, "joinstyle": "round"}
    layer = QgsSimpleLineSymbolLayer.create(look)
    _define(layer, QgsSymbolLayer.PropertyStrokeWidth, f"{width} * {ZOOM}")
    if colour_by:
        _define(layer, QgsSymbolLayer.PropertyStrokeColor, colour_by)
    return layer


def _markers(symbol: QgsSymbol, shown: str = "", **placing: object) -> QgsSymbolLayer:
    layer = QgsMarkerLineSymbolLayer.create({key: str(value) for key, value in placing.items()})
    layer.setSubSymbol(symbol)
    if shown:
        _define(layer, QgsSymbolLayer.PropertyLayerEnabled, shown)
    return layer


def midpoint(symbol: QgsSymbol) -> QgsSymbolLayer:
    """An upright marker in the middle of each link."""
    return _markers(symbol, placement="centralpoint", rotate=0)


def last_point(symbol: QgsSymbol) -> QgsSymbolLayer:
    """A marker at the end of each line, pointing along it."""
    return _markers(symbol, placement="lastvertex")


def arrows(colour: str, size: float, *, against: bool = False, every_mm: float = 22) -> list[QgsSymbolLayer]:
    """Arrowheads along a line or against it, evenly spaced at any scale: several on long links, one on some short."""
    head = marker("arrowhead", colour, size, colour, round(size / 5, 2))
    head.setAngle(180 if against else 0)
    due = f"length($geometry) * 1000 / @map_scale / {every_mm}"
    return [
        _markers(head.clone(), f"{due} < 1 AND ($id * 0.618034) % 1 < {due}", placement="centralpoint"),
        _markers(head, f"{due} >= 1", placement="interval", interval=every_mm, offset_along_line=every_mm / 2),
    ]


def line(*layers: QgsSymbolLayer) -> QgsSymbol:
    """A line symbol, bottom stroke first."""
    symbol = QgsLineSymbol()
    for layer in layers:
        symbol.appendSymbolLayer(layer)
    symbol.deleteSymbolLayer(0)
    return symbol


def fill(colour: str, edge: str = "") -> QgsSymbol:
    """A translucent area, with an outline if it is given a colour."""
    outline = {"outline_color": edge, "outline_width": "0.4"} if edge else {"outline_style": "no"}
    symbol = QgsFillSymbol.createSimple({"color": colour, **outline})
    symbol.setOpacity(0.4)
    return symbol


def largest(field: str, count: int, among: str = "true") -> str:
    """An expression that picks about `count` features in view, largest first: more appear as the map zooms in."""
    extent = "layer_property(@layer, 'extent')"
    views = f"max(1, (max(bounds_width({extent}), bounds_height({extent})) / (@map_scale * 0.25)) ^ 2)"
    ranked = f"array_agg($id, filter:={among}, order_by:=-coalesce({field}, 0))"
    return f"({among}) AND array_find({ranked}, $id) < {count} * {views}"


def labels(
    text: str,
    colour: str,
    placement: Any,
    *,
    priority: float,
    show: str = "",
    weight: str = "",
    size: float = 8,
    within: float = 0,
) -> QgsPalLayerSettings:
    """Labels with a white halo. `weight` (0 to 1) puts some before others; they show only `within` that map scale."""
    look = QgsTextFormat()
    font = QFont()
    font.setBold(priority >= 6)
    look.setFont(font)
    look.setSize(size)
    look.setColor(QColor(colour))
    look.buffer().setEnabled(True)
    look.buffer().setSize(1)
    look.buffer().setColor(QColor(WHITE))
    settings = QgsPalLayerSettings()
    settings.fieldName, settings.isExpression = text, True
    settings.placement, settings.priority = placement, int(priority)
    settings.setFormat(look)
    settings.scaleVisibility, settings.minimumScale = bool(within), within
    settings.dist = 2.6 if placement in (BESIDE, BY_MIDDLE) else 0
    settings.multilineAlign = QgsPalLayerSettings.MultiFollowPlacement
    settings.obstacleSettings().setIsObstacle(priority >= 6)  # other labels keep off these features
    settings.obstacleSettings().setFactor(2 if priority >= 8 else 1)
    settings.lineSettings().setMergeLines(placement == ALONG)
    if placement == BY_MIDDLE:
        settings.placement = BESIDE
        settings.geometryGenerator = "line_interpolate_point($geometry, length($geometry) / 2)"
        settings.geometryGeneratorType, settings.geometryGeneratorEnabled = QgsWkbTypes.PointGeometry, True
    defined = settings.dataDefinedProperties()
    if show:
        defined.setProperty(QgsPalLayerSettings.Show, QgsProperty.fromExpression(show))
    if weight:
        defined.setProperty(QgsPalLayerSettings.Priority, QgsProperty.fromExpression(f"{priority} + 2 * ({weight})"))
    return settings
