"""The line layers of a plan: where traffic goes, what holds it up, and what is done to the roads."""

from __future__ import annotations

from qgis.core import QgsSymbol

from .parts import (
    BY_MIDDLE,
    FOREVER_MIN,
    GREEN,
    INK,
    MAGENTA,
    VERMILION,
    WHITE,
    YELLOW,
    Rule,
    Style,
    arrows,
    distance,
    labels,
    largest,
    last_point,
    line,
    marker,
    midpoint,
    stroke,
)

_AFTER_HAZARD = "attribute($currentfeature, 'caught') >= 1"  # NULL where a plan file has no such field
_LAST_RESORT = "Last resort: driven after the hazard"


def _route(label: str, condition: str, colour: str, width: float) -> Rule:
    """A route with arrows in the direction of travel: white within a wide line, and its own colour on a thin one."""
    heads = arrows(WHITE, width * 0.7, every_mm=10) if width > 1.4 else arrows(colour, 1.1 + width)
    return Rule(label, condition, line(stroke(colour, width), *heads))


def flows() -> Style:
    """Width and darkness by the share of the busiest road's traffic."""
    rules = [
        _route("Over 60% of the busiest road's traffic", '"weight" > 0.6', "#08306b", 2.3),
        _route("30 to 60% of it", '"weight" > 0.3', "#0b559f", 1.7),
        _route("10 to 30% of it", '"weight" > 0.1', "#2b7bba", 1.0),
        _route("3 to 10% of it", '"weight" > 0.03', "#539ecd", 0.55),
        Rule("Under 3% of it, and a last resort", _AFTER_HAZARD, line(stroke(VERMILION, 0.35))),
        Rule("Under 3% of it", "", line(stroke("#6aaad6", 0.28))),
    ]
    edge = Rule(_LAST_RESORT, f'{_AFTER_HAZARD} AND "weight" > 0.03', line(stroke(VERMILION, 2.9)))
    return Style("LineString", rules, order_by='"weight"', beneath=edge)


def tree() -> Style:
    """Routes by t-capacity, with a mark on each road that sets it."""
    classes = [
        ("Can send 3,000 veh/h or more", 3000, "#08304b", 2.3),
        ("Can send 1,500 to 3,000 veh/h", 1500, "#0b5f7d", 1.7),
        ("Can send 750 to 1,500 veh/h", 750, "#1f8fa8", 1.0),
        ("Can send under 750 veh/h", 0, "#5bb8c6", 0.55),
    ]
    rules = [_route(label, f'"tcap_vph" >= {least}', colour, width) for label, least, colour, width in classes]
    limit = Rule("Limits the flow (t-bottleneck)", '"t_bottle" = 1', line(stroke(YELLOW, 3)))
    return Style("LineString", rules, order_by='"tcap_vph"', beneath=limit)


def contraflow() -> Style:
    """Links are drawn in their everyday direction, so the arrows point against it."""
    heads = arrows(WHITE, 1.5, against=True, every_mm=5)
    crossover = line(stroke(MAGENTA, 1), midpoint(marker("circle", WHITE, 2.8, MAGENTA, 0.8)))
    rules = [
        Rule("Crossover or reversible road to open", "\"kind\" = 'crossover'", crossover),
        Rule("Lanes reversed, driven as the arrows show", "", line(stroke(WHITE, 2.9), stroke(MAGENTA, 2.2), *heads)),
    ]
    text = "concat('reverse ', \"lanes_rev\", if(\"lanes_rev\" = 1, ' lane', ' lanes'))"
    length = "length($geometry)"
    longest = f'"kind" = \'reversed\' AND {length} = maximum({length}, "corridor", "kind" = \'reversed\')'
    lanes = labels(text, "#94105c", BY_MIDDLE, priority=4, show=longest, size=7, within=25000)
    return Style("LineString", rules, lanes)


def turns() -> Style:
    """Short arrows through each junction, drawn only at the scale of a few streets."""
    head = last_point(marker("arrowhead", GREEN, 2.2, GREEN, 0.5))
    rules = [
        Rule("Turn to use (zoom in)", '"allowed" = 1', line(stroke(GREEN, 0.8), head)),
        Rule("Turn to bar (zoom in)", "", line(stroke(VERMILION, 0.45, "dot"))),
    ]
    return Style("LineString", rules, order_by='"allowed"', only="coalesce(@map_scale, 0) < 8000")


def bottlenecks() -> Style:
    """A bottleneck may be a few metres long, so each has a marker too."""

    def road(label: str, condition: str, shape: str, size: float) -> Rule:
        sign = midpoint(marker(shape, YELLOW, size, INK, 0.45))
        return Rule(label, condition, line(stroke(INK, 1.7), stroke(YELLOW, 0.9), sign))

    rules = [
        road("Bottleneck", '"guessed" = 0', "octagon", 3),
        road("Bottleneck, lanes guessed: check", "", "equilateral_triangle", 4.4),
    ]
    # A road's own lanes and its reversed lanes are two features of one shape, and get one label for their sum.
    place = "geom_to_wkt(centroid($geometry), 0)"
    limit = f"'limit ' || format_number(sum(\"cap_vph\", {place}), 0) || ' veh/h'"
    limit += " || if(\"link_id\" < 0, ' in reversed lanes', '')"
    text = f'if("link_id" = maximum("link_id", {place}), concat(nullif("name", \'\') || \'\\n\', {limit}), NULL)'
    names = labels(text, INK, BY_MIDDLE, priority=6, show=largest('"cap_vph"', 4), size=7.5)
    return Style("LineString", rules, names)


def queues() -> Style:
    """Each link has a row per period: the worst is the widest, and is drawn last."""
    rules = [
        Rule("Road three quarters full or more", '"fill" >= 0.75', line(stroke("#67000d", 2))),
        Rule("Half to three quarters full", '"fill" >= 0.5', line(stroke(VERMILION, 1.5))),
        Rule("A quarter to half full", '"fill" >= 0.25', line(stroke("#f58a3c", 1))),
        Rule("Under a quarter full", "", line(stroke("#f7c65c", 0.6))),
    ]
    return Style("LineString", rules, order_by='"fill"', minutes=('"start_min"', '"end_min"'))


def unmanaged() -> Style:
    """The same as the plan's queues, so that the two can be compared."""
    return queues()


def corridors() -> Style:
    """A halo under the reversed links, numbered in order of use."""
    rules = [Rule("Corridor, numbered by the time that it saves", "", line(stroke("#f3b5d8", 4.6)))]
    text = "concat(\"corridor\", '. ', \"name\", '\\n', " + distance('"km"') + ")"
    names = labels(text, "#94105c", BY_MIDDLE, priority=8, show=largest('-"corridor"', 8), size=7.5)
    return Style("LineString", rules, names)


def zone_routes() -> Style:
    """Each with an arrow, and its zone's short name."""

    def route(colour: str, dash: str = "solid") -> QgsSymbol:
        return line(stroke(WHITE, 1.3), stroke(colour, 0.7, dash), *arrows(colour, 2.6))

    rules = [
        Rule("Not safe for those who leave last", "\"warning\" <> ''", route(VERMILION)),
        Rule("A zone's first route", '"rank" = 1', route("#0b3d91")),
        Rule("Its other routes", "", route("#0b3d91", "dash")),
    ]
    text = "string_to_array(\"zone\", ',')[0]"
    names = labels(text, "#0b3d91", BY_MIDDLE, priority=6, show=largest('"vehicles"', 12), size=7)
    return Style("LineString", rules, names, order_by='"vehicles"')


def closures() -> Style:
    """Barred lines, with the time at which each starts."""
    rules = [
        Rule("Closed", '"factor" <= 0', line(stroke(INK, 1.5), stroke(WHITE, 0.8, "dot"))),
        Rule("Capacity reduced", "", line(stroke("#6b6b6b", 1.2), stroke(YELLOW, 0.6, "dash"))),
    ]
    text = (
        "concat(if(\"factor\" <= 0, 'Closed', round(100 * \"factor\") || '% open'),"
        " ' from ' || round(\"start_min\") || ' min', ' to ' || round(\"end_min\") || ' min')"
    )
    times = labels(text, INK, BY_MIDDLE, priority=5, show=largest("length($geometry)", 8), size=7)
    lasts = ('"start_min"', f'min(coalesce("end_min", {FOREVER_MIN}), {FOREVER_MIN})')
    return Style("LineString", rules, times, minutes=lasts)
