"""The data check."""

from __future__ import annotations

from .parts import AMBER, BESIDE, INK, VERMILION, WHITE, YELLOW, Rule, Style, labels, marker


def checks() -> Style:
    """A shape for each kind of doubt. The first ten of each are labelled."""
    rules = [
        Rule("Lanes guessed: count them", "\"kind\" = 'guessed lanes'", marker("equilateral_triangle", YELLOW, 5, INK)),
        Rule("Doubtful exit", "\"kind\" = 'doubtful exit'", marker("diamond", AMBER, 5, INK)),
        Rule("Streets with no way out", "\"kind\" = 'cut-off street'", marker("cross2", VERMILION, 3, VERMILION, 0.8)),
        Rule("People far from any street", "", marker("circle", WHITE, 3, INK, 0.5)),
    ]
    names = labels("concat(\"rank\", '. ', \"name\")", INK, BESIDE, priority=6, show='"rank" <= 10', size=7.5)
    return Style("Point", rules, names, order_by='-"rank"')
