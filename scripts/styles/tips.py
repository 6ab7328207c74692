"""Each layer's map tip: a title and some lines. A line whose field is empty or missing is left out."""

from __future__ import annotations

from .parts import distance, speed


def _field(name: str) -> str:
    return f"attribute('{name}')"


def _text(name: str, otherwise: str = "") -> str:
    text = f"nullif({_field(name)}, '')"
    return f"coalesce({text}, '{otherwise}')" if otherwise else text


def _count(words: str, name: str, unit: str = "") -> str:
    return f"'{words}' || format_number({_field(name)}, 0) || '{unit}'"


def _some(words: str, name: str) -> str:
    """A count of vehicles that is shown only if there are any, and never rounded to none."""
    return f"if({_field(name)} > 0.01, '{words}' || format_number(max(1, {_field(name)}), 0), NULL)"


def _time(words: str, name: str) -> str:
    minutes = f"round({_field(name)})"
    clock = f"floor({minutes} / 60) || ' h ' || lpad(to_string({minutes} % 60), 2, '0') || ' min'"
    return f"if({_field(name)} < 1e7, '{words}' || {clock}, NULL)"


def _when(name: str, words: str) -> str:
    return f"if({_field(name)} = 1, '{words}', NULL)"


_ROAD = _text("name", "Unnamed road")
_GUESS = _when("guessed", "The lane count is a guess")
_CAPACITY = (_count("Carries ", "cap_vph", " veh/h"), _GUESS)
_VEHICLES = _count("Vehicles: ", "vehicles")
_PERIOD = (_time("From ", "start_min"), _time("Until ", "end_min"))
_LEAD = _time("The hazard arrives at ", "lead_min")
_QUEUE = (_ROAD, *_PERIOD, _count("Vehicles queuing: ", "queue_veh"), f"'Speed: ' || {speed(_field('speed_kmh'))}")

TIPS = {
    "risk": (_text("name"), _LEAD),
    "contours": (_text("name"), _LEAD),
    "links": (_ROAD, _count("Lanes this way: ", "lanes"), *_CAPACITY, speed(_field("speed_kmh"))),
    "catchments": (_count("Origin ", "origin_id"),),
    "origins": (
        *(_ROAD, _VEHICLES, _time("Safe by ", "clear_min"), _LEAD),
        *(_some("Caught: ", "caught"), _some("Late: ", "late"), _some("Stranded: ", "stranded")),
    ),
    "exits": (
        *(_text("name", "Exit"), _VEHICLES, _count("Room for ", "room", " vehicles")),
        _when("assumed", "Assumed to be safe: check it"),
    ),
    "outlets": (_text("name", "Outlet"), _count("Takes ", "cap_vph", " veh/h"), _VEHICLES),
    "junctions": (
        *(_text("name", "Junction"), f"'Control: ' || replace({_text('control')}, '_', ' ')"),
        *(_when("guessed", "The control is a guess"), f"'Main road: ' || {_text('main_road')}", _VEHICLES),
    ),
    "metering": (_text("street", "Unnamed road"), _count("Hold to ", "rate_vph", " veh/h"), *_PERIOD),
    "off_net": (_count("", "people", " people"), "'In the hazard, but not in the plan'"),
    "egress": (
        *(_ROAD, _count("Households: ", "households"), _count("Vehicles for each exit lane: ", "veh_lane")),
        *(_time("They need at least ", "least_min"), _GUESS, _when("at_edge", "May have a way beyond the road data")),
    ),
    "checks": (_ROAD, _text("advice")),
    "setup": (_text("street", "Unnamed road"), _text("action")),
    "posts": (f"concat('Post ', {_field('post')}, ': ' || {_text('street')})", _text("duty")),
    "meters": (f"concat('Meter ', {_field('meter')}, ': ' || {_text('street')})", _text("label"), _text("order")),
    "greens": (f"concat('Signal ', {_field('signal')}, ': ' || {_text('street')})", _text("duty")),
    "zone_routes": (_text("zone"), _text("directions"), _text("warning"), _VEHICLES),
    "flows": (_ROAD, _VEHICLES, _some("Last resort, after the hazard: ", "caught"), *_CAPACITY),
    "tree": (_ROAD, _count("Can send ", "tcap_vph", " veh/h to safety")),
    "contraflow": (_ROAD, _count("Lanes reversed: ", "lanes_rev"), _count("Gains ", "rev_vph", " veh/h")),
    "corridors": (_ROAD, distance(_field("km")), _count("Saves about ", "saved_min", " min")),
    "bottlenecks": (_ROAD, *_CAPACITY),
    "queues": _QUEUE,
    "unmanaged": _QUEUE,
    "closures": (_text("name", "Closure"), f"round(100 * {_field('factor')}) || '% open'", *_PERIOD),
    "turns": (
        f"concat(if({_field('allowed')} = 1, 'Use: ', 'Bar: '), {_field('move')})",
        *(f"'From ' || {_text('from_name')}", f"'To ' || {_text('to_name')}"),
    ),
    "waves": (_text("name"), _text("order"), _VEHICLES, _some("Caught: ", "caught"), _text("route")),
    "stages": (_count("Stage ", "stage"), _time("Leaves at ", "start_min"), _VEHICLES, _text("streets")),
    "pickups": (
        *(_text("name"), _count("Riders: ", "people"), _time("Safe by ", "safe_min"), _LEAD),
        *(_some("Caught: ", "caught"), _some("Left: ", "left"), _text("why")),
    ),
    "facilities": (_text("name", "Unnamed"), _text("kind"), _text("mapped")),
    "depots": (_text("name"), f"{_field('used')} || ' of ' || {_field('count')} || ' used: ' || {_text('kind')}"),
    "reception": (_text("name"), _count("Riders: ", "people"), _count("Room for ", "capacity")),
    "bus_routes": (
        f"concat({_text('vehicle')}, ', trip ', {_field('trip')})",
        *(_count("Riders: ", "people"), _time("Safe by ", "safe_min"), _some("Caught: ", "caught")),
    ),
    "drawn_hazard": (_text("name"), _LEAD),
    "drawn_closures": (_text("name"), _time("Closed from ", "start_min")),
    "drawn_shelters": (_text("name"), _count("Holds ", "capacity", " people")),
    "drawn_add_exits": (_text("name"),),
    "drawn_drop_exits": (_text("name"),),
}


def map_tip(name: str) -> str:
    """The tip as QGIS's HTML template. Every value is escaped, so a street's name stays text."""
    title, *lines = (
        f"replace(replace(replace({line}, '&', '&amp;'), '<', '&lt;'), '>', '&gt;')" for line in TIPS[name]
    )
    return f"<b>[% {title} %]</b>" + "".join(f"[% coalesce('<br>' || {line}, '') %]" for line in lines)
