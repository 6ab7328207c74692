"""Simulates a plan file as it stands, with the planner's edits."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from .catalogue import FORMAT
from .conditions.model import Conditions
from .errors import InputError
from .files import numbers
from .hazard.survey import with_band_leads
from .layers.answer import left_out
from .layers.methods import add_schedules
from .layers.plan import plan_layers
from .layers.result import SUMMARY_FIGURES, Layers, Summary, bound_figures, plan_figures
from .layers.simulated import add_simulation, worse_than_unmanaged
from .layers.stored import Stored
from .layers.zones import zone_table
from .options import Options
from .progress import Progress
from .proof import Proof
from .roads.layer import from_layer
from .scenario.bans import broken_bans
from .scenario.build import NO_FLIPS, scenario_of
from .scenario.model import Curve
from .scenario.plan import Plan
from .simulation import simulate, unmanaged_meanwhile
from .simulation.feedback import Schedule, best_schedule
from .simulation.queueing import timed
from .simulation.replay import plan_of_tables
from .simulation.split import best_split
from .streets import Streets


def rerun(stored: Stored, options: Options, progress: Progress) -> tuple[Layers, Summary, list[str]]:
    """The file's layers with the simulation's added, the summary, and the answer."""
    progress.step(5, "Reading the plan")
    paths, departures, exits = stored["paths"], stored["departures"], stored["exits"].query("reversed != 1")
    for kind, note in (("warning", progress.warn), ("assumption", progress.assume)):
        for text in stored["notes"].text[stored["notes"].kind == kind] if "notes" in stored else ():
            note(text)
    links = from_layer(stored["links"], str(stored.path), progress).fillna({"level": 0, "beyond": 0, "outer": 0})
    if "risk" in stored:
        links = with_band_leads(links, stored["risk"])
    origins, conditions = stored_origins(stored, links, progress), Conditions.stored(stored)
    whole = conditions.applied(scenario_of(links, exits, origins, stored_flips(stored, links), every_link=True))
    # The departures stand as they are, whether or not people would be ready by then.
    plan = plan_of_tables(replace(whole, ready=Curve()), origins.origin_id.to_numpy(), paths, departures, stored.path)

    if broken := broken_bans(plan):
        progress.warn(f"The paths break {len(broken)} turn restrictions, and are simulated as they stand.")
    sentences: list[str] = []
    if options.split_node is not None:
        progress.step(30, "Searching for the best split")
        plan, sentences = _tuned(plan, options)
    schedules, before_min = list[Schedule](), plan.clear_min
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
    ordinary = conditions.applied(scenario_of(links, exits, origins))
    progress.step(80, "Simulating the plan and the unmanaged case")
    with unmanaged_meanwhile(ordinary, options.until_min) as free:
        cases = simulate(plan, until_min=options.until_min), free()
    sentences += add_simulation(layers, summary, plan, *cases, options.until_min)
    return layers, summary, [*worse_than_unmanaged(*cases), *sentences, *left_out(layers, summary)]


def stored_origins(stored: Stored, links: pd.DataFrame, progress: Progress) -> pd.DataFrame:
    """The origins of a plan file, as the planner left them."""
    origins, trips = stored["origins"], stored["departures"]
    origins = origins.assign(vehicles=numbers(origins, "vehicles", stored.path), level=origins.level.fillna(1))
    if not (origins.origin_id.is_unique and origins.node.isin(np.r_[links.from_node, links.to_node]).all()):
        raise InputError(f"{stored.path}: each origin needs an `origin_id` of its own, and a `node` of the roads.")
    start_min, end_min, rate_vph = (numbers(trips, name, stored.path) for name in ("start_min", "end_min", "rate_vph"))
    origin = trips.route_id.map(stored["paths"].drop_duplicates("route_id").set_index("route_id").origin_id)
    sent = origins.origin_id.map(pd.Series(rate_vph * (end_min - start_min) / 60).groupby(origin).sum()).fillna(0)
    if (more := sent > origins.vehicles * 1.0005).any():
        progress.warn(
            f"The departures of {more.sum()} origins hold {(sent - origins.vehicles)[more].sum():,.0f} more vehicles "
            "than live there. All are simulated, and the origins are raised to match."
        )
    return origins.assign(vehicles=origins.vehicles.mask(more, sent))


def stored_flips(stored: Stored, links: pd.DataFrame) -> pd.DataFrame:
    """The reversals of a plan file, as the planner left them."""
    if "contraflow" not in stored:
        return NO_FLIPS
    flips = pd.DataFrame({name: numbers(stored["contraflow"], name, stored.path) for name in NO_FLIPS})
    if (wrong := flips.link_id.duplicated() | ~flips.link_id.isin(links.link_id)).any():
        raise InputError(
            f"{stored.path}: contraflow row {wrong.argmax() + 1} names a link twice, or one that is missing."
        )
    return flips.astype({"link_id": np.int64})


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
