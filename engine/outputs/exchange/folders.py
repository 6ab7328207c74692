"""Drafts the SUMO and GMNS folders, so that they appear with the other exports or not at all."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ...core.progress import Progress
from ...files.drafts import Drafts
from ...files.stored import Stored
from .case import read_case
from .gmns import check_folder, write_gmns
from .sumo import write_sumo


def draft_folders(stored: Stored, sumo: Path | None, gmns: Path | None, drafts: Drafts, progress: Progress) -> None:
    """Add whichever of the two folders is asked for to the drafts."""
    if not (sumo or gmns):
        return
    if gmns:
        check_folder(gmns)
    case = read_case(stored, progress)
    scenario = case.plan.scenario
    for name, folder, writer in (("SUMO", sumo, write_sumo), ("GMNS", gmns, write_gmns)):
        if not folder:
            continue
        scratch = drafts.folder_in(folder)
        writer(case, scratch, progress.warn)
        drafts.move_in(scratch, folder)
        if len(scenario.reductions.arc):
            progress.warn(
                f"{name}: closures, weather, background traffic and contraflow's set-up time are left out. "
                "Each road has its full capacity throughout."
            )
        if scenario.junctions is not None:
            progress.warn(
                f"{name}: the junctions' controls and the outlets' capacities are left out, and routes are timed to "
                "their outlets. The departures fit those limits, but a new plan on these roads would be too quick."
            )
        if np.isfinite(scenario.shelter_capacity[scenario.exits]).any():
            progress.warn(f"{name}: the shelters' capacities are left out. The routes are as planned.")
    if gmns:
        drafts.remove([gmns / "movement.csv"])  # an earlier plan's, unless this one has drafted its own
    if sumo:
        drafts.remove([sumo / "plan.net.xml"])  # built from an earlier plan's roads
