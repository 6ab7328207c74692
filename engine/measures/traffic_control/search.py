"""Searches for the posts and waves that simulate best.

One post seldom gains anything until the next merge has one too, so the search opens with large moves that it keeps
whatever they gain. Two searches run side by side: for those who finish last, and for all behind the worst cut.
"""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import cycle
from time import monotonic

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...model.bound import lower_bound
from ...model.plan import Plan
from ...simulation.orders import Orders, Post, Trial, under_orders
from .posts import overflow_posts, priority_posts, with_posts
from .waves import later_releases, nearest_first

_MAX_TRIALS = 36  # of each search
_MAX_MISSES = 9
_OPENING_TRIALS = 3
_URGENT_SHARE = 0.1  # of the clearance time: urgency falls by e with each such part that an origin has to spare
_MEMORY = 0.85  # of an origin's urgency, from one trial to the next
_WORTH_IT = 0.99  # orders must bring the time to this share
_WORTH_MORE = 0.997


@dataclass(frozen=True)
class Means:
    """What the planner has to work with."""

    officers: int
    waves: int
    compliance: float
    limit_s: float


def best_orders(
    ideal: Plan, zone: IntArray, unordered: Trial, means: Means, report: Callable[[float], None] = lambda share: None
) -> Trial:
    """The best orders found; `unordered` itself unless they strand fewer, or are sooner with no more caught."""
    if not means.officers and means.waves < 2:
        return unordered
    trapped = np.sign(lower_bound(ideal.scenario, sharp=False).trapped)
    searches = [_Search(ideal, zone, unordered, means, favoured) for favoured in (0 * trapped, trapped)]
    with ThreadPoolExecutor(2) as pool:
        other = pool.submit(searches[1].run, lambda share: None)
        try:
            searches[0].run(report)
        except BaseException:
            searches[1].ends_s = 0.0
            raise
        other.result()
    best = searches[1].best if _better(searches[1].best, searches[0].best, 1.0) else searches[0].best
    return best if _better(best, unordered, _WORTH_IT) else unordered


class _Search:
    """Climbs on a soft clearance time, which sees a gain for the next-to-last too; keeps the best by the true aims."""

    def __init__(self, ideal: Plan, zone: IntArray, unordered: Trial, means: Means, trapped: FloatArray) -> None:
        self.ideal = ideal
        self.scenario = ideal.scenario
        self.zone = zone
        self.means = means
        self.trapped = trapped
        self.best = self.current = unordered
        self.urgency = trapped if trapped.any() else self._urgency(unordered)
        self.ends_s = monotonic() + means.limit_s
        self.trials = 0
        self.trial_s = 0.0

    def run(self, report: Callable[[float], None]) -> None:
        self.report = report
        means = self.means
        net = self.scenario.network
        if self.trapped.any() and means.waves > 1:
            self._open_with_waves()
        if self.current.urgent.sum() == 0:
            self.current = self._tried(self.current.orders)
        steps = int(np.clip((self.ends_s - monotonic()) // (2 * self.trial_s + 1e-9), 1, _OPENING_TRIALS))
        batch = -(-means.officers // steps)
        for _ in range(steps if means.officers else 0):
            orders = with_posts(net, self.current, priority_posts(net, self.current), batch, means.officers)
            if orders.posts != self.current.orders.posts and (self._has_time() or self.trials < 2):
                self.current = self._tried(orders)
        self._refine()

    def _open_with_waves(self) -> None:
        """Space the waves so that the last is out when the trapped are."""
        spacing_min = self.ideal.clear_min * 0.75 / (self.means.waves - 1)
        unordered = self.current
        trapped = self.trapped > 0
        for _ in range(_OPENING_TRIALS):
            release_min = nearest_first(self.scenario, self.zone, unordered, trapped, self.means.waves, spacing_min)
            if not release_min.any() or (self.trials and not self._has_time(3)):
                return
            trial = self._tried(replace(unordered.orders, release_min=release_min))
            self.current = min(self.current, trial, key=self._soft)
            clear_min = np.nan_to_num(trial.traffic.origin_clear_min)
            spare_min = clear_min[release_min == 0].max() - clear_min[release_min > 0].max()
            spacing_min = max(spacing_min / 2, spacing_min + 0.5 * spare_min / (self.means.waves - 1))

    def _refine(self) -> None:
        """Try a few more posts, other release times and overflow posts by turns, and keep what gains."""
        net = self.scenario.network
        means = self.means
        failed = set[Post]()
        misses = 0
        boldness = 0.5
        for kind in cycle(("priority", "waves", "overflow")):
            if misses >= _MAX_MISSES or not self._has_time():
                return
            trial = self.current
            misses = misses + 1
            if kind == "waves":
                aim_min = (self.ideal.clear_min + 3 * trial.last_safe_min) / 4
                release_min = later_releases(self.scenario, self.zone, trial, aim_min, means.waves, boldness)
                orders = replace(trial.orders, release_min=release_min)
            else:
                posts = priority_posts(net, trial) if kind == "priority" else overflow_posts(net, trial, self.ideal)
                batch = max(1, means.officers // (6 + misses))
                orders = with_posts(net, trial, (post for post in posts if post not in failed), batch, means.officers)
            if orders.posts == trial.orders.posts and (orders.release_min == trial.orders.release_min).all():
                continue
            if self._soft(found := self._tried(orders)) < self._soft(trial):
                self._go_on_from(found)
                misses = 0
            else:
                failed |= set(orders.posts) - set(trial.orders.posts)
                boldness *= 0.5 if kind == "waves" else 1

    def _tried(self, orders: Orders) -> Trial:
        start_s = monotonic()
        self.report(min(1.0, max(self.trials / _MAX_TRIALS, 1 - (self.ends_s - start_s) / self.means.limit_s)))
        trial = under_orders(self.scenario, orders, self.urgency)
        self.trials = self.trials + 1
        self.trial_s = monotonic() - start_s
        if _better(trial, self.best, _WORTH_MORE):
            self.best = trial
        return trial

    def _has_time(self, trials: int = 1) -> bool:
        return self.trials < _MAX_TRIALS and monotonic() + trials * self.trial_s < self.ends_s

    def _go_on_from(self, trial: Trial) -> None:
        self.current = trial
        self.urgency = np.maximum.reduce([_MEMORY * self.urgency, self._urgency(trial), self.trapped])

    def _urgency(self, trial: Trial) -> FloatArray:
        """1 for those who finish last, caught or never, and less the more time they have to spare."""
        last_min = max(trial.last_safe_min, 1e-9)
        spare_min = np.minimum(last_min - trial.traffic.origin_clear_min, trial.traffic.origin_spare_min)
        return np.asarray(np.exp(-np.nan_to_num(spare_min).clip(min=0) / (_URGENT_SHARE * last_min)))

    def _soft(self, trial: Trial) -> tuple[int, float]:
        traffic = trial.traffic
        scale_min = _URGENT_SHARE / 2 * max(self.ideal.clear_min, 1e-3)
        vehicles = self.scenario.can_leave
        last_min = trial.last_safe_min
        ahead = np.exp((np.nan_to_num(traffic.origin_clear_min) - last_min) / scale_min)
        soft_min = last_min + scale_min * np.log(vehicles @ ahead + 1e-300)
        return round(traffic.stuck), float(soft_min + last_min * 20 * (traffic.caught or 0) / vehicles.sum())


def _better(trial: Trial, other: Trial, share: float) -> bool:
    """Fewer stuck; or no more caught and this share of the time; or fewer caught and no slower."""
    new = trial.traffic
    old = other.traffic
    if new.stuck > old.stuck + 1e-3 or new.stuck <= old.stuck - 1:
        return new.stuck < old.stuck
    fewer_caught = (old.caught or 0) - (new.caught or 0)
    return fewer_caught > -1e-3 and trial.last_safe_min <= (1.0 if fewer_caught >= 1 else share) * other.last_safe_min
