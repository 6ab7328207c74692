"""How closures, weather and readiness bear on a scenario."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from ..inputs.conditions.gather import ALL_ROADS, PERIOD_FIELDS, REVERSED_LANES, Conditions
from .scenario import CapacityReductions, Network, Scenario

_CLOSURE = -1  # the one cause that all closures share. Each general condition is a cause of its own, numbered from 0
_THROUGH_TRAFFIC = -2


def under_conditions(scenario: Scenario, conditions: Conditions) -> Scenario:
    """The scenario with the mobilisation curve and the capacity reductions of some conditions."""
    return replace(scenario, mobilisation=conditions.mobilisation, reductions=_reductions(conditions, scenario.network))


def _reductions(conditions: Conditions, net: Network) -> CapacityReductions:
    """The capacity reductions that some conditions make on each arc."""
    if not (len(conditions.closures) or len(conditions.general) or len(conditions.through)):
        return CapacityReductions()
    periods = _periods_by_arc(conditions, net)
    if not len(periods):
        return CapacityReductions()
    return _combined(periods)


def _periods_by_arc(conditions: Conditions, net: Network) -> pd.DataFrame:
    """A row for each arc and each condition that applies to it, with its cause and period. They may overlap.

    Each leaves a `factor` of the capacity that it finds, or has `taken` a share of the arc's full capacity.
    """
    arcs = pd.DataFrame({"arc": np.arange(net.arc_count), "link_id": np.abs(net.link_id), "main": net.main})
    arcs["is_reversed"] = net.link_id < 0

    closed = arcs.merge(conditions.closures).assign(cause=_CLOSURE)
    # Nobody may be on a road when it closes, so the last vehicle enters it that much earlier.
    closed["start_min"] -= np.where(closed.factor == 0, net.time_min[closed.arc], 0.0)

    general = arcs.merge(conditions.general.reset_index(names="cause"), how="cross")
    road_kind = general.roads.to_numpy().clip(ALL_ROADS, REVERSED_LANES)
    # The choices are in the order of ALL_ROADS, MAIN_ROADS and REVERSED_LANES.
    applies = np.choose(road_kind, [True, general.main, general.is_reversed])

    # Reversed lanes bear their carriageway's through traffic in full, as do any lanes that are kept beside them.
    through = arcs.merge(conditions.through).assign(cause=_THROUGH_TRAFFIC, start_min=0.0, factor=1.0)
    through["taken"] = through.vph / net.cap_vph[through.arc]

    periods = pd.concat([closed.assign(taken=0.0), general[applies].assign(taken=0.0), through])
    return periods[["arc", "cause", *PERIOD_FIELDS, "taken"]]


def _combined(periods: pd.DataFrame) -> CapacityReductions:
    """Periods that do not overlap, from those that may.

    Of closures that overlap, the worst counts. Weather and background traffic each take their share of what is left.
    Through traffic is a number of vehicles, which takes as much room on a narrowed road, or all that there is.
    """
    # Cut each arc's time into spans, at every minute at which one of its periods starts or ends.
    edges = pd.DataFrame({"arc": np.tile(periods.arc, 2), "from_min": np.r_[periods.start_min, periods.end_min]})
    edges = edges.drop_duplicates().sort_values(["arc", "from_min"])
    spans = edges.assign(to_min=edges.groupby("arc").from_min.shift(-1)).dropna()

    pairs = spans.merge(periods)  # each span with each period of its arc
    in_force = pairs[(pairs.start_min <= pairs.from_min) & (pairs.end_min >= pairs.to_min)]
    span_key = ["arc", "from_min", "to_min"]
    worst_of_each_cause = in_force.groupby([*span_key, "cause"]).factor.min()
    left = worst_of_each_cause.groupby(span_key).prod()
    taken = in_force.groupby(span_key).taken.sum()
    combined = (left - taken).clip(lower=0).rename("factor").reset_index()
    reduced = combined[combined.factor < 1]
    return CapacityReductions(
        arc=np.array(reduced.arc, np.int64),
        start_min=np.array(reduced.from_min, np.float64),
        end_min=np.array(reduced.to_min, np.float64),
        factor=np.array(reduced.factor, np.float64),
    )
