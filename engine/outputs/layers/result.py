"""Gathers a step's layers and its one-row summary."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ...app.study import Study
from ...core.arrays import FloatArray
from ...core.catalogue import FORMAT
from ...core.options import Options
from ...inputs.area import Area
from ...inputs.hazard.zones import contours_of
from ...inputs.streets import Streets
from ...model.bans import unfolded
from ...model.build import scenario_of
from ...model.plan import Plan
from ...model.proof import Proof
from .contraflow import contraflow_layers
from .methods import add_method, add_schedules
from .plan import arc_layer, plan_layers
from .zones import zone_table

Layers = dict[str, pd.DataFrame]
Summary = dict[str, Any]

SUMMARY_FIGURES = (
    *("vehicles", "evacuated", "stranded", "late", "off_net", "clear_min", "p90_min", "bound_min", "sim_min"),
    *("unman_min", "field_min", "base_min", "rev_km", "corridors", "travel_min", "overload", "ideal_min", "eq34_min"),
    *("staying", "roads_min", "ready_min", "order_min", "departed", "arrived"),
    *("sim_p90", "sim_late", "sim_held", "unman_p90", "unman_late", "unman_held", "cf_bound", "cf_limit", "no_way"),
    *("serve_min", "field_p90", "field_late", "field_held", "gone", "estimated", "caught", "exposure"),
    *("caught_lb", "p90_lb", "sim_caught", "unm_caught", "fld_caught", "queued", "worse", "base_p90"),
)


def area_result(area: Area, stranded: FloatArray | None = None) -> tuple[Layers, Summary]:
    """The layers before any planning. Those with no road out are `stranded`, unless a plan says who is."""
    layers: Layers = {"links": area.links}
    summary: Summary = {"format": FORMAT, "method": "", **dict.fromkeys(SUMMARY_FIGURES)}
    if area.risk is not None:
        layers |= {"risk": area.risk, "contours": contours_of(area.risk)}
    if area.exits is not None:
        layers["exits"] = area.exits.assign(reversed=0, vehicles=np.nan)
    if area.origins is not None:
        if stranded is None:
            stranded = area.origins.vehicles - unfolded(scenario_of(area.links, area.exits, area.origins)).can_leave
        unplanned = dict.fromkeys(("late", "caught", "clear_min", "risk_min", "spare_min", "clear_frac"), np.nan)
        layers["origins"] = area.origins.assign(stranded=stranded, **unplanned)
        off_net = 0.0 if area.off_net is None else float(area.off_net.people.sum())
        summary |= {
            "vehicles": float(area.origins.vehicles.sum()),
            "stranded": float(stranded.sum()),
            "off_net": off_net,
            "estimated": float(area.origins.estimated.max()) if "estimated" in area.origins else 0.0,
            "gone": float(area.origins.gone.sum()) if "gone" in area.origins else None,
            "staying": float(area.origins.staying.sum()),
        }
    others = {"catchments": area.catchments, "off_net": area.off_net}
    return layers | {name: layer for name, layer in others.items() if layer is not None}, summary


def study_result(area: Area, study: Study, options: Options) -> tuple[Layers, Summary, list[str]]:
    """The layers of a plan, and what its method has to say."""
    layers, summary = area_result(area, study.plan.stranded)
    plan = study.plan
    streets = Streets(study.links.reset_index(drop=True))
    layers |= plan_layers(streets, layers["exits"], layers["origins"], plan)
    layers["zones"] = zone_table(layers["origins"], area.risk, plan)
    layers |= study.conditions.layers(streets.links)
    layers["bottlenecks"] = arc_layer(streets, plan.scenario.network, study.proof.clearance.cut)
    summary |= plan_figures(layers, plan) | bound_figures(plan, study.proof)
    summary |= {
        "method": options.method,
        "order_min": study.order_min,
        "ready_min": float(plan.scenario.mobilisation.time_min[-1]),
        "base_min": study.base.clear_min,
        "base_p90": study.base.minute_of_share(0.9) if study.base.evacuated.any() else None,
        "rev_km": 0.0,
        "corridors": 0,
        "overload": study.overload_min,
    }
    if study.reversal:
        layers |= contraflow_layers(study.reversal)
        summary |= {"rev_km": float(layers["corridors"].km.sum()), "corridors": len(layers["corridors"])}
        summary["cf_bound"] = study.reversal.bound_min
        # A bound on every contraflow plan holds for this one, and for those that keep to the limits, too.
        summary["bound_min"] = max(summary["bound_min"], study.reversal.bound_min)
        summary["cf_limit"] = max(study.reversal.limit_min, study.reversal.bound_min)
    sentences = add_method(layers, summary, streets, plan)
    if study.schedules:
        sentences += add_schedules(layers, study.schedules, study.unscheduled_min, plan.clear_min)
    return layers, summary, sentences


def plan_figures(layers: Layers, plan: Plan) -> Summary:
    """The figures that follow from the paths and departures alone."""
    order_min = layers["zones"].order_min
    return {
        "vehicles": float(plan.scenario.origins.vehicles.sum()),
        "evacuated": float(plan.evacuated.sum()),
        "stranded": float(plan.stranded.sum()),
        "late": None if layers["origins"].lead_min.isna().all() else float(plan.late.sum()),
        "caught": float(plan.caught.sum()) if plan.scenario.has_leads else None,
        "exposure": plan.exposure.vehicle_min if plan.scenario.has_leads else None,
        "clear_min": plan.clear_min,
        "p90_min": plan.minute_of_share(0.9) if plan.evacuated.any() else None,
        "order_min": None if order_min.isna().all() else float(order_min.min()),
        "travel_min": plan.travel_min,
        "queued": float(plan.queues is not None),
    }


def bound_figures(plan: Plan, proof: Proof) -> Summary:
    """What no plan on the same roads can better."""
    return {
        "no_way": proof.losses.stranded,
        "caught_lb": proof.losses.harmed if plan.scenario.has_leads else None,
        "p90_lb": proof.p90_min if plan.evacuated.any() else None,
        "bound_min": proof.clearance.minutes,
        "roads_min": proof.clearance.roads_min,
    }
