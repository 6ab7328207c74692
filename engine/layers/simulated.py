"""Adds to a result what the simulations of a plan and of the unmanaged case show."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..scenario.plan import Plan
from ..simulation import Traffic
from ..streets import Streets
from .answer import clearly_more
from .result import Layers, Summary
from .traffic import curve_table, queue_layer
from .words import duration, vehicles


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
        figures = {"min": zones.clear_min, "p90": zones.p90_min, "late": zones.late, "held": zones.stuck}
        for name, values in figures.items():
            layers["zones"][f"{case}_{name}"] = layers["zones"].level.map(pd.Series(values, zones.level)).astype(float)
        found = (traffic.clear_min, traffic.p90_min, traffic.late, traffic.stuck)
        summary.update({f"{case}_{name}": value for name, value in zip(figures, found, strict=True)})
    summary.update(departed=managed.departed, arrived=managed.arrived)
    if until_min is not None and managed.clear_min is None:
        return [
            f"By {duration(until_min)}, {managed.departed:,.0f} of {managed.vehicles:,.0f} vehicles have set out in "
            f"the simulation, and {managed.arrived:,.0f} are safe."
        ]
    return list(_comparison(plan, managed, free))


def _comparison(plan: Plan, managed: Traffic, free: Traffic) -> Iterator[str]:
    yield f"Simulated with real queues, the plan {_outcome(managed)}."
    if managed.clear_min is None or clearly_more(managed.clear_min, plan.clear_min + 2):
        yield "The plan does NOT hold in traffic: go by the simulated figures, and look at the queues on the map."
    if free.clear_min is None and not free.stuck:
        return
    yield f"With no management, when people leave as soon as they are ready, the evacuation {_outcome(free)}."
    if managed.clear_min is None or free.clear_min is None or free.vehicles > managed.vehicles + 1:
        return
    times = zip((free.clear_min, free.p90_min), (managed.clear_min, managed.p90_min), strict=True)
    saved = np.nan_to_num(np.array([free.late, managed.late], float)) @ (1, -1)
    if (
        not any(clearly_more(without or 0, with_ or 0) for without, with_ in times)
        and saved < 0.001 * free.vehicles + 1
    ):
        worse = clearly_more(managed.clear_min, free.clear_min)
        yield (
            "This plan is slower than no management at all."
            if worse
            else "Managing traffic gains little or nothing here."
        )


def _outcome(traffic: Traffic) -> str:
    if traffic.clear_min is None:
        cause = "ends in gridlock" if traffic.gridlock else "runs into closed roads or full shelters"
        return f"{cause}: {vehicles(traffic.stuck)} never reach safety"
    late = f", and {vehicles(traffic.late)} are late" if traffic.late and traffic.late >= 0.5 else ""
    return f"takes {duration(traffic.clear_min)} (90% in {duration(traffic.p90_min or 0)}){late}"
