"""For each kind of measure, the orders to try with more and more of it. Each simulation of some orders is a trial.

No ladder knows the budget. So a larger budget climbs the same rungs as a smaller one, and then some more.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, islice, zip_longest
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.arrays import BoolArray, FloatArray, IntArray
from ...model.bound import lower_bound
from ...model.plain import plain
from ...model.plan import Plan
from ...planners.tinfo.method import MeteredPlan
from ...simulation.orders import Orders, Trial, under_orders
from .posts import directing_posts, overflow_posts, priority_posts, with_posts
from .prices import Picture
from .signals import greens_for, meters_for, meters_of_plan
from .waves import later_releases, nearest_first
from .zone_routes import zone_routes

# The tuning constants of this file are judgements.
_ROUTES = (1, 2, 3, 4)
_IDEAL_WEIGHT = 0.5  # new orders aim this far from the present clearance time towards the ideal one
_WAVE_SPAN_SHARE = 0.75  # of the ideal clearance time: when the last of some even waves is released
_LEAST_STEP_SHARE = 0.25  # of a zone's slack, by which its release is moved
_LATE_POWER = 3  # an origin that is out x times as late as is aimed for counts, in routing, for x to this power
_MAX_LATE_WEIGHT = 10.0
# Urgency falls by a factor of e for each such share of the clearance time that an origin has to spare. A smaller share
# helps fewer origins, and others soon take their place as the last.
_URGENCY_DECAY_SHARE = 0.1
# Each 1% of the vehicles caught counts as this many per cent more time. More gives up more time to have fewer caught.
_CAUGHT_PENALTY = 20


class _Effort(NamedTuple):
    """A trial of a large network takes long, so it gets fewer rungs, and fewer attempts at each."""

    max_arcs: float
    counts: tuple[int, ...]  # the rungs of officers, meters and signals
    waves: tuple[int, ...]
    route_attempts: int  # at each rung
    wave_attempts: int
    is_thorough: bool = False  # whether it tries even waves too, and officers' kinds of duty apart


_EFFORTS = (
    _Effort(1_000, (1, 2, 3, 4, 5, 7, 10, 15, 20, 30, 50, 100), (2, 3, 4, 6, 8, 12, 24), 2, 8, is_thorough=True),
    _Effort(12_000, (1, 3, 5, 10, 20, 30, 50, 100, 200), (2, 3, 4, 6, 8, 12, 24), 2, 2),
    _Effort(60_000, (5, 10, 20, 30, 50, 100, 200), (2, 4, 8, 24), 1, 2),
    _Effort(np.inf, (10, 30, 100, 300), (2, 4, 8, 24), 1, 1),
)

Rung = tuple[int, Trial]  # how many of the measure a trial may use, and the trial


def score(trial: Trial) -> tuple[int, float]:
    """What the search lowers: the vehicles that are stuck, and then the time, raised for each that is caught."""
    traffic = trial.traffic
    caught_share = (traffic.caught or 0) / max(traffic.vehicles, 1e-9)
    return round(traffic.stuck), trial.last_safe_min * (1 + _CAUGHT_PENALTY * caught_share)


def urgency_in(clear_min: FloatArray, hazard_spare_min: FloatArray) -> FloatArray:
    """For each origin: 1 if it finishes last, is caught or never finishes, and less the more time it has to spare."""
    last_min = max(float(np.nanmax(clear_min, initial=0.0)), 1e-9)
    spare_min = np.nan_to_num(np.minimum(last_min - clear_min, hazard_spare_min)).clip(min=0)
    # Rounded, since the last bit of an exponential can differ between machines.
    return np.asarray(np.exp(-spare_min / (_URGENCY_DECAY_SHARE * last_min)).round(4))


@dataclass(frozen=True)
class Ladders:
    """The ladders on one set of roads. Each takes the trial to start from, and the highest rung to climb."""

    ideal: Plan  # orders are simulated on its scenario
    zone: IntArray  # of each origin, for routes
    wave_zone: IntArray  # and for waves
    unordered: Trial
    street_names: pd.Series  # by link id
    may_go_on: Callable[[], bool] = field(default=lambda: True)

    def trial(self, orders: Orders, before: Trial) -> Trial:
        """Simulate some orders. Those who were last in the trial `before` count as urgent."""
        urgency = urgency_in(before.traffic.origin_clear_min, before.traffic.origin_spare_min)
        return under_orders(self.ideal.scenario, orders, urgency)

    def routes(self, start: Trial, most: int) -> Iterator[Rung]:
        """Each attempt makes more room for those who were late in the one before."""
        weight = np.ones(len(self.zone))
        trial = start
        for count in self._rungs(_ROUTES, most, self._effort.route_attempts):
            clear_min = np.nan_to_num(trial.traffic.origin_clear_min)
            aim_min = _IDEAL_WEIGHT * self.ideal.clear_min + (1 - _IDEAL_WEIGHT) * np.percentile(clear_min, 90)
            lateness = (clear_min / max(aim_min, 1e-9)).clip(min=1)
            weight = np.sqrt(weight) * (lateness**_LATE_POWER).clip(max=_MAX_LATE_WEIGHT)
            routes = zone_routes(self._picture, count, weight)
            if len(routes.origin):
                trial = self.trial(replace(start.orders, routes=routes), trial)
                yield count, trial

    def waves(self, start: Trial, most: int) -> Iterator[Rung]:
        """Each attempt moves every zone's release by its slack in the best attempt so far, or by less after a miss.

        Zones with the same slack would move together, so a small network also tries even waves at each rung.
        """
        scenario = self.ideal.scenario
        best = start
        for count in self._rungs(self._effort.waves, most):
            if self._effort.is_thorough:
                spacing_min = _WAVE_SPAN_SHARE * self.ideal.clear_min / (count - 1)
                even_min = nearest_first(
                    scenario, self.wave_zone, start, self._trapped, waves=count, spacing_min=spacing_min
                )
                trial = self._released(best, even_min)
                yield count, trial
                best = min(best, trial, key=self._smoothed)
            step_share = 1.0
            for _ in self._rungs((count,), most, self._effort.wave_attempts):
                aim = {"target_min": self._target_min(best), "step_share": step_share}
                trial = self._released(best, later_releases(scenario, self.wave_zone, best, waves=count, **aim))
                yield count, trial
                if self._smoothed(trial) < self._smoothed(best):
                    best = trial
                elif step_share > _LEAST_STEP_SHARE:
                    step_share /= 2
                else:
                    break

    def _released(self, before: Trial, release_min: FloatArray) -> Trial:
        is_new = (release_min != before.orders.release_min).any()
        return self.trial(replace(before.orders, release_min=release_min), before) if is_new else before

    def meters(self, start: Trial, most: int) -> Iterator[Rung]:
        trial = start
        for count in self._rungs(self._effort.counts, most):
            if trial.orders.routes is self.ideal:
                proposals = meters_of_plan(self.ideal, self._is_ramp, trial)
            else:
                proposals = meters_for(self.ideal.scenario, trial, self._target_min(trial))
            old = trial.orders.meters
            metered = {meter.arc for meter in old}
            new = tuple(
                islice((meter for meter in proposals if meter.rates and meter.arc not in metered), count - len(old))
            )
            if new:
                trial = self.trial(replace(trial.orders, meters=old + new), trial)
                yield count, trial

    def greens(self, start: Trial, most: int) -> Iterator[Rung]:
        trial = start
        for count in self._rungs(self._effort.counts, most):
            old = trial.orders.greens
            held = {green.node for green in old}
            proposals = (green for green in greens_for(self.ideal.scenario, trial) if green.node not in held)
            if new := tuple(islice(proposals, count - len(old))):
                trial = self.trial(replace(trial.orders, greens=old + new), trial)
                yield count, trial

    def officers(self, start: Trial, most: int) -> Iterator[Rung]:
        """One post seldom gains until the next merge has one too, so each rung builds on the last, gain or not."""
        scenario = self.ideal.scenario
        net = scenario.network
        trial = start
        for count in self._rungs(self._effort.counts, most):
            directing = list(directing_posts(scenario, trial))
            at_stop_line = {post.node for post in directing}  # where the favoured road must be waved past it too
            priority = [post._replace(directs=post.node in at_stop_line) for post in priority_posts(net, trial)]
            overflow = list(overflow_posts(net, trial, self.ideal))
            mixed = [post for post in chain(*zip_longest(directing, priority, overflow)) if post]
            tried: list[Trial] = []
            apart = [[*directing, *priority], [*priority, *overflow], overflow]
            for proposals in apart if self._effort.is_thorough else [mixed]:
                new_count = max(count - len(trial.orders.posts), 1)
                orders = with_posts(net, trial, iter(proposals), max_new=new_count, officers=count)
                if all(orders.posts != other.orders.posts for other in (trial, *tried)) and self.may_go_on():
                    tried.append(self.trial(orders, trial))
                    yield count, tried[-1]
            trial = min(tried, key=self._smoothed, default=trial)

    def _rungs(self, counts: tuple[int, ...], most: int, attempts: int = 1) -> Iterator[int]:
        return (count for count in counts if count <= most for _ in range(attempts) if self.may_go_on())

    @property
    def _effort(self) -> _Effort:
        return next(effort for effort in _EFFORTS if self.ideal.scenario.network.arc_count <= effort.max_arcs)

    @cached_property
    def _picture(self) -> Picture:
        return Picture(self.ideal, self.zone, self.unordered, self.street_names)

    @cached_property
    def _trapped(self) -> BoolArray:
        """The origins behind the minimum cut."""
        return np.asarray(lower_bound(plain(self.ideal.scenario), sharp=False).trapped > 0)

    @cached_property
    def _is_ramp(self) -> BoolArray:
        ramps = [release.arc for release in self.ideal.control.releases] if isinstance(self.ideal, MeteredPlan) else []
        return np.isin(np.arange(self.ideal.scenario.network.arc_count), ramps)

    def _target_min(self, trial: Trial) -> float:
        return (
            _IDEAL_WEIGHT * min(self.ideal.clear_min, trial.last_safe_min) + (1 - _IDEAL_WEIGHT) * trial.last_safe_min
        )

    def _smoothed(self, trial: Trial) -> tuple[int, float]:
        """The score with a log-sum-exp of the origins' clearance times, so that a gain for the next-to-last counts."""
        stuck, scored_min = score(trial)
        scale_min = _URGENCY_DECAY_SHARE / 2 * max(self.ideal.clear_min, 1e-3)
        weight = np.exp((np.nan_to_num(trial.traffic.origin_clear_min) - trial.last_safe_min) / scale_min)
        return stuck, round(float(scored_min + scale_min * np.log(self.ideal.scenario.can_leave @ weight + 1e-300)), 6)
