"""Simulates a plan file as it stands, with the planner's edits."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..core.catalogue import FORMAT
from ..core.errors import InputError
from ..core.options import Options
from ..core.progress import Progress
from ..files.stored import Stored
from ..inputs.conditions.curve import MobilisationCurve
from ..inputs.conditions.gather import Conditions
from ..inputs.hazard.survey import with_band_leads
from ..inputs.roads.layer import from_layer
from ..inputs.streets import Streets
from ..model.bans import broken_bans
from ..model.build import scenario_of
from ..model.conditions import under_conditions
from ..model.plan import Plan
from ..model.proof import Proof
from ..model.replay import plan_of_tables
from ..model.stored_inputs import stored_origins, stored_reversals
from ..outputs.answer.plan import left_out
from ..outputs.layers.methods import add_schedules
from ..outputs.layers.plan import plan_layers
from ..outputs.layers.result import SUMMARY_FIGURES, Layers, Summary, bound_figures, plan_figures
from ..outputs.layers.simulated import add_simulation, worse_than_unmanaged
from ..outputs.layers.zones import zone_table
from ..planners.scheduling.feedback import Schedule, best_schedule
from ..simulation import simulate, unmanaged_meanwhile
from ..simulation.queueing import timed
from ..simulation.split import best_split


def rerun(stored: Stored, options: Options, progress: Progress) -> tuple[Layers, Summary, list[str]]:
    """The file's layers with the simulation's added, the summary, and the answer."""
    progress.step(5, "Reading the plan")
    paths = stored["paths"]
    departures = stored["departures"]
    exits = stored["exits"].query("reversed != 1")
    for kind, note in (("warning", progress.warn), ("assumption", progress.assume)):
        for text in stored["notes"].text[stored["notes"].kind == kind] if "notes" in stored else ():
            note(text)
    links = from_layer(stored["links"], str(stored.path), progress).fillna({"level": 0, "beyond": 0, "outer": 0})
    if "risk" in stored:
        links = with_band_leads(links, stored["risk"])
    origins = stored_origins(stored, links, progress)
    conditions = Conditions.stored(stored)
    whole = under_conditions(
        scenario_of(links, exits, origins, stored_reversals(stored, links), every_link=True), conditions
    )
    # The departures stand as they are, whether or not people would be ready by then.
    plan = plan_of_tables(
        replace(whole, mobilisation=MobilisationCurve()), origins.origin_id.to_numpy(), paths, departures, stored.path
    )

    if broken := broken_bans(plan):
        progress.warn(f"The paths break {len(broken)} turn restrictions, and are simulated as they stand.")
    sentences: list[str] = []
    if options.split_node is not None:
        progress.step(30, "Searching for the best split")
        plan, sentences = _tuned(plan, options)
    schedules = list[Schedule]()
    before_min = plan.clear_min
    if options.schedule == "feedback":
        progress.step(40, "Scheduling by simulation")
        plan, schedules = best_schedule(replace(plan, scenario=whole))
    elif stored.summary().get("queued"):
        plan = timed(plan)
    layers: Layers = {name: stored[name] for name in stored.layers if name not in ("layer_styles", "summary", "notes")}
    layers |= plan_layers(Streets(links), exits, origins, plan)
    if schedules:
        sentences += add_schedules(layers, schedules, before_min, plan.clear_min)
    elif options.split_node is None:
        # The planner's own rows and ids are kept.
        layers["paths"] = paths.assign(
            **{name: layers["paths"][name].to_numpy() for name in ("lastresort", "safe_until")}
        )
        layers["departures"] = departures.assign(delay_min=layers["departures"].delay_min.to_numpy())
    layers["zones"] = zone_table(layers["origins"], layers.get("risk"), plan)
    summary = dict.fromkeys(SUMMARY_FIGURES) | stored.summary() | plan_figures(layers, plan)
    summary |= bound_figures(plan, Proof.of(replace(plan, scenario=whole))) | {"format": FORMAT}
    ordinary = under_conditions(scenario_of(links, exits, origins), conditions)
    progress.step(80, "Simulating the plan and the unmanaged case")
    with unmanaged_meanwhile(ordinary, options.until_min) as free:
        cases = simulate(plan, until_min=options.until_min), free()
    sentences += add_simulation(layers, summary, plan, *cases, options.until_min)
    return layers, summary, [*worse_than_unmanaged(*cases), *sentences, *left_out(layers, summary)]


def _tuned(plan: Plan, options: Options) -> tuple[Plan, list[str]]:
    nodes = np.flatnonzero(plan.scenario.network.node_id.astype(str) == str(options.split_node).strip())
    if not len(nodes):
        raise InputError(f"The fork to tune (--split-node) is '{options.split_node}', which is no node of the roads.")
    split = best_split(plan, int(nodes[0]), until_min=options.until_min)
    first, second = plan.scenario.network.link_id[list(split.branches)]
    return split.plan, [
        f"At node {options.split_node}, it is best to send {split.share:.1%} of those who can go either way by link "
        f"{first}, and the rest by link {second}."
    ]
