"""The report's maps."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.colors import to_hex

from ...core.words import duration
from ...inputs.roads.table import MAIN_CLASSES
from .canvas import Canvas
from .pictures import AMBER, BLUE, GREEN, INK, PURPLE, VERMILION, Layers, Picture
from .tables import tightest_roads
from .units import Units

_MAX_NUMBERED = 20


def overview_map(layers: Layers, units: Units) -> Picture:
    """The hazard, the exits, and the routes with their bottlenecks; or as much of that as the result has."""
    canvas = _base(layers, units)
    if len(flows := layers.get("flows", ())):
        flows = layers["flows"]
        widths = 0.3 + 4.5 * (flows.vehicles / flows.vehicles.max()).to_numpy() ** 0.7
        canvas.lines(flows, BLUE, widths, f"Routes; the widest takes {flows.vehicles.max():,.0f} vehicles")
        if "caught" in flows:
            canvas.lines(flows[flows.caught >= 1], VERMILION, 0.9, "Last resort: some drive here after the hazard")
    elif "tree" in layers:
        canvas.lines(layers["tree"], BLUE, 1.6, "Evacuation tree")
    elif "exits" not in layers:
        canvas.lines(_main(layers["links"]).query("guessed == 1"), AMBER, 1.2, "Main road whose lanes are a guess")
    if "closures" in layers:
        canvas.lines(layers["closures"], INK, 3, "Closed or narrowed")
    if "exits" in layers:
        exits = layers["exits"]
        size = 55 if len(exits) < 40 else 22
        canvas.points(exits[exits.assumed != 1], "square", GREEN, size, "Exit or shelter")
        canvas.points(exits[exits.assumed == 1], "diamond", AMBER, size, "Exit assumed to be safe: check it")
    if len(layers.get("bottlenecks", ())):
        canvas.numbers(tightest_roads(layers["bottlenecks"])[:_MAX_NUMBERED], "number", VERMILION, "Bottleneck")
    return canvas.picture("Routes to safety" if len(flows) else "The area")


def people_map(layers: Layers, units: Units) -> Picture | None:
    """When each place is safe, and who is not."""
    if not len(layers.get("origins", ())):
        return None
    origins = layers["origins"]
    canvas = _base(layers, units, bands=False)
    size = float(np.clip(20_000 / len(origins), 5, 40))
    if planned := bool(origins.clear_min.notna().any()):
        edges = np.linspace(0, origins.clear_min.max(), 5)[1:]
        for quarter, colour in enumerate(("#a6d2ee", "#56a5d8", "#1668a8", "#0b2a55")):
            some = origins[origins.clear_min.notna() & (np.searchsorted(edges, origins.clear_min) == quarter)]
            canvas.points(some, "dot", colour, size, f"Safe within {duration(edges[quarter])}")
        danger = "caught" if "caught" in origins else "late"  # a plan file may have `late` alone
        canvas.points(origins[origins[danger] > 0.01], "triangle", VERMILION, 2 * size, f"Some are {danger}")
    else:
        canvas.points(origins, "dot", BLUE, size, "Vehicles start here")
    canvas.points(origins[origins.stranded > 0], "cross", INK, 55, "Some are stranded")
    if "off_net" in layers:
        canvas.points(layers["off_net"], "diamond", PURPLE, 30, "People beyond the road data")
    return canvas.picture("When each place is safe, as planned" if planned else "Where vehicles start")


def contraflow_map(layers: Layers, units: Units) -> Picture:
    """The corridors, by number."""
    corridors = layers["corridors"]
    canvas = _base(layers, units, focus=[corridors])
    canvas.lines(layers["contraflow"], PURPLE, 3.5, "Reversed lanes")
    canvas.numbers(corridors[:_MAX_NUMBERED], "corridor", PURPLE, "Corridor")
    return canvas.picture("Contraflow corridors", _first_only(corridors))


def egress_map(layers: Layers, units: Units) -> Picture:
    """The neighbourhoods with one way out, numbered as in their table."""
    egress = layers["egress"].assign(number=range(1, len(layers["egress"]) + 1))
    canvas = _base(layers, units, focus=[egress])
    canvas.lines(egress.explode(), VERMILION, 1.6, "Streets with one way out")
    canvas.numbers(egress[:_MAX_NUMBERED], "number", VERMILION, "Neighbourhood")
    return canvas.picture("Neighbourhoods with one way out", _first_only(egress))


def field_map(layers: Layers, units: Units) -> Picture:
    """The waves and the posts."""
    canvas = Canvas(_focus(layers), units)
    waves = layers["waves"].groupby("wave")
    for (wave, zones), colour in zip(waves, _shades("Blues", len(waves)), strict=True):
        canvas.areas(zones, colour, f"Wave {wave}")
    _roads(canvas, layers["links"])
    canvas.numbers(layers["posts"], "post", INK, "Officer's post")
    return canvas.picture("Posts and waves")


def _first_only(numbered: pd.DataFrame) -> str:
    return f"The first {_MAX_NUMBERED} are numbered." * (len(numbered) > _MAX_NUMBERED)


def _focus(layers: Layers) -> list[gpd.GeoDataFrame]:
    """Roads and hazard may run far beyond the plan."""
    core = [layers[name] for name in ("flows", "origins", "exits") if len(layers.get(name, ()))]
    return core or [layers["links"]]


def _base(layers: Layers, units: Units, *, focus: list[gpd.GeoDataFrame] | None = None, bands: bool = True) -> Canvas:
    canvas = Canvas(focus or _focus(layers), units)
    if "risk" in layers and bands:
        risk = layers["risk"].sort_values("level", ascending=False)
        for row, colour in enumerate(_shades("Oranges", len(risk))):
            band = risk.iloc[row]
            lead = f", reached in {duration(band.lead_min)}" if pd.notna(band.lead_min) else ""
            canvas.areas(risk.iloc[[row]], colour, units.reworded(band["name"] or f"Level {band.level}") + lead)
    elif "risk" in layers:
        canvas.areas(layers["risk"], "#fdf0e2", "Hazard")
    _roads(canvas, layers["links"])
    return canvas


def _roads(canvas: Canvas, links: gpd.GeoDataFrame) -> None:
    canvas.lines(links, "#b4b8bd", 0.35, "")
    canvas.lines(_main(links), "#7d838a", 0.8, "Main road")


def _main(links: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    return links[links.highway.isin(MAIN_CLASSES)]


def _shades(palette: str, count: int) -> list[str]:
    """From dark to light, and all light enough to draw on."""
    return [to_hex(colormaps[palette](depth)) for depth in np.linspace(0.38, 0.08, count)]
