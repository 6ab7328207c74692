"""Drafts the SUMO and GMNS folders, so that they appear with the other exports or not at all."""

from __future__ import annotations

import numpy as np

from ...core.options import Options
from ...core.progress import Progress
from ...files.drafts import Drafts
from ...files.stored import Stored
from .case import read_case
from .gmns import check_folder, write_gmns
from .sumo import write_sumo


def draft_folders(stored: Stored, options: Options, progress: Progress, drafts: Drafts) -> None:
    """Add the folders that the options ask for to the drafts."""
    if not (options.sumo or options.gmns):
        return
    if options.gmns:
        check_folder(options.gmns)
    case = read_case(stored, progress)
    scenario = case.plan.scenario
    for name, folder, writer in (("SUMO", options.sumo, write_sumo), ("GMNS", options.gmns, write_gmns)):
        if not folder:
            continue
        writer(case, scratch := drafts.folder_in(folder), progress.warn)
        drafts.move_in(scratch, folder)
        if len(scenario.reductions.arc):
            progress.warn(
                f"{name}: closures, weather, background traffic and contraflow's set-up time are left out. "
                "Each road has its full capacity throughout."
            )
        if np.isfinite(scenario.shelter_capacity[scenario.exits]).any():
            progress.warn(f"{name}: the shelters' capacities are left out. The routes are as planned.")
    if options.sumo:
        drafts.remove([options.sumo / "plan.net.xml"])  # built from an earlier plan's roads
