"""Finds by simulation the delays of a plan that lets traffic queue on the road, which its departures do not show."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..core.arrays import BoolArray, FloatArray
from ..model.plan import Plan, Queues
from .demand import Demand, as_planned
from .kernel import advance
from .layout import lay_out

# Taking some vehicles out changes the queues for the rest, so the plan is pruned and simulated again up to this many
# times. Each time costs a run; with too few, a part that can be driven is missed. A judgement.
_MAX_RUNS = 12
# Delays are put in classes as wide as this share of the clearance time, and a class makes one departure interval.
# Narrower classes time the plan more closely, and give it more rows. A judgement.
_DELAY_CLASS_SHARE = 0.005


class _Journeys(NamedTuple):
    """How each batch of a plan fares."""

    demand: Demand
    delay_min: FloatArray  # infinite for one that never arrives
    spare_min: FloatArray  # by which it escapes the hazard

    @property
    def arrives(self) -> BoolArray:
        return np.isfinite(self.delay_min)


def drivable_part(plan: Plan) -> Plan | None:
    """The plan without those whom the queues would keep from safety, and timed. None if no such part is found."""
    journeys = _journeys(plan)
    for _ in range(_MAX_RUNS):
        if not journeys.arrives.any():
            break
        plan = _of_arrivals(plan, journeys)
        journeys = _journeys(plan)
        if journeys.arrives.all():
            return _with_queues(plan, journeys)
    return None


def timed(plan: Plan) -> Plan:
    """The plan as it stands, with the delays of those who arrive."""
    return _with_queues(plan, _journeys(plan))


def _journeys(plan: Plan) -> _Journeys:
    """Simulate a plan.

    Whoever finds a road closed for good is taken off the streets, so as not to block those who can still go on.
    """
    demand = as_planned(plan)
    layout = lay_out(plan.scenario, demand, plan)
    advance(layout.state._replace(turning_back=True), 0.0, np.inf)
    packets = layout.batch_packets
    packets = packets[np.argsort(packets["batch"])]
    return _Journeys(
        demand,
        delay_min=packets["arrive_min"] - packets["undelayed_min"],
        spare_min=packets["spare_min"].astype(np.float64),
    )


def _of_arrivals(plan: Plan, journeys: _Journeys) -> Plan:
    """The plan of the batches that arrive. Those that follow one another and fare alike make one departure interval."""
    demand = journeys.demand
    batch = np.flatnonzero(journeys.arrives)
    clear_min = (demand.last_min + plan.drive_min[demand.route] + journeys.delay_min)[batch].max()

    # A new interval begins wherever one of these traits changes from one batch to the next.
    dropped_before = batch - np.arange(len(batch))
    delay_class = np.floor(journeys.delay_min[batch] / (_DELAY_CLASS_SHARE * clear_min))
    caught = journeys.spare_min[batch] < 0
    traits = np.c_[demand.departure[batch], dropped_before, delay_class, caught]
    starts = np.flatnonzero(np.r_[True, np.diff(traits, axis=0).any(axis=1)])
    ends = np.r_[starts[1:], len(batch)]
    first_batch = batch[starts]
    last_batch = batch[ends - 1]

    # Each interval keeps the rate of the departure that it is cut from, and its place in it.
    row = demand.departure[first_batch]
    rate_vph = plan.rate_vph[row]
    veh_before = np.cumsum(demand.vehicles) - demand.vehicles
    first_of_departure = np.searchsorted(demand.departure, row)
    veh_ahead = veh_before[first_batch] - veh_before[first_of_departure]
    start_min = plan.start_min[row] + 60 * veh_ahead / rate_vph
    vehicles = veh_before[last_batch] + demand.vehicles[last_batch] - veh_before[first_batch]
    end_min = start_min + 60 * vehicles / rate_vph
    return replace(plan, route=plan.route[row], start_min=start_min, end_min=end_min, rate_vph=rate_vph).in_use()


def _with_queues(plan: Plan, journeys: _Journeys) -> Plan:
    """Give each departure interval the longest delay and the earliest deadline of its batches that arrive."""
    arrives = journeys.arrives
    row = journeys.demand.departure[arrives]
    delay_min = np.zeros(len(plan.route))
    np.maximum.at(delay_min, row, journeys.delay_min[arrives])
    last_in_time_min = journeys.demand.release_min + journeys.spare_min
    deadline_min = plan.route_deadline_min[plan.route]
    np.minimum.at(deadline_min, row, last_in_time_min[arrives])
    return replace(plan, queues=Queues(delay_min, deadline_min))
