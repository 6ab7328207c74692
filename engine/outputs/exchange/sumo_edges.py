"""Turns links into SUMO edges that keep their capacity.

SUMO lets vehicles into an edge, and out of it, no closer than its headway. Where routes fork or merge, vehicles come
unevenly. Each wait to enter then holds up the link before, and that lost time is never recovered. So the first half of
such a link is an edge of its own, which takes vehicles as they come, and the second half has the link's capacity.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import pandas as pd
import shapely
from shapely.ops import substring

from ...model.plan import Plan
from .case import Case

# The shortest time gap between vehicles that an edge is given. With more, short headways cannot be matched and more
# links lose capacity. The value is a judgement: just above no gap at all.
_MIN_GAP_S = 0.1


def driven_turns(plan: Plan) -> pd.DataFrame:
    """The turns that some route takes, each from an `arc` onto an `arc_next`."""
    turns = pd.DataFrame({"arc": plan.steps[:-1], "arc_next": plan.steps[1:]})
    on_same_route = np.diff(plan.step_route) == 0
    return turns[on_same_route].drop_duplicates()


def edges_of(case: Case, spacing_m: float, warn: Callable[[str], None]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """SUMO's nodes and edges.

    The edges are indexed by arc, with an arc's two halves in driving order. They have the columns of `case.links`, an
    `id`, and the net time gap `gap_s`.

    Args:
        case: The plan and its roads.
        spacing_m: The length of lane that one vehicle takes up in a jam.
        warn: Is told of links whose capacity SUMO cannot match.
    """
    links = case.links.astype({"from_node": str, "to_node": str})
    # The headway in a lane is the gap plus the time to drive one vehicle's spacing.
    headway_s = 3600 * links.lanes / links.cap_vph
    spacing_s = 3.6 * spacing_m / links.speed_kmh
    gap_s = headway_s - spacing_s
    short_count = int((gap_s < _MIN_GAP_S).sum())
    if short_count:
        warn(
            f"SUMO: {short_count:,} links carry less than in the plan, "
            "as their lanes and speed cannot give their capacity."
        )
    links = links.assign(id=links.link_id.astype(str), gap_s=gap_s.clip(lower=_MIN_GAP_S))

    turns = driven_turns(case.plan)
    forks = turns.arc.duplicated(keep=False)
    merges = turns.arc_next.duplicated(keep=False)
    to_split = links.loc[turns.arc_next[forks | merges].unique()]
    middles = _middle_nodes(to_split)
    edges = pd.concat([links.drop(to_split.index), _halves(to_split, middles.node_id)])

    nodes = pd.concat([case.nodes.astype({"node_id": str}), middles])
    has_edge = nodes.node_id.isin({*edges.from_node, *edges.to_node})
    return nodes[has_edge], edges.sort_index(kind="stable")


def _middle_nodes(links: pd.DataFrame) -> pd.DataFrame:
    """A new node halfway along each link."""
    points = shapely.line_interpolate_point(links.line.to_numpy(), 0.5, normalized=True)
    x, y = shapely.get_coordinates(points).T
    return pd.DataFrame({"node_id": links.id + ".mid", "x": x, "y": y})


def _halves(links: pd.DataFrame, middle_ids: pd.Series) -> pd.DataFrame:
    """The first half of each link, which has the shortest gap; then the second halves, which keep the links' ids."""
    halved = links.assign(length_m=links.length_m / 2)
    first_lines = [substring(line, 0, 0.5, normalized=True) for line in links.line]
    second_lines = [substring(line, 0.5, 1.0, normalized=True) for line in links.line]
    first = halved.assign(id=links.id + ".in", to_node=middle_ids, line=first_lines, gap_s=_MIN_GAP_S)
    second = halved.assign(from_node=middle_ids, line=second_lines)
    return pd.concat([first, second])
