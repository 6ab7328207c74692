"""Times a plan that lets traffic queue on the road. Its own tables cannot, so the simulation does."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..core.arrays import BoolArray, FloatArray
from ..model.plan import Plan, Queues
from .demand import FINE, Demand, as_planned
from .kernel import advance
from .layout import lay_out

_MAX_RUNS = 12
_ALIKE_SHARE = 0.005  # of the clearance: vehicles whose delays differ by less make one departure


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
    """Whoever finds a road closed for good is taken off the streets, so as not to block those who can still go on."""
    demand = as_planned(plan, FINE)
    state = lay_out(plan.scenario, demand, plan).state._replace(turning_back=True)
    advance(state, 0.0, np.inf)
    packets = state.packets[: len(demand.route)]
    packets = packets[np.argsort(packets["batch"])]
    return _Journeys(demand, packets["arrive_min"] - packets["planned_min"], packets["spare_min"].astype(np.float64))


def _of_arrivals(plan: Plan, journeys: _Journeys) -> Plan:
    """The batches that arrive. Those that follow one another and fare alike are joined into one departure."""
    demand = journeys.demand
    batch = np.flatnonzero(journeys.arrives)
    clear_min = (demand.last_min + plan.drive_min[demand.route] + journeys.delay_min)[batch].max()
    delay_class = np.floor(journeys.delay_min[batch] / (_ALIKE_SHARE * clear_min))
    traits = np.c_[demand.departure[batch], batch - np.arange(len(batch)), delay_class, journeys.spare_min[batch] < 0]
    first = np.flatnonzero(np.r_[True, np.diff(traits, axis=0).any(axis=1)])
    last = np.r_[first[1:], len(batch)] - 1

    row = demand.departure[batch[first]]
    rate_vph = plan.rate_vph[row]
    before = np.cumsum(demand.vehicles) - demand.vehicles
    ahead = before[batch[first]] - before[np.searchsorted(demand.departure, row)]  # in the same departure
    start_min = plan.start_min[row] + 60 * ahead / rate_vph
    vehicles = before[batch[last]] + demand.vehicles[batch[last]] - before[batch[first]]
    end_min = start_min + 60 * vehicles / rate_vph
    return replace(plan, route=plan.route[row], start_min=start_min, end_min=end_min, rate_vph=rate_vph).in_use()


def _with_queues(plan: Plan, journeys: _Journeys) -> Plan:
    """Each departure has the worst of what befalls its batches."""
    arrives = journeys.arrives
    row = journeys.demand.departure[arrives]
    delay_min = np.zeros(len(plan.route))
    np.maximum.at(delay_min, row, journeys.delay_min[arrives])
    last_in_time_min = journeys.demand.release_min + journeys.spare_min
    deadline_min = plan.route_deadline_min[plan.route]
    np.minimum.at(deadline_min, row, last_in_time_min[arrives])
    return replace(plan, queues=Queues(delay_min, deadline_min))
