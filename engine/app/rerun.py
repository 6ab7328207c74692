"""Simulates a plan file as it stands, with the planner's edits."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from ..core.errors import InputError
from ..core.notes import ASSUMPTION, WARNING, Note
from ..core.options import Options
from ..core.progress import Progress
from ..core.words import counted
from ..files.stored import Stored
from ..inputs.area import Area
from ..inputs.conditions.curve import MobilisationCurve
from ..inputs.conditions.gather import Conditions
from ..inputs.streets import Streets
from ..model.bans import broken_bans
from ..model.conditions import under_conditions
from ..model.plan import Plan
from ..model.proof import Proof
from ..model.replay import plan_of_tables
from ..model.stored_roads import StoredRoads
from ..model.uninterrupted import uninterrupted
from ..outputs.answer.plan import of_rescheduling
from ..outputs.findings import Layers, Rescheduling, Result, Simulations
from ..outputs.layers.junctions import junction_layer
from ..outputs.layers.plan import outlet_layer, plan_layers
from ..outputs.layers.study import factor_table
from ..outputs.layers.zones import zone_table
from ..outputs.results import rerun_result
from ..planners.scheduling.feedback import best_schedule
from ..simulation import simulate, unmanaged, unmanaged_meanwhile
from ..simulation.queueing import timed
from ..simulation.split import best_split
from .assumed_exits import by_known_exits, without_assumed_exits

_WRITTEN_AFRESH = ("layer_styles", "summary", "notes")


def rerun(options: Options, progress: Progress) -> Result:
    """The layers of `options.input` with the simulation's added, the summary, and the answer."""
    stored = Stored.open(Path(str(options.input)))
    progress.step(5, "Reading the plan")
    paths = stored["paths"]
    departures = stored["departures"]
    _repeat_notes(stored, progress)
    roads = StoredRoads.of(stored, progress)
    conditions = Conditions.stored(stored)
    summary = stored.summary()
    scenario = under_conditions(roads.as_planned(), conditions)
    if summary.method == "crossing-free":
        scenario = uninterrupted(scenario)
    # The departures stand as they are, whether or not people would be ready by then.
    all_ready = replace(scenario, mobilisation=MobilisationCurve())
    origin_ids = roads.origins.origin_id.to_numpy()
    plan = plan_of_tables(all_ready, origin_ids, paths, departures, stored.path, has_outlets=roads.outlets is not None)
    broken = broken_bans(plan)
    if broken:
        restrictions = counted(len(broken), "turn restriction", "turn restrictions")
        progress.warn(f"The paths break {restrictions}, and are simulated as they stand.")

    layers: Layers = {name: stored[name] for name in stored.layers if name not in _WRITTEN_AFRESH}
    changes: list[Note] = []
    if summary.transit:
        progress.warn("The riders' timetable stands as it was planned. Plan again to fit it to any edit.")
    if options.split_node is not None:
        progress.step(30, "Searching for the best split")
        plan, note = _with_best_split(plan, options.split_node, options.until_min)
        changes.append(note)
    if options.schedule == "feedback":
        progress.step(40, "Scheduling by simulation")
        before_min = plan.clear_min
        plan, runs = best_schedule(replace(plan, scenario=scenario))
        rescheduling = Rescheduling(runs, before_min)
        layers["factors"] = factor_table(rescheduling)
        changes += of_rescheduling(rescheduling, plan)
    elif summary.plan and summary.plan.queued:
        plan = timed(plan)

    layers |= plan_layers(Streets(roads.links), roads.exits, roads.origins, plan)
    if roads.outlets is not None:
        layers["outlets"] = outlet_layer(roads.outlets, plan)
    if roads.junctions is not None:
        layers["junctions"] = junction_layer(roads.junctions, plan)
    if not changes:  # the planner's own rows and ids are kept
        layers["paths"] = paths.assign(
            lastresort=layers["paths"].lastresort.to_numpy(), safe_until=layers["paths"].safe_until.to_numpy()
        )
        layers["departures"] = departures.assign(delay_min=layers["departures"].delay_min.to_numpy())
    layers["zones"] = zone_table(layers["origins"], layers.get("risk"), plan)
    proof = Proof.of(replace(plan, scenario=scenario))

    progress.step(80, "Simulating the plan and the unmanaged case")
    without_contraflow = under_conditions(roads.unmanaged(), conditions)
    with unmanaged_meanwhile(without_contraflow, options.until_min, drivers=options.drivers) as wait_for_unmanaged:
        cases = Simulations(simulate(plan, until_min=options.until_min), wait_for_unmanaged(), options.until_min)
    area = Area(roads.links, exits=roads.exits, origins=roads.origins, outlets=roads.outlets_as_usual)
    by_known = partial(by_known_exits, area, conditions, partial(unmanaged, drivers=options.drivers))
    without = without_assumed_exits(area, plan, cases.unmanaged, by_known)
    return rerun_result(layers, summary, plan, proof, cases, changes, without)


def _repeat_notes(stored: Stored, progress: Progress) -> None:
    """The plan's warnings and assumptions hold for its simulation too."""
    for note in stored.notes():
        if note.kind == WARNING:
            progress.warn(note.line)
        elif note.kind == ASSUMPTION:
            progress.assume(note.line)


def _with_best_split(plan: Plan, node_id: str, until_min: float | None) -> tuple[Plan, Note]:
    net = plan.scenario.network
    nodes = np.flatnonzero(net.node_id.astype(str) == node_id.strip())
    if not len(nodes):
        raise InputError(f"The fork to tune (--split-node) is '{node_id}', which is no node of the roads.")
    split = best_split(plan, int(nodes[0]), until_min=until_min)
    first, second = net.link_id[list(split.branches)]
    return split.plan, Note(
        "Best split",
        f"at node {node_id}, send {split.share:.1%} of those who can go either way by link {first}, and the rest by "
        f"link {second}.",
    )
