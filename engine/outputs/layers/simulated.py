"""Adds to a result what the simulations of a plan and of the unmanaged case show."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from ...core.words import CAUGHT_FIELDS, duration, vehicles
from ...inputs.streets import Streets
from ...model.plan import Plan
from ...simulation import Traffic
from ..answer.plan import clearly_more
from .result import Layers, Summary
from .traffic import curve_table, queue_layer

_NOISE = 0.02  # of a simulated figure: about what the size of packets can change it by


def add_simulation(
    layers: Layers, summary: Summary, plan: Plan, managed: Traffic, free: Traffic, until_min: float | None = None
) -> list[str]:
    """Fill in the simulated figures and layers, and return them in words. `free` is the unmanaged case."""
    streets = Streets(layers["links"])
    layers["queues"] = queue_layer(streets, managed)
    layers["unmanaged"] = queue_layer(streets, free)
    layers["curves"] = pd.concat([curve_table(managed, "plan"), curve_table(free, "unmanaged")], ignore_index=True)
    layers["origins"] = layers["origins"].assign(sim_min=managed.origin_clear_min, sim_held=managed.origin_stuck)
    for case, traffic in (("sim", managed), ("unman", free)):
        zones = traffic.zones
        figures = {
            f"{case}_min": (traffic.clear_min, zones.clear_min),
            f"{case}_p90": (traffic.p90_min, zones.p90_min),
            f"{case}_late": (traffic.late, zones.late),
            f"{case}_held": (traffic.stuck, zones.stuck),
            CAUGHT_FIELDS[case]: (traffic.caught, zones.caught),
        }
        for name, (in_all, by_zone) in figures.items():
            summary[name] = in_all
            layers["zones"][name] = layers["zones"].level.map(pd.Series(by_zone, zones.level)).astype(float)
    summary["worse"] = float(bool(_differences(managed, free)[0]))
    summary.update(departed=managed.departed, arrived=managed.arrived)
    if until_min is not None and managed.clear_min is None:
        return [
            f"By {duration(until_min)}, {managed.departed:,.0f} of {managed.vehicles:,.0f} vehicles have set out in "
            f"the simulation, and {managed.arrived:,.0f} are safe."
        ]
    return list(_comparison(plan, managed, free))


def worse_than_unmanaged(managed: Traffic, free: Traffic) -> list[str]:
    """The sentence that must come first, if by some headline figure the plan does worse than no management."""
    worse, better = _differences(managed, free)
    if not worse:
        return []
    gain = f" It does better in that {'; '.join(better)}." if better else ""
    return [f"In simulation this plan does WORSE than no management: {'; '.join(worse)}.{gain}"]


def _differences(managed: Traffic, free: Traffic) -> tuple[list[str], list[str]]:
    """The figures by which the plan is worse, and those by which it is better, beyond the simulation's own noise."""
    # Each case simulates only those who set out, so the plan's stranded are the difference.
    everyone = max(managed.vehicles, free.vehicles)
    lost, lost_free = (everyone - traffic.vehicles + traffic.stuck for traffic in (managed, free))
    harmed, harmed_free = (everyone - traffic.vehicles + traffic.harmed for traffic in (managed, free))
    counts = [("never reach safety", lost, lost_free)]
    if managed.caught is not None:
        counts.append(("are caught or stranded" if max(lost, lost_free) >= 0.5 else "are caught", harmed, harmed_free))
    times = [("all are", managed.clear_min, free.clear_min), ("90% are", managed.p90_min, free.p90_min)]

    worse: list[str] = []
    better: list[str] = []
    for words, count, count_free in counts:
        if abs(count - count_free) > 0.5 + _NOISE * count_free:
            (worse if count > count_free else better).append(f"{count:,.0f} {words}, against {count_free:,.0f}")
    for words, minutes, minutes_free in times if abs(managed.vehicles - free.vehicles) < 1 else ():
        if minutes is not None and minutes_free is not None and abs(minutes - minutes_free) > 1 + _NOISE * minutes_free:
            difference = f"{words} safe in {duration(minutes)}, against {duration(minutes_free)}"
            (worse if minutes > minutes_free else better).append(difference)
    return worse, better


def _comparison(plan: Plan, managed: Traffic, free: Traffic) -> Iterator[str]:
    yield f"Simulated with real queues, the plan {_outcome(managed)}."
    if managed.clear_min is None or clearly_more(managed.clear_min, plan.clear_min + 2):
        yield "The plan does NOT hold in traffic: go by the simulated figures, and look at the queues on the map."
    if free.clear_min is None and not free.stuck:
        return
    yield f"With no management, when people leave as soon as they are ready, the evacuation {_outcome(free)}."
    if managed.clear_min is None or free.clear_min is None or _differences(managed, free)[0]:
        return
    times = zip((free.clear_min, free.p90_min), (managed.clear_min, managed.p90_min), strict=True)
    saves_time = any(clearly_more(without or 0, with_ or 0) for without, with_ in times)
    if not saves_time and free.harmed - managed.harmed < 0.001 * free.vehicles + 1:
        yield "Managing traffic gains little or nothing here."


def _outcome(traffic: Traffic) -> str:
    if traffic.clear_min is None:
        cause = "ends in gridlock" if traffic.gridlock else "runs into closed roads or full shelters"
        return f"{cause}: {vehicles(traffic.stuck)} never reach safety"
    return f"takes {duration(traffic.clear_min)} (90% in {duration(traffic.p90_min or 0)}){and_caught(traffic)}"


def and_caught(traffic: Traffic) -> str:
    """The end of a sentence on a simulation, or nothing if it has nobody caught."""
    return f", with {vehicles(traffic.caught)} caught" if traffic.caught and traffic.caught >= 0.5 else ""
