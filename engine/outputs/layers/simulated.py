"""The layers of the simulations of a plan and of the unmanaged case."""

from __future__ import annotations

import pandas as pd

from ...core.summary import CASE_FIELDS
from ...inputs.streets import Streets
from ..findings import Layers, Simulations
from .traffic import curve_table, queue_layer


def simulated_layers(layers: Layers, cases: Simulations) -> Layers:
    """Queues and curves, and a plan's `origins` and `zones` with their simulated figures."""
    managed, unmanaged = cases.managed, cases.unmanaged
    streets = Streets(layers["links"])
    zones = layers["zones"].copy()
    for case, traffic in (("simulated", managed), ("unmanaged", unmanaged)):
        for figure, stored_name in CASE_FIELDS[case].items():
            by_level = pd.Series(getattr(traffic.zones, figure), traffic.zones.level)
            zones[stored_name] = zones.level.map(by_level).astype(float)
    return {
        "queues": queue_layer(streets, managed),
        "unmanaged": queue_layer(streets, unmanaged),
        "curves": pd.concat([curve_table(managed, "plan"), curve_table(unmanaged, "unmanaged")], ignore_index=True),
        "origins": layers["origins"].assign(sim_min=managed.origin_clear_min, sim_held=managed.origin_stuck),
        "zones": zones,
    }
