"""Runs a command of the catalogue, from options to written files."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from .area import prepare
from .catalogue import COMMANDS, LAYERS
from .errors import InputError
from .files import file_and_layer
from .layers.answer import answer
from .layers.result import SUMMARY_FIGURES, Layers, Summary, area_result, study_result
from .layers.simulated import add_simulation
from .layers.stored import Stored
from .layers.tree import tree_layer
from .layers.write import check_targets, write
from .options import OPTIONS, Kind, Options
from .planners.tree import evacuation_tree
from .progress import Progress
from .rerun import rerun
from .roads.layer import to_layer
from .scenario.build import scenario_of
from .streets import Streets
from .study import study

_METHODS = {"tinfo": "t-info", "clearance": "priority"}


class Result(NamedTuple):
    """What a command found, and the map layers that have features."""

    summary: Summary
    answer: list[str]
    layers: list[str]


def run(command: str, options: Options, progress: Progress) -> Result:
    """Do the work, and write it whole or not at all."""
    _check(command, options)
    if command == "export":
        return _export(options, progress)
    layers, summary, sentences = _work(command, options, progress)
    progress.step(90, "Writing the layers")
    notes = {"answer": sentences, "warning": progress.warnings, "assumption": progress.assumptions}
    tables = {
        "links": to_layer(layers["links"]),
        "summary": pd.DataFrame([summary]).astype(dict.fromkeys(SUMMARY_FIGURES, float)).astype({"corridors": "Int64"}),
        "notes": pd.DataFrame([(kind, text) for kind in notes for text in notes[kind]], columns=["kind", "text"]),
    }
    write(layers | tables, options.out, options.shapefiles)
    return Result(summary, sentences, [name for name in LAYERS if len(layers.get(name, ()))])


def _check(command: str, options: Options) -> None:
    for name in COMMANDS[command].required:
        if getattr(options, name) is None:
            raise InputError(f"{OPTIONS[name].label} ({OPTIONS[name].flag}) is missing.")
    for name, methods in (("corridors", ("best",)), ("contraflow_km", ("best", "exact"))):
        method = "best" if command == "contraflow" and options.contraflow == "none" else options.contraflow
        if getattr(options, name) is not None and method not in methods:
            raise InputError(f"{OPTIONS[name].label} ({OPTIONS[name].flag}) needs --contraflow {' or '.join(methods)}.")
    check_targets(options.out, options.shapefiles)
    layers = (getattr(options, name) for name, option in OPTIONS.items() if option.kind is Kind.LAYER)
    for source in filter(None, layers):
        if options.out and file_and_layer(source)[0].resolve() == options.out.resolve():
            raise InputError(f"The result would overwrite your input {options.out}. Give it another name.")


def _work(command: str, options: Options, progress: Progress) -> tuple[Layers, Summary, list[str]]:
    if command == "simulate":
        return rerun(Stored.open(Path(str(options.input))), options, progress)
    area = prepare(options, progress, exits=command != "roads", people=command != "riskcontours")
    if command in ("roads", "riskcontours", "demand", "tree"):
        layers, summary = area_result(area)
        if command == "tree":
            progress.step(40, "Choosing the evacuation tree")
            tree = evacuation_tree(scenario_of(area.links, area.exits, area.origins))
            layers["tree"] = tree_layer(Streets(area.links), tree)
        return layers, summary, answer(layers, summary)
    options = replace(options, method=_METHODS.get(command, options.method))
    if command == "contraflow" and options.contraflow == "none" and not options.force_reverse:
        options = replace(options, contraflow="best")
    planned = study(area, options, progress)
    layers, summary = study_result(area, planned, options)
    sentences = answer(layers, summary)
    if not options.no_simulate:
        sentences += add_simulation(layers, summary, planned.plan, planned.base.scenario, progress)
    return layers, summary, sentences


def _export(options: Options, progress: Progress) -> Result:
    progress.step(10, "Writing the shapefiles")
    stored = Stored.open(Path(str(options.input)))
    layers = {name: stored[name] for name in LAYERS if name in stored}
    write(layers, None, options.shapefiles)
    return Result(stored.summary(), [f"{len(layers)} shapefiles are in {options.shapefiles}."], [])
