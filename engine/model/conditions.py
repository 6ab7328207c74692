"""How closures, weather and readiness bear on a scenario."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from ..inputs.conditions.gather import ALL_ROADS, PERIOD_FIELDS, REVERSED_LANES, Conditions
from .scenario import CapacityReductions, Network, Scenario


def under_conditions(scenario: Scenario, conditions: Conditions) -> Scenario:
    """The scenario with the mobilisation curve and the capacity reductions of some conditions."""
    return replace(scenario, mobilisation=conditions.mobilisation, reductions=_reductions(conditions, scenario.network))


def _reductions(conditions: Conditions, net: Network) -> CapacityReductions:
    """Of closures that overlap the worst counts; weather and other traffic take their share of what is left."""
    if not len(conditions.closures) and not len(conditions.general):
        return CapacityReductions()
    arcs = pd.DataFrame({"arc": np.arange(net.arc_count), "link_id": np.abs(net.link_id), "main": net.main})
    arcs["back"] = net.link_id < 0
    closed = arcs.merge(conditions.closures).assign(cause=-1)
    # Nobody may be on a road when it closes, so the last vehicle enters it that much earlier.
    closed["start_min"] -= net.time_min[closed.arc] * (closed.factor == 0)
    general = arcs.merge(conditions.general.reset_index(names="cause"), how="cross")
    applies = np.choose(general.roads.to_numpy().clip(ALL_ROADS, REVERSED_LANES), [True, general.main, general.back])
    rows = pd.concat([closed, general[applies]])[["arc", "cause", *PERIOD_FIELDS]]
    if not len(rows):
        return CapacityReductions()
    spans = pd.DataFrame({"arc": np.tile(rows.arc, 2), "first": np.r_[rows.start_min, rows.end_min]})
    spans = spans.drop_duplicates().sort_values(["arc", "first"])
    spans = spans.assign(last=spans.groupby("arc")["first"].shift(-1)).dropna().merge(rows)
    spans = spans[(spans.start_min <= spans["first"]) & (spans.end_min >= spans["last"])]
    keys = ["arc", "first", "last"]
    factor = spans.groupby([*keys, "cause"]).factor.min().groupby(keys).prod().reset_index()
    factor = factor[factor.factor < 1]
    return CapacityReductions(
        np.array(factor.arc, np.int64), *(np.array(factor[name], np.float64) for name in (*keys[1:], "factor"))
    )
