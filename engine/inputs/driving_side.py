"""Works out from the roads which side traffic keeps to."""

from __future__ import annotations

import numpy as np
import shapely

from ..core.progress import Progress
from ..graph.shortest import components
from .carriageways import heading, opposites
from .streets import Streets

# The lead that one side needs over the other, as a share of all votes: 0.5 is three to one. With less, a few badly
# drawn roads can decide. With more, good evidence is passed over and the right is assumed. It is a judgement.
_CLEAR_MAJORITY = 0.5


def drives_on_left(streets: Streets, side: str, progress: Progress) -> bool:
    """Whether traffic keeps to the left.

    `side` is the planner's choice: "left", "right" or "auto". For "auto", the direction of the roundabouts decides,
    or failing that the side on which divided roads have their other carriageway.
    """
    if side != "auto":
        return side == "left"
    for votes_of, evidence in ((_roundabout_votes, "roundabouts"), (_divided_road_votes, "divided roads")):
        votes = votes_of(streets)
        if not len(votes):
            continue
        lead_for_left = np.sign(votes).mean()
        if abs(lead_for_left) > _CLEAR_MAJORITY:
            on_left = bool(lead_for_left > 0)
            progress.assume(f"Traffic keeps to the {'left' if on_left else 'right'}, as the {evidence} show.")
            return on_left
    progress.assume("Traffic keeps to the right. If it keeps to the left, say so (--drive-on).")
    return False


def _roundabout_votes(streets: Streets) -> np.ndarray:
    """Twice the signed area of each roundabout (the shoelace formula), which is positive if it goes clockwise."""
    links = np.flatnonzero(streets.links.circle.to_numpy() == 1)
    component = components(streets.node_count, streets.tail[links], streets.head[links])
    _, ring_of_link = np.unique(component[streets.tail[links]], return_inverse=True)
    points, link_of_point = shapely.get_coordinates(streets.lines[links], return_index=True)
    ring = ring_of_link[link_of_point]

    # Points are measured from the middle of their ring, so that the sign is right for a ring with a gap too.
    x, y = points.T
    point_count = np.bincount(ring)
    x = x - (np.bincount(ring, x) / point_count)[ring]
    y = y - (np.bincount(ring, y) / point_count)[ring]
    swept = x[1:] * y[:-1] - x[:-1] * y[1:]
    on_same_link = np.diff(link_of_point) == 0
    return np.bincount(ring[1:], swept * on_same_link)


def _divided_road_votes(streets: Streets) -> np.ndarray:
    """A number for each link of a divided road, which is positive if the other carriageway is on its right."""
    link, opposite = opposites(streets)
    is_divided = streets.road[link] != streets.road[opposite]
    lines = streets.lines[link[is_divided]]
    opposite_lines = streets.lines[opposite[is_divided]]

    middles = shapely.line_interpolate_point(lines, 0.5, normalized=True)
    ahead = heading(lines, middles)
    ends = shapely.get_coordinates(shapely.shortest_line(middles, opposite_lines))
    across = ends[1::2] - ends[::2]
    return np.asarray(ahead[:, 1] * across[:, 0] - ahead[:, 0] * across[:, 1])
