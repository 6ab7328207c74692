"""Location-priority clearance time (Hsu and Peeta)."""

from __future__ import annotations

import numpy as np

from ..flows.ledger import DUST, Ledger
from ..flows.quickest import quickest_flow
from ..scenario.model import Scenario
from ..scenario.plan import Plan


def location_priority(scenario: Scenario, *, alpha: float = 1.5) -> Plan:
    """Each origin in order of threat takes its quickest flow through the capacity that earlier ones left.

    Paths take at most `alpha` times the origin's quickest, unless that would strand someone.
    """
    book_by_priority(ledger := Ledger(scenario), alpha)
    return ledger.plan()


def book_by_priority(ledger: Ledger, alpha: float) -> None:
    """Book those who are still waiting."""
    scenario = ledger.scenario
    for origin in scenario.most_threatened_first():
        if ledger.waiting[origin] > 0:
            quickest_flow(
                ledger, origin, longest_min=alpha * (scenario.to_safety_min[scenario.origins.node[origin]] + 1e-9)
            )
        if ledger.waiting[origin] > DUST:
            quickest_flow(ledger, origin, longest_min=np.inf)
