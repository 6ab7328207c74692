"""The report's maps."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.colors import to_hex

from ...core.words import duration
from ...inputs.riders.kinds import STREET
from ...inputs.roads.table import MAIN_CLASSES
from .canvas import Canvas
from .pictures import AMBER, BLUE, GREEN, INK, PURPLE, VERMILION, Layers, Picture
from .tables import outlets_shown, tightest_roads
from .units import Units

# The sizes here are judgements of what reads well. Widths are in points, and marker sizes in square points.
# The most badges on a map. More would hide the roads and each other.
_MAX_NUMBERED = 20
# A route's width grows with its share of the busiest road's vehicles. A power below 1 keeps small flows visible, at
# the cost of telling large ones apart less well.
_MIN_ROUTE_WIDTH = 0.3
_ROUTE_WIDTH_RANGE = 4.5
_ROUTE_WIDTH_POWER = 0.7
# From this many exits on, their markers are small, so that they do not cover each other.
_MANY_EXITS = 40
_LARGE_MARKER = 55
_SMALL_MARKER = 22
# The origins' dots share this area between them, within the limits for one dot. More area merges them into a blot.
_TOTAL_DOT_AREA = 20_000
_MIN_DOT = 5
_MAX_DOT = 40
# An origin is marked as in danger if more than this many of its vehicles are. Less would mark rounding error.
_DANGER_VEHICLES = 0.01

_QUARTER_COLOURS = ("#a6d2ee", "#56a5d8", "#1668a8", "#0b2a55")  # for each quarter of the clearance time
_HAZARD_COLOUR = "#fdf0e2"
_STREET_COLOUR = "#b4b8bd"
_MAIN_ROAD_COLOUR = "#7d838a"
# The part of a colour map that areas take their shades from. Darker ones would hide the roads on top.
_DARKEST_SHADE = 0.38
_LIGHTEST_SHADE = 0.08


def overview_map(layers: Layers, units: Units) -> Picture:
    """The hazard, exits and outlets, and the routes with their bottlenecks; or as much of that as the result has."""
    outlets = [outlets_shown(layers)] if "outlets" in layers else []
    canvas = _base_map(layers, units, focus=[*_focus(layers), *outlets])
    has_routes = _has_rows(layers, "flows")
    if has_routes:
        _draw_routes(canvas, layers["flows"])
    elif "tree" in layers:
        canvas.lines(layers["tree"], BLUE, 1.6, "Evacuation tree")
    elif "exits" not in layers:
        guessed = _main_roads(layers["links"]).query("guessed == 1")
        canvas.lines(guessed, AMBER, 1.2, "Main road whose lanes are a guess")
    if "closures" in layers:
        canvas.lines(layers["closures"], INK, 3, "Closed or narrowed")
    if "exits" in layers:
        exits = layers["exits"]
        size = _LARGE_MARKER if len(exits) < _MANY_EXITS else _SMALL_MARKER
        for layer in outlets:  # larger, so that one shows under an exit at the same place
            canvas.points(layer, "dot", PURPLE, 2.5 * size, "Outlet, where routes end")
        canvas.points(exits[exits.assumed != 1], "square", GREEN, size, "Exit or shelter")
        canvas.points(exits[exits.assumed == 1], "diamond", AMBER, size, "Exit assumed to be safe: check it")
    if _has_rows(layers, "bottlenecks"):
        canvas.numbers(tightest_roads(layers["bottlenecks"])[:_MAX_NUMBERED], "number", VERMILION, "Bottleneck")
    return canvas.picture("Routes to safety" if has_routes else "The area")


def people_map(layers: Layers, units: Units) -> Picture | None:
    """When each place is safe, and who is not."""
    if not _has_rows(layers, "origins"):
        return None
    origins = layers["origins"]
    canvas = _base_map(layers, units, bands=False)
    size = float(np.clip(_TOTAL_DOT_AREA / len(origins), _MIN_DOT, _MAX_DOT))
    is_planned = origins.clear_min.notna().any()
    if is_planned:
        _draw_clearance_times(canvas, origins, size)
        danger = "caught" if "caught" in origins else "late"  # a plan file may have `late` alone
        in_danger = origins[origins[danger] > _DANGER_VEHICLES]
        canvas.points(in_danger, "triangle", VERMILION, 2 * size, f"Some are {danger}")
    else:
        canvas.points(origins, "dot", BLUE, size, "Vehicles start here")
    canvas.points(origins[origins.stranded > 0], "cross", INK, _LARGE_MARKER, "Some are stranded")
    if "off_net" in layers:
        canvas.points(layers["off_net"], "diamond", PURPLE, 30, "People beyond the road data")
    return canvas.picture("When each place is safe, as planned" if is_planned else "Where vehicles start")


def contraflow_map(layers: Layers, units: Units) -> Picture:
    """The corridors, by number."""
    corridors = layers["corridors"]
    canvas = _base_map(layers, units, focus=[corridors])
    canvas.lines(layers["contraflow"], PURPLE, 3.5, "Reversed lanes")
    canvas.numbers(corridors[:_MAX_NUMBERED], "corridor", PURPLE, "Corridor")
    return canvas.picture("Contraflow corridors", _numbering_caption(corridors))


def egress_map(layers: Layers, units: Units) -> Picture:
    """The neighbourhoods with one way out, numbered as in their table."""
    egress = layers["egress"].assign(number=range(1, len(layers["egress"]) + 1))
    canvas = _base_map(layers, units, focus=[egress])
    canvas.lines(egress.explode(), VERMILION, 1.6, "Streets with one way out")
    canvas.numbers(egress[:_MAX_NUMBERED], "number", VERMILION, "Neighbourhood")
    return canvas.picture("Neighbourhoods with one way out", _numbering_caption(egress))


def field_map(layers: Layers, units: Units) -> Picture:
    """The zones by wave, with their routes, the posts and the meters."""
    canvas = Canvas(_focus(layers), units)
    waves = layers["waves"].groupby("wave")
    for (wave, zones), colour in zip(waves, _shades("Blues", len(waves)), strict=True):
        canvas.areas(zones, colour, f"Wave {wave}")
    _draw_roads(canvas, layers["links"])
    if _has_rows(layers, "zone_routes"):
        canvas.lines(layers["zone_routes"], VERMILION, 1.2, "Route of a zone")
    canvas.numbers(layers["posts"], "post", INK, "Officer's post")
    if _has_rows(layers, "meters"):
        canvas.numbers(layers["meters"].query("period == 1"), "meter", VERMILION, "Meter")
    return canvas.picture("The orders")


def rider_map(layers: Layers, units: Units) -> Picture:
    """The pick-up points and facilities, with the fleet's trips."""
    pickups = layers["pickups"]
    trips = [layers["bus_routes"]] if _has_rows(layers, "bus_routes") else []
    canvas = _base_map(layers, units, focus=[pickups, *trips])
    for layer in trips:
        canvas.lines(layer, BLUE, 1.0, "Trips of the fleet")
        canvas.points(layers["depots"], "square", PURPLE, _LARGE_MARKER, "Depot")
        canvas.points(layers["reception"], "square", GREEN, _LARGE_MARKER, "Riders get off")
    canvas.points(pickups[pickups.kind == STREET], "dot", BLUE, _SMALL_MARKER, "Pick-up point")
    canvas.points(pickups[pickups.kind != STREET], "diamond", AMBER, _LARGE_MARKER, "Facility")
    canvas.points(pickups[pickups.caught.fillna(0) > 0], "triangle", VERMILION, _LARGE_MARKER, "Some are caught")
    is_left = pickups.people.isna() | (pickups.left.fillna(0) > 0)
    canvas.points(pickups[is_left], "cross", INK, _LARGE_MARKER, "Some are left")
    return canvas.picture("Those who need a ride")


def _has_rows(layers: Layers, name: str) -> bool:
    return name in layers and len(layers[name]) > 0


def _numbering_caption(features: pd.DataFrame) -> str:
    """A caption for a map that has too many features to number them all; or else nothing."""
    return f"The first {_MAX_NUMBERED} are numbered." if len(features) > _MAX_NUMBERED else ""


def _focus(layers: Layers) -> list[gpd.GeoDataFrame]:
    """The layers that a map must show whole. Roads and hazard may run far beyond the plan, so its own come first."""
    of_plan = [layers[name] for name in ("flows", "origins", "exits") if _has_rows(layers, name)]
    return of_plan or [layers["links"]]


def _base_map(
    layers: Layers, units: Units, *, focus: list[gpd.GeoDataFrame] | None = None, bands: bool = True
) -> Canvas:
    """A map of the hazard and the roads.

    Args:
        layers: The result.
        units: The reader's units.
        focus: The layers to show whole. By default, those of the plan.
        bands: Whether each risk zone has a shade of its own. If not, the hazard is one pale area.
    """
    canvas = Canvas(focus or _focus(layers), units)
    if "risk" in layers and bands:
        _draw_risk_zones(canvas, layers["risk"])
    elif "risk" in layers:
        canvas.areas(layers["risk"], _HAZARD_COLOUR, "Hazard")
    _draw_roads(canvas, layers["links"])
    return canvas


def _draw_risk_zones(canvas: Canvas, risk: gpd.GeoDataFrame) -> None:
    """Shade the zones, the most threatened darkest."""
    risk = risk.sort_values("level", ascending=False)
    for row, colour in enumerate(_shades("Oranges", len(risk))):
        zone = risk.iloc[row]
        text = canvas.units.reworded(zone["name"] or f"Level {zone.level}")
        if pd.notna(zone.lead_min):
            text += f", reached in {duration(zone.lead_min)}"
        canvas.areas(risk.iloc[[row]], colour, text)


def _draw_roads(canvas: Canvas, links: gpd.GeoDataFrame) -> None:
    canvas.lines(links, _STREET_COLOUR, 0.35, "")
    canvas.lines(_main_roads(links), _MAIN_ROAD_COLOUR, 0.8, "Main road")


def _draw_routes(canvas: Canvas, flows: gpd.GeoDataFrame) -> None:
    """Draw the roads in use, wider for more vehicles, and mark those on which the hazard catches some."""
    max_vehicles = flows.vehicles.max()
    share = (flows.vehicles / max_vehicles).to_numpy()
    widths = _MIN_ROUTE_WIDTH + _ROUTE_WIDTH_RANGE * share**_ROUTE_WIDTH_POWER
    canvas.lines(flows, BLUE, widths, f"Routes; the widest takes {max_vehicles:,.0f} vehicles")
    if "caught" in flows:
        canvas.lines(flows[flows.caught >= 1], VERMILION, 0.9, "Last resort: some drive here after the hazard")


def _draw_clearance_times(canvas: Canvas, origins: gpd.GeoDataFrame, size: float) -> None:
    """Colour each origin by the quarter of the clearance time in which its last vehicle is safe."""
    quarter_ends_min = np.linspace(0, origins.clear_min.max(), len(_QUARTER_COLOURS) + 1)[1:]
    quarter_of_origin = np.searchsorted(quarter_ends_min, origins.clear_min)
    for quarter, colour in enumerate(_QUARTER_COLOURS):
        in_quarter = origins[origins.clear_min.notna() & (quarter_of_origin == quarter)]
        canvas.points(in_quarter, "dot", colour, size, f"Safe within {duration(quarter_ends_min[quarter])}")


def _main_roads(links: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    return links[links.highway.isin(MAIN_CLASSES)]


def _shades(palette: str, count: int) -> list[str]:
    """Colours from a Matplotlib colour map, from dark to light, and all light enough to draw on."""
    return [to_hex(colormaps[palette](shade)) for shade in np.linspace(_DARKEST_SHADE, _LIGHTEST_SHADE, count)]
