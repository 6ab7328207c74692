"""What one approach to a junction can carry, given the traffic on the others.

The plans and the simulation both use these functions. They take any records with the fields of `APPROACH`, in which
the approaches of one junction lie side by side.
"""

from __future__ import annotations

import zlib
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numba import njit

from ..inputs.junctions import controls
from ..inputs.junctions.controls import (
    ALL_WAY,
    CYCLE_S,
    GREEN,
    LOST_S,
    MERGE,
    MIN_GREEN_S,
    OFFICER,
    OFFICER_CYCLE_S,
    OUTLET,
    ROUNDABOUT,
    SIGNAL,
)

# numba's cache watches only a function's own file. As a default argument, this sum makes it watch these too.
SOURCE_SUM = sum(zlib.crc32(Path(file).read_bytes()) for file in (__file__, controls.__file__))

Approaches: TypeAlias = Any  # a structured array, whose fields numba reads as attributes

APPROACH = np.dtype(
    [
        ("flow_vph", np.float64),  # the traffic that uses the approach at the time
        ("busy", np.float64),  # at an all-way stop: the share of the time for which a vehicle waits at its line
        ("sat_vph", np.float64),  # of all its lanes on green; at an outlet, what the outlet takes
        ("lanes", np.float64),
        ("bearing", np.float64),  # degrees from the junction towards its far end; mirrored where traffic keeps left
        ("control", np.int16),
        ("yields", np.int16),
        ("phase", np.int16),
        ("phases", np.int16),
    ]
)

# A turn, by the traffic that it meets. Where traffic keeps right, the near turn is to the right.
NEAR_TURN, ACROSS, FAR_TURN = range(3)
_STRAIGHT_DEGREES = 40.0  # a road within this angle of straight ahead lies across the junction, or opposite

# Gap acceptance at a stop sign, for each turn (Highway Capacity Manual, exhibits 20-17 and 20-18).
_CRITICAL_GAP_S = (6.2, 6.5, 7.1)
_FOLLOW_UP_S = (3.3, 4.0, 3.5)
# A roundabout's entry carries 1380 exp(-0.00102 v) for each lane (the same, eq. 22-1).
_ENTRY_VPH = 1380.0
_ENTRY_DECAY = 0.00102
# Drivers on a crowded main road let someone in about once a minute, so a minor road is never starved. A planning guess.
_COURTESY_VPH = 60.0
# The headway at an all-way stop with no other traffic, with opposing traffic alone, with one crossing approach, with
# two other approaches, and with three (the same, exhibit 21-15).
_ALL_WAY_HEADWAY_S = (3.9, 4.7, 5.8, 7.0, 9.6)


@njit(cache=True, inline="always")
def _within_circle(degrees: float) -> float:
    """An angle that is under one turn out of range, modulo 360. The operator would take a tenth of a simulation."""
    if degrees < 0:
        return degrees + 360
    return degrees - 360 if degrees >= 360 else degrees


@njit(cache=True, inline="always")
def turn_of(from_bearing: float, to_bearing: float) -> int:
    """The kind of turn between two roads, each given by its bearing from the junction."""
    clockwise = _within_circle(to_bearing - from_bearing)
    if abs(clockwise - 180) <= _STRAIGHT_DEGREES:
        return ACROSS
    return NEAR_TURN if clockwise > 180 else FAR_TURN


@njit(cache=True, inline="always")
def capacity_vph(approaches: Approaches, first: int, last: int, own: int, turn: int) -> float:
    """What the approach `own` can carry, of those from `first` up to `last`. Infinite where only its road limits it."""
    approach = approaches[own]
    control = approach.control
    if control == MERGE:
        return np.inf
    if control == SIGNAL:
        green_share = 1 - approach.phases * LOST_S / CYCLE_S
        return _signal_vph(approaches, first, last, own, green_share, MIN_GREEN_S / CYCLE_S)
    if control == OFFICER:
        return _signal_vph(approaches, first, last, own, 1 - approach.phases * LOST_S / OFFICER_CYCLE_S, 0.0)
    if control == ALL_WAY:
        return _all_way_vph(approaches, first, last, own)
    if control == OUTLET:
        return _outlet_vph(approaches, first, last, own)
    if not approach.yields:
        return float(approach.sat_vph) if control == GREEN else np.inf
    if control == ROUNDABOUT:
        return _roundabout_vph(approaches, first, last, own)
    return _gap_acceptance_vph(approaches, first, last, own, turn)


@njit(cache=True, inline="always")
def _signal_vph(approaches: Approaches, first: int, last: int, own: int, green_share: float, min_share: float) -> float:
    """Green is shared by demand: a phase gets what the others leave, and an equal part if all are full."""
    approach = approaches[own]
    left_share = green_share
    for phase in range(approach.phases):
        if phase == approach.phase:
            continue
        needed_share = min_share
        for k in range(first, last):
            if approaches[k].phase == phase and approaches[k].flow_vph > 0:
                needed_share = max(needed_share, approaches[k].flow_vph / approaches[k].sat_vph)
        left_share -= needed_share
    return float(approach.sat_vph * max(left_share, green_share / approach.phases))


@njit(cache=True, inline="always")
def _all_way_vph(approaches: Approaches, first: int, last: int, own: int) -> float:
    """The headway is the mean over which of the other three sides have a vehicle waiting."""
    approach = approaches[own]
    opposite = 0.0
    near = 0.0
    far = 0.0
    for k in range(first, last):
        is_own_side = abs(_within_circle(approaches[k].bearing - approach.bearing + 180) - 180) < 1
        if is_own_side:
            continue
        side = turn_of(approach.bearing, approaches[k].bearing)
        busy = min(approaches[k].busy, 1.0)
        if side == ACROSS:
            opposite += busy - opposite * busy
        elif side == NEAR_TURN:
            near += busy - near * busy
        else:
            far += busy - far * busy
    neither = (1 - near) * (1 - far)
    both = near * far
    one = 1 - neither - both
    alone_s, opposed_s, crossed_s, two_s, three_s = _ALL_WAY_HEADWAY_S
    headway_s = (1 - opposite) * (neither * alone_s + one * crossed_s + both * two_s)
    headway_s += opposite * (neither * opposed_s + one * two_s + both * three_s)
    return float(approach.lanes * 3600 / headway_s)


@njit(cache=True, inline="always")
def _gap_acceptance_vph(approaches: Approaches, first: int, last: int, own: int, turn: int) -> float:
    """A minor road, in the gaps of the main road. The near turn meets only the nearest lane from the far side."""
    approach = approaches[own]
    conflicting_vph = 0.0
    for k in range(first, last):
        other = approaches[k]
        if other.yields or other.flow_vph <= 0:
            continue
        if turn != NEAR_TURN:
            conflicting_vph += other.flow_vph
        elif turn_of(approach.bearing, other.bearing) != NEAR_TURN:
            conflicting_vph += other.flow_vph / max(other.lanes, 1.0)
    lane_vph = 3600 / _FOLLOW_UP_S[turn]
    if conflicting_vph > 1e-3:
        per_s = conflicting_vph / 3600
        lane_vph = conflicting_vph * np.exp(-per_s * _CRITICAL_GAP_S[turn]) / -np.expm1(-per_s * _FOLLOW_UP_S[turn])
    return float(approach.lanes * max(lane_vph, _COURTESY_VPH))


@njit(cache=True, inline="always")
def _roundabout_vph(approaches: Approaches, first: int, last: int, own: int) -> float:
    """An entry gives way to the ring. Where the roundabout is one node, the ring is the traffic from the far side."""
    approach = approaches[own]
    circulating_vph = 0.0
    for k in range(first, last):
        other = approaches[k]
        if k == own or other.flow_vph <= 0:
            continue
        if not other.yields or turn_of(approach.bearing, other.bearing) == FAR_TURN:
            circulating_vph += other.flow_vph
    return float(approach.lanes * max(_ENTRY_VPH * np.exp(-_ENTRY_DECAY * circulating_vph), _COURTESY_VPH))


@njit(cache=True, inline="always")
def _outlet_vph(approaches: Approaches, first: int, last: int, own: int) -> float:
    """What the others leave of the outlet, and an equal part if all are full."""
    taken_vph = 0.0
    count = 0
    for k in range(first, last):
        if approaches[k].control == OUTLET:
            count += 1
            if k != own:
                taken_vph += approaches[k].flow_vph
    outlet_vph = approaches[own].sat_vph
    return float(max(outlet_vph - taken_vph, outlet_vph / count))
