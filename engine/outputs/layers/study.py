"""The layers of a plan, whatever its method."""

from __future__ import annotations

import pandas as pd

from ...inputs.area import Area
from ...inputs.streets import Streets
from ..findings import Layers, Rescheduling, Study
from .area import area_layers
from .bottlenecks import bottleneck_layer
from .checks import check_layer
from .contraflow import contraflow_layers
from .junctions import junction_layer
from .plan import outlet_layer, plan_layers
from .zones import zone_table


def study_layers(area: Area, study: Study) -> Layers:
    """The area's layers with the plan's results, its conditions and bottlenecks, and any contraflow."""
    plan = study.plan
    streets = Streets(study.links.reset_index(drop=True))
    layers = area_layers(area, plan.stranded)
    layers |= plan_layers(streets, layers["exits"], layers["origins"], plan)
    outlets = area.outlets
    if study.reversal and study.reversal.outlets is not None:
        outlets = study.reversal.outlets
    if outlets is not None:
        layers["outlets"] = outlet_layer(outlets, plan)
    if area.junctions is not None:
        layers["junctions"] = junction_layer(area.junctions, plan)
    layers["zones"] = zone_table(layers["origins"], area.risk, plan)
    layers |= study.conditions.layers(streets.links)
    layers["bottlenecks"] = bottleneck_layer(streets, plan.scenario, study.proof.clearance.cut)
    if study.reversal:
        layers |= contraflow_layers(study.reversal)
    if study.rescheduling:
        layers["factors"] = factor_table(study.rescheduling)
    layers["checks"] = check_layer(layers, area.snaps, plan.clear_min, study.proof.clearance.roads_min)
    return layers


def factor_table(rescheduling: Rescheduling) -> pd.DataFrame:
    """Each pair of factors that the feedback scheduler tried, best first."""
    rows = [(run.attraction, run.reduction, run.stuck, run.clear_min) for run in rescheduling.runs]
    return pd.DataFrame(rows, columns=["attraction", "reduction", "held", "sim_min"])
