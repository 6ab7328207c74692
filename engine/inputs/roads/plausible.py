"""Checks that the roads' speeds, capacities and densities make sense. A figure in the wrong unit seldom does."""

from __future__ import annotations

from typing import NamedTuple

import pandas as pd

from ...core.errors import InputError
from ...core.progress import Progress
from ...core.words import counted


class _Range(NamedTuple):
    column: str
    words: str
    unit: str
    lowest: float
    highest: float


# Wide enough for any real road. They are judgements.
_RANGES = (
    _Range("speed_kmh", "a speed", "km/h", 3, 200),
    _Range("lane_vph", "a capacity", "vehicles an hour in each lane", 50, 3000),
    _Range("jam_vpkm", "a jam density", "vehicles in each km of a lane", 40, 300),
)
# Of the length of road: with more than the first share out of range, the unit is wrong. Under the second, they are the
# dummy links that every model has. Judgements.
_WRONG_UNIT_SHARE = 0.5
_WORTH_A_WARNING_SHARE = 0.02


def check_plausible(links: pd.DataFrame, source: str, progress: Progress, *, is_diagram: bool) -> None:
    """Refuse figures that are mostly out of range, and warn of some. A paper's case, `is_diagram`, is never refused."""
    roads = links[(links.cap_vph > 0) & (links.private == 0) & (links.length_m > 0)]
    for column, words, unit, lowest, highest in _RANGES:
        wrong = roads[~roads[column].between(lowest, highest)]
        share = wrong.length_m.sum() / max(roads.length_m.sum(), 1e-9)
        if share <= _WORTH_A_WARNING_SHARE:
            continue
        example = wrong.loc[wrong.length_m.idxmax()]
        fault = (
            f"{source} gives {counted(len(wrong), 'link', 'links')} {words} outside {lowest:g} to {highest:,.0f} "
            f"{unit}, such as {example[column]:,.4g} on link {example.link_id}."
        )
        if share > _WRONG_UNIT_SHARE and not is_diagram:
            raise InputError(f"{fault} Check the unit, and correct the file.")
        progress.warn(f"{fault} They are used as given.")
