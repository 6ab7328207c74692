"""Location-priority clearance time (Hsu and Peeta)."""

from __future__ import annotations

import numpy as np

from ..core.arrays import FloatArray
from ..graph.shortest import least_costs
from ..model.plan import Plan
from ..model.scenario import Scenario
from .scheduling.quickest import quickest_flow
from .scheduling.residual import TOLERANCE, ResidualCapacity

_ROUNDING_MIN = 1e-9  # keeps the limit on an origin's drive above zero where its quickest drive takes no time
# The search keeps one path to each junction, so a short one that is free only late hides a longer one that is free
# early. Aiming at shares of the origin's time brings those out. More shares find a few more, at a search each.
_AIM_SHARES = (1.0, 0.25, 0.5, 0.75, 1.0)


def location_priority(scenario: Scenario, *, alpha: float = 1.5) -> Plan:
    """Each origin in order of threat takes its quickest flow through the capacity that earlier ones left.

    A path takes at most `alpha` times the origin's quickest drive, unless that would strand someone.
    """
    residual = ResidualCapacity(scenario)
    book_by_priority(residual, alpha)
    return residual.plan()


def book_by_priority(residual: ResidualCapacity, alpha: float) -> None:
    """Book those who are still waiting, most threatened first, with `alpha` as in `location_priority`."""
    scenario = residual.scenario
    longest_min = alpha * (_quickest_min(scenario) + _ROUNDING_MIN)
    for origin in scenario.most_threatened_first():
        if residual.waiting[origin] > 0:
            for aim_share in _AIM_SHARES:
                quickest_flow(residual, origin, longest_min=longest_min[origin], aim_share=aim_share)
        if residual.waiting[origin] > TOLERANCE:  # the limit on detours would strand them
            quickest_flow(residual, origin, longest_min=np.inf)


def _quickest_min(scenario: Scenario) -> FloatArray:
    """Each origin's quickest drive on roads that never close; on any roads, where it has no such path.

    A limit on detours that was measured along a closed road could leave an origin waiting for that road to open.
    """
    net = scenario.network
    reductions = scenario.reductions
    ever_closed = reductions.arc[reductions.factor == 0]
    stays_open = np.setdiff1d(np.arange(net.arc_count), ever_closed)
    drive_min = least_costs(
        net.node_count, net.head[stays_open], net.tail[stays_open], net.time_min[stays_open], scenario.exits
    )
    return np.where(np.isfinite(drive_min), drive_min, scenario.to_safety_min)[scenario.origins.node]
