"""The point layers: where vehicles start, wait and reach safety."""

from __future__ import annotations

from .parts import (
    AMBER,
    BESIDE,
    GREEN,
    INK,
    MAGENTA,
    VERMILION,
    VIOLET,
    WHITE,
    YELLOW,
    Rule,
    Style,
    labels,
    largest,
    marker,
)

# Format 1 knows only who is late, and attribute() gives NULL for a field that is missing.
_CAUGHT = "coalesce(attribute($currentfeature, 'caught') > 0, \"risk_min\" > 0)"
_SPARE = "coalesce(attribute($currentfeature, 'spare_min'), 0 - \"risk_min\")"  # QGIS negates NULL to 0


def origins() -> Style:
    """Against the lead time where there is one, and otherwise by how late each place clears."""
    size = 'clamp(1.1, 0.75 + sqrt("vehicles") / 11, 2.8)'

    def dot(label: str, condition: str, colour: str, shape: str = "circle", larger: float = 1) -> Rule:
        return Rule(label, condition, marker(shape, colour, 2.2 * larger, "#3a3a3a", 0.1, by=f"{larger} * {size}"))

    rules = [
        Rule("Stranded", '"stranded" > 0', marker("star", INK, 4.6)),
        dot("Caught by the hazard", _CAUGHT, VERMILION, "equilateral_triangle", 2.2),
        dot("Safe, with under 15 min to spare", f"{_SPARE} < 15", YELLOW, "diamond", 1.25),
        dot("Safe, with 15 min or more", f"{_SPARE} IS NOT NULL", WHITE, larger=0.7),
        dot("No lead time: among the last out", '"clear_frac" > 0.667', "#6b2503"),
        dot("No lead time: out midway", '"clear_frac" > 0.333', "#e8923a"),
        dot("No lead time: among the first out", '"clear_min" IS NOT NULL', WHITE, larger=0.7),
        dot("Not yet planned", "", "#8c8c8c"),
    ]
    return Style("Point", rules, order_by=f'if("stranded" > 0, 1e9, coalesce(0 - {_SPARE}, "clear_frac", 0))')


def exits() -> Style:
    """Every exit shows, used or not, and the assumed ones stand out to be checked."""
    unused = 'coalesce("vehicles", 1) = 0'
    share = 'coalesce("vehicles" / maximum("vehicles"), 0.25)'
    used = marker("square", GREEN, 3.8, edge_mm=0.3, by=f"2 + 2.4 * sqrt({share})")
    rules = [
        Rule("Shelter", '"shelter" = 1', marker("pentagon", GREEN, 5.2, edge_mm=0.5)),
        Rule("Exit", f'coalesce("assumed", 0) = 0 AND NOT {unused}', used),
        Rule("Exit assumed safe: check it", f"NOT {unused}", marker("diamond", AMBER, 5, INK, 0.4)),
        Rule("Unused exit", 'coalesce("assumed", 0) = 0', marker("square", WHITE, 1.7, GREEN, 0.35)),
        Rule("Unused exit, assumed safe", "", marker("diamond", WHITE, 3, AMBER, 0.5)),
    ]
    text = (
        "concat(coalesce(nullif(\"name\", ''), 'Exit'), if(attribute('reversed') = 1, ', reversed lanes', ''),"
        " '\\n' || format_number(\"vehicles\", 0) || ' vehicles',"
        " '\\nroom for ' || format_number(\"room\", 0))"
    )
    show = largest('"vehicles"', 8, 'coalesce("vehicles", 2) >= 2 OR "shelter" = 1')
    names = labels(text, "#005a3f", BESIDE, priority=8, show=show, weight=share)
    return Style("Point", rules, names, order_by='coalesce("vehicles", 0)')


def metering() -> Style:
    """One symbol for each place, sized by its vehicles. The largest are labelled first."""
    share = 'coalesce("vehicles" / maximum("vehicles"), 0)'
    size = f"1.1 + 2.8 * {share} ^ 0.75"
    rules = [
        Rule("Metered from the order", '"start_min" < 1', marker("circle", VIOLET, 3, edge_mm=0.12, by=size)),
        Rule("Held at first, then metered", "", marker("circle", WHITE, 3, VIOLET, 0.3, by=size)),
    ]
    text = "concat(nullif(\"street\", '') || '\\n', \"label\")"
    show = largest('"vehicles"', 8, '"period" = 1')
    rates = labels(text, VIOLET, BESIDE, priority=5, show=show, weight=share, size=7.5)
    return Style("Point", rules, rates, order_by='"vehicles"', only='"period" = 1')


def posts() -> Style:
    """Numbered from the busiest. The duty shows at the scale of a few streets."""
    text = "concat('Post ', \"post\", if(@map_scale < 8000, '\\n' || wordwrap(\"duty\", 40), ''))"
    rules = [Rule("Officer's post", "", marker("pentagon", "#0b3d91", 4.4, edge_mm=0.5))]
    return Style("Point", rules, labels(text, "#0b3d91", BESIDE, priority=8, size=7.5))


def meters() -> Style:
    """The chosen few, by number. The rates show at the scale of a few streets."""
    text = "concat('Meter ', \"meter\", if(@map_scale < 8000, '\\n' || \"label\", ''))"
    rules = [Rule("Meter", "", marker("diamond", VIOLET, 4.4, edge_mm=0.5))]
    names = labels(text, VIOLET, BESIDE, priority=8, show='"period" = 1', size=7.5)
    return Style("Point", rules, names, only='"period" = 1')


def greens() -> Style:
    """By number."""
    rules = [Rule("Signal held on green", "", marker("equilateral_triangle", GREEN, 5, edge_mm=0.5))]
    return Style("Point", rules, labels("'Signal ' || \"signal\"", "#005a3f", BESIDE, priority=8, size=7.5))


def setup() -> Style:
    """What a crew does at each point of a corridor. The words show at the scale of a junction."""
    rules = [
        Rule("Start: traffic enters here", "\"kind\" = 'start'", marker("circle", MAGENTA, 3.4, edge_mm=0.5)),
        Rule("End: stop inbound traffic", "\"kind\" = 'end'", marker("octagon", INK, 3.4, edge_mm=0.5)),
        Rule("Close this ramp or road", "\"kind\" = 'close'", marker("cross2", VERMILION, 2.8, VERMILION, 0.8)),
        Rule("Bar turns against the flow", "\"kind\" = 'bar'", marker("square", INK, 1.2, edge_mm=0.15)),
        Rule("Crossover, ramp or change of lanes", "", marker("circle", WHITE, 2.4, MAGENTA, 0.7)),
    ]
    return Style("Point", rules, labels('wordwrap("action", 36)', INK, BESIDE, priority=5, size=7, within=6000))


def off_net() -> Style:
    """People whom the plan leaves out."""
    symbol = marker("cross2", INK, 2.6, INK, 0.55, by='clamp(1.8, sqrt("people") / 12, 3.6)')
    text = "format_number(\"people\", 0) || ' people'"
    counts = labels(text, INK, BESIDE, priority=3, show=largest('"people"', 8), size=7)
    return Style("Point", [Rule("In the hazard, but not in the plan", "", symbol)], counts)
