"""Through traffic: the vehicles that pass on the freeways until they are kept out."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import pandas as pd

from ...core.errors import InputError
from ...core.progress import Progress
from ...core.words import counted, duration, listed
from ...files.features import numbers
from ...files.stored import Stored


def no_through_traffic() -> pd.DataFrame:
    """An empty table. A row would be the `vph` that pass on a link from the order until `end_min`."""
    return pd.DataFrame({"link_id": np.zeros(0, np.int64), "end_min": np.zeros(0), "vph": np.zeros(0)})


def through_traffic(vph: float, end_min: float, links: pd.DataFrame, progress: Progress) -> pd.DataFrame:
    """A row for each link of a freeway's carriageways. Ramps have none."""
    if not vph:
        return no_through_traffic()
    freeways = links[(links.highway == "motorway") & (links.cap_vph > 0)]
    if not len(freeways):
        raise InputError(
            "Through traffic (--through-vph) needs a freeway, and no road here has the class 'motorway'. For other "
            "traffic on main roads, give --background."
        )
    if not end_min:
        return no_through_traffic()
    lasts = duration(end_min)
    progress.assume(f"Through traffic takes {vph:,.0f} vehicles an hour on each side of every freeway for {lasts}.")
    full = freeways[freeways.cap_vph <= vph].sort_values("cap_vph")
    if len(full):
        narrowest = full.iloc[0]
        progress.warn(
            f"Through traffic fills {counted(len(full), 'freeway link', 'freeway links')}, on {listed(full['name'])}, "
            f"so no evacuee drives there for {lasts}. The narrowest, link {narrowest.link_id}, carries "
            f"{narrowest.cap_vph:,.0f} vehicles an hour. Check its lanes, and that --through-vph is for one direction."
        )
    return pd.DataFrame({"link_id": freeways.link_id.to_numpy(np.int64), "end_min": float(end_min), "vph": float(vph)})


def stored_through_traffic(plan: Stored) -> pd.DataFrame:
    """The table `through` of a plan file, as it stands."""
    source = Path(f"{plan.path}, table `through`")
    fields = {name: numbers(plan["through"], name, source) for name in no_through_traffic()}
    return pd.DataFrame(fields).astype({"link_id": np.int64})
