"""The origins and reversals of a plan file, which a planner may have edited."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..core.errors import InputError
from ..core.progress import Progress
from ..files.features import numbers
from ..files.stored import Stored
from .build import NO_REVERSALS


def stored_origins(stored: Stored, links: pd.DataFrame, progress: Progress) -> pd.DataFrame:
    """The origins of a plan file, as the planner left them."""
    origins = stored["origins"]
    trips = stored["departures"]
    origins = origins.assign(vehicles=numbers(origins, "vehicles", stored.path), level=origins.level.fillna(1))
    if not (origins.origin_id.is_unique and origins.node.isin(np.r_[links.from_node, links.to_node]).all()):
        raise InputError(f"{stored.path}: each origin needs an `origin_id` of its own, and a `node` of the roads.")
    start_min, end_min, rate_vph = (numbers(trips, name, stored.path) for name in ("start_min", "end_min", "rate_vph"))
    origin = trips.route_id.map(stored["paths"].drop_duplicates("route_id").set_index("route_id").origin_id)
    sent = origins.origin_id.map(pd.Series(rate_vph * (end_min - start_min) / 60).groupby(origin).sum()).fillna(0)
    if (more := sent > origins.vehicles * 1.0005).any():
        progress.warn(
            f"The departures of {more.sum()} origins hold {(sent - origins.vehicles)[more].sum():,.0f} more vehicles "
            "than live there. All are simulated, and the origins are raised to match."
        )
    return origins.assign(vehicles=origins.vehicles.mask(more, sent))


def stored_reversals(stored: Stored, links: pd.DataFrame) -> pd.DataFrame:
    """The reversals of a plan file, as the planner left them."""
    if "contraflow" not in stored:
        return NO_REVERSALS
    reversals = pd.DataFrame({name: numbers(stored["contraflow"], name, stored.path) for name in NO_REVERSALS})
    if (wrong := reversals.link_id.duplicated() | ~reversals.link_id.isin(links.link_id)).any():
        raise InputError(
            f"{stored.path}: contraflow row {wrong.argmax() + 1} names a link twice, or one that is missing."
        )
    return reversals.astype({"link_id": np.int64})
