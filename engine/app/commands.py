"""Runs a command of the catalogue, from options to written files."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from ..core.catalogue import LAYERS
from ..core.options import OPTIONS, Kind, Options
from ..core.progress import Progress
from ..files.stored import Stored
from ..inputs.area import Area, AreaSettings, prepare
from ..inputs.roads.layer import to_layer
from ..inputs.streets import Streets
from ..measures.single_egress import EgressSettings, single_egress
from ..measures.traffic_control.orders import OrderSettings, field_orders
from ..model.build import scenario_of
from ..model.scenario import Scenario
from ..outputs.answer.egress import egress_answer
from ..outputs.answer.plan import answer
from ..outputs.exchange.folders import draft_folders
from ..outputs.formats.stored_layers import StoredLayers
from ..outputs.layers.checks import check_layer
from ..outputs.layers.orders import add_field
from ..outputs.layers.result import SUMMARY_FIGURES, Layers, Summary, area_result, study_result
from ..outputs.layers.simulated import add_simulation, worse_than_unmanaged
from ..outputs.layers.tree import tree_layer
from ..outputs.write import destinations, write
from ..simulation import Traffic, simulate, unmanaged_meanwhile
from .checks import check
from .methods import tree_chooser
from .rerun import rerun
from .settings import settings_of
from .study import study

_METHODS = {
    "tree": "t-info",
    "tinfo": "t-info",
    "clearance": "priority",
    "crossingfree": "crossing-free",
    "stages": "stages",
}


class Result(NamedTuple):
    """What a command found, and the map layers that have features."""

    summary: Summary
    answer: list[str]
    layers: list[str]


def run(command: str, options: Options, progress: Progress) -> Result:
    """Do the work, and write it whole or not at all."""
    if command == "batch":
        from .batch.run import batch  # which runs plans through this module

        return Result(*batch(options, progress), [])
    if command in ("export", "report"):
        check(command, options)
        return _export(options, progress)
    return written(*computed(command, options, progress), options, progress)


def computed(command: str, options: Options, progress: Progress) -> tuple[Layers, Summary, list[str]]:
    """A command's layers, summary and answer."""
    options = replace(options, method=_METHODS.get(command, options.method))
    if command == "contraflow" and options.contraflow == "none" and not options.force_reverse:
        options = replace(options, contraflow="best")
    check(command, options)
    with progress.listening():
        return _work(command, _with_crs(options), progress)


def written(layers: Layers, summary: Summary, sentences: list[str], options: Options, progress: Progress) -> Result:
    """Write what was computed to the options' destinations."""
    progress.step(90, "Writing the layers")
    notes = {"answer": sentences, "warning": progress.warnings, "assumption": progress.assumptions}
    tables = {
        "links": to_layer(layers["links"]),
        "summary": pd.DataFrame([summary]).astype(dict.fromkeys(SUMMARY_FIGURES, float)).astype({"corridors": "Int64"}),
        "notes": pd.DataFrame([(kind, text) for kind in notes for text in notes[kind]], columns=["kind", "text"]),
    }
    write(layers | tables, options, progress.warn)
    return Result(summary, sentences, [name for name in LAYERS if len(layers.get(name, ()))])


def _with_crs(options: Options) -> Options:
    """Each file's name, with the CRS for those that have none."""
    names = [name for name, option in OPTIONS.items() if option.kind is Kind.LAYER or name == "roads"]
    files: dict[str, Any] = {
        name: Path(f"{path}|crs={options.crs}") for name in names if (path := getattr(options, name))
    }
    return replace(options, **files) if options.crs else options


def _work(command: str, options: Options, progress: Progress) -> tuple[Layers, Summary, list[str]]:
    if command == "simulate":
        return rerun(Stored.open(Path(str(options.input))), options, progress)
    if command == "singleegress":
        area = prepare(settings_of(AreaSettings, options), progress, exits=options.hazard is not None, people=False)
        found = single_egress(area, settings_of(EgressSettings, options), progress)
        neighbourhoods = found.neighbourhoods
        sentences = list(egress_answer(found.neighbourhoods, found.cut_off_households, options))
        layers, summary = area_result(area)
        return layers | {"egress": neighbourhoods}, summary, sentences
    area = prepare(
        settings_of(AreaSettings, options), progress, exits=command != "roads", people=command != "riskcontours"
    )
    if command in ("roads", "riskcontours", "demand", "tree"):
        layers, summary = area_result(area)
        if command == "tree":
            progress.step(40, "Choosing the evacuation tree")
            streets = Streets(area.links)
            tree = tree_chooser(options, streets, progress)(scenario_of(area.links, area.exits, area.origins))
            layers["tree"] = tree_layer(streets, tree)
        layers["checks"] = check_layer(layers, summary, area.snaps)
        return layers, summary, answer(layers, summary)
    return _planned(area, options, progress)


def _planned(area: Area, options: Options, progress: Progress) -> tuple[Layers, Summary, list[str]]:
    with ExitStack() as threads:
        started: list[Scenario] = []
        running: list[Callable[[], Traffic]] = []

        def start_unmanaged(scenario: Scenario) -> None:
            started.append(scenario)
            if not options.no_simulate:
                running.append(threads.enter_context(unmanaged_meanwhile(scenario)))

        planned = study(area, options, progress, start_unmanaged)
        if planned.plan.queues is not None and not running:  # only a simulation can confirm such a plan
            running.append(threads.enter_context(unmanaged_meanwhile(started[0])))
        managed = threads.enter_context(ThreadPoolExecutor(1)).submit(simulate, planned.plan) if running else None
        layers, summary, of_method = study_result(area, planned, options)
        layers["checks"] = check_layer(layers, summary, area.snaps)
        sentences = answer(layers, summary) + of_method
        if managed:
            progress.step(80, "Simulating the plan and the unmanaged case")
            cases = managed.result(), running[0]()
            sentences = [
                *worse_than_unmanaged(*cases),
                *sentences,
                *add_simulation(layers, summary, planned.plan, *cases),
            ]
    if options.officers is not None or options.waves is not None:
        orders = field_orders(area, planned.plan, settings_of(OrderSettings, options), progress)
        sentences += add_field(layers, summary, orders, planned.plan, options.order_time)
    return layers, summary, sentences


def _export(options: Options, progress: Progress) -> Result:
    progress.step(10, "Writing the files")
    stored = Stored.open(Path(str(options.input)))
    write(StoredLayers(stored), options, progress.warn, lambda drafts: draft_folders(stored, options, progress, drafts))
    places = destinations(options).items()
    return Result(stored.summary(), [f"{OPTIONS[name].label}: {path}" for name, path in places], [])
