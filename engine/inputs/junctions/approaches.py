"""What each junction's control means for the links that end there."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...core.arrays import BoolArray, FloatArray, IntArray
from .controls import (
    ALL_WAY,
    APPROACH_COLUMNS,
    CYCLE_S,
    GIVE_WAY,
    GREEN,
    LOST_S,
    OFFICER,
    ROUNDABOUT,
    SIGNAL,
    STOP,
)
from .layout import Layout
from .priority import continued

_STOP_DELAY_S = 5.0  # to brake and pull away, as in the Highway Capacity Manual's control delay at a stop
_GIVE_WAY_DELAY_S = 3.0  # to slow down without stopping. A planning guess
_OFFICER_DELAY_S = 10.0  # to be waved on. A planning guess
_HAVE_A_MAIN_ROAD = (STOP, GIVE_WAY, GREEN)


def approach_columns(layout: Layout, junctions: pd.DataFrame, *, keep_left: bool) -> pd.DataFrame:
    """The `APPROACH_COLUMNS` of every link. `junctions` is the layout's table as corrected, with `sat_vph`."""
    approaches = layout.approaches
    own = junctions.loc[approaches.junction].set_index(approaches.index)
    outer = own[["control", "phases", "sat_vph"]].assign(phase=approaches.phase, yields=_yields(layout, own))
    outer["delay_s"] = _delay_s(outer.control.to_numpy(), outer.yields.to_numpy(), outer.phases.to_numpy())

    # A link inside a junction meets cross traffic as the approach that it continues does, but is not delayed again.
    position, is_in_line = continued(layout.inside, approaches)
    inner = outer.iloc[position].set_index(layout.inside.index).assign(delay_s=0.0)
    inner["yields"] |= ~is_in_line & inner.control.isin(_HAVE_A_MAIN_ROAD)
    inner["yields"] &= inner.control != ROUNDABOUT

    columns = pd.concat([outer, inner]).astype({"yields": int}).reindex(range(len(layout.streets.links)))
    columns = columns.assign(keep_left=int(keep_left)).fillna(APPROACH_COLUMNS)
    return columns[list(APPROACH_COLUMNS)].astype({name: type(value) for name, value in APPROACH_COLUMNS.items()})


def _yields(layout: Layout, own: pd.DataFrame) -> BoolArray:
    """Which approaches stop or give way. `own` has the row of each one's junction."""
    approaches = layout.approaches
    is_renamed = own.main_road.to_numpy() != layout.junctions.main_road.loc[approaches.junction].to_numpy()
    is_main = np.where(is_renamed, approaches.name == own.main_road, approaches.main)
    has_priority_rule = [own.control.isin(_HAVE_A_MAIN_ROAD), own.control == ROUNDABOUT]
    return np.asarray(np.select(has_priority_rule, [~is_main, ~approaches.circle], own.control == ALL_WAY), bool)


def _delay_s(control: IntArray, yields: BoolArray, phases: IntArray) -> FloatArray:
    """What a driver loses with no queue. At a signal it is Webster's uniform delay, with equal greens."""
    green_share = 1 / phases - LOST_S / CYCLE_S
    uniform_delay_s = CYCLE_S * (1 - green_share) ** 2 / 2
    return np.select(
        [control == SIGNAL, control == OFFICER, yields & np.isin(control, (GIVE_WAY, ROUNDABOUT)), yields],
        [uniform_delay_s.round(1), _OFFICER_DELAY_S, _GIVE_WAY_DELAY_S, _STOP_DELAY_S],
        0.0,
    )
