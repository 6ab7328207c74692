"""A scenario's junctions and outlets: how each arc is controlled at its end."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..core.arrays import BoolArray, FloatArray
from ..inputs.junctions.controls import APPROACH_COLUMNS, MERGE, OUTLET
from ..inputs.streets import leg_bearings
from .junction_capacity import APPROACH, Approaches


@dataclass(frozen=True)
class Junctions:
    """One record for each road arc. Connectors, which come after them, have none."""

    approaches: Approaches  # of the type `APPROACH`, with no traffic
    leaving_bearing: FloatArray  # degrees from the arc's tail towards its far end, mirrored like those of approaches
    usual: Junctions | None = None  # if a plan has set some controls aside: the junctions as they stand without it

    def with_control(self, arcs: BoolArray, control: int) -> Junctions:
        """These junctions with another control at the end of some arcs. An outlet stays one."""
        approaches = self.approaches.copy()
        approaches["control"][arcs & (approaches["control"] != OUTLET)] = control
        return replace(self, approaches=approaches, usual=self.usual or self)


def junctions_of(arcs: pd.DataFrame, links: pd.DataFrame, outlet_vph: FloatArray) -> Junctions | None:
    """None where nothing but the links limits the traffic.

    Args:
        arcs: The rows of the links that are driven. A reversed one has a negative `link_id`, and its nodes swapped.
        links: All the links, with the `APPROACH_COLUMNS` if junctions are modelled.
        outlet_vph: For each arc, the capacity of the outlet at which it ends; NaN where there is no such limit.
    """
    is_outlet = ~np.isnan(outlet_vph)
    if "control" not in links and not is_outlet.any():
        return None
    is_reversed = arcs.link_id.to_numpy() < 0
    from_start, from_end = leg_bearings(arcs["shape"].to_numpy())
    bearing = np.where(is_reversed, from_start, from_end)
    leaving_bearing = np.where(is_reversed, from_end, from_start)

    columns = {name: np.array(arcs.get(name, np.full(len(arcs), value))) for name, value in APPROACH_COLUMNS.items()}
    if "control" in links and is_reversed.any():
        twins = _twins(arcs.to_node[is_reversed], bearing[is_reversed], links)
        for name, values in columns.items():
            values[is_reversed] = twins[name]
    mirror = 1 - 2 * columns["keep_left"]

    approaches = np.zeros(len(arcs), APPROACH)
    for name in ("yields", "phase", "phases"):
        approaches[name] = columns[name]
    approaches["control"] = np.where(is_outlet, OUTLET, columns["control"])
    approaches["lanes"] = arcs.lanes.clip(lower=1)
    approaches["sat_vph"] = np.where(is_outlet, outlet_vph, approaches["lanes"] * columns["sat_vph"])
    approaches["bearing"] = mirror * bearing % 360
    if (approaches["control"] == MERGE).all():
        return None
    return Junctions(approaches, mirror * leaving_bearing % 360)


def _twins(node: pd.Series, bearing: FloatArray, links: pd.DataFrame) -> pd.DataFrame:
    """Reversed lanes are controlled like the ordinary approach to their junction that lies most nearly in line."""
    ordinary = links[links.to_node.isin(node)]
    _, from_end = leg_bearings(ordinary.geometry.to_numpy())
    candidates = pd.DataFrame(ordinary[["to_node", *APPROACH_COLUMNS]]).assign(own_bearing=from_end)
    pairs = pd.DataFrame({"to_node": node.to_numpy(), "bearing": bearing}).reset_index().merge(candidates, how="left")
    pairs["off_line"] = ((pairs.bearing - pairs.own_bearing + 90) % 180 - 90).abs()
    return pairs.sort_values(["index", "off_line"]).drop_duplicates("index").fillna(APPROACH_COLUMNS)
