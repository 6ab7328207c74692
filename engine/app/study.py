"""One evacuation, planned and measured."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.errors import InputError, PlanError
from ..core.limits import LIMITS, within
from ..core.options import Options
from ..core.progress import Progress
from ..core.words import duration, listed, vehicles
from ..inputs.area import Area
from ..inputs.carriageways import opposites
from ..inputs.conditions.curve import MobilisationCurve
from ..inputs.conditions.gather import Conditions, ConditionSettings
from ..inputs.streets import Streets
from ..measures.contraflow.choose import Reversal, reverse_lanes
from ..measures.contraflow.crossovers import with_crossovers
from ..measures.contraflow.lanes import Lanes
from ..measures.contraflow.settings import ContraflowSettings
from ..model.bans import broken_bans, obeying, unfolded
from ..model.bound import capacity_by, flow_graph, lower_bound, overload_min
from ..model.build import NO_REVERSALS, scenario_of
from ..model.conditions import under_conditions
from ..model.feasibility import faults_of
from ..model.plan import Plan
from ..model.proof import Proof
from ..model.scenario import CapacityReductions, Scenario
from ..planners.avoiding import avoiding_hazard
from ..planners.best.method import MANY_ARCS
from ..planners.best.rescue import with_fewer_lost
from ..planners.head_start import order_min
from ..planners.scheduling.feedback import Schedule, best_schedule
from ..planners.time_expanded.optimum import circling, keeps_to_steps
from .methods import METHODS
from .settings import settings_of

_BUSY_VEHICLES = 500
_BACK_ROAD_KM = 3.0


@dataclass(frozen=True)
class Study:
    """A plan with its evidence. `base` is the plan without contraflow."""

    links: gpd.GeoDataFrame
    plan: Plan
    base: Plan
    proof: Proof
    order_min: float | None  # how long the order can wait; negative where it must come earlier
    overload_min: float
    reversal: Reversal | None
    conditions: Conditions
    schedules: list[Schedule]  # the feedback scheduler's runs, if it was asked for
    unscheduled_min: float


def study(
    area: Area, options: Options, progress: Progress, starting: Callable[[Scenario], None] = lambda scenario: None
) -> Study:
    """Plan, reverse lanes if asked to, and bound the result. `starting` gets the scenario before any planning."""

    def by_method(scenario: Scenario) -> Plan:
        return obeying(chosen, scenario)

    def method(scenario: Scenario) -> Plan:
        if options.method == "best":
            return with_fewer_lost(by_method(scenario), may_queue=options.schedule != "feedback")
        return avoiding_hazard(by_method, scenario)

    def scenario_on(links: gpd.GeoDataFrame, reversals: pd.DataFrame = NO_REVERSALS) -> Scenario:
        return under_conditions(scenario_of(links, area.exits, area.origins, reversals), conditions)

    reversing = options.contraflow != "none" or options.force_reverse is not None
    links = with_crossovers(area.links) if reversing else area.links
    reversal = None
    conditions = Conditions.of(settings_of(ConditionSettings, options), links, area.risk, progress)
    streets = Streets(links)
    progress.assume("Drivers keep to the planned route and time.")
    scenario = scenario_on(links)
    if not scenario.can_leave.any():
        raise InputError("Nobody has a road to any exit. Check the exits and one-way streets on the map.")
    _refuse_if_endless(replace(scenario, reductions=CapacityReductions(), mobilisation=MobilisationCurve()))
    starting(scenario)
    chosen = METHODS[options.method](options, replace(area, links=links), progress)
    progress.step(40, "Planning routes and departures")
    plan = base = method(scenario)
    if reversing:
        progress.step(55, "Choosing lanes to reverse")
        factor = options.contraflow_factor
        none = np.zeros(len(links), bool)
        lanes = Lanes(streets, opposites(streets), scenario_on, factor, links.lanes.to_numpy(), none)
        reversal = reverse_lanes(lanes, base, method, settings_of(ContraflowSettings, options), progress)
        plan = reversal.plan
        links = links[~lanes.crossover | (reversal.corridor > 0)]
        opens = f"{duration(options.contraflow_setup_min)} after" if options.contraflow_setup_min else "at"
        progress.assume(f"Reversed lanes open {opens} the order, and carry {factor:.0%} of what a normal lane does.")
    if not plan.evacuated.any():
        raise InputError("Nobody can reach safety: every way out is closed, or every shelter has a capacity of 0.")
    unscheduled = plan
    schedules = list[Schedule]()
    if options.schedule == "feedback":
        plan, schedules = best_schedule(plan, progress.part("Scheduling by simulation"))
        base = plan if base is unscheduled else best_schedule(base)[0]
    _warn_of_back_roads(plan, links, progress)
    if broken := broken_bans(plan):
        first = plan.scenario.network.link_id[broken[0]]
        progress.warn(f"Routes break {len(broken)} turn restrictions, the first from link {first[0]} to {first[-1]}.")
    if options.method == "best" and unfolded(plan.scenario).network.arc_count > MANY_ARCS:
        progress.assume("In a case this large, all zones may finish together, unless a lead time needs one out sooner.")
    if options.method == "optimal":
        _qualify_optimum(plan, options.step_min or 1.0, progress)
    progress.step(78, "Proving the bounds")
    proof = Proof.of(plan)
    _check(plan, proof, reversal)
    return Study(
        links,
        plan,
        base,
        proof,
        order_min(plan, by_method if options.method == "best" else method),
        overload_min(scenario),
        reversal,
        conditions,
        schedules,
        unscheduled.clear_min,
    )


def _check(plan: Plan, proof: Proof, reversal: Reversal | None) -> None:
    if reversal:  # a bound on every contraflow plan is one on this plan too
        least_min = max(proof.clearance.minutes, reversal.bound_min)
        proof = replace(proof, clearance=replace(proof.clearance, minutes=least_min))
    if faults := [*faults_of(plan), *proof.beaten_by(plan)]:
        raise PlanError(f"the plan fails its check: {'; '.join(faults)}")


def _refuse_if_endless(scenario: Scenario) -> None:
    by_then = capacity_by(scenario, scenario.can_leave)(1440 * LIMITS["days to evacuate"])
    if flow_graph(scenario).max_flow(by_then).vehicles < 0.999999 * scenario.can_leave.sum():
        remedy = "Check the population, its unit, the exits and the capacities."
        within(lower_bound(scenario, sharp=False).minutes / 1440, "days to evacuate", "This case", remedy)


def _qualify_optimum(plan: Plan, step_min: float, progress: Progress) -> None:
    if not keeps_to_steps(plan.scenario, step_min):
        progress.assume(f"Times are not whole steps of {step_min:g} min, so the optimum is close, but not exact.")
    if not np.isnan(plan.scenario.origins.lead_min).all():
        progress.assume("The method 'optimal' seeks the earliest clearance, not the fewest caught.")
    if (count := circling(plan)) > 0.01:
        progress.warn(f"To get past a road before it closes, {vehicles(count)} must then drive in a circle.")


def _warn_of_back_roads(plan: Plan, links: gpd.GeoDataFrame, progress: Progress) -> None:
    net = plan.scenario.network
    busy = ~net.main & (plan.arc_vehicles > _BUSY_VEHICLES)
    names = links.set_index("link_id").name.reindex(np.abs(net.link_id[busy])).to_numpy()
    km = pd.Series(net.length_km[busy]).groupby(names).sum().drop("", errors="ignore")
    if len(long := km[km > _BACK_ROAD_KM].sort_values(ascending=False)):
        progress.warn(
            f"The plan sends heavy traffic a long way on minor roads: {listed(long.index)}. Check that they are "
            "paved and open, and if not, set their capacity to 0 in the road layer."
        )
