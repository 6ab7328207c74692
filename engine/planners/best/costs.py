"""The objective of the min-cost flow: what each arc costs, in minutes of one vehicle's time.

Stranding has no cost here, because the flow is a maximum flow. The other aims are ranked by their weights: fewest
caught, least exposure, earliest clearance, least total time. Each weight outweighs any likely change in the next aim,
and together they must fit the solver's integers. Within those limits, every value below is a judgement.
"""

from __future__ import annotations

import numpy as np

from ...core.arrays import BoolArray, FloatArray
from ...model.assignment import REVERSED_COST
from ...model.scenario import Scenario
from .clocks import Clocks
from .demand import Demand
from .periods import Periods

_CAUGHT_WEIGHT = 20.0  # being caught costs this many times as much as exposure for the whole horizon
_EXPOSURE_WEIGHT = 300.0  # for each minute inside the hazard
_OVERTIME_WEIGHT = 30.0  # for each minute by which an arrival is past the target, times the periods by which it is past
_MAX_OVERTIME_PERIODS = 8  # that count of periods is scaled down to this, so that the weight stays below exposure's

# These choose between plans that are equally good by the aims. Larger values give up total time for what they favour.
_THREAT_WEIGHT = 0.2  # the time of the most threatened origin counts this much more than that of the least
_DRIVING_WEIGHT = 0.1  # a minute of driving counts this much more than a minute at home
_CLOSE_CALL_WEIGHT = 4.0  # and up to this much more again on a road that is about to close or meet the hazard
_CLOSE_CALL_MIN = 10.0  # that cost rises from nothing over these last minutes of the road
_LATE_DETOUR_WEIGHT = 3.0  # a detour counts this much more at the end, where periods are too coarse to show its delays
_LATE_DETOUR_POWER = 4  # a higher power confines that cost more closely to the end


def caught_cost_min(periods: Periods) -> float:
    """The penalty for one vehicle that is caught."""
    return _CAUGHT_WEIGHT * _EXPOSURE_WEIGHT * float(periods.edges_min[-1])


def driving_cost_min(clocks: Clocks, periods: Periods) -> FloatArray:
    """The cost of driving each chain, indexed by copy (before the hazard, after it), period and chain."""
    scenario = clocks.scenario
    net = scenario.network
    roads = clocks.roads
    period_end_min = periods.edges_min[1:, None]

    rounded_lag_min = clocks.lag_min - clocks.rounding_min
    cost_min = np.maximum(clocks.detour_min, rounded_lag_min) + _DRIVING_WEIGHT * clocks.drive_min
    is_reversed = net.link_id[roads.first_arc] < 0
    cost_min *= np.where(is_reversed, REVERSED_COST, 1.0)
    nearness_of_end = (period_end_min / periods.target_min).clip(max=1) ** _LATE_DETOUR_POWER
    cost_min = cost_min + _LATE_DETOUR_WEIGHT * clocks.detour_min * nearness_of_end

    cost_min = cost_min + _exit_cost_min(clocks, periods)

    def close_call_cost_min(last_entry_min: FloatArray) -> FloatArray:
        closeness = 1 - (last_entry_min - period_end_min) / _CLOSE_CALL_MIN
        return np.asarray(_CLOSE_CALL_WEIGHT * clocks.drive_min * closeness.clip(0, 1))

    closes_min = roads.least(scenario.closes_min + clocks.arc_ahead_min)
    last_safe_entry_min = (scenario.last_safe_entry_min + clocks.arc_ahead_min)[roads.arcs]
    in_hazard = period_end_min > last_safe_entry_min
    exposed_min = roads.total_along(np.where(in_hazard, net.time_min[roads.arcs], 0.0))
    before_hazard_min = close_call_cost_min(np.minimum(clocks.deadline_min, closes_min))
    after_hazard_min = close_call_cost_min(closes_min) + _EXPOSURE_WEIGHT * exposed_min
    return np.asarray(cost_min + np.stack([before_hazard_min, after_hazard_min]))


def departure_cost_min(scenario: Scenario, demand: Demand, periods: Periods, slot_min: float) -> FloatArray:
    """The cost of leaving each origin in each interval: the time until safe, exposure at home, and being caught."""
    threat_weight = np.empty(len(scenario.origins.node))
    threat_weight[scenario.most_threatened_first()] = np.linspace(_THREAT_WEIGHT, 0, len(threat_weight))

    quickest_min = scenario.to_safety_min[scenario.origins.node[demand.origin], None]
    first_safe_min = np.maximum(periods.edges_min[demand.period], quickest_min)
    last_safe_min = periods.edges_min[demand.period + 1]
    mean_safe_min = (first_safe_min + last_safe_min) / 2

    edges_min = demand.edges * slot_min
    mean_leave_min = (edges_min[:, :-1] + edges_min[:, 1:]) / 2
    exposed_min = (mean_leave_min - scenario.home_lead_min[demand.origin, None]).clip(min=0)

    cost_min: FloatArray = (1 + threat_weight[demand.origin, None]) * mean_safe_min
    cost_min += _EXPOSURE_WEIGHT * exposed_min
    home = scenario.origins.node[demand.origin, None]
    if _is_past_exits(scenario)[home].any():
        leave_min = periods.middle_min[demand.period] - quickest_min
        cost_min += np.where(_is_past_exits(scenario)[home], _overtime_cost_min(periods, leave_min), 0.0)
    cost_min += np.where(demand.too_late, caught_cost_min(periods), 0.0)
    return cost_min


def queueing_cost_min(periods: Periods) -> FloatArray:
    """The cost of waiting on the road from each period to the next, as a column. It is priced like exposure."""
    wait_min = np.diff(periods.middle_min)[:, None]
    return np.asarray((1 + _EXPOSURE_WEIGHT) * wait_min)


def arrival_cost_min(scenario: Scenario, periods: Periods) -> FloatArray:
    """The cost of arriving in each period (row) at each safe node. Those who pass an exit first have paid there."""
    cost_min = _overtime_cost_min(periods, periods.middle_min)[:, None]
    return np.where(_is_past_exits(scenario)[scenario.exits], 0.0, cost_min)


def _exit_cost_min(clocks: Clocks, periods: Periods) -> FloatArray | float:
    """The cost of passing an exit in each period (row) by each chain; nothing for a chain that passes none."""
    scenario = clocks.scenario
    net = scenario.network
    if not net.past_exit.any():
        return 0.0
    roads = clocks.roads
    end = net.head[roads.last_arc]
    passes_exit = ~net.past_exit[roads.first_arc] & _is_past_exits(scenario)[end]
    ahead_min = roads.total(np.where(net.past_exit, net.time_min, 0.0)) + clocks.node_ahead_min[end]
    at_exit_min = periods.middle_min[:, None] + clocks.lag_min - clocks.rounding_min - ahead_min
    return np.where(passes_exit, _overtime_cost_min(periods, at_exit_min), 0.0)


def _is_past_exits(scenario: Scenario) -> BoolArray:
    """The nodes of the roads past the exits, with the exits that lead onto them."""
    net = scenario.network
    return np.bincount(np.r_[net.tail[net.past_exit], net.head[net.past_exit]], minlength=net.node_count) > 0


def _overtime_cost_min(periods: Periods, out_min: FloatArray) -> FloatArray:
    """The cost of being out at some minutes. It is nothing up to the target, and then rises steeply."""
    overtime_min = (periods.middle_min - periods.target_min).clip(min=0)
    periods_past_target = np.cumsum(overtime_min > 0)
    scale = min(1.0, _MAX_OVERTIME_PERIODS / max(periods_past_target.max(), 1))
    cost_min = _OVERTIME_WEIGHT * overtime_min * periods_past_target * scale
    is_overtime = overtime_min > 0
    minutes = np.r_[periods.target_min, periods.middle_min[is_overtime]]
    return np.asarray(np.interp(out_min, minutes, np.r_[0.0, cost_min[is_overtime]]))
