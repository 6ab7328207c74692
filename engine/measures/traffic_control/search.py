"""Searches for the posts and waves that simulate best. Each simulation of a set of orders is a trial.

One post seldom gains anything until the next merge has one too, so the search opens with large moves that it keeps
whatever they gain. Two searches run side by side: one favours those who finish last, and the other also favours all
who are trapped behind the minimum cut.
"""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import chain, cycle
from math import ceil
from time import monotonic

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...model.bound import lower_bound
from ...model.plain import plain
from ...model.plan import Plan
from ...simulation.orders import Orders, Post, Trial, under_orders
from .posts import directing_posts, overflow_posts, priority_posts, with_posts
from .waves import later_releases, nearest_first

# The tuning constants of this file are judgements.

# The effort of each search. More trials may find better orders, at one simulation each.
_MAX_TRIALS = 36
_MAX_MISSES = 9  # moves in a row that gain nothing
_OPENING_TRIALS = 3  # for the waves, and again for the posts
_MIN_TRIALS = 2  # the opening posts are tried however short the time, until there have been this many trials
_TRIALS_IN_HAND = 3  # the opening waves are adjusted only while there is time for this many more

# The size of the moves. Larger ones get further in few trials, and overshoot more often.
_WAVE_SPAN_SHARE = 0.75  # of the ideal clearance time: when the last of the opening waves is first released
_SPACING_STEP_SHARE = 0.5  # of the time that the later waves have to spare: how far the last wave then moves
_RELEASE_STEP_SHARE = 0.5  # of a zone's slack: how far its release moves. Each such move that fails halves it
_IDEAL_WEIGHT = 0.25  # new release times aim this far from the present clearance time towards the ideal one
_NEW_POSTS_DIVISOR = 6  # a move changes the posts of one officer in this many, plus one for each miss

# Urgency falls by a factor of e for each such share of the clearance time that an origin has to spare. A smaller share
# helps fewer origins, and others soon take their place as the last.
_URGENCY_DECAY_SHARE = 0.1
# The share of its urgency that an origin keeps after a successful move. With more, the search is slower to undo what
# helped that origin, and slower to turn to those who are now last.
_URGENCY_MEMORY = 0.85
# Each 1% of the vehicles caught counts as this many per cent more time. More gives up more time to have fewer caught.
_CAUGHT_PENALTY = 20

# Orders take officers and make people wait, so a small gain does not justify them. The nearer these ratios are to 1,
# the more is ordered for small gains.
_WORTHWHILE_RATIO = 0.99  # orders must bring the clearance time to this share of that with none
_IMPROVEMENT_RATIO = 0.997  # and later orders to this share of the best so far
_TOLERANCE_VEHICLES = 1e-3


@dataclass(frozen=True)
class Resources:
    """What the planner has to work with."""

    officers: int
    waves: int
    limit_s: float  # for the search


def _report_nothing(share_done: float) -> None:
    """Stands in where no progress is shown."""


def best_orders(
    ideal: Plan,
    zone: IntArray,
    unordered: Trial,
    resources: Resources,
    report: Callable[[float], None] = _report_nothing,
) -> Trial:
    """The trial of the best orders found; `unordered` itself unless they are clearly better.

    Args:
        ideal: The plan that times every street. Orders are simulated on its scenario.
        zone: Each origin's zone. A zone is released as a whole.
        unordered: The simulation with no orders. Every trial takes its compliance from it.
        resources: The officers, the waves and the time limit.
        report: Is told the share of the search that is done.
    """
    if not resources.officers and resources.waves < 2:
        return unordered
    trapped = np.sign(lower_bound(plain(ideal.scenario), sharp=False).trapped)
    for_last = _Search(ideal, zone, unordered, resources, trapped=np.zeros_like(trapped), report=report)
    for_trapped = _Search(ideal, zone, unordered, resources, trapped=trapped, report=_report_nothing)
    with ThreadPoolExecutor(2) as pool:
        background = pool.submit(for_trapped.run)
        try:
            for_last.run()
        except BaseException:
            for_trapped.deadline_s = 0.0  # so that it stops too
            raise
        background.result()
    best = for_trapped.best if _is_better(for_trapped.best, for_last.best, time_ratio=1.0) else for_last.best
    return best if _is_better(best, unordered, time_ratio=_WORTHWHILE_RATIO) else unordered


class _Search:
    """A local search. It moves on from `current` by a smoothed objective, and keeps the `best` by the true aims.

    `trapped` is 1 for each origin that is always to count as urgent, and 0 for the rest. The other parameters are
    those of `best_orders`.
    """

    def __init__(
        self,
        ideal: Plan,
        zone: IntArray,
        unordered: Trial,
        resources: Resources,
        *,
        trapped: FloatArray,
        report: Callable[[float], None],
    ) -> None:
        self.ideal = ideal
        self.scenario = ideal.scenario
        self.zone = zone
        self.resources = resources
        self.trapped = trapped
        self.report = report
        self.best = unordered
        self.current = unordered
        self.urgency = trapped if trapped.any() else _urgency(unordered)
        self.deadline_s = monotonic() + resources.limit_s
        self.trial_count = 0
        self.last_trial_s = 0.0  # how long the last trial took

    def run(self) -> None:
        if self.trapped.any() and self.resources.waves > 1:
            self._open_with_waves()
        if self.current.urgent.sum() == 0:
            # Posts are proposed from who held up urgent traffic, and the simulation with no orders had none.
            self.current = self._simulate(self.current.orders)
        if self.resources.officers:
            self._open_with_posts()
        self._refine()

    def _open_with_waves(self) -> None:
        """Space the waves so that the last is out when the trapped are."""
        waves = self.resources.waves
        intervals = waves - 1
        spacing_min = self.ideal.clear_min * _WAVE_SPAN_SHARE / intervals
        unordered = self.current
        trapped = self.trapped > 0
        for _ in range(_OPENING_TRIALS):
            release_min = nearest_first(
                self.scenario, self.zone, unordered, trapped, waves=waves, spacing_min=spacing_min
            )
            if not release_min.any():
                return
            if self.trial_count > 0 and not self._has_time(_TRIALS_IN_HAND):
                return
            trial = self._simulate(replace(unordered.orders, release_min=release_min))
            self.current = min(self.current, trial, key=self._objective)

            clear_min = np.nan_to_num(trial.traffic.origin_clear_min)
            first_wave_clear_min = clear_min[release_min == 0].max()
            later_waves_clear_min = clear_min[release_min > 0].max()
            spare_min = first_wave_clear_min - later_waves_clear_min
            spacing_min = max(spacing_min / 2, spacing_min + _SPACING_STEP_SHARE * spare_min / intervals)

    def _open_with_posts(self) -> None:
        """Post all the officers, in as many batches as half the time left allows. Stop lines come before merges."""
        net = self.scenario.network
        officers = self.resources.officers
        affordable_trials = (self.deadline_s - monotonic()) // (2 * self.last_trial_s + 1e-9)
        batches = int(np.clip(affordable_trials, 1, _OPENING_TRIALS))
        batch_size = ceil(officers / batches)
        for _ in range(batches):
            proposals = chain(directing_posts(self.scenario, self.current), priority_posts(net, self.current))
            orders = with_posts(net, self.current, proposals, max_new=batch_size, officers=officers)
            is_new = orders.posts != self.current.orders.posts
            if is_new and (self._has_time() or self.trial_count < _MIN_TRIALS):
                self.current = self._simulate(orders)

    def _refine(self) -> None:
        """Try a few more posts, other release times and overflow posts by turns, and keep what gains."""
        failed_posts: set[Post] = set()
        misses = 0
        step_share = _RELEASE_STEP_SHARE
        moves = ("priority", "waves", "overflow")
        for move in cycle(("directing", *moves) if self.scenario.has_controls else moves):
            if misses >= _MAX_MISSES or not self._has_time():
                return
            misses += 1
            before = self.current.orders
            if move == "waves":
                orders = self._with_new_releases(step_share)
            else:
                orders = self._with_new_posts(move, failed_posts, misses)
            if orders.posts == before.posts and (orders.release_min == before.release_min).all():
                continue
            trial = self._simulate(orders)
            if self._objective(trial) < self._objective(self.current):
                self._accept(trial)
                misses = 0
            else:
                failed_posts |= set(orders.posts) - set(before.posts)
                if move == "waves":
                    step_share /= 2

    def _with_new_releases(self, step_share: float) -> Orders:
        """The current orders, with each zone's release moved by a share of its slack."""
        trial = self.current
        target_min = _IDEAL_WEIGHT * self.ideal.clear_min + (1 - _IDEAL_WEIGHT) * trial.last_safe_min
        release_min = later_releases(
            self.scenario, self.zone, trial, target_min=target_min, waves=self.resources.waves, step_share=step_share
        )
        return replace(trial.orders, release_min=release_min)

    def _with_new_posts(self, move: str, failed_posts: set[Post], misses: int) -> Orders:
        """The current orders, with some posts of one kind that have not failed before."""
        net = self.scenario.network
        trial = self.current
        officers = self.resources.officers
        proposals = {
            "directing": directing_posts(self.scenario, trial),
            "priority": priority_posts(net, trial),
            "overflow": overflow_posts(net, trial, self.ideal),
        }[move]
        untried = (post for post in proposals if post not in failed_posts)
        max_new = max(1, officers // (_NEW_POSTS_DIVISOR + misses))
        return with_posts(net, trial, untried, max_new=max_new, officers=officers)

    def _simulate(self, orders: Orders) -> Trial:
        """Run a trial, and keep it as `best` if it is."""
        start_s = monotonic()
        share_of_trials = self.trial_count / _MAX_TRIALS
        share_of_time = 1 - (self.deadline_s - start_s) / self.resources.limit_s
        self.report(min(1.0, max(share_of_trials, share_of_time)))
        trial = under_orders(self.scenario, orders, self.urgency)
        self.trial_count += 1
        self.last_trial_s = monotonic() - start_s
        if _is_better(trial, self.best, time_ratio=_IMPROVEMENT_RATIO):
            self.best = trial
        return trial

    def _has_time(self, trials: int = 1) -> bool:
        return self.trial_count < _MAX_TRIALS and monotonic() + trials * self.last_trial_s < self.deadline_s

    def _accept(self, trial: Trial) -> None:
        """Go on from this trial, and favour those who are last in it."""
        self.current = trial
        self.urgency = np.maximum.reduce([_URGENCY_MEMORY * self.urgency, _urgency(trial), self.trapped])

    def _objective(self, trial: Trial) -> tuple[int, float]:
        """What the search lowers: the vehicles stuck, and then a smoothed clearance time with a penalty for the caught.

        The smoothed time is a log-sum-exp of the vehicles' clearance times, so a gain for the next-to-last counts too.
        """
        traffic = trial.traffic
        scale_min = _URGENCY_DECAY_SHARE / 2 * max(self.ideal.clear_min, 1e-3)
        vehicles = self.scenario.can_leave
        last_min = trial.last_safe_min
        weight = np.exp((np.nan_to_num(traffic.origin_clear_min) - last_min) / scale_min)
        smoothed_min = last_min + scale_min * np.log(vehicles @ weight + 1e-300)
        penalty_min = last_min * _CAUGHT_PENALTY * (traffic.caught or 0) / vehicles.sum()
        return round(traffic.stuck), float(smoothed_min + penalty_min)


def _urgency(trial: Trial) -> FloatArray:
    """For each origin: 1 if it finishes last, is caught or never finishes, and less the more time it has to spare."""
    last_min = max(trial.last_safe_min, 1e-9)
    ahead_of_last_min = last_min - trial.traffic.origin_clear_min
    spare_min = np.minimum(ahead_of_last_min, trial.traffic.origin_spare_min)
    spare_min = np.nan_to_num(spare_min).clip(min=0)
    return np.asarray(np.exp(-spare_min / (_URGENCY_DECAY_SHARE * last_min)))


def _is_better(trial: Trial, other: Trial, *, time_ratio: float) -> bool:
    """Whether `trial` has fewer stuck; or fewer caught and is no slower; or as many and `time_ratio` of the time.

    A gain in the stuck or the caught counts from one whole vehicle, and any loss counts.
    """
    new = trial.traffic
    old = other.traffic
    if new.stuck > old.stuck + _TOLERANCE_VEHICLES:
        return False
    if new.stuck <= old.stuck - 1:
        return True
    fewer_caught = (old.caught or 0) - (new.caught or 0)
    if fewer_caught <= -_TOLERANCE_VEHICLES:
        return False
    if fewer_caught >= 1:
        return trial.last_safe_min <= other.last_safe_min
    return trial.last_safe_min <= time_ratio * other.last_safe_min
