"""Proposes meters, and signals to hold on green, from who held up whom in a simulation."""

from __future__ import annotations

from collections.abc import Iterator
from math import ceil, floor

import numpy as np

from ...core.arrays import BoolArray
from ...inputs.junctions.controls import SIGNAL
from ...model.plan import Plan
from ...model.scenario import Scenario
from ...model.uninterrupted import with_usual_controls
from ...simulation.orders import Green, Meter, Trial
from .posts import largest_first

# The tuning constants of this file are judgements.
_MAX_METERED_VPH = 3600.0  # a road that carries more is a freeway's main line, which no signal can hold
# A meter lets this share of its traffic through in the first half of its time. With less, more of the road goes to
# those upstream, and the ramp is less sure to catch up.
_FIRST_HALF_SHARE = 0.3
_LEAD_TIME_SHARE = 0.8  # of the time until the hazard reaches a ramp: its queue must be gone by then
# A signal is held on green only where one phase has this share of its traffic. With less, more side streets starve.
_GREEN_SHARE = 0.8


def meters_for(scenario: Scenario, trial: Trial, target_min: float) -> Iterator[Meter]:
    """Starting with the ramp that got ahead of most urgent traffic, the rates at which each is just out in time."""
    net = scenario.network
    for arc in _ramps_to_hold(scenario, trial):
        end_min = min(target_min - scenario.to_safety_min[net.head[arc]], _LEAD_TIME_SHARE * net.lead_min[arc])
        half_min = floor(max(end_min, 0) / 2)
        if half_min < 1:
            continue
        first, second = (
            ceil(share * trial.vehicles[arc] / half_min) for share in (_FIRST_HALF_SHARE, 1 - _FIRST_HALF_SHARE)
        )
        if first < trial.vehicles[arc] / max(trial.last_min[arc], 1.0):
            yield _meter(scenario, arc, (0, half_min, first), (half_min, 2 * half_min, second))


def meters_of_plan(plan: Plan, is_ramp: BoolArray, trial: Trial) -> Iterator[Meter]:
    """The same, for drivers on a T-InFO plan's routes: each ramp waits and then flows about as the plan has it."""
    net = plan.scenario.network
    steps = np.flatnonzero(is_ramp[plan.steps])
    route = plan.step_route[steps]
    reached_min = plan.enter_min[steps] + net.time_min[plan.steps[steps]]
    leave_min = np.bincount(plan.route, plan.departing * (plan.start_min + plan.end_min) / 2, len(plan.origin))
    passed_min = np.bincount(
        plan.steps[steps], leave_min[route] + plan.route_vehicles[route] * reached_min, net.arc_count
    )
    last_leave_min = np.zeros(len(plan.origin))
    np.maximum.at(last_leave_min, plan.route, plan.end_min)
    last_min = np.zeros(net.arc_count)
    np.maximum.at(last_min, plan.steps[steps], last_leave_min[route] + reached_min)
    for arc in _ramps_to_hold(plan.scenario, trial):
        if is_ramp[arc] and plan.arc_vehicles[arc] > 0:
            # One steady period with the plan's own mean and last minute.
            end_min = ceil(last_min[arc])
            start_min = min(max(floor(2 * passed_min[arc] / plan.arc_vehicles[arc] - end_min), 0), end_min - 1)
            per_min = ceil(max(trial.vehicles[arc] - start_min, 1) / (end_min - start_min))
            yield _meter(plan.scenario, arc, (0, start_min, 1), (start_min, end_min, per_min))


def greens_for(scenario: Scenario, trial: Trial) -> Iterator[Green]:
    """Starting with the signal that held up most traffic on a road that has nearly all of it."""
    junctions = with_usual_controls(scenario).junctions
    if junctions is None:
        return
    net = scenario.network
    signalled = np.flatnonzero(junctions.approaches["control"] == SIGNAL)
    phases = junctions.approaches["phases"].max()
    key = net.head[signalled] * phases + junctions.approaches["phase"][signalled]
    vehicles, delay = (
        np.bincount(key, by_arc[signalled], net.node_count * phases).astype(np.float64).reshape(-1, phases)
        for by_arc in (trial.vehicles, trial.junction_delay)
    )
    has_most = vehicles >= _GREEN_SHARE * vehicles.sum(axis=1, keepdims=True)
    for position in largest_first((delay * has_most).ravel()):
        yield Green(*divmod(position, int(phases)))


def _ramps_to_hold(scenario: Scenario, trial: Trial) -> list[int]:
    net = scenario.network
    can_be_held = (net.cap_vph <= _MAX_METERED_VPH) & ~net.onward
    return largest_first(trial.imposed[: net.arc_count] * can_be_held)


def _meter(scenario: Scenario, arc: int, *rates: tuple[int, int, int]) -> Meter:
    """A period is left out if it is empty, or if its rate is more than the road could carry anyway."""
    road_per_min = scenario.network.cap_vph[arc] / 60
    return Meter(arc, tuple(rate for rate in rates if rate[0] < rate[1] and rate[2] < road_per_min))
