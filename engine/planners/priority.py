"""Location-priority clearance time (Hsu and Peeta)."""

from __future__ import annotations

import numpy as np

from ..core.arrays import FloatArray
from ..graph.shortest import least_costs
from ..model.plan import Plan
from ..model.scenario import Scenario
from .scheduling.quickest import quickest_flow
from .scheduling.residual import TOLERANCE, ResidualCapacity


def location_priority(scenario: Scenario, *, alpha: float = 1.5) -> Plan:
    """Each origin in order of threat takes its quickest flow through the capacity that earlier ones left.

    Paths take at most `alpha` times the origin's quickest, unless that would strand someone.
    """
    book_by_priority(residual := ResidualCapacity(scenario), alpha)
    return residual.plan()


def book_by_priority(residual: ResidualCapacity, alpha: float) -> None:
    """Book those who are still waiting."""
    scenario = residual.scenario
    longest_min = alpha * (_quickest_min(scenario) + 1e-9)
    for origin in scenario.most_threatened_first():
        if residual.waiting[origin] > 0:
            quickest_flow(residual, origin, longest_min=longest_min[origin])
        if residual.waiting[origin] > TOLERANCE:
            quickest_flow(residual, origin, longest_min=np.inf)


def _quickest_min(scenario: Scenario) -> FloatArray:
    """Each origin's drive by roads that never close, where it has such a path, so that none must wait for a road."""
    net = scenario.network
    reductions = scenario.reductions
    stays_open = np.setdiff1d(np.arange(net.arc_count), reductions.arc[reductions.factor == 0])
    drive_min = least_costs(
        net.node_count, net.head[stays_open], net.tail[stays_open], net.time_min[stays_open], scenario.exits
    )
    return np.where(np.isfinite(drive_min), drive_min, scenario.to_safety_min)[scenario.origins.node]
