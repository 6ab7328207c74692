"""Plans one evacuation, and proves its bounds."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.errors import NobodyLeavesError, PlanError
from ..core.limits import LIMITS, within
from ..core.options import Options
from ..core.progress import Progress
from ..core.words import duration
from ..inputs.area import Area
from ..inputs.carriageways import opposites
from ..inputs.conditions.curve import MobilisationCurve
from ..inputs.conditions.gather import Conditions, ConditionSettings
from ..inputs.streets import Streets
from ..measures.contraflow.choose import Reversal, reverse_lanes
from ..measures.contraflow.crossovers import with_crossovers
from ..measures.contraflow.lanes import Build, Lanes
from ..measures.contraflow.settings import ContraflowSettings
from ..model.bound import capacity_by, flow_graph, lower_bound, overload_min
from ..model.build import NO_REVERSALS, scenario_of
from ..model.conditions import under_conditions
from ..model.feasibility import faults_of
from ..model.obeying import obeying, sharing_by_demand
from ..model.plain import plain
from ..model.plan import Method, Plan
from ..model.proof import Proof
from ..model.scenario import CapacityReductions, Scenario
from ..model.sharing import at_best, shared
from ..model.uninterrupted import uninterrupted, with_usual_controls
from ..outputs.findings import Rescheduling, Study
from ..planners.avoiding import avoiding_hazard
from ..planners.best.last_vehicles import with_last_vehicles_sooner
from ..planners.best.rescue import with_fewer_lost
from ..planners.head_start import order_min
from ..planners.scheduling.feedback import best_schedule
from .cautions import qualify_best, qualify_optimum, warn_of_routes
from .methods import METHODS
from .settings import settings_of

_MINUTES_IN_DAY = 1440
_KEEP_TO_FEW_ROUTES = ("t-info", "nearest", "priority")  # the other methods fit their routes to any sharing


def study(
    area: Area,
    options: Options,
    progress: Progress,
    starting: Callable[[Scenario, Conditions], None] = lambda *_: None,
    proving: Callable[[Plan], None] = lambda plan: None,
) -> Study:
    """Plan, reverse lanes if asked to, and bound the result.

    So that other cores can work meanwhile, `starting` gets the case before any planning, and `proving` gets the plan
    before its bounds are proven.
    """
    is_reversing = options.contraflow != "none" or options.force_reverse is not None
    if is_reversing:
        area = replace(area, links=with_crossovers(area.links))
    conditions = Conditions.of(settings_of(ConditionSettings, options), area.links, area.risk, progress)
    progress.assume("Drivers keep to the planned route and time.")

    def scenario_on(
        links: gpd.GeoDataFrame, reversals: pd.DataFrame, outlets: pd.DataFrame | None = area.outlets
    ) -> Scenario:
        built = under_conditions(scenario_of(links, area.exits, area.origins, reversals, outlets=outlets), conditions)
        return uninterrupted(built) if options.method == "crossing-free" else built

    scenario = scenario_on(area.links, NO_REVERSALS)
    _refuse_if_hopeless(scenario)
    starting(with_usual_controls(scenario), conditions)
    method, quick_method = _methods(area, options, progress)
    progress.step(40, "Planning routes and departures")
    scenario = shared(scenario)
    base = method(scenario)

    plan = base
    links = area.links
    reversal = None
    if is_reversing:
        reversal = _reversal(area, scenario_on, base, method, options, progress)
        plan = reversal.plan
        links = links[~reversal.lanes.crossover | (reversal.corridor > 0)]
    if not plan.evacuated.any():
        raise NobodyLeavesError(
            "Nobody can reach safety: every way out is closed, or every shelter has a capacity of 0."
        )

    if options.method == "best":
        finished = with_last_vehicles_sooner(plan)
        base = finished if base is plan else with_last_vehicles_sooner(base)
        plan = finished

    rescheduling = None
    if options.schedule == "feedback":
        rescheduled, runs = best_schedule(plan, progress.part("Scheduling by simulation"))
        rescheduling = Rescheduling(runs, before_min=plan.clear_min)
        base = rescheduled if base is plan else best_schedule(base)[0]
        plan = rescheduled

    warn_of_routes(plan, links, progress)
    if options.method == "best":
        qualify_best(plan, progress)
    if options.method == "optimal":
        qualify_optimum(plan, options.step_min or 1.0, progress)
    progress.step(78, "Proving the bounds")
    proving(plan)
    proof = _checked_proof(plan, reversal)
    return Study(
        method=options.method,
        links=links,
        conditions=conditions,
        plan=plan,
        base=base,
        proof=proof,
        order_min=order_min(plan, quick_method),
        overload_min=overload_min(plain(scenario)),
        reversal=reversal,
        rescheduling=rescheduling,
    )


def _methods(area: Area, options: Options, progress: Progress) -> tuple[Method, Method]:
    """The chosen method, made to obey turn bans and to heed the hazard; and the one to try earlier orders with.

    The second attempts of `best` take long, and an order that is early enough needs none.
    """
    obey = sharing_by_demand if options.method in _KEEP_TO_FEW_ROUTES else obeying
    by_the_rules = partial(obey, METHODS[options.method](options, area, progress))
    if options.method == "best":
        may_queue = options.schedule != "feedback"
        return lambda scenario: with_fewer_lost(by_the_rules(scenario), may_queue=may_queue), by_the_rules
    wary = partial(avoiding_hazard, by_the_rules)
    return wary, wary


def _reversal(
    area: Area,
    scenario_on: Build,
    base: Plan,
    method: Method,
    options: Options,
    progress: Progress,
) -> Reversal:
    """The lanes to reverse, with the plan on them.

    Args:
        area: Its links include every crossover that could be opened.
        scenario_on: Builds the scenario for some links, reversals and outlets.
        base: The plan with nothing reversed.
        method: Plans each choice of lanes.
        options: The run's.
        progress: Hears what is assumed.
    """
    progress.step(55, "Choosing lanes to reverse")
    links = area.links
    streets = Streets(links)
    factor = options.contraflow_factor
    none_forced = np.zeros(len(links), bool)
    lanes = Lanes(streets, opposites(streets), scenario_on, factor, links.lanes.to_numpy(), none_forced, area.outlets)
    reversal = reverse_lanes(lanes, base, method, settings_of(ContraflowSettings, options), progress)
    opens = f"{duration(options.contraflow_setup_min)} after" if options.contraflow_setup_min else "at"
    progress.assume(f"Reversed lanes open {opens} the order, and carry {factor:.0%} of what a normal lane does.")
    return reversal


def _checked_proof(plan: Plan, reversal: Reversal | None) -> Proof:
    """The plan's bounds, or a PlanError if the plan is infeasible or beats one of them."""
    proof = Proof.of(plan)
    if reversal:  # a bound on every contraflow plan is one on this plan too
        bound_min = max(proof.clearance.minutes, reversal.bound_min)
        proof = replace(proof, clearance=replace(proof.clearance, minutes=bound_min))
    faults = [*faults_of(plan), *proof.beaten_by(plan)]
    if faults:
        raise PlanError(f"the plan fails its check: {'; '.join(faults)}")
    return proof


def _refuse_if_hopeless(scenario: Scenario) -> None:
    """Refuse a case in which nobody has a road, or whose roads alone need longer than the limit."""
    if not scenario.can_leave.any():
        raise NobodyLeavesError("Nobody has a road to any exit. Check the exits and one-way streets on the map.")
    roads_alone = replace(plain(at_best(scenario)), reductions=CapacityReductions(), mobilisation=MobilisationCurve())
    capacity = capacity_by(roads_alone, roads_alone.can_leave)(_MINUTES_IN_DAY * LIMITS["days to evacuate"])
    out_by_then = flow_graph(roads_alone).max_flow(capacity).vehicles
    if out_by_then < 0.999999 * roads_alone.can_leave.sum():
        days = lower_bound(roads_alone, sharp=False).minutes / _MINUTES_IN_DAY
        within(days, "days to evacuate", "This case", "Check the population, its unit, the exits and the capacities.")
