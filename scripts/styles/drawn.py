"""What the planner draws in the panel. It lies over every result, so zones are outlines."""

from __future__ import annotations

from qgis.core import QgsFillSymbol

from .parts import BESIDE, GREEN, INK, LEVEL, VERMILION, WHITE, Rule, Style, labels, marker


def drawn_hazard() -> Style:
    """With its name and lead time."""
    look = {"color": "201,60,0,18", "outline_color": VERMILION, "outline_width": "0.45", "outline_style": "dash"}
    text = "concat(\"name\", '\\n' || round(\"lead_min\") || ' min')"
    rules = [Rule("Must leave", "", QgsFillSymbol.createSimple(look))]
    return Style("Polygon", rules, labels(text, "#8a2900", LEVEL, priority=5, size=9))


def _mark(words: str, text: str, shape: str, colour: str, edge: str) -> Style:
    rules = [Rule(words, "", marker(shape, colour, 4.6, edge, 0.8))]
    return Style("Point", rules, labels(text, INK, BESIDE, priority=5, size=7.5))


def drawn_closures() -> Style:
    """A stop sign."""
    return _mark("Road closed", '"name"', "octagon", VERMILION, WHITE)


def drawn_shelters() -> Style:
    """With its capacity."""
    text = "concat(\"name\", '\\n' || format_number(\"capacity\", 0) || ' people')"
    return _mark("Shelter", text, "pentagon", GREEN, WHITE)


def drawn_add_exits() -> Style:
    """A green plus."""
    return _mark("Counts as safe", '"name"', "cross_fill", GREEN, GREEN)


def drawn_drop_exits() -> Style:
    """A red cross."""
    return _mark("Nobody leaves here", '"name"', "cross2", VERMILION, VERMILION)
