"""The layers of those who need a ride."""

from __future__ import annotations

from .parts import AMBER, BESIDE, GREEN, INK, VERMILION, WHITE, Rule, Style, labels, line, marker, stroke

TEAL = "#00727f"
_AT_HOME = "\"kind\" = 'street'"


def pickups() -> Style:
    """Those in danger stand out. Facilities are named, and stops are numbered at the scale of a few streets."""
    size = 'clamp(1.6, 1.2 + sqrt("people") / 3.5, 4)'
    rules = [
        Rule("No head count: everyone is left", '"people" IS NULL', marker("star", AMBER, 5.4, INK, 0.4)),
        Rule("Riders are left", '"left" > 0', marker("star", INK, 5)),
        Rule("Riders are caught", '"caught" > 0', marker("equilateral_triangle", VERMILION, 4.4, TEAL, 0.4)),
        Rule("School, hospital or care home", f"NOT {_AT_HOME}", marker("hexagon", TEAL, 4.4, edge_mm=0.5)),
        Rule("Pick-up point", "", marker("circle", WHITE, 2.4, TEAL, 0.5, by=size)),
    ]
    text = (
        f"concat(if({_AT_HOME}, 'Stop ' || \"stop_id\", \"name\"), '\\n', coalesce(\"people\", '?'), ' to fetch',"
        " ', ' || nullif(\"left\", 0) || ' LEFT')"
    )
    names = labels(text, TEAL, BESIDE, priority=7, show=f"NOT {_AT_HOME} OR @map_scale < 12000", size=7.5)
    return Style("Point", rules, names, order_by=f"NOT {_AT_HOME}")


def facilities() -> Style:
    """Each turns from amber once it has a head count."""
    is_blank = 'coalesce("people", "wheelchair", "bedridden") IS NULL'
    rules = [
        Rule("Fill in its head count", is_blank, marker("hexagon", AMBER, 4.4, INK, 0.4)),
        Rule("Counted", "", marker("hexagon", TEAL, 4.4, edge_mm=0.5)),
    ]
    return Style("Point", rules, labels('coalesce(nullif("name", \'\'), "kind")', INK, BESIDE, priority=7, size=7.5))


def depots() -> Style:
    """Rows at one place share a label."""
    rules = [Rule("Depot", "", marker("square", TEAL, 4, edge_mm=0.5))]
    own = "group_by:=geom_to_wkt($geometry)"
    text = f"\"name\" || '\\n' || sum(\"used\", {own}) || ' of ' || sum(\"count\", {own}) || ' vehicles used'"
    return Style("Point", rules, labels(text, TEAL, BESIDE, priority=8, show=f"$id = minimum($id, {own})", size=7.5))


def reception() -> Style:
    """The centres, shelters or exits."""
    rules = [
        Rule("Full", '"people" >= "capacity"', marker("pentagon", AMBER, 4.6, INK, 0.4)),
        Rule("Riders get off", "", marker("pentagon", GREEN, 4.6, edge_mm=0.5)),
    ]
    text = "concat(\"people\", ' riders', ', room for ' || \"capacity\")"
    return Style("Point", rules, labels(text, "#005a3f", BESIDE, priority=6, size=7.5))


def bus_routes() -> Style:
    """Each trip is on the time slider while it is driven."""
    rules = [
        Rule("Last resort: meets the hazard", '"lastresort" = 1', line(stroke(VERMILION, 0.6, "dash"))),
        Rule("Ambulance or van", "\"kind\" <> 'bus'", line(stroke("#7a4fb5", 0.35))),
        Rule("Bus", "", line(stroke(TEAL, 0.5))),
    ]
    return Style("LineString", rules, order_by="\"kind\" <> 'bus'", minutes=('"start_min"', '"safe_min"'))
