"""A plan that sends people early, to wait on a road past the danger and not at home."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...graph.chains import Chains
from ...model.plan import Plan
from ...model.scenario import Scenario
from .outline import outline_of
from .release import book_timetables

_STORAGE_SHARE = 0.6  # of the room for queues. Moving queues are looser than a jam, and a full road blocks others


def rushed_plan(scenario: Scenario) -> Plan:
    """Its departures overload some roads, so it is no plan until a simulation has shown who gets through."""
    outline = outline_of(scenario)
    outline = replace(outline, roads=_split_where_queues_start(scenario, outline.roads))
    network = outline.first_network(_STORAGE_SHARE)
    book_timetables(network.residual, network)
    return network.residual.plan()


def _split_where_queues_start(scenario: Scenario, roads: Chains) -> Chains:
    """A flow can wait only at the end of a chain, so chains end wherever a road changes."""
    net = scenario.network
    traits = np.c_[net.cap_vph, net.lead_min, scenario.closes_min][roads.arcs]
    changes = (traits[1:] != traits[:-1]).any(axis=1)
    is_end = scenario.is_end.copy()
    is_end[net.tail[roads.arcs[1:][changes]]] = True
    return Chains.of(net.tail, net.head, roads.arcs, is_end)
