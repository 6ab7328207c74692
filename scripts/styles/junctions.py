"""The points that limit traffic besides the roads: junctions and outlets."""

from __future__ import annotations

from .parts import AMBER, BESIDE, GREEN, INK, VERMILION, VIOLET, WHITE, Rule, Style, labels, largest, marker

_BLUE = "#0b3d91"
# The widest map scales at which these show. Wider ones show more at a glance, and hide more of the roads.
_SIGNAL_SCALE = 100_000
_BUSY_SCALE = 25_000
_SIGN_SCALE = 10_000
_BUSY_VEHICLES = 500


def junctions() -> Style:
    """A guess is hollow. Corrections always show, signals on a map of a town, and the rest as the map zooms in."""
    kinds = (
        ("Signal", "signal", "circle", AMBER, 2.6),
        ("All-way stop", "all_way", "square", VERMILION, 1.9),
        ("Stop on the minor road", "stop", "diamond", VERMILION, 2.1),
        ("Give way on the minor road", "give_way", "equilateral_triangle", VIOLET, 2.2),
        ("Roundabout", "roundabout", "circle", _BLUE, 1.8),
    )
    rules = []
    for label, control, shape, colour, size in kinds:
        is_kind = f"\"control\" = '{control}'"
        is_guess = f'{is_kind} AND "guessed" = 1 AND "control" = "was_ctrl"'
        if control != "roundabout":  # which is never guessed
            rules.append(Rule(f"{label}: a guess", is_guess, marker(shape, WHITE, size, colour, 0.35)))
        rules.append(Rule(label, is_kind, marker(shape, colour, size, INK, 0.15)))
    rules += [
        Rule("Officer", "\"control\" = 'officer'", marker("pentagon", _BLUE, 3.4)),
        Rule("Main road held on green", "\"control\" = 'green'", marker("circle", GREEN, 3, INK, 0.15)),
        Rule("Merge", "\"control\" = 'merge'", marker("circle", "#8c8c8c", 1.1, edge_mm=0.1)),
        Rule("Not a known control", "", marker("cross2", INK, 3, INK, 0.6)),
    ]
    widest_scale = (
        f"CASE WHEN \"control\" = 'signal' THEN {_SIGNAL_SCALE} "
        f'WHEN "vehicles" >= {_BUSY_VEHICLES} THEN {_BUSY_SCALE} ELSE {_SIGN_SCALE} END'
    )
    is_corrected = '"source" = \'edited\' OR "control" IS NOT "was_ctrl"'
    only = f"{is_corrected} OR coalesce(@map_scale, 0) <= {widest_scale}"
    return Style("Point", rules, order_by='coalesce("vehicles", 0)', only=only)


def outlets() -> Style:
    """Where routes end. The busiest are named."""
    rules = [
        Rule("Unused outlet", '"vehicles" = 0', marker("circle", WHITE, 1.6, GREEN, 0.3)),
        Rule("Outlet", '"cap_vph" IS NOT NULL', marker("hexagon", WHITE, 3.4, GREEN, 0.8)),
        Rule("Outlet with no limit", "", marker("hexagon", WHITE, 2.4, GREEN, 0.4)),
    ]
    text = "concat(coalesce(nullif(\"name\", ''), 'Outlet'), '\\ntakes ' || format_number(\"cap_vph\", 0) || ' veh/h')"
    show = largest('"vehicles"', 5, '"cap_vph" IS NOT NULL AND coalesce("vehicles", 2) >= 2')
    names = labels(text, "#005a3f", BESIDE, priority=4, show=show, size=7)
    return Style("Point", rules, names, order_by='coalesce("vehicles", 0)')
