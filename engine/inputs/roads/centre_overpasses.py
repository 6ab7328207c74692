"""Parts streets from freeways, in a layer that is cut wherever two lines cross and has no levels."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...core.arrays import FloatArray
from ...core.progress import Progress
from ...core.words import counted

_THROUGH_COSINE = -0.5  # two legs of a freeway that are over 120 degrees apart pass through their node


def with_overpasses(
    line_nodes: pd.DataFrame, node_xy: FloatArray, highway: np.ndarray, name: str, progress: Progress
) -> tuple[pd.DataFrame, FloatArray]:
    """The nodes of the lines and their places, with a node of their own for streets where a freeway passes through.

    Args:
        line_nodes: The `line` and `node` of each vertex, line by line and in drawn order.
        node_xy: The place of each node.
        highway: The class of each line.
        name: Of the layer.
        progress: Hears the warning.
    """
    line = line_nodes.line.to_numpy()
    node = line_nodes.node.to_numpy().copy()
    on_freeway = highway[line] == "motorway"
    steps = np.flatnonzero(on_freeway[:-1] & (np.diff(line) == 0) & (np.diff(node) != 0))
    here = np.r_[node[steps], node[steps + 1]]
    east, north = (node_xy[np.r_[node[steps + 1], node[steps]]] - node_xy[here]).T
    legs = pd.DataFrame({"node": here, "angle": np.arctan2(north, east)})
    pairs = legs.merge(legs, on="node")
    passed_through = pairs.node[np.cos(pairs.angle_x - pairs.angle_y) < _THROUGH_COSINE]

    is_parted = ~np.isin(highway[line], ("motorway", "motorway_link", "path")) & np.isin(node, passed_through)
    crossings, own_node = np.unique(node[is_parted], return_inverse=True)
    if not len(crossings):
        return line_nodes, node_xy
    progress.warn(
        f"In {name}, streets meet a freeway with no ramp at {counted(len(crossings), 'place', 'places')}. Each is "
        "taken as an overpass. If traffic can get on there, give the line the class ramp, or give a level field."
    )
    node[is_parted] = len(node_xy) + own_node
    return line_nodes.assign(node=node), np.r_[node_xy, node_xy[crossings]]
