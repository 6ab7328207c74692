"""Works out each group of the summary's figures."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from ..core.summary import Bounds, CaseFigures, ContraflowFigures, HeadCount, PlanFigures, SimulationFigures
from ..model.plan import Plan
from ..model.proof import Proof
from ..simulation import Traffic
from .comparison import is_worse
from .findings import Simulations, Study


def head_count(origins: pd.DataFrame, off_net: pd.DataFrame | None) -> HeadCount:
    """Who is in the hazard, from the layers of those names."""
    return HeadCount(
        vehicles=float(origins.vehicles.sum()),
        stranded=float(origins.stranded.sum()),
        off_net=0.0 if off_net is None else float(off_net.people.sum()),
        staying=float(origins.staying.sum()) if "staying" in origins else 0.0,
        estimated=bool(origins.estimated.max()) if "estimated" in origins else False,
        gone=float(origins.gone.sum()) if "gone" in origins else None,
        clipped=float(origins.clipped.sum()) if "clipped" in origins else None,
    )


def plan_figures(
    plan: Plan, *, order_min: float | None, ready_min: float | None, turning_min: float = 0.0
) -> PlanFigures:
    """The figures that follow from the paths and departures. `turning_min` is any vehicle-minutes spent in turns."""
    scenario = plan.scenario
    return PlanFigures(
        evacuated=float(plan.evacuated.sum()),
        clear_min=plan.clear_min,
        p90_min=_p90_min(plan),
        late=None if np.isnan(scenario.origins.lead_min).all() else float(plan.late.sum()),
        caught=float(plan.caught.sum()) if scenario.has_leads else None,
        exposure=plan.exposure.vehicle_min if scenario.has_leads else None,
        order_min=order_min,
        ready_min=ready_min,
        travel_min=plan.travel_min + turning_min,
        queued=plan.queues is not None,
    )


def bounds(plan: Plan, proof: Proof, overload_min: float | None) -> Bounds:
    """What no plan on the same roads can better."""
    scenario = plan.scenario
    has_proviso = plan.queues is None  # the bounds on a plan that queues assume nothing
    return Bounds(
        bound_min=proof.clearance.minutes,
        roads_min=proof.clearance.roads_min,
        p90_lb=proof.p90_min if plan.evacuated.any() else None,
        no_way=proof.losses.stranded,
        caught_lb=proof.losses.harmed if scenario.has_leads else None,
        overload=overload_min,
        free_lb=proof.free_min,
        lb_shared=has_proviso and scenario.junctions is not None,
        lb_onward=has_proviso and bool(scenario.network.onward.any()),
    )


def contraflow_figures(study: Study, corridors: pd.DataFrame | None) -> ContraflowFigures:
    """The plan without contraflow, and what is reversed in the layer `corridors`."""
    without = ContraflowFigures(study.base.clear_min, _p90_min(study.base))
    if study.reversal is None or corridors is None:
        return without
    return replace(
        without,
        rev_km=float(corridors.km.sum()),
        corridors=len(corridors),
        cf_bound=study.reversal.bound_min,
        # A bound on every contraflow plan holds for those that keep to the constraints too.
        cf_limit=max(study.reversal.limit_min, study.reversal.bound_min),
        cf_beyond=study.reversal.beyond_saves_min,
    )


def case_figures(traffic: Traffic) -> CaseFigures:
    """One simulated case."""
    return CaseFigures(traffic.clear_min, traffic.p90_min, traffic.late, traffic.stuck, traffic.caught)


def simulation_figures(cases: Simulations) -> SimulationFigures:
    """Who has set out and arrived in the plan's simulation, and how it compares."""
    return SimulationFigures(cases.managed.departed, cases.managed.arrived, is_worse(cases))


def _p90_min(plan: Plan) -> float | None:
    return plan.minute_of_share(0.9) if plan.evacuated.any() else None
