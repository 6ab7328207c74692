"""The report's charts."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ...core.arrays import FloatArray
from ...core.summary import Summary
from ...core.words import clock
from ...files.stored import queue_delay_min
from .pictures import BLUE, GREEN, INK, PURPLE, VERMILION, Key, Layers, Picture, embedded
from .units import Units

_MAX_POINTS = 400  # of a curve: with more, the page grows and looks the same
_MAX_NUMBERED = 12  # corridors: more labels would overlap
_STEPS_MIN = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720)
_WIDTHS = {VERMILION: 4.5, BLUE: 2.4, INK: 1.1}  # so that curves that coincide all show
_LINES = {"dashed": "--", "line": "-", "dotted": ":"}


def planned_arrivals(layers: Layers) -> tuple[FloatArray, FloatArray]:
    """Minutes, and the vehicles past their exit by each, with no delay but that of junctions and planned queues."""
    paths = layers["paths"]
    trips = layers["departures"]
    steps = paths.set_index("route_id").links.fillna("").str.findall(r"\d+").explode().astype(float)
    links = layers["links"].drop_duplicates("link_id").set_index("link_id")
    time_s = steps.map(links.time_s + links.get("delay_s", 0.0))  # a path's `links` end at its exit
    drive_min = trips.route_id.map(time_s.groupby(level=0).sum() / 60) + queue_delay_min(trips)
    edges = np.r_[trips.start_min + drive_min, trips.end_min + drive_min]
    order = np.argsort(edges)
    rate_vph = np.cumsum(np.r_[trips.rate_vph, -trips.rate_vph][order]).clip(min=0)
    arrived = np.r_[0, np.cumsum(rate_vph[:-1] * np.diff(edges[order]) / 60)]
    minutes = np.linspace(0, edges.max(), _MAX_POINTS)
    return minutes, np.interp(minutes, edges[order], arrived)


def evacuation_curve(layers: Layers, summary: Summary) -> Picture | None:
    """The vehicles that are safe by each minute: as planned, as simulated, and with no management."""
    if summary.plan is None or summary.people is None:
        return None
    curves = _simulated_curves(layers["curves"]) if "curves" in layers else {}
    caption = ""
    if "paths" in layers and len(layers.get("departures", ())):
        minutes, arrived = planned_arrivals(layers)
        stated_end = (summary.plan.clear_min, summary.plan.evacuated)
        if np.allclose((minutes[-1], arrived[-1]), stated_end, rtol=0.01, atol=0.1):
            curves[Key("dashed", INK, "The plan")] = minutes, arrived
        else:
            caption = "The plan's own curve is left out: its routes and roads, as stored, do not give its figures."
    if not curves:
        return None
    figure, axes = _chart("Time from the order (hours:minutes)", "Vehicles that are safe")
    for key, (minutes, arrived) in curves.items():
        axes.plot(minutes, arrived, _LINES[key.mark], color=key.colour, linewidth=_WIDTHS[key.colour])
    axes.axhline(summary.people.vehicles, color=GREEN, linestyle=":")
    axes.yaxis.set_major_formatter(FuncFormatter(lambda count, _: f"{count:,.10g}"))
    axes.set(xlim=0, ylim=0)
    _in_hours(axes.xaxis, axes.get_xlim()[1])
    legend = [*reversed(curves), Key("dotted", GREEN, "All that must leave")]
    return Picture("Evacuation curve", embedded(figure, raster=False), legend, caption)


def _simulated_curves(table: pd.DataFrame) -> dict[Key, tuple[FloatArray, FloatArray]]:
    """For each case in the table `curves`: minutes, and the vehicles safe by each."""
    keys = {
        "unmanaged": Key("line", VERMILION, "The estimate: no management"),
        "plan": Key("line", BLUE, "The plan, simulated"),
    }
    curves = {}
    for case, key in keys.items():
        arrived = table[table["case"] == case].groupby("minute").arrived.sum()
        if len(arrived):
            curves[key] = arrived.index.to_numpy(), arrived.to_numpy()
    return curves


def contraflow_curve(corridors: pd.DataFrame, units: Units) -> Picture | None:
    """The least time that the roads allow, against the length reversed."""
    ranked = corridors[np.isfinite(corridors.least_min.astype(float))]
    if not len(ranked):
        return None
    lengths = np.r_[0, ranked.total_km] * units.per_km
    minutes = np.r_[ranked.least_min.iloc[0] + ranked.saved_min.iloc[0], ranked.least_min]
    figure, axes = _chart(f"Road reversed ({units.length})", "Least time (hours:minutes)")
    axes.plot(lengths, minutes, "o-", color=PURPLE, clip_on=False)
    for number, length, minute in list(zip(ranked.corridor, lengths[1:], minutes[1:], strict=True))[:_MAX_NUMBERED]:
        axes.annotate(str(int(number)), (length, minute), (3, 7), textcoords="offset points")
    axes.set(xlim=0, ylim=(0, 1.15 * minutes[np.isfinite(minutes)].max() or 1))
    _in_hours(axes.yaxis, axes.get_ylim()[1])
    caption = (
        "Each point is the least time that the roads allow with that corridor and all before it. A plan can take "
        "longer, as when people are slow to be ready. Where the line levels off, more reversal gains little."
    )
    return Picture("Time against the length reversed", embedded(figure, raster=False), [], caption)


def _chart(across: str, up: str) -> tuple[Figure, Axes]:
    figure = Figure((8.5, 3.5), layout="constrained")
    axes = figure.add_subplot(xlabel=across, ylabel=up)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="#e4e7ea")
    return figure, axes


def _in_hours(axis: Any, end_min: float) -> None:
    """Label an axis of minutes in hours and minutes, with at most ten ticks."""
    step = next((step for step in _STEPS_MIN if end_min / step <= 9), None)
    if step:
        axis.set_ticks(np.arange(0, end_min, step))
    else:
        axis.set_major_locator(MaxNLocator(8))
    axis.set_major_formatter(FuncFormatter(lambda minutes, _: clock(minutes)))
