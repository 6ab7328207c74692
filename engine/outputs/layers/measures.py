"""The orders as a list of measures, each with what it adds to those above it."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...core.words import counted
from ...measures.traffic_control.orders import FieldOrders
from ...measures.traffic_control.search import Step
from ...measures.traffic_control.zone_routes import RoutedZones

KINDS = {
    "contraflow": "reversed lanes",
    "tree": "the routes of the tree",
    "routes": "zone routes",
    "waves": "waves",
    "meters": "meters",
    "greens": "signals held on green",
    "officers": "officers",
}


def measure_table(orders: FieldOrders) -> pd.DataFrame:
    """A row for each step, from rank 0 with no orders. A later row of the same `kind` replaces the earlier one."""
    cases = [step.trial.traffic for step in orders.steps]
    table = pd.DataFrame(
        {
            "rank": np.arange(len(cases)),
            "kind": [step.measure for step in orders.steps],
            "measure": [in_words(step) for step in orders.steps],
            "clear_min": np.array([case.clear_min for case in cases], float),
            "p90_min": np.array([case.p90_min for case in cases], float),
            "caught": np.array([case.caught for case in cases], float),
            "stuck": [case.stuck for case in cases],
        }
    )
    return table.assign(saved_min=-table.clear_min.diff(), spared=-table.caught.diff())


def in_words(step: Step) -> str:
    """What a step's orders have of its own kind of measure."""
    orders = step.trial.orders
    if step.measure == "routes" and isinstance(orders.routes, RoutedZones):
        routes = orders.routes.zone_routes
        zones = counted(len({route.zone for route in routes}), "zone", "zones")
        return f"{counted(len(routes), 'route', 'routes')} for {zones}"
    counts = {
        "waves": counted(len(np.unique(orders.release_min)), "wave", "waves"),
        "meters": counted(len(orders.meters), "meter", "meters"),
        "greens": counted(len(orders.greens), "signal held on green", "signals held on green"),
        "officers": counted(len(orders.posts), "officer", "officers"),
    }
    return counts.get(step.measure) or KINDS.get(step.measure, "no orders")
