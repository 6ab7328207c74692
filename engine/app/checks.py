"""Refuses, before any work, options that are missing, or that would be ignored or do harm together."""

from __future__ import annotations

import re
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from ..core.catalogue import Command
from ..core.errors import InputError
from ..core.option import Kind
from ..core.options import OPTIONS, Options
from ..files.features import file_and_layer
from ..outputs.write import Destinations
from .settings import settings_of

_SUFFIXES = {"out": ".gpkg", "geopackage": ".gpkg", "report": ".html", "zip": ".zip", "kml": ".kml"}
_TIME = r"([0-9]{4}-[0-9]{2}-[0-9]{2}[ T])?[0-9]{1,2}:[0-9]{2}(:[0-9]{2})?(Z|[-+][0-9]{2}:[0-9]{2})?"
_OF_HAZARD = ("lead_field", "lead_unit", "grid", "spread_kmh", "level_field", "levels")
_OF_POPULATION = ("population_field", "population_unit", "site_field", "carless_field")


class _Need(NamedTuple):
    """What an option needs, if it is given, in order to have any effect."""

    option: str
    is_met: object
    words: str


def check(command: Command, options: Options) -> None:
    """Raise an InputError that names the first fault."""
    for name in command.required:
        if getattr(options, name) is None:
            raise InputError(f"{_named(name)} is missing.")
    for need in _needs(options):
        is_given = getattr(options, need.option) != OPTIONS[need.option].default
        if is_given and not need.is_met:
            raise InputError(f"{_named(need.option)} needs {need.words}.")
    if options.population_unit == "vehicles" and (options.carless or options.carless_field):
        raise InputError("A count of vehicles leaves out the households with no car. Count people or households.")
    _check_destinations(options)
    _check_inputs_spared(options)


def check_folder_can_be_made(folder: Path) -> None:
    """Refuse a folder whose place, or whose parent's, is taken by a file."""
    existing = next(path for path in (folder.absolute(), *folder.absolute().parents) if path.exists())
    if not existing.is_dir():
        raise InputError(f"{existing} is a file, not a folder. Choose another place for the result.")


def _needs(options: Options) -> list[_Need]:
    is_metered = options.method == "t-info"
    is_by_feedback = options.schedule == "feedback"
    has_timed_turns = options.method == "crossing-free" and not is_by_feedback
    is_counting = options.population or options.people or options.census or options.from_buildings
    return [
        _Need("carless", is_counting, "people to count: a population layer, a head count, the census or an estimate"),
        _Need("carless", not options.carless_field, "to be the only such share. Leave out --carless-field"),
        _Need("corridors", options.contraflow == "best", "--contraflow best"),
        _Need("contraflow_km", options.contraflow in ("best", "exact"), "--contraflow best or exact"),
        _Need(
            "contraflow_beyond",
            options.contraflow != "none" or options.force_reverse,
            "lanes to reverse (--contraflow)",
        ),
        _Need("tree", is_metered, "--method t-info"),
        _Need("split_field", options.tree, "your own tree (--tree)"),
        _Need("first", is_metered or is_by_feedback, "--method t-info or --schedule feedback"),
        _Need("turn_vph", has_timed_turns, "--method crossing-free, and its own timing"),
        _Need("schedule", not is_metered, "a method other than t-info, whose metering is its schedule"),
        _Need(
            "wave_zones",
            options.waves or options.zone_routes or options.alerts,
            "the number of waves (--waves), --zone-routes or --alerts",
        ),
        _Need("elapsed_min", options.input, "the plan so far (--input)"),
        _Need("order_time", _is_time(options.order_time or ""), "a time such as 14:30, or 2026-09-01 14:30"),
        *(_Need(name, options.hazard, "the hazard (--hazard)") for name in _OF_HAZARD),
        *(_Need(name, options.population, "a population layer (--population)") for name in _OF_POPULATION),
        _Need("shelter_field", options.shelters, "the shelters (--shelters)"),
        _Need("place", not options.roads, "a download. Leave out --roads, or the place"),
        _Need("wind_from", options.spread_kmh, "the speed of spread (--spread-kmh)"),
        _Need("wind_kmh", options.spread_kmh, "the speed of spread (--spread-kmh)"),
    ]


def _check_destinations(options: Options) -> None:
    places = settings_of(Destinations, options).given()
    if not places:
        raise InputError(
            "Nothing to write. Give at least one of --shapefiles, --zip, --geopackage, --kml, --csv, --sumo and --gmns."
        )
    for name, path in places.items():
        suffix = _SUFFIXES.get(name)  # None for a folder
        if suffix and (path.suffix.lower() != suffix or path.is_dir()):
            what = "The result" if name == "out" else f"{_named(name)}:"
            raise InputError(f"{what} {path} must be a file whose name ends in {suffix}.")
        check_folder_can_be_made(path.parent if suffix else path)


def _check_inputs_spared(options: Options) -> None:
    if _is_same_file(options.input, options.geopackage):
        raise InputError(f"The copy would overwrite your input {options.geopackage}. Give it another name.")
    for name, option in OPTIONS.items():
        if option.kind is Kind.LAYER and _is_same_file(getattr(options, name), options.out):
            raise InputError(f"The result would overwrite your input {options.out}. Give it another name.")


def _is_same_file(source: Path | None, target: Path | None) -> bool:
    if source is None or target is None:
        return False
    path, _ = file_and_layer(source)
    return path.resolve() == target.resolve()


def _named(name: str) -> str:
    return f"{OPTIONS[name].label} ({OPTIONS[name].flag})"


def _is_time(text: str) -> bool:
    return bool(re.fullmatch(_TIME, text)) and pd.notna(pd.to_datetime(text, errors="coerce"))
