"""Divides the riders at each pick-up point by their need, and by when they are ready."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ...core.arrays import FloatArray
from ...inputs.conditions.curve import MobilisationCurve
from ...inputs.riders.kinds import LOAD_MIN, SCHOOL, SCHOOL_LOAD_MIN, STREET, VEHICLES, WALKING
from ...simulation.demand import GOLDEN_FRACTION
from .problem import GROUP, Records

WALK_M_PER_MIN = 60.0  # with luggage: a planning guess
# Where a stop is lost before everyone is ready, those who are ready so long before that form groups of their own. More
# groups let buses save more, and slow the search. A judgement.
_BEFORE_LOSS_MIN = np.array([10.0, 25.0, 50.0])
_MOST_BUSLOADS = 8  # into which a large stop's riders are divided


def needs_of(pickups: pd.DataFrame) -> np.ndarray:
    """A row for each pick-up point, with its people of each need. One with no head count has none."""
    walking = pickups.people.fillna(0) - pickups.wheelchair - pickups.bedridden
    return np.array([walking, pickups.wheelchair, pickups.bedridden], np.int64).T


def groups_of(
    pickups: pd.DataFrame, lost_min: FloatArray, mobilisation: MobilisationCurve, load_min: float | None
) -> Records:
    """The groups of the pick-up points that have a `place`.

    Args:
        pickups: With each one's `place`, which is negative with no road, and `lead_min`.
        lost_min: For each place, the last minute to leave it unharmed, and in a second row the last to leave it at all.
        mobilisation: People at home get ready as those with cars do, and then walk. A facility is ready at once.
        load_min: What every call takes. With None, that follows from who gets on.
    """
    rows = []
    for row, (pickup, counts) in enumerate(zip(pickups.itertuples(), needs_of(pickups), strict=True)):
        for need in np.flatnonzero(counts * (pickup.place >= 0)):
            are_pupils = pickup.kind == SCHOOL and need == WALKING
            loading = (SCHOOL_LOAD_MIN, 0.0) if are_pupils else (0.0, LOAD_MIN[need])
            if load_min is not None:
                loading = (load_min, 0.0)
            batches = [(counts[need], 0.0)]
            if pickup.kind == STREET:
                deadlines_min = np.minimum(lost_min[:, pickup.place], [pickup.lead_min, np.inf])
                batches = list(_as_they_get_ready(pickup, counts[need], deadlines_min, mobilisation))
            for people, ready_min in batches:
                rows.append((row, pickup.place, need, people, are_pupils, ready_min, pickup.lead_min, np.inf, *loading))
    return np.array(rows, GROUP)


def _as_they_get_ready(
    pickup: Any, people: int, deadlines_min: FloatArray, mobilisation: MobilisationCurve
) -> Iterator[tuple[int, float]]:
    """Each group's people, and when they are all at the stop. The last call waits for the slowest, while it can."""
    walk_min = pickup.walk_m / WALK_M_PER_MIN
    busloads = min(int(np.ceil(people / VEHICLES[WALKING].seats)), _MOST_BUSLOADS)
    by_size_min = mobilisation.minute_of(np.arange(1, busloads + 1) / busloads) + walk_min
    before_loss_min = (deadlines_min[:, None] - _BEFORE_LOSS_MIN).ravel()
    is_in_time = (deadlines_min - _BEFORE_LOSS_MIN[0] < by_size_min[-1]).repeat(len(_BEFORE_LOSS_MIN))
    minutes = np.unique(np.r_[by_size_min, before_loss_min[is_in_time & (before_loss_min < by_size_min[-1])]])
    # Each stop rounds at another fraction, so that many small stops add up to the right share.
    phase = pickup.stop_id * GOLDEN_FRACTION % 1
    ready = np.floor(people * mobilisation.share_by(minutes - walk_min) + phase)
    ready[-1] = people
    for count, minute in zip(np.diff(ready, prepend=0), minutes, strict=True):
        if count > 0:
            yield int(count), float(minute)
