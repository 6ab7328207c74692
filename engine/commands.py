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
from .layers.stored import Stored
from .layers.tree import tree_layer
from .layers.write import check_targets, write
from .options import OPTIONS, Options
from .planners.tree import evacuation_tree
from .progress import Progress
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
    layers, summary = _work(command, options, progress)
    sentences = answer(layers, summary)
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
    check_targets(options.out, options.shapefiles)
    for source in filter(
        None,
        (options.hazard, options.population, options.add_exits, options.drop_exits, options.shelters, options.closures),
    ):
        if options.out and file_and_layer(source)[0].resolve() == options.out.resolve():
            raise InputError(f"The result would overwrite your input {options.out}. Give it another name.")


def _work(command: str, options: Options, progress: Progress) -> tuple[Layers, Summary]:
    area = prepare(options, progress, exits=command != "roads", people=command != "riskcontours")
    if command in ("roads", "riskcontours", "demand"):
        return area_result(area)
    if command == "tree":
        progress.step(40, "Choosing the evacuation tree")
        layers, summary = area_result(area)
        tree = evacuation_tree(scenario_of(area.links, area.exits, area.origins))
        return layers | {"tree": tree_layer(Streets(area.links), tree)}, summary
    options = replace(options, method=_METHODS.get(command, options.method))
    if command == "contraflow" and options.contraflow == "none":
        options = replace(options, contraflow="relief")
    return study_result(area, study(area, options, progress), options)


def _export(options: Options, progress: Progress) -> Result:
    progress.step(10, "Writing the shapefiles")
    stored = Stored.open(Path(str(options.input)))
    layers = {name: stored[name] for name in LAYERS if name in stored}
    write(layers, None, options.shapefiles)
    row = stored["summary"].iloc[:1].astype(object)
    summary = row.where(row.notna(), None).iloc[0].to_dict()
    return Result(summary, [f"{len(layers)} shapefiles are in {options.shapefiles}."], [])
