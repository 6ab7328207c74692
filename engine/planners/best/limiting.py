"""Chooses the arcs whose residual capacity must be tracked. Leaving out the rest saves memory and time."""

from __future__ import annotations

import numpy as np

from ...core.arrays import BoolArray, IntArray
from ...model.scenario import Scenario


def limiting_arcs(scenario: Scenario, arcs: IntArray) -> BoolArray:
    """Which of the scenario's arcs can limit traffic that keeps to `arcs`.

    An arc cannot if all its traffic must go on to another that is no wider, unless it has a capacity reduction.
    """
    net = scenario.network
    no_arc = net.arc_count  # an extra arc that follows itself and has no limit
    only_arc_out = np.full(net.node_count, no_arc)
    only_arc_out[net.tail[arcs]] = arcs
    is_fork = np.bincount(net.tail[arcs], minlength=net.node_count) > 1
    is_exit = scenario.shelter_capacity > 0
    only_arc_out[is_fork | is_exit] = no_arc

    # Pointer jumping: each round looks twice as far down the road as the last.
    downstream_arc = np.r_[only_arc_out[net.head], no_arc]
    narrowest_downstream_vph = np.r_[net.cap_vph, np.inf][downstream_arc]
    for _ in range(net.arc_count.bit_length()):
        narrowest_downstream_vph = np.minimum(narrowest_downstream_vph, narrowest_downstream_vph[downstream_arc])
        downstream_arc = downstream_arc[downstream_arc]

    can_limit = net.cap_vph < narrowest_downstream_vph[:no_arc]
    can_limit[scenario.reductions.arc] = True
    return np.asarray(can_limit & np.isin(np.arange(net.arc_count), arcs))


def temporarily_closed_arcs(scenario: Scenario) -> BoolArray:
    """Which of the scenario's arcs close for a time, and then open again."""
    reductions = scenario.reductions
    is_temporary_closure = (reductions.factor == 0) & ~scenario.is_for_good
    return np.isin(np.arange(scenario.network.arc_count), reductions.arc[is_temporary_closure])
