"""What a planning method adds to a result: its own layers, figures and lines of the answer."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import singledispatch

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ..core.notes import Note
from ..core.summary import MethodFigures
from ..core.words import clock, counted, duration, listed, vehicles
from ..inputs.hazard.zones import hazard_of
from ..inputs.streets import Streets
from ..measures.traffic_control.districts import outlines
from ..model.plan import Plan
from ..planners.crossing_free.method import CrossingFreePlan
from ..planners.stages import StagedPlan
from ..planners.tinfo.method import MeteredPlan
from ..planners.tinfo.pooled import Levels
from ..planners.tinfo.tree import Tree
from ..planners.tinfo.virtual import virtual_freeways
from .findings import Layers
from .layers.tree import metering_layer, tree_layer
from .layers.turns import sweep_table, turn_layer, turn_vehicles

_FAR_FROM_FLOOR = 1.1  # times the least serving time: beyond this, more routes are worth trying
_STREETS_NAMED = 3  # for each stage


@dataclass(frozen=True)
class MethodOutput:
    """Empty for a method that has nothing of its own to show."""

    layers: Layers = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    figures: MethodFigures | None = None
    turning_min: float = 0.0  # vehicle-minutes to add to the total travel
    variant: str | None = None  # the summary's name for the method, where it is not the one that was asked for


@singledispatch
def method_output(plan: Plan, layers: Layers) -> MethodOutput:
    """By the plan's own class. `layers` are those that every plan has."""
    return MethodOutput()


@method_output.register
def _metered(plan: MeteredPlan, layers: Layers) -> MethodOutput:
    streets = Streets(layers["links"])
    tree = plan.control.tree
    levels = plan.control.levels
    own = {
        "tree": tree_layer(streets, tree),
        "metering": metering_layer(streets, plan.control),
        "groups": _group_table(levels),
    }
    ideal_min = float(levels.empty_min().max(initial=0))
    figures = MethodFigures(ideal_min=ideal_min, eq34_min=levels.bound_min())
    notes = [
        Note("Metering", f"at {counted(own['metering'].node.nunique(), 'junction', 'junctions')}."),
        Note(
            "T-InFO's ideal",
            f"{duration(ideal_min)}, if all were ready, could use any ramp of their risk level, and took no time to "
            "drive.",
        ),
    ]
    if tree.fixed is None:
        return MethodOutput(own, notes, figures)
    own["virtual"] = _virtual_table(tree)
    notes.append(Note("Forks", "drivers split as you gave. The metering allows for that, and the ideal does not."))
    return MethodOutput(own, notes, figures, variant="fixed-splits")


def _group_table(levels: Levels) -> pd.DataFrame:
    """A row for each group of levels that share a minimum cut, as people are placed and as they would adapt."""
    adapted = levels.adapted()
    by_level = pd.DataFrame(
        {
            "group_id": levels.groups(),
            "tcap_vph": levels.t_cap_vph,
            "vehicles": levels.vehicles,
            "empty_min": levels.empty_min(),
            "adapted": adapted.vehicles,
            "adapt_min": adapted.empty_min(),
        }
    )
    totals = {"tcap_vph": "max", "vehicles": "sum", "empty_min": "max", "adapted": "sum", "adapt_min": "max"}
    return by_level.groupby("group_id", as_index=False).agg(totals)


def _virtual_table(tree: Tree) -> pd.DataFrame:
    """The tree's virtual freeways, by the ids of their exits and links."""
    net = tree.scenario.network
    slices = virtual_freeways(tree)
    slices = slices[tree.is_road[slices["link"]]].reset_index(drop=True)
    ids = pd.DataFrame(
        {
            "exit_node": net.node_id[net.head[tree.arc[slices["end"]]]],
            "link_id": net.link_id[tree.arc[slices["link"]]],
        }
    )
    return ids.join(slices.drop(columns=["end", "link"]))


@method_output.register
def _crossing_free(plan: CrossingFreePlan, layers: Layers) -> MethodOutput:
    routing = plan.routing
    problem = routing.problem
    serve_min = routing.chosen.serve_min
    own = {"turns": turn_layer(Streets(layers["links"]), plan, routing), "sweep": sweep_table(routing)}
    turning_min = float(turn_vehicles(plan, routing) @ problem.turns.at_junction) * problem.turn_min

    barred = own["turns"].query("allowed == 0")
    barred_turns = counted(len(barred), "turn is", "turns are")
    junctions = counted(barred.node.nunique(), "junction", "junctions")
    proof = "That is proven to be the least for this many routes."
    if not routing.proven:
        proof = f"With any number of routes it could not be under {duration(routing.floor_min)}."
    notes = [
        Note("Turns", f"no two routes cross. {barred_turns} barred, at {junctions}."),
        Note("Busiest road", f"it serves for {duration(serve_min)}. {proof}"),
    ]
    if serve_min > _FAR_FROM_FLOOR * routing.floor_min:
        notes.append(Note("To try", "more routes for each place (--routes-per-source) may shorten that."))
    return MethodOutput(own, notes, MethodFigures(serve_min=serve_min), turning_min)


@method_output.register
def _staged(plan: StagedPlan, layers: Layers) -> MethodOutput:
    stages = plan.stages
    origins = layers["origins"].assign(stage=stages.stage + 1, stage_risk=stages.risk_min)
    by_stage = origins.groupby("stage")
    table = by_stage.agg({"vehicles": "sum", "clear_min": "max", "risk_min": "max"}).reset_index()
    table.insert(1, "start_min", stages.start_min)
    table["streets"] = [
        listed(stage.groupby("name").vehicles.sum().nlargest(_STREETS_NAMED).index) for _, stage in by_stage
    ]
    hazard = hazard_of(layers["risk"]) if "risk" in layers else None
    shapes = outlines(shapely.get_coordinates(origins.geometry.to_numpy()), stages.stage, hazard)
    own = {"origins": origins, "stages": gpd.GeoDataFrame(table, geometry=shapes, crs=origins.crs)}

    starts = listed([clock(minute) for minute in np.unique(stages.start_min)], len(table))
    notes = [
        Note("Stages", f"the area leaves in {counted(len(table), 'stage', 'stages')}, at {starts}."),
        Note("First stage", f"{vehicles(table.vehicles[0])}, round {table.streets[0]}."),
    ]
    return MethodOutput(own, notes)
