"""Searches for the calls of each vehicle: fewest left, then fewest caught, then the earliest finish.

A routing library does not fit: loads are split, sites fill, and a drive depends on when it starts. The search counts
its work and not the clock, so it gives the same timetable on every machine.
"""

from __future__ import annotations

import zlib
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numba import njit

from ...core.arrays import FloatArray, IntArray
from .costs import LOST, NONE, Calls, Days, Prices, as_int, note_day, site_call
from .moves import State, copy_calls, draw, ruin, seat, try_other_sites
from .problem import DRIVE, Call, Problem, Schedule

# These are judgements, tuned on the tests' small cases and on the benchmark. More work finds a little more.
_TRIES_FOR_A_GROUP = 60
_FEWEST_TRIES = 12_000
_MOST_EFFORT = 3e8  # legs looked up, which bounds the time of a large case
_NEIGHBOURS = 24
_WAITING_RETRIED = 6  # in each try: groups that had no seat before it
# Ten riders' minutes weigh as one of a vehicle's. More would send out ambulances to save pupils a few minutes.
_RIDER_MIN = 0.1
_LONGEST_DAY = 4096  # calls
_SEED = 88172645463325252


class _Round(NamedTuple):
    """A spell of annealing. It starts from the best so far, and aims to finish a share sooner."""

    sooner_share: float
    overrun_min: float
    temperature: float  # at its start, in minutes; it falls to a fiftieth


_ROUNDS = (
    _Round(0.15, 5, 100),
    _Round(0.06, 10, 100),
    _Round(0.03, 20, 60),
    _Round(0.015, 50, 60),
    _Round(0.005, 200, 40),
    _Round(0, 1e4, 10),
)
_SIZING_ROUNDS = (_Round(0, 0, 30), _Round(0, 0, 10))
_COOLING = 50
_AT_FLOOR_SHARE = 1e-3

# numba's cache watches this file alone. As a default argument, this checksum makes it watch those that it calls too.
_CALLED_CHECKSUM = sum(
    zlib.crc32(Path(__file__).with_name(f"{name}.py").read_bytes()) for name in ("costs", "moves", "problem")
)


class Found(NamedTuple):
    """The best calls, and what the table of legs makes of them."""

    schedule: Schedule
    left: int
    caught: int
    end_min: float


def earliest_schedule(problem: Problem, floor_min: float = 0.0) -> Found:
    """The calls that are best by the aims. No finish is sought before `floor_min`."""
    search = _Search(problem, Prices(_RIDER_MIN, _ROUNDS[0].overrun_min, floor_min))
    for spell in _ROUNDS:
        if spell.sooner_share and search.meets(floor_min):
            continue
        target_min = max(search.end_min * (1 - spell.sooner_share), min(floor_min, search.end_min))
        search.anneal(Prices(_RIDER_MIN, spell.overrun_min, target_min), spell.temperature, 1 / len(_ROUNDS))
    return search.found()


def cheapest_schedule(problem: Problem, known: Schedule) -> Found:
    """The calls with fewest left, then fewest caught or late, then the cheapest vehicles.

    It is no worse than the `known` calls, which are those of the first vehicles.
    """
    prices = Prices(0.0, 0.0, np.inf)
    search = _Search(problem, prices)
    if any(known):
        search.offer(known, prices)
    for spell in _SIZING_ROUNDS:
        search.anneal(prices, spell.temperature, 1 / len(_ROUNDS))
    return search.found()


class _Search:
    """The best calls so far. It starts by seating the groups one by one, the most pressed first."""

    def __init__(self, problem: Problem, prices: Prices) -> None:
        groups = problem.groups
        self._problem = problem
        self._best = _no_calls(problem)
        self._figures = np.full(6, np.inf)  # the four aims, the caught and the finish
        self._state = _first_state(problem)
        drive_min = _quickest_min(problem, problem.sites["place"]).min(axis=1, initial=np.inf)
        pressed_first = np.lexsort((-drive_min, groups["ready_min"], groups["lead_min"], -groups["need"]))
        self._ranks = np.array([np.argsort(pressed_first), -groups["people"], -drive_min, drive_min], np.float64)
        self._run(self._best, prices, pressed_first[problem.carries[pressed_first]], 0, 0, 0)

    @property
    def end_min(self) -> float:
        return float(self._figures[-1])

    def meets(self, floor_min: float) -> bool:
        """Whether all are moved, none are caught, and the finish is at the floor."""
        return not self._figures[:2].any() and self.end_min <= floor_min * (1 + _AT_FLOOR_SHARE)

    def anneal(self, prices: Prices, temperature: float, share: float) -> None:
        """Spend a share of the search's work."""
        tries = max(_FEWEST_TRIES, _TRIES_FOR_A_GROUP * len(self._problem.groups))
        self._run(self._best, prices, np.zeros(0, np.int64), int(share * tries), share * _MOST_EFFORT, temperature)

    def offer(self, schedule: Schedule, prices: Prices) -> None:
        """Keep some calls if they are better than the best."""
        calls = _no_calls(self._problem)
        if max(map(len, schedule)) > calls.call.shape[1]:
            return
        for vehicle, own in enumerate(schedule):
            calls.length[vehicle] = len(own)
            calls.call[vehicle, : len(own)] = [call.group if call.group >= 0 else -1 - call.site for call in own]
            calls.people[vehicle, : len(own)] = [call.people for call in own]
        self._run(calls, prices, np.zeros(0, np.int64), 0, 0, 0)

    def found(self) -> Found:
        schedule = []
        for calls, people, count in zip(*self._best, strict=True):
            own = zip(calls[:count].tolist(), people[:count].tolist(), strict=True)
            schedule.append(
                [Call(call, riders, NONE) if call >= 0 else Call(NONE, 0, -1 - call) for call, riders in own]
            )
        left, *_, caught, end_min = self._figures.tolist()
        return Found(schedule, int(left), int(caught), end_min)

    def _run(self, start: Calls, prices: Prices, first: IntArray, tries: int, effort: float, heat: float) -> None:
        calls = self._state.calls
        calls.call[:], calls.people[:], calls.length[:] = start
        prices = Prices(*map(float, prices))
        scratch = _Scratch(
            np.zeros(len(self._ranks[0]), np.int64), self._state.waiting.copy(), self._state.room.copy(), self._ranks
        )
        limits = (tries, float(effort), float(heat))
        _anneal(self._problem, prices, self._state, scratch, self._best, self._figures, first, *limits)


class _Scratch(NamedTuple):
    pending: IntArray  # the groups to seat
    waiting_before: IntArray
    room_before: FloatArray
    ranks: FloatArray  # a row for each order in which groups may be seated


def _quickest_min(problem: Problem, places: IntArray) -> np.ndarray:
    """From each group to some places, at the best of times."""
    stops, stop_of_group = np.unique(problem.groups["place"], return_inverse=True)
    return np.asarray(problem.legs.minutes[..., DRIVE][np.ix_(stops, places)].min(axis=2)[stop_of_group])


def _no_calls(problem: Problem) -> Calls:
    """With room for several times the calls that a vehicle would have if the work were shared evenly."""
    groups, vehicles = problem.groups, problem.vehicles
    longest = 32.0
    for need in np.unique(groups["need"][problem.carries]):
        able = vehicles[(vehicles["least_need"] <= need) & (need <= vehicles["kind"])]
        people = groups["people"][groups["need"] == need]
        longest += 12 * np.ceil(people / able["seats"].mean()).sum() / len(able)
    shape = (len(vehicles), int(min(longest, _LONGEST_DAY)))
    return Calls(np.zeros(shape, np.int32), np.zeros(shape, np.int32), np.zeros(len(vehicles), np.int64))


def _first_state(problem: Problem) -> State:
    groups, sites = problem.groups, problem.sites
    calls = _no_calls(problem)
    count = len(problem.vehicles)
    days = Days(
        cost=np.zeros(count),
        lost=np.zeros(count, np.int64),
        caught=np.zeros(count, np.int64),
        end_min=np.zeros(count),
        after_min=np.zeros(calls.call.shape),
        after_cost=np.zeros(calls.call.shape),
        effort=np.zeros(1, np.int64),
    )
    to_sites_min = _quickest_min(problem, sites["place"]) + sites["extra_min"]
    return State(
        calls=calls,
        days=days,
        waiting=np.zeros(len(groups), np.int64),
        room=np.zeros(len(sites)),
        before=_no_calls(problem),
        is_changed=np.zeros(count, bool),
        is_freed=np.zeros(len(groups), bool),
        neighbours=_neighbours(problem),
        nearest_sites=np.argsort(to_sites_min, axis=1, kind="stable").astype(np.int32),
        seed=np.array([_SEED], np.uint64),
    )


def _neighbours(problem: Problem) -> np.ndarray:
    """Groups are near if the drive between them is short, and they are ready at about the same time."""
    groups = problem.groups
    rows = []
    for group in groups:
        drive_min = problem.legs.minutes[group["place"], :, :, DRIVE].min(axis=1)[groups["place"]]
        apart_min = drive_min + np.abs(groups["ready_min"] - group["ready_min"]) / 4
        rows.append(np.argsort(apart_min, kind="stable")[:_NEIGHBOURS])
    return np.array(rows, np.int32)


@njit(cache=True, nogil=True, error_model="numpy", _nrt=False)
def _anneal(
    problem: Problem,
    prices: Prices,
    state: State,
    scratch: _Scratch,
    best: Calls,
    figures: FloatArray,
    first: IntArray,
    tries: int,
    effort: float,
    temperature: float,
    _checksum: int = _CALLED_CHECKSUM,
) -> None:
    """Seat the `first` groups, and then ruin and recreate until the tries or the effort are spent.

    Whatever is better by the aims than `figures` goes into those and `best`.
    """
    calls = state.calls
    _take_stock(problem, prices, state)
    for group in first:
        seat(problem, prices, state, group)
    standing = _keep_if_best(prices, state, best, figures)
    state.days.effort[0] = 0
    for done in range(tries):
        spent_share = max(done / tries, state.days.effort[0] / effort)
        if spent_share >= 1:
            break
        for vehicle in range(len(calls.length)):
            state.is_changed[vehicle] = False
        for group in range(len(state.waiting)):
            state.is_freed[group] = False
            scratch.waiting_before[group] = state.waiting[group]
        for site in range(len(state.room)):
            scratch.room_before[site] = state.room[site]

        ruin(problem, prices, state)
        for turn in range(_pending(state, scratch)):
            seat(problem, prices, state, scratch.pending[turn])
        for vehicle in range(len(calls.length)):
            if state.is_changed[vehicle] and calls.length[vehicle]:
                try_other_sites(problem, prices, state, vehicle)

        waiting, lost, cost = _keep_if_best(prices, state, best, figures)
        allowance = -temperature * _COOLING**-spent_share * np.log(1 - draw(state.seed))
        if (waiting, lost, cost - allowance) <= standing:
            standing = (waiting, lost, cost)
        else:
            _undo(problem, prices, state, scratch)


@njit(inline="always")
def _take_stock(problem: Problem, prices: Prices, state: State) -> None:
    """Work out everything that follows from the calls."""
    calls = state.calls
    for group in range(len(state.waiting)):
        state.waiting[group] = problem.groups[group].people
    for site in range(len(state.room)):
        state.room[site] = problem.sites[site].capacity
    for vehicle in range(len(calls.length)):
        state.days.lost[vehicle] = as_int(LOST)  # this stands only if the calls cannot be driven
        note_day(problem, prices, calls, state.days, vehicle)
        aboard = 0
        for position in range(calls.length[vehicle]):
            call = calls.call[vehicle, position]
            if call >= 0:
                state.waiting[call] -= calls.people[vehicle, position]
                aboard += calls.people[vehicle, position]
            else:
                state.room[site_call(call)] -= aboard
                aboard = 0


@njit(inline="always")
def _pending(state: State, scratch: _Scratch) -> int:
    """List the groups that have lost seats, and a few that had none, in one of several orders. Returns how many."""
    unseated = 1
    for people in scratch.waiting_before:
        unseated += people > 0
    order = int(draw(state.seed) * 2 * len(scratch.ranks))  # half the time, at random
    count = 0
    for group in range(len(state.waiting)):
        if state.is_freed[group] or (state.waiting[group] > 0 and draw(state.seed) * unseated < _WAITING_RETRIED):
            at = count
            count += 1
            if order < len(scratch.ranks):
                while at > 0 and scratch.ranks[order, scratch.pending[at - 1]] > scratch.ranks[order, group]:
                    scratch.pending[at] = scratch.pending[at - 1]
                    at -= 1
            else:
                at = int(draw(state.seed) * count)
                scratch.pending[count - 1] = scratch.pending[at]
            scratch.pending[at] = group
    return count


@njit(inline="always")
def _keep_if_best(prices: Prices, state: State, best: Calls, figures: FloatArray) -> tuple[float, float, float]:
    """Returns those with no seat, those lost, and the cost of all else."""
    calls = state.calls
    days = state.days
    end_min = 0.0
    cost = 0.0
    plain_cost = 0.0  # with no overrun, whose target changes
    for vehicle in range(len(calls.length)):
        if calls.length[vehicle]:
            end_min = max(end_min, days.end_min[vehicle])
            cost += days.cost[vehicle] - LOST * days.lost[vehicle]
            plain_cost += days.after_cost[vehicle, calls.length[vehicle] - 1] - LOST * days.lost[vehicle]
    waiting = float(state.waiting.sum())
    lost = float(days.lost.sum())
    finish_min = round(end_min, 3) if prices.overrun_min > 0 else 0.0
    if (waiting, lost, finish_min, plain_cost) < (figures[0], figures[1], figures[2], figures[3]):
        figures[0], figures[1], figures[2], figures[3] = waiting, lost, finish_min, plain_cost
        figures[4], figures[5] = days.caught.sum(), end_min
        for vehicle in range(len(calls.length)):
            copy_calls(calls, best, vehicle)
    return waiting, lost, cost


@njit(inline="always")
def _undo(problem: Problem, prices: Prices, state: State, scratch: _Scratch) -> None:
    for vehicle in range(len(state.is_changed)):
        if state.is_changed[vehicle]:
            copy_calls(state.before, state.calls, vehicle)
            note_day(problem, prices, state.calls, state.days, vehicle)
    for group in range(len(state.waiting)):
        state.waiting[group] = scratch.waiting_before[group]
    for site in range(len(state.room)):
        state.room[site] = scratch.room_before[site]
