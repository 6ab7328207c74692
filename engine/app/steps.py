"""The commands that work out a result and write it as a plan file."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from ..core.catalogue import Command, Work
from ..core.errors import InputError
from ..core.option import Kind
from ..core.options import OPTIONS, Options
from ..core.progress import Progress
from ..inputs.area import Area, AreaSettings, prepare
from ..inputs.riders.mapped import mapped_facilities
from ..inputs.roads.settings import DownloadSettings
from ..inputs.streets import Streets
from ..measures.single_egress import EgressSettings, single_egress
from ..model.build import scenario_of
from ..model.plain import plain
from ..model.sharing import shared
from ..outputs.findings import Result
from ..outputs.results import area_result, egress_result, facility_result
from ..outputs.write import Destinations, all_or_nothing, draft_layers, stored_form
from ..planners.tinfo.onward import carried_on
from .checks import check
from .idle_options import warn_of_idle_options
from .methods import tree_chooser
from .planning import planned
from .rerun import rerun
from .settings import settings_of


def computed(command: Command, options: Options, progress: Progress) -> Result:
    """Check a command's options, and do its work. Nothing is written."""
    options = replace(options, method=command.method or options.method)
    if command.work is Work.CONTRAFLOW and options.contraflow == "none" and not options.force_reverse:
        options = replace(options, contraflow="best")
    check(command, options)
    warn_of_idle_options(command, options, progress)
    with progress.listening():
        return STEPS[command.work](with_crs(options), progress)


def write_result(result: Result, options: Options, progress: Progress) -> None:
    """Write to every destination among the options, or to none."""
    progress.step(90, "Writing the layers")
    layers = stored_form(result, progress.notes())
    if progress.accounts:
        layers["accounts"] = pd.DataFrame([account.row() for account in progress.accounts])
    destinations = settings_of(Destinations, options)
    with all_or_nothing(destinations) as drafts:
        draft_layers(layers, Path(str(options.out)), destinations, options.units, drafts, progress.warn)


def with_crs(options: Options) -> Options:
    """Each file's name, with the CRS for those that have none."""
    if not options.crs:
        return options
    files: dict[str, Any] = {}
    for name, option in OPTIONS.items():
        path = getattr(options, name)
        if path and (option.kind is Kind.LAYER or name == "roads"):
            files[name] = Path(f"{path}|crs={options.crs}")
    return replace(options, **files)


def _area(options: Options, progress: Progress, *, exits: bool = True, people: bool = True) -> Area:
    return prepare(settings_of(AreaSettings, options), progress, exits=exits, people=people)


def _roads(options: Options, progress: Progress) -> Result:
    return area_result(_area(options, progress, exits=False))


def _risk(options: Options, progress: Progress) -> Result:
    return area_result(_area(options, progress, people=False))


def _demand(options: Options, progress: Progress) -> Result:
    return area_result(_area(options, progress))


def _tree(options: Options, progress: Progress) -> Result:
    area = _area(options, progress)
    progress.step(40, "Choosing the evacuation tree")
    tree_of = tree_chooser(options, Streets(area.links), progress)
    scenario = scenario_of(area.links, area.exits, area.origins, outlets=area.outlets)
    return area_result(area, carried_on(tree_of(plain(shared(scenario)))))


def _plan(options: Options, progress: Progress) -> Result:
    return planned(_area(options, progress), options, progress)


def _buses(options: Options, progress: Progress) -> Result:
    area = _area(options, progress)
    if area.riders is None:
        raise InputError(
            "Nobody is known to need a ride. Give the share with no car (--carless) or the facilities (--facilities), "
            "or download the US census (--census)."
        )
    return planned(area, options, progress)


def _facilities(options: Options, progress: Progress) -> Result:
    area = _area(options, progress, people=False)
    if area.risk is None:
        raise InputError("Facilities are listed within a hazard. Give hazard zones (--hazard).")
    download = settings_of(DownloadSettings, options)
    return facility_result(area, mapped_facilities(area.risk, options.roads, download, progress))


def _single_egress(options: Options, progress: Progress) -> Result:
    area = _area(options, progress, exits=options.hazard is not None, people=False)
    found = single_egress(area, settings_of(EgressSettings, options), progress)
    return egress_result(area, found, options.least_households)


STEPS: dict[Work, Callable[[Options, Progress], Result]] = {
    Work.ROADS: _roads,
    Work.RISK: _risk,
    Work.DEMAND: _demand,
    Work.TREE: _tree,
    Work.PLAN: _plan,
    Work.CONTRAFLOW: _plan,
    Work.BUSES: _buses,
    Work.FACILITIES: _facilities,
    Work.SIMULATE: rerun,
    Work.SINGLE_EGRESS: _single_egress,
}
