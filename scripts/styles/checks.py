"""Findings about the roads and the data."""

from __future__ import annotations

from qgis.core import QgsSimpleLineCallout, QgsWkbTypes

from .parts import (
    AMBER,
    BESIDE,
    INK,
    VERMILION,
    WHITE,
    YELLOW,
    Rule,
    Style,
    labels,
    largest,
    line,
    marker,
    stroke,
)


def checks() -> Style:
    """A shape for each kind of doubt. The first ten of each are labelled."""
    rules = [
        Rule("Lanes guessed: count them", "\"kind\" = 'guessed lanes'", marker("equilateral_triangle", YELLOW, 5, INK)),
        Rule("Doubtful exit", "\"kind\" = 'doubtful exit'", marker("diamond", AMBER, 5, INK)),
        Rule("Streets with no way out", "\"kind\" = 'cut-off street'", marker("cross2", VERMILION, 3, VERMILION, 0.8)),
        Rule("People far from any street", "", marker("circle", WHITE, 3, INK, 0.5)),
    ]
    names = labels('concat("rank", \'. \', "name")', INK, BESIDE, priority=6, show='"rank" <= 10', size=7.5)
    return Style("Point", rules, names, order_by='-"rank"')


def egress() -> Style:
    """Streets by how many vehicles each lane of their one way out must carry. The worst are labelled first."""
    rules = [
        Rule("Over 500 vehicles for each exit lane", '"veh_lane" > 500', line(stroke("#67000d", 1.1))),
        Rule("200 to 500", '"veh_lane" > 200', line(stroke(VERMILION, 0.9))),
        Rule("Fewer, or not counted", "", line(stroke(AMBER, 0.7))),
    ]
    text = "concat(\"name\", '\\n' || format_number(\"households\", 0) || ' households')"
    load = 'coalesce("veh_lane", "street_km")'
    share = f"{load} / maximum({load})"
    names = labels(text, INK, BESIDE, priority=6, show=largest(load, 6), weight=share, size=7.5)
    names.geometryGenerator = "make_point(x(centroid($geometry)), y_max($geometry))"  # so as not to hide the streets
    names.geometryGeneratorType, names.geometryGeneratorEnabled = QgsWkbTypes.PointGeometry, True
    pointer = QgsSimpleLineCallout()
    pointer.setEnabled(True)
    names.setCallout(pointer)
    names.dist = 4
    return Style("LineString", rules, names)
