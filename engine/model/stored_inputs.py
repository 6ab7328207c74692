"""The origins and reversals of a plan file, which a planner may have edited."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..core.errors import InputError
from ..core.progress import Progress
from ..core.words import counted
from ..files.features import numbers
from ..files.stored import Stored
from .build import NO_REVERSALS

# An origin is raised to match its departures only where they hold over this many times its vehicles, so that rounded
# figures in the tables bring no warning. It is a judgement, and less than the excess that replay.py refuses.
_ROUNDING_FACTOR = 1.0005


def stored_origins(stored: Stored, links: pd.DataFrame, progress: Progress) -> pd.DataFrame:
    """The origins of a plan file, as the planner left them. One that sends more vehicles than it has is given them."""
    origins = stored["origins"]
    departures = stored["departures"]
    origins = origins.assign(vehicles=numbers(origins, "vehicles", stored.path), level=origins.level.fillna(1))
    road_nodes = np.r_[links.from_node, links.to_node]
    if not (origins.origin_id.is_unique and origins.node.isin(road_nodes).all()):
        raise InputError(f"{stored.path}: each origin needs an `origin_id` of its own, and a `node` of the roads.")

    sent = origins.origin_id.map(_vehicles_by_origin_id(departures, stored)).fillna(0)
    sends_more = sent > origins.vehicles * _ROUNDING_FACTOR
    if sends_more.any():
        excess = (sent - origins.vehicles)[sends_more].sum()
        progress.warn(
            f"The departures of {counted(int(sends_more.sum()), 'origin', 'origins')} hold {excess:,.0f} more vehicles "
            "than live there. All are simulated, and the origins are raised to match."
        )
    return origins.assign(vehicles=origins.vehicles.mask(sends_more, sent))


def _vehicles_by_origin_id(departures: pd.DataFrame, stored: Stored) -> pd.Series:
    """The vehicles that the departures of a plan file send from each origin."""
    start_min = numbers(departures, "start_min", stored.path)
    end_min = numbers(departures, "end_min", stored.path)
    rate_vph = numbers(departures, "rate_vph", stored.path)
    origin_of_route = stored["paths"].drop_duplicates("route_id").set_index("route_id").origin_id
    origin_id = departures.route_id.map(origin_of_route)
    vehicles = pd.Series(rate_vph * (end_min - start_min) / 60)
    return vehicles.groupby(origin_id).sum()


def stored_reversals(stored: Stored, links: pd.DataFrame) -> pd.DataFrame:
    """The reversals of a plan file, as the planner left them."""
    if "contraflow" not in stored:
        return NO_REVERSALS
    reversals = pd.DataFrame({name: numbers(stored["contraflow"], name, stored.path) for name in NO_REVERSALS})
    wrong = reversals.link_id.duplicated() | ~reversals.link_id.isin(links.link_id)
    if wrong.any():
        raise InputError(
            f"{stored.path}: contraflow row {wrong.argmax() + 1} names a link twice, or one that is missing."
        )
    return reversals.astype({"link_id": np.int64})
