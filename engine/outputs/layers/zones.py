"""The results of each risk zone."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...model.plan import Plan


def zone_table(origins: pd.DataFrame, risk: pd.DataFrame | None, plan: Plan) -> pd.DataFrame:
    """A row for each level, most threatened first.

    `order_min` is how long the zone's order can wait, if its traffic then gets the road space that it has in the
    plan, with nobody caught. It is negative where the order should already have been given.
    """
    zones = origins.reset_index(drop=True).groupby("level")
    table = zones[["vehicles", "stranded", "late", "caught"]].sum(min_count=1)
    table.insert(0, "name", "" if risk is None else risk.set_index("level").name)
    default_names = [f"Level {level}" for level in table.index]
    table["name"] = table.name.fillna("").where(table.name != "", default_names)
    table["lead_min"] = zones.lead_min.min()
    table["p90_min"] = [plan.minute_of_share(0.9, np.asarray(zones.indices[level])) for level in table.index]
    table["clear_min"] = zones.clear_min.max()
    table["order_min"] = zones.spare_min.min()
    return table.sort_index(ascending=False).reset_index()
