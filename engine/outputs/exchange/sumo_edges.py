"""Turns links into SUMO edges that keep their capacity.

SUMO lets vehicles into an edge, and out of it, no closer than its headway. Where routes fork or merge, vehicles come
unevenly, and each wait to enter holds up the link before and is never made good. So the first half of such a link is
an edge of its own, which takes vehicles as they come, and the second half has the capacity.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import pandas as pd
import shapely
from shapely.ops import substring

from ...model.plan import Plan
from .case import Case

_MIN_GAP_S = 0.1


def driven_turns(plan: Plan) -> pd.DataFrame:
    """Each `arc` and `arc_next` that some route drives in a row."""
    turns = pd.DataFrame({"arc": plan.steps[:-1], "arc_next": plan.steps[1:]})
    return turns[np.diff(plan.step_route) == 0].drop_duplicates()


def edges_of(case: Case, spacing_m: float, warn: Callable[[str], None]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The nodes, and the edges by arc in the order of driving, with their `id` and net time gap."""
    links = case.links.astype({"from_node": str, "to_node": str})
    turns = driven_turns(case.plan)
    # The headway in a lane is the gap and the time to drive one vehicle's spacing.
    gap_s = 3600 * links.lanes / links.cap_vph - 3.6 * spacing_m / links.speed_kmh
    if short := int((gap_s < _MIN_GAP_S).sum()):
        warn(f"SUMO: {short:,} links carry less than in the plan, as their lanes and speed cannot give their capacity.")
    links = links.assign(id=links.link_id.astype(str), gap_s=gap_s.clip(lower=_MIN_GAP_S))

    uneven = turns.arc.duplicated(keep=False) | turns.arc_next.duplicated(keep=False)
    cut = links.loc[turns.arc_next[uneven].unique()]
    cut, middle = cut.assign(length_m=cut.length_m / 2), cut.id + ".mid"
    lines = [[substring(line, start, start + 0.5, normalized=True) for line in cut.line] for start in (0, 0.5)]
    first = cut.assign(id=cut.id + ".in", to_node=middle, line=lines[0], gap_s=_MIN_GAP_S)
    edges = pd.concat([links.drop(cut.index), first, cut.assign(from_node=middle, line=lines[1])])

    x, y = shapely.get_coordinates(shapely.line_interpolate_point(cut.line.to_numpy(), 0.5, normalized=True)).T
    nodes = pd.concat([case.nodes.astype({"node_id": str}), pd.DataFrame({"node_id": middle, "x": x, "y": y})])
    return nodes[nodes.node_id.isin({*edges.from_node, *edges.to_node})], edges.sort_index(kind="stable")
