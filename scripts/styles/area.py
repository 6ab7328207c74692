"""The hazard and the roads: the quiet background of every map."""

from __future__ import annotations

from .parts import ALONG, FOREVER_MIN, INK, LEVEL, Rule, Style, fill, labels, line, stroke

BROWN = "#7a3b16"


def risk() -> Style:
    """Bands from pale to dark with the threat. On the time slider, each appears as the hazard reaches it."""
    rules = [
        Rule("Most threatened", '"shade" > 0.9', fill("#df5f3b")),
        Rule("More threatened", '"shade" > 0.7', fill("#ee8445")),
        Rule("Moderately threatened", '"shade" > 0.45', fill("#f9ab4e")),
        Rule("Less threatened", '"shade" > 0.2', fill("#fde291")),
        Rule("Least threatened", "", fill("#fff7cf")),
    ]
    names = labels('"name"', BROWN, LEVEL, priority=4, size=10)
    return Style("Polygon", rules, names, minutes=('coalesce("lead_min", 0)', str(FOREVER_MIN)))


def _in_turn(field: str, text: str) -> Style:
    """Zones from dark to pale in the order in which they leave."""
    colours = ("#54278f", "#2b7bba", "#35a58a", "#b8d86b")
    rules = [
        Rule(f"{field.title()} {k}", f'"{field}" = {k}', fill(colour, edge=INK)) for k, colour in enumerate(colours, 1)
    ]
    rules.append(Rule("Later", "", fill("#f0f0c0", edge=INK)))
    when = "floor(round(\"start_min\") / 60) || ':' || lpad(to_string(round(\"start_min\") % 60), 2, '0')"
    return Style("Polygon", rules, labels(f"{text} || '\\nleaves at ' || {when}", INK, LEVEL, priority=6, size=8))


def waves() -> Style:
    """Each zone with its wave, or its name on a close map, and the hours and minutes from the order until it leaves."""
    return _in_turn("wave", 'if(@map_scale < 30000, wordwrap("name", 16), \'Wave \' || "wave")')


def stages() -> Style:
    """Evacuation risk zones."""
    return _in_turn("stage", "'Stage ' || \"stage\"")


def contours() -> Style:
    """The edges of the bands. They have no labels: along a shore, the edges of all bands coincide."""
    rules = [Rule("Edge of a risk band", "", line(stroke("#c8946b", 0.15)))]
    return Style("LineString", rules)


def _with_ramps(*classes: str) -> str:
    return ", ".join(f"'{name}', '{name}_link'" for name in classes)


def links() -> Style:
    """Roads by class. Paler main roads have a guessed lane count."""
    fast = f'"highway" IN ({_with_ramps("motorway", "trunk")})'
    main = f'"highway" IN ({_with_ramps("primary", "secondary", "tertiary")}) OR "cap_vph" >= 750'
    rules = [
        Rule("Closed unless contraflow opens it", '"cap_vph" = 0', line(stroke("#6b6b6b", 0.4, "dot"))),
        Rule("Highway or ramp", f'{fast} AND "guessed" = 0', line(stroke("#555555", 0.75))),
        Rule("Highway or ramp, lanes guessed", fast, line(stroke("#ab9f88", 0.75))),
        Rule("Main road", f'({main}) AND "guessed" = 0', line(stroke("#6e6e6e", 0.42))),
        Rule("Main road, lanes guessed", main, line(stroke("#ab9f88", 0.42))),
        Rule("Local street", "", line(stroke("#b4b4b4", 0.16))),
    ]
    show = f"@map_scale < 6000 OR {fast} OR {main}"
    names = labels('"name"', INK, ALONG, priority=1, show=show, size=7, within=30000)
    return Style("LineString", rules, names, order_by='"cap_vph"')


def catchments() -> Style:
    """Neighbouring origins get unlike colours."""
    palette = "array('#0072b2', '#e69f00', '#009e73', '#cc79a7', '#56b4e9', '#d55e00', '#54278f')"
    symbol = line(stroke("#0072b2", 0.45, colour_by=f'array_get({palette}, abs("origin_id") % 7)'))
    return Style("LineString", [Rule("Streets of one colour share an origin", "", symbol)])
