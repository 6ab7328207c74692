"""Ruin and recreate: takes some riders off their vehicles, and puts each back where that costs least.

The ruin of strings of neighbouring calls, and an insertion that overlooks some positions, follow Christiaens and
Vanden Berghe (2020). A group is split wherever a vehicle or a site has no room for all of it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import BoolArray, FloatArray, IntArray
from .costs import NONE, Calls, Days, Prices, as_int, compiled, day_cost, inlined, leg, note_day, site_call
from .problem import Problem

# These are judgements, tuned on the tests' small cases and on the benchmark.
_SITES_TRIED = 4  # for a new trip: the nearest that have room
_OVERLOOKED_SHARE = 0.03  # of the positions, so that the same riders are not always put back the same way
_SPLIT_SHARE = 0.12  # of the insertions, which take on fewer riders than would fit
_MOST_POSITIONS = 1500  # tried for one insertion: of a larger fleet, some vehicles are drawn
_MOST_POSITIONS_IN_DAY = 30  # and of a longer day, some calls
_LONGEST_STRING = 6
_MOST_STRINGS = 4
_SEAT_TOLERANCE = 1e-9


class State(NamedTuple):
    """A solution that is being changed, with what is needed to undo the change."""

    calls: Calls
    days: Days
    waiting: IntArray  # the people of each group who have no seat
    room: FloatArray  # at each site
    before: Calls  # of the vehicles that have been changed
    is_changed: BoolArray
    is_freed: BoolArray  # the groups that have lost seats
    neighbours: NDArray[np.int32]  # of each group, nearest first, starting with itself
    nearest_sites: NDArray[np.int32]  # of each group
    seed: NDArray[np.uint64]


@inlined
def draw(seed: NDArray[np.uint64]) -> float:
    """A number from 0 up to 1, by Marsaglia's xorshift: the same on every machine."""
    bits = seed[0]
    bits ^= bits << np.uint64(13)
    bits ^= bits >> np.uint64(7)
    bits ^= bits << np.uint64(17)
    seed[0] = bits
    return float((bits >> np.uint64(11)) / 2.0**53)


@compiled
def copy_calls(source: Calls, target: Calls, vehicle: int) -> None:
    """One vehicle's."""
    target.length[vehicle] = source.length[vehicle]
    for position in range(source.length[vehicle]):
        target.call[vehicle, position] = source.call[vehicle, position]
        target.people[vehicle, position] = source.people[vehicle, position]


@compiled
def _about_to_change(state: State, vehicle: int) -> None:
    if not state.is_changed[vehicle]:
        state.is_changed[vehicle] = True
        copy_calls(state.calls, state.before, vehicle)


@compiled
def _take_off(state: State, vehicle: int, first: int, end: int) -> None:
    """Remove the calls at groups from position `first` up to `end`, and any trip that is then empty."""
    _about_to_change(state, vehicle)
    calls = state.calls
    kept = 0
    freed = 0
    for position in range(calls.length[vehicle]):
        call = calls.call[vehicle, position]
        if call >= 0 and first <= position < end:
            state.waiting[call] += calls.people[vehicle, position]
            state.is_freed[call] = True
            freed += calls.people[vehicle, position]
            continue
        if call < 0:
            state.room[site_call(call)] += freed
            freed = 0
            if kept == 0 or calls.call[vehicle, kept - 1] < 0:
                continue
        calls.call[vehicle, kept] = call
        calls.people[vehicle, kept] = calls.people[vehicle, position]
        kept += 1
    calls.length[vehicle] = kept


@compiled
def _take_string(state: State, vehicle: int, position: int) -> None:
    length = 1 + int(draw(state.seed) * _LONGEST_STRING)
    first = position - int(draw(state.seed) * length)
    _take_off(state, vehicle, first, first + length)


@compiled
def _take_string_with(state: State, group: int) -> bool:
    """From a vehicle that calls at the group and is not yet changed, if there is one."""
    calls = state.calls
    offset = int(draw(state.seed) * len(calls.length))
    for turn in range(len(calls.length)):
        vehicle = (turn + offset) % len(calls.length)
        for position in range(0 if state.is_changed[vehicle] else calls.length[vehicle]):
            if calls.call[vehicle, position] == group:
                _take_string(state, vehicle, position)
                return True
    return False


@compiled
def ruin(problem: Problem, prices: Prices, state: State) -> None:
    """Start from the costliest of a few vehicles, or the last to finish, or a short day; then go on to neighbours."""
    calls = state.calls
    kind = draw(state.seed)
    chosen = as_int(NONE)
    top = -np.inf
    for vehicle in range(len(calls.length)):
        if calls.length[vehicle]:
            score = draw(state.seed)
            if kind < 0.3:
                score += state.days.end_min[vehicle]
            elif kind < 0.4:
                score *= state.days.cost[vehicle]
            elif kind < 0.55:
                score /= calls.length[vehicle]
            if score > top:
                chosen, top = vehicle, score
    if chosen == NONE:
        return
    position = int(draw(state.seed) * calls.length[chosen])
    position -= calls.call[chosen, position] < 0
    centre = calls.call[chosen, position]
    if 0.4 <= kind < 0.55 and calls.length[chosen] <= _MOST_POSITIONS_IN_DAY:
        _take_off(state, chosen, position - calls.length[chosen], calls.length[chosen])
    else:
        _take_string(state, chosen, position)

    strings = int(draw(state.seed) * _MOST_STRINGS)
    is_nearby = draw(state.seed) < 0.75
    for rank in range(state.neighbours.shape[1]):
        if strings > 0:
            group = state.neighbours[centre, rank] if is_nearby else int(draw(state.seed) * len(state.waiting))
            strings -= _take_string_with(state, as_int(group))
    for vehicle in range(len(calls.length)):
        if state.is_changed[vehicle] and note_day(problem, prices, calls, state.days, vehicle) == np.inf:
            _take_off(state, vehicle, -calls.length[vehicle], calls.length[vehicle])
            note_day(problem, prices, calls, state.days, vehicle)


@inlined
def _seats_each(problem: Problem, vehicle: int, group: int) -> float:
    record = problem.vehicles[vehicle]
    return float(record.seats / record.pupil_seats) if problem.groups[group].are_pupils else 1.0


@inlined
def _best_in_day(
    problem: Problem, prices: Prices, state: State, vehicle: int, group: int, most: int, to_beat: float
) -> tuple[float, int, int, int]:
    """The least cost for each rider, with its position, people and site. It has no people unless under `to_beat`."""
    calls = state.calls
    days = state.days
    record = problem.vehicles[vehicle]
    count = calls.length[vehicle]
    riders = problem.groups[group]
    here = riders.place
    seats_each = _seats_each(problem, vehicle, group)
    tried_share = min(1.0, _MOST_POSITIONS_IN_DAY / (count + 1)) * (1 - _OVERLOOKED_SHARE)
    best = (to_beat, 0, 0, as_int(NONE))
    start = 0  # of the trip
    joining = 0  # the people for whom that trip has room
    place = record.place
    now_min = record.ready_min
    days.effort[0] += count + 1
    for at in range(count + 1):
        if at == start:
            free_seats = record.seats + _SEAT_TOLERANCE
            end = at
            while end < count and calls.call[vehicle, end] >= 0:
                free_seats -= calls.people[vehicle, end] * _seats_each(problem, vehicle, calls.call[vehicle, end])
                end += 1
            room = state.room[site_call(calls.call[vehicle, end])] if end < count else 0.0
            joining = int(min(most, free_seats / seats_each, room))
        call = calls.call[vehicle, at] if at < count else 0
        next_place = problem.groups[call].place if call >= 0 else problem.sites[site_call(call)].place

        if (joining > 0 or at == start) and (at == count or draw(state.seed) < tried_share):
            # The detour and the riders' own wait rule out most positions, with no need to go through the whole day.
            to_here_min, _ = leg(problem.legs, place, here, now_min)
            loaded_min = max(now_min + to_here_min, riders.ready_min)
            direct_min = leg(problem.legs, place, next_place, now_min)[0] if at < count else 0.0
            wait_cost = prices.rider_min * loaded_min + riders.each_min
            is_worth_trying = to_here_min < np.inf and wait_cost < best[0]
            if is_worth_trying and joining > 0:
                onward_min, _ = leg(problem.legs, here, next_place, loaded_min)
                if wait_cost + (to_here_min + onward_min - direct_min) / joining < best[0]:
                    cost = day_cost(problem, prices, calls, days, vehicle, start, at, group, joining, as_int(NONE))
                    if (cost - days.cost[vehicle]) / joining < best[0]:
                        best = ((cost - days.cost[vehicle]) / joining, at, joining, as_int(NONE))
            sites_tried = 0
            for rank in range(len(state.room) if is_worth_trying and at == start else 0):
                site = as_int(state.nearest_sites[group, rank])
                people = int(min(most, (record.seats + _SEAT_TOLERANCE) / seats_each, state.room[site]))
                out_min, _ = leg(problem.legs, here, problem.sites[site].place, loaded_min)
                if people == 0 or out_min == np.inf or (len(state.room) > 1 and draw(state.seed) < _OVERLOOKED_SHARE):
                    continue
                back_min = leg(problem.legs, problem.sites[site].place, next_place, loaded_min)[0] if at < count else 0
                detour_min = to_here_min + riders.call_min + out_min + problem.unload_min + back_min - direct_min
                if wait_cost + prices.rider_min * out_min + detour_min / people < best[0]:
                    cost = day_cost(problem, prices, calls, days, vehicle, start, at, group, people, site)
                    if (cost - days.cost[vehicle]) / people < best[0]:
                        best = ((cost - days.cost[vehicle]) / people, at, people, site)
                sites_tried += 1
                if sites_tried == _SITES_TRIED:
                    break
        if at < count:
            place = next_place
            now_min = days.after_min[vehicle, at]
            start = at + 1 if call < 0 else start
    return best


@compiled
def _add_call(state: State, vehicle: int, at: int, call: int, people: int) -> None:
    calls = state.calls
    for neighbour in (at - 1, at):
        if call >= 0 and 0 <= neighbour < calls.length[vehicle] and calls.call[vehicle, neighbour] == call:
            calls.people[vehicle, neighbour] += people
            return
    for position in range(calls.length[vehicle], at, -1):
        calls.call[vehicle, position] = calls.call[vehicle, position - 1]
        calls.people[vehicle, position] = calls.people[vehicle, position - 1]
    calls.call[vehicle, at] = call
    calls.people[vehicle, at] = people
    calls.length[vehicle] += 1


@compiled
def seat(problem: Problem, prices: Prices, state: State, group: int) -> None:
    """Find seats for as many of a group's waiting people as can have one."""
    calls = state.calls
    need = problem.groups[group].need
    tried_share = _MOST_POSITIONS / (1 + calls.length.sum())
    while state.waiting[group] > 0:
        most = state.waiting[group]
        chosen = as_int(NONE)
        best = (np.inf, 0, 0, as_int(NONE))
        idle_row = NONE  # idle vehicles of one row are alike, so only the first is tried
        split = draw(state.seed) / _SPLIT_SHARE
        for turn in range(2 * len(calls.length)):  # changed vehicles first: they are apt to set a cost to beat
            vehicle = turn % len(calls.length)
            record = problem.vehicles[vehicle]
            count = calls.length[vehicle]
            if state.is_changed[vehicle] != (turn < len(calls.length)):
                continue
            if not record.least_need <= need <= record.kind or count + 2 > calls.call.shape[1]:
                continue
            if count == 0 and record.row == idle_row:
                continue
            if count == 0:
                idle_row = record.row
            elif not state.is_changed[vehicle] and draw(state.seed) > tried_share:
                continue
            wanted = most if split >= 1 else 1 + int(split * min(most, record.seats))
            found = _best_in_day(problem, prices, state, vehicle, group, wanted, best[0])
            if found[2] > 0:
                chosen, best = vehicle, found
        if chosen == NONE:
            if tried_share >= 1:
                return
            tried_share = 1.0
            continue

        _, at, people, site = best
        _about_to_change(state, chosen)
        if site != NONE:
            _add_call(state, chosen, at, site_call(site), as_int(0))
        _add_call(state, chosen, at, group, people)
        while calls.call[chosen, at] >= 0:
            at += 1
        state.room[site_call(calls.call[chosen, at])] -= people
        state.waiting[group] -= people
        note_day(problem, prices, calls, state.days, chosen)


@compiled
def try_other_sites(problem: Problem, prices: Prices, state: State, vehicle: int) -> None:
    """End one of a changed vehicle's trips at whichever site is now best for it."""
    calls = state.calls
    at = int(draw(state.seed) * calls.length[vehicle])
    while calls.call[vehicle, at] >= 0:
        at += 1
    aboard = 0
    first = at
    while first > 0 and calls.call[vehicle, first - 1] >= 0:
        first -= 1
        aboard += calls.people[vehicle, first]
    best = site_call(as_int(calls.call[vehicle, at]))
    least_cost = state.days.cost[vehicle]
    state.room[best] += aboard
    for rank in range(min(len(state.room), _SITES_TRIED)):
        site = as_int(state.nearest_sites[calls.call[vehicle, at - 1], rank])
        if site != best and state.room[site] >= aboard:
            calls.call[vehicle, at] = site_call(site)
            cost = note_day(problem, prices, calls, state.days, vehicle)
            if cost < least_cost:
                best, least_cost = site, cost
    calls.call[vehicle, at] = site_call(best)
    state.room[best] -= aboard
    note_day(problem, prices, calls, state.days, vehicle)
