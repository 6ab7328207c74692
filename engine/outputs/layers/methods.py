"""What each planning method adds to a result: its own layers, figures and sentences."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...core.words import clock, counted, duration, listed
from ...inputs.streets import Streets
from ...measures.traffic_control.districts import outlines
from ...model.plan import Plan
from ...planners.crossing_free.method import CrossingFreePlan
from ...planners.crossing_free.routing import Routing
from ...planners.scheduling.feedback import Schedule
from ...planners.stages import StagedPlan, Stages
from ...planners.tinfo.method import MeteredPlan, TreeControl
from ...planners.tinfo.virtual import virtual_freeways
from .tree import metering_layer, tree_layer
from .turns import sweep_table, turn_layer, turn_vehicles

if TYPE_CHECKING:
    from .result import Layers, Summary


def add_method(layers: Layers, summary: Summary, streets: Streets, plan: Plan) -> list[str]:
    """Fill in whatever the plan's method has to show, and return it in words."""
    if isinstance(plan, MeteredPlan):
        return list(_metering(layers, summary, streets, plan.control))
    if isinstance(plan, CrossingFreePlan):
        return list(_turns(layers, summary, streets, plan, plan.routing))
    return list(_stages(layers, plan.stages)) if isinstance(plan, StagedPlan) else []


def add_schedules(layers: Layers, runs: list[Schedule], before_min: float, after_min: float) -> list[str]:
    """The table of the scheduler's search, and what it found."""
    table = pd.DataFrame([run[:4] for run in runs], columns=["attraction", "reduction", "held", "sim_min"])
    layers["factors"] = table
    verdict = "does not help" if after_min >= before_min else "helps"
    return [
        f"The feedback schedule does best with an attraction of {runs[0].attraction:g} and a reduction of "
        f"{runs[0].reduction:g}. It {verdict}: these routes took {duration(before_min)} before."
    ]


def _metering(layers: Layers, summary: Summary, streets: Streets, control: TreeControl) -> Iterator[str]:
    tree = control.tree
    levels = control.levels
    adapted = control.levels.adapted()
    layers |= {"tree": tree_layer(streets, tree), "metering": metering_layer(streets, control)}
    summary.update(ideal_min=float(levels.empty_min().max(initial=0)), eq34_min=levels.bound_min())
    figures = {"tcap_vph": levels.t_cap_vph, "vehicles": levels.vehicles, "empty_min": levels.empty_min()}
    table = pd.DataFrame(
        {"group_id": levels.groups(), **figures, "adapted": adapted.vehicles, "adapt_min": adapted.empty_min()}
    )
    sums = dict.fromkeys(("vehicles", "adapted"), "sum")
    layers["groups"] = table.groupby("group_id", as_index=False).agg(dict.fromkeys(table.columns[1:], "max") | sums)
    yield (
        f"The plan meters {layers['metering'].node.nunique():,} junctions. If everyone were ready, could use any "
        f"ramp of their risk level, and took no time to drive, it would take {duration(summary['ideal_min'])}."
    )
    if tree.fixed is not None:
        net = tree.scenario.network
        slices = virtual_freeways(tree)
        ends = {
            "exit_node": net.node_id[net.head[tree.arc[slices.pop("end")]]],
            "link_id": net.link_id[tree.arc[slices.pop("link")]],
        }
        layers["virtual"] = pd.DataFrame(ends).join(slices)
        summary["method"] = "fixed-splits"
        yield "At forks, drivers split as you gave. The metering allows for that, and the ideal does not."


def _turns(layers: Layers, summary: Summary, streets: Streets, plan: Plan, routing: Routing) -> Iterator[str]:
    problem = routing.problem
    serve_min = routing.chosen.serve_min
    layers |= {"turns": turn_layer(streets, plan, routing), "sweep": sweep_table(routing)}
    summary["travel_min"] += float(turn_vehicles(plan, routing) @ problem.turns.at_junction) * problem.turn_min
    summary["serve_min"] = serve_min
    barred = layers["turns"].query("allowed == 0")
    yield (
        f"No two routes cross. {counted(len(barred), 'turn is', 'turns are')} barred, at "
        f"{counted(barred.node.nunique(), 'junction', 'junctions')}."
    )
    proof = "That is proven to be the least for this many routes."
    if not routing.proven:
        proof = f"With any number of routes it could not be under {duration(routing.floor_min)}."
    yield f"The busiest road serves for {duration(serve_min)}. {proof}"
    if serve_min > 1.1 * routing.floor_min:
        yield "More routes for each source (--routes-per-source) may shorten that."


def _stages(layers: Layers, stages: Stages) -> Iterator[str]:
    origins = layers["origins"] = layers["origins"].assign(stage=stages.stage + 1, stage_risk=stages.risk_min)
    groups = origins.groupby("stage")
    table = groups.agg({"vehicles": "sum", "clear_min": "max", "risk_min": "max"}).reset_index()
    table.insert(1, "start_min", stages.start_min)
    table["streets"] = [listed(group.groupby("name").vehicles.sum().nlargest(3).index) for _, group in groups]
    area = layers["risk"].union_all() if "risk" in layers else None
    shapes = outlines(shapely.get_coordinates(origins.geometry.to_numpy()), stages.stage, area)
    layers["stages"] = gpd.GeoDataFrame(table, geometry=shapes, crs=origins.crs)
    starts = listed([clock(minute) for minute in np.unique(stages.start_min)], len(table))
    yield (
        f"The area leaves in {counted(len(table), 'stage', 'stages')}, at {starts}. The first has "
        f"{table.vehicles[0]:,.0f} vehicles, round {table.streets[0]}."
    )
