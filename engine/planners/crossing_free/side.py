"""Works out from the roads which side traffic keeps to."""

from __future__ import annotations

import numpy as np
import shapely

from ...core.progress import Progress
from ...graph.shortest import components
from ...inputs.carriageways import heading, opposites
from ...inputs.streets import Streets

_CLEAR_MAJORITY = 0.5  # of the votes, for less against


def drives_on_left(streets: Streets, wish: str, progress: Progress) -> bool:
    """As the planner says; else by the way round the roundabouts, or else by the side of the other carriageway."""
    if wish != "auto":
        return wish == "left"
    for votes, evidence in ((_roundabouts, "roundabouts"), (_divided_roads, "divided roads")):
        if len(found := votes(streets)) and abs(lean := np.sign(found).mean()) > _CLEAR_MAJORITY:
            progress.assume(f"Traffic keeps to the {'left' if lean > 0 else 'right'}, as the {evidence} show.")
            return bool(lean > 0)
    progress.assume("Traffic keeps to the right. If it keeps to the left, say so (--drive-on).")
    return False


def _roundabouts(streets: Streets) -> np.ndarray:
    """Positive for each that goes clockwise."""
    links = np.flatnonzero(streets.links.circle.to_numpy() == 1)
    ring = components(streets.node_count, streets.tail[links], streets.head[links])[streets.tail[links]]
    points, line = shapely.get_coordinates(streets.lines[links], return_index=True)
    ring = np.unique(ring, return_inverse=True)[1][line]
    x, y = (axis - (np.bincount(ring, axis) / np.bincount(ring))[ring] for axis in points.T)
    return np.bincount(ring[1:], (x[1:] * y[:-1] - x[:-1] * y[1:]) * (np.diff(line) == 0))


def _divided_roads(streets: Streets) -> np.ndarray:
    """Positive for each link that has the other carriageway on its right."""
    link, other = opposites(streets)
    link, other = (links[streets.road[link] != streets.road[other]] for links in (link, other))
    middles = shapely.line_interpolate_point(streets.lines[link], 0.5, normalized=True)
    ahead = heading(streets.lines[link], middles)
    across = shapely.get_coordinates(shapely.shortest_line(middles, streets.lines[other]))
    across = across[1::2] - across[::2]
    return np.asarray(ahead[:, 1] * across[:, 0] - ahead[:, 0] * across[:, 1])
