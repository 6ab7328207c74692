"""Gives the links of a simulation their junction controls."""

from __future__ import annotations

import numpy as np

from ..core.arrays import IntArray
from ..inputs.junctions.controls import ALL_WAY, GIVE_WAY, GREEN, MERGE, OUTLET, ROUNDABOUT, STOP
from ..model.junction_capacity import APPROACH
from ..model.scenario import Scenario
from .records import Records

_BY_PRIORITY = (STOP, GIVE_WAY, ROUNDABOUT)  # the controls at which a road that does not yield has no limit


def control_links(links: Records, scenario: Scenario, arcs: IntArray, road_links: IntArray) -> Records:
    """Mark the links that end at a stop line, and return each link's `APPROACH` record. An origin queue is a merge.

    Args:
        links: As in `State`.
        scenario: Has the junctions.
        arcs: The roads that are simulated.
        road_links: The link that stands for each of them.
    """
    approaches = np.zeros(len(links), APPROACH)
    approaches["control"] = MERGE
    if scenario.junctions is not None:
        approaches[road_links] = scenario.junctions.approaches[arcs]
        links["leaving_bearing"][road_links] = scenario.junctions.leaving_bearing[arcs]
    control = approaches["control"]
    takes_gaps = np.isin(control, (*_BY_PRIORITY, GREEN)) & (approaches["yields"] > 0)

    # A main road's flow need not be measured where no road that is simulated gives way to it.
    is_unwatched = np.isin(control, _BY_PRIORITY) & ~np.isin(links["head"], links["head"][takes_gaps])
    links["has_stop_line"] = (control != MERGE) & ~is_unwatched
    # The other controls' capacities were measured on queues, so they have the drop in them already.
    links["has_capacity_drop"] = scenario.has_controls & ~takes_gaps & ~np.isin(control, (ALL_WAY, OUTLET))
    return approaches
