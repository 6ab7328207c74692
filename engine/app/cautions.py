"""What a planner should know about a plan that has been made."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.progress import Progress
from ..core.summary import NOBODY
from ..core.words import counted, listed, vehicles
from ..model.bans import broken_bans, unfolded
from ..model.plan import Plan
from ..planners.best.method import MANY_ARCS
from ..planners.time_expanded.optimum import circling, keeps_to_steps

# A minor road is named if so many vehicles drive so far on it. Road data often shows a forest track as such a road,
# while a lower threshold would name every street that leads out of a neighbourhood.
_BUSY_VEHICLES = 500
_BACK_ROAD_KM = 3.0


def warn_of_routes(plan: Plan, links: gpd.GeoDataFrame, progress: Progress) -> None:
    """Warn of heavy traffic on back roads, and of banned turns."""
    net = plan.scenario.network
    is_busy = ~net.main & (plan.arc_vehicles > _BUSY_VEHICLES)
    names = links.set_index("link_id").name.reindex(np.abs(net.link_id[is_busy])).to_numpy()
    km = pd.Series(net.length_km[is_busy]).groupby(names).sum().drop("", errors="ignore")
    back_roads = km[km > _BACK_ROAD_KM].sort_values(ascending=False)
    if len(back_roads):
        progress.warn(
            f"The plan sends heavy traffic a long way on minor roads: {listed(back_roads.index)}. Check that they are "
            "paved and open, and if not, set their capacity to 0 in the road layer."
        )
    broken = broken_bans(plan)
    if broken:
        first = net.link_id[broken[0]]
        restrictions = counted(len(broken), "turn restriction", "turn restrictions")
        progress.warn(f"Routes break {restrictions}, the first from link {first[0]} to {first[-1]}.")


def qualify_best(plan: Plan, progress: Progress) -> None:
    """Say where the method `best` may have taken its quicker way."""
    if unfolded(plan.scenario).network.arc_count > MANY_ARCS:
        progress.assume("In a case this large, all zones may finish together, unless a lead time needs one out sooner.")


def qualify_optimum(plan: Plan, step_min: float, progress: Progress) -> None:
    """Say where the method `optimal` is not exact, or not what the planner would expect."""
    if not keeps_to_steps(plan.scenario, step_min):
        progress.assume(f"Times are not whole steps of {step_min:g} min, so the optimum is close, but not exact.")
    if not np.isnan(plan.scenario.origins.lead_min).all():
        progress.assume("The method 'optimal' seeks the earliest clearance, not the fewest caught.")
    in_circles = circling(plan)
    if in_circles > NOBODY:
        progress.warn(f"To get past a road before it closes, {vehicles(in_circles)} must then drive in a circle.")
