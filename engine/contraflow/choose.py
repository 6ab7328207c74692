"""Plans with contraflow, and keeps it only if it helps."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd

from ..flows.shortest import components
from ..options import Options
from ..progress import Progress
from ..scenario.model import Scenario
from ..scenario.plan import Plan
from .heuristics import greedy, relief
from .lanes import Lanes


class Reversal(NamedTuple):
    """A plan, its links with the crossovers that it opens, and its `contraflow` layer."""

    plan: Plan
    links: gpd.GeoDataFrame
    flips: gpd.GeoDataFrame


def reverse_lanes(
    lanes: Lanes, base: Plan, planner: Callable[[Scenario], Plan], options: Options, progress: Progress
) -> Reversal:
    """The plan on the roads as reversed; `base` itself where that is no better."""

    def allowed(lanes: Lanes) -> np.ndarray:
        return greedy(lanes, base, options.contraflow_share) if options.contraflow == "greedy" else relief(lanes)

    chosen = lanes.needed(allowed(lanes))
    if options.inbound == "keep":
        lanes = lanes.keeping_a_way_in(chosen)
        chosen = lanes.needed(allowed(lanes))
    progress.step(65, "Planning with the lanes reversed")
    plan = planner(lanes.scenario(chosen)) if chosen.any() else base
    if plan.rank()[:3] >= base.rank()[:3]:
        plan = base
    chosen = lanes.driven(plan.scenario, plan.arc_vehicles * 1e9) if plan is not base else chosen & False
    return Reversal(plan, lanes.links[~lanes.crossover | chosen], _layer(lanes, chosen))


def _layer(lanes: Lanes, chosen: np.ndarray) -> gpd.GeoDataFrame:
    streets, links = lanes.streets, lanes.links[chosen]
    part = components(streets.node_count, streets.tail[chosen], streets.head[chosen])[streets.tail[chosen]]
    longest_first = links.length_m.groupby(part).sum().rank(method="first", ascending=False)
    fields = {
        "corridor": pd.Series(part, links.index).map(longest_first).astype(np.int64),
        "name": links.name,
        "kind": np.where(lanes.crossover[chosen], "crossover", "reversed"),
        "length_m": links.length_m,
    }
    return gpd.GeoDataFrame(lanes.flips(chosen).assign(**fields), geometry=links.geometry)
