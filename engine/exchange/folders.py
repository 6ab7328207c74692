"""Drafts the SUMO and GMNS folders, so that they appear with the other exports or not at all."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ..errors import InputError
from ..layers.drafts import Drafts, drafting
from ..layers.stored import Stored
from ..options import Options
from ..progress import Progress
from .case import read_case
from .gmns import check_folder, write_gmns
from .sumo import write_sumo


@contextmanager
def exchanging(stored: Stored, options: Options, progress: Progress) -> Iterator[None]:
    """The folders that the options ask for are put in place if the block ends well."""
    try:
        with drafting() as drafts:
            if options.sumo or options.gmns:
                _draft(stored, options, drafts, progress)
            yield
    except OSError as error:
        places = ", ".join(str(folder) for folder in (options.sumo, options.gmns) if folder)
        raise InputError(
            f"The result could not be written to {places} ({error}). "
            "Close it in other programs, free some disk space, or choose another place."
        ) from None


def _draft(stored: Stored, options: Options, drafts: Drafts, progress: Progress) -> None:
    if options.gmns:
        check_folder(options.gmns)
    case = read_case(stored, progress)
    scenario = case.plan.scenario
    for name, folder, writer in (("SUMO", options.sumo, write_sumo), ("GMNS", options.gmns, write_gmns)):
        if not folder:
            continue
        writer(case, scratch := drafts.folder_in(folder), progress.warn)
        if taken := [folder / draft.name for draft in scratch.iterdir() if (folder / draft.name).is_dir()]:
            raise IsADirectoryError(f"{taken[0]} is a folder")
        drafts.move_in(scratch, folder)
        if len(scenario.cutbacks.arc):
            progress.warn(
                f"{name}: closures, weather, background traffic and contraflow's set-up time are left out. "
                "Each road has its full capacity throughout."
            )
        if np.isfinite(scenario.room[scenario.exits]).any():
            progress.warn(f"{name}: the shelters' capacities are left out. The routes are as planned.")
    if options.sumo:
        drafts.remove([options.sumo / "plan.net.xml"])  # built from an earlier plan's roads
