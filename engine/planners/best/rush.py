"""A plan that sends people early, to wait on a road past the danger and not at home."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...graph.chains import Chains
from ...model.plan import Plan
from ...model.scenario import Scenario
from .outline import outline_of
from .release import book_timetables

# The share of each road's queue storage that the flow may fill. More would get more vehicles past the danger, but
# moving queues are looser than a jam, and a full road blocks others. A judgement.
_STORAGE_SHARE = 0.6


def rushed_plan(scenario: Scenario) -> Plan:
    """Departures that overload some roads. They are no feasible plan until a simulation has shown who gets through."""
    outline = outline_of(scenario)
    outline = replace(outline, roads=_split_where_queues_start(scenario, outline.roads))
    network = outline.first_network(_STORAGE_SHARE)
    book_timetables(network.residual, network)
    return network.residual.plan()


def _split_where_queues_start(scenario: Scenario, roads: Chains) -> Chains:
    """A flow can wait only at the end of a chain, so end chains wherever capacity, lead time or closure changes."""
    net = scenario.network
    attributes = np.c_[net.cap_vph, net.lead_min, scenario.closes_min][roads.arcs]
    differs_from_previous = (attributes[1:] != attributes[:-1]).any(axis=1)
    arcs_after_change = roads.arcs[1:][differs_from_previous]
    is_end = scenario.is_end.copy()
    is_end[net.tail[arcs_after_change]] = True
    return Chains.of(net.tail, net.head, roads.arcs, is_end)
