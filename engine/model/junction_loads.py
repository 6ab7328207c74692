"""How full a scenario's junctions are under steady flows, and the most that those flows can be raised to."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numba import njit

from ..core.arrays import FloatArray, IntArray
from ..inputs.junctions.controls import ALL_WAY, MERGE, ROUNDABOUT
from .junction_capacity import ACROSS, NEAR_TURN, SOURCE_SUM, Approaches, capacity_vph, turn_of
from .junctions import Junctions
from .scenario import Scenario

_TURN_KINDS = 3
_TRICKLE_VPH = 1.0  # counted on every road out of a junction, so that one with no traffic has a mix of turns too
_ALL_WAY_ROUNDS = 6  # of the fixed point between the approaches' headways; each about halves the error
_NUDGE = 0.02  # of an approach's capacity: the step by which its effect on the others is measured
_SLACK_LOAD = 0.3  # a junction whose fullest approach has less than this load costs nothing worth working out

# Every approach is granted at least this, so that no road is shut. It is under what a minor road always gets.
_FLOOR_VPH = 20.0
# Capacity goes to the expected flows until they have this many times what they need. The rest is shared by all the
# approaches, for routes that the plan finds later. More favours the expected routes. It is a judgement.
_AMPLE = 2.0
_HALVINGS = 11  # of each search for the most that fits


@dataclass(frozen=True)
class JunctionLoads:
    """A scenario's controlled approaches, grouped by junction. Flows are given and returned for every road arc."""

    scenario: Scenario
    junctions: Junctions

    @cached_property
    def _arcs(self) -> IntArray:
        controlled = np.flatnonzero(self.junctions.approaches["control"] != MERGE)
        return controlled[np.argsort(self.scenario.network.head[controlled], kind="stable")]

    @cached_property
    def _first(self) -> IntArray:
        """Where each junction's approaches begin, and then where the last ones end."""
        heads = self.scenario.network.head[self._arcs]
        return np.append(np.flatnonzero(np.diff(heads, prepend=-1)), len(heads))

    @cached_property
    def _turns(self) -> tuple[IntArray, IntArray]:
        """Each allowed turn but the U-turns: its approach and kind, coded as one number, and the arc that it takes."""
        net = self.scenario.network
        entering = pd.DataFrame({"node": net.head[self._arcs], "arc": self._arcs}).reset_index(names="approach")
        turns = entering.merge(pd.DataFrame({"node": net.tail, "onto": np.arange(net.arc_count)}))
        banned_from, banned_onto = self.scenario.banned_turns.T
        is_banned = np.isin(turns.arc * net.arc_count + turns.onto, banned_from * net.arc_count + banned_onto)
        turns = turns[~is_banned & (net.head[turns.onto] != net.tail[turns.arc])]
        kinds = _kinds(self.junctions.approaches["bearing"][turns.arc], self.junctions.leaving_bearing[turns.onto])
        return _TURN_KINDS * turns.approach.to_numpy() + kinds, np.array(turns.onto)

    def _mix(self, flow_vph: FloatArray) -> FloatArray:
        """The share of each approach's traffic that makes each kind of turn, if it divides as the junction's does."""
        code, onto = self._turns
        weights = np.bincount(code, flow_vph[onto] + _TRICKLE_VPH, _TURN_KINDS * len(self._arcs)).astype(np.float64)
        weights = weights.reshape(-1, _TURN_KINDS)
        weights[weights.sum(axis=1) == 0, ACROSS] = 1
        return np.asarray(weights / weights.sum(axis=1, keepdims=True))

    def _loaded(self, flow_vph: FloatArray) -> Approaches:
        approaches = self.junctions.approaches[self._arcs]
        approaches["flow_vph"] = flow_vph[self._arcs]
        return approaches

    def _by_arc(self, values: FloatArray, elsewhere: FloatArray | float) -> FloatArray:
        by_arc = np.full(self.scenario.network.arc_count, elsewhere)
        by_arc[self._arcs] = values
        return by_arc

    @cached_property
    def alone_vph(self) -> FloatArray:
        """The most that each arc can ever carry: with no other traffic at its junction, and by its easiest turn."""
        cap_vph = self.scenario.network.cap_vph
        alone_vph = _alone_vph(self._loaded(np.zeros(len(cap_vph))), self._first)
        return np.minimum(cap_vph, self._by_arc(alone_vph, np.inf))

    def congestion(self, flow_vph: FloatArray, power: int) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Each arc's capacity beside the other flows; what its traffic costs them; and that cost's rise per veh/h.

        Costs are on a scale on which an approach's own is its load, or flow over capacity, to the given power.
        """
        found = _congestion(self._loaded(flow_vph), self._first, self._mix(flow_vph), power)
        cap_vph = np.minimum(self.scenario.network.cap_vph, self._by_arc(found[0], np.inf))
        return cap_vph, self._by_arc(found[1], 0.0), self._by_arc(found[2], 0.0)

    def granted_vph(self, flow_vph: FloatArray, turning_like: FloatArray | None = None) -> FloatArray:
        """Flows that all arcs can carry at once, which fill each junction and are in proportion to the given ones.

        Traffic turns as the given flows do, or else as those of `turning_like`.
        """
        mix = self._mix(flow_vph if turning_like is None else turning_like)
        granted = _grants(self._loaded(flow_vph), self._first, mix, self.alone_vph[self._arcs])
        return self._by_arc(granted, self.scenario.network.cap_vph)


@njit(cache=True, nogil=True)
def _kinds(from_bearing: FloatArray, to_bearing: FloatArray, _sources: int = SOURCE_SUM) -> IntArray:
    return np.array([turn_of(from_bearing[k], to_bearing[k]) for k in range(len(from_bearing))], np.int64)


@njit(cache=True, nogil=True)
def _turn_vph(approaches: Approaches, first: int, last: int, own: int, turn: int, _sources: int = SOURCE_SUM) -> float:
    return capacity_vph(approaches, first, last, own, turn)


@njit(cache=True, nogil=True)
def _alone_vph(approaches: Approaches, first: IntArray, _sources: int = SOURCE_SUM) -> FloatArray:
    alone_vph = np.empty(len(approaches))
    for junction in range(len(first) - 1):
        for own in range(first[junction], first[junction + 1]):
            alone_vph[own] = _turn_vph(approaches, first[junction], first[junction + 1], own, NEAR_TURN)
    return alone_vph


@njit(cache=True, nogil=True)
def _fullest(approaches: Approaches, first: int, last: int, mix: FloatArray, cap_vph: FloatArray) -> float:
    """Fill in the capacities of one junction's approaches, and return the highest load among them."""
    if approaches[first].control == ALL_WAY:
        for own in range(first, last):
            approaches[own].busy = 1.0 if approaches[own].flow_vph > 0 else 0.0
        for _ in range(_ALL_WAY_ROUNDS):
            for own in range(first, last):
                cap_vph[own] = _turn_vph(approaches, first, last, own, ACROSS)
                approaches[own].busy = approaches[own].flow_vph / cap_vph[own]
    else:
        for own in range(first, last):
            if not approaches[own].yields or approaches[own].control == ROUNDABOUT:
                cap_vph[own] = _turn_vph(approaches, first, last, own, ACROSS)
                continue
            hours_each = 0.0
            for turn in range(_TURN_KINDS):
                if mix[own, turn] > 0:
                    hours_each += mix[own, turn] / _turn_vph(approaches, first, last, own, turn)
            cap_vph[own] = 1 / hours_each
    load = 0.0
    for own in range(first, last):
        load = max(load, approaches[own].flow_vph / cap_vph[own])
    return load


@njit(cache=True, nogil=True)
def _congestion(
    approaches: Approaches, first: IntArray, mix: FloatArray, power: int, _sources: int = SOURCE_SUM
) -> FloatArray:
    """The three results of `JunctionLoads.congestion`, as rows."""
    found = np.zeros((3, len(approaches)))
    cap_vph = found[0]
    nudged_vph = np.empty(len(approaches))
    for junction in range(len(first) - 1):
        start = first[junction]
        stop = first[junction + 1]
        if _fullest(approaches, start, stop, mix, cap_vph) < _SLACK_LOAD:
            continue
        for own in range(start, stop):
            step_vph = _NUDGE * min(cap_vph[own], approaches[own].sat_vph)
            approaches[own].flow_vph += step_vph
            _fullest(approaches, start, stop, mix, nudged_vph)
            approaches[own].flow_vph -= step_vph
            for other in range(start, stop):
                if other == own or not nudged_vph[other] < cap_vph[other]:
                    continue
                load = approaches[other].flow_vph / cap_vph[other]
                displaced = load * (cap_vph[other] - nudged_vph[other]) / step_vph  # of its vehicles, by each one
                found[1, own] += displaced * load**power
                found[2, own] += displaced**2 * power * load ** (power - 1) / cap_vph[other]
    return found


@njit(cache=True, nogil=True)
def _grants(
    approaches: Approaches, first: IntArray, mix: FloatArray, alone_vph: FloatArray, _sources: int = SOURCE_SUM
) -> FloatArray:
    """Raise all of a junction's flows together until it is full, and then each that still can be, the largest first."""
    wanted_vph = np.array([approach.flow_vph for approach in approaches])
    cap_vph = np.empty(len(approaches))
    for junction in range(len(first) - 1):
        start = first[junction]
        stop = first[junction + 1]
        fits = 0.0
        too_much = _AMPLE + 1
        for _ in range(_HALVINGS):
            scale = (fits + too_much) / 2
            _scale_flows(approaches, start, stop, wanted_vph, alone_vph, scale)
            if _fullest(approaches, start, stop, mix, cap_vph) <= 1:
                fits = scale
            else:
                too_much = scale
        _scale_flows(approaches, start, stop, wanted_vph, alone_vph, fits)
        for own in start + np.argsort(-wanted_vph[start:stop], kind="mergesort"):
            fits = approaches[own].flow_vph
            _fullest(approaches, start, stop, mix, cap_vph)
            too_much = min(cap_vph[own], alone_vph[own])
            trial_vph = too_much
            for _ in range(_HALVINGS):
                if trial_vph <= fits:
                    break
                approaches[own].flow_vph = trial_vph
                if _fullest(approaches, start, stop, mix, cap_vph) <= 1:
                    fits = trial_vph
                else:
                    too_much = trial_vph
                trial_vph = (fits + too_much) / 2
            approaches[own].flow_vph = fits
    return np.array([approach.flow_vph for approach in approaches])


@njit(cache=True, nogil=True)
def _scale_flows(
    approaches: Approaches, first: int, last: int, wanted_vph: FloatArray, alone_vph: FloatArray, scale: float
) -> None:
    """Up to `_AMPLE`, the scale multiplies the wanted flows. What it has beyond is a share of every approach."""
    for own in range(first, last):
        flow_vph = min(scale, _AMPLE) * wanted_vph[own] + max(scale - _AMPLE, 0.0) * alone_vph[own]
        approaches[own].flow_vph = min(max(flow_vph, _FLOOR_VPH), alone_vph[own])
