"""The least clearance time within a budget of kilometres or corridors, and then the least reversal."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import islice

import numpy as np

from ...core.arrays import BoolArray
from ...model.bound import lower_bound, max_evacuated
from .corridors import STRAIGHT_ON, Runs, corridors_of, with_connectors, with_gaps_filled
from .cuts import Cuts
from .prune import GENEROUS, LEAN, ReversalPenalty, prune

BUDGET_TOLERANCE_KM = 1e-6  # for rounding errors in a sum of lengths

# The tuning constants below are judgements.
# A gap up to this long between two reversals is reversed too. That adds length, and saves setting up two more ends.
_SHORT_GAP_KM = 0.5
# Each bisection of the horizon spends a budget more closely, and costs one more pruning.
_BISECTIONS = 6
# With more corridors, a lean choice leaves so many roads just wide enough that it is slower, and it is not tried.
_MAX_CORRIDORS_FOR_LEAN = 80
# A choice is worth planning if its lower bound is within this ratio, plus this margin, of the best one's; and no more
# than a few are. Wider limits miss fewer good choices, at one run of the planning method each.
_SHORTLIST_RATIO = 1.03
_SHORTLIST_MARGIN_MIN = 1
_MAX_PLANNED = 4
# A rival this far over the budget may fit, once the links that its plan leaves idle are dropped.
_RIVAL_BUDGET_RATIO = 1.3


class Best:
    """Proposes a few choices of links to reverse. The caller plans each, and keeps the best."""

    def __init__(self, cuts: Cuts) -> None:
        self.cuts = cuts
        self.lanes = cuts.lanes
        self.roads = Runs.of(self.lanes, self.lanes.reversible, STRAIGHT_ON)

    def within(self, budget_km: float, max_corridors: float, rivals: list[BoolArray]) -> list[BoolArray]:
        """The most promising choices that keep to both budgets, and the rivals that might do as well.

        Args:
            budget_km: The most kilometres to reverse; infinite for no limit.
            max_corridors: The most corridors; infinite for no limit.
            rivals: The choices of other methods.
        """
        candidates = self._candidates(budget_km, max_corridors)
        choices = _distinct(chosen for chosen in candidates if self._fits(chosen, budget_km, max_corridors))
        if not choices:
            choices = [self.lanes.forced]
        rivals = [chosen for chosen in rivals if self._fits(chosen, budget_km * _RIVAL_BUDGET_RATIO, max_corridors)]
        if len(choices) == 1 and not rivals:
            return choices
        return self._shortlist(choices, rivals)

    def _candidates(self, budget_km: float, max_corridors: float) -> list[BoolArray]:
        """The choices with no budget, and where those exceed one, several ways of cutting them down."""
        lanes = self.lanes
        generous = self._pruned(lanes.reversible, GENEROUS, gap_km=_SHORT_GAP_KM)
        corridor_count = self._corridor_count(generous)
        lean_may_win = corridor_count <= _MAX_CORRIDORS_FOR_LEAN
        candidates = [generous]
        if lean_may_win:
            candidates.append(self._pruned(lanes.reversible, LEAN, gap_km=_SHORT_GAP_KM))

        if corridor_count > max_corridors:
            with_fewer = self._whole_roads(int(max_corridors))
            with_fewer.append(self._best_corridors(generous, int(max_corridors)))
            candidates += [self._trimmed(chosen, budget_km, gap_km=np.inf) for chosen in with_fewer]
        elif not self._fits(generous, budget_km, max_corridors):
            lean = prune(lanes, lanes.reversible).chosen
            if self._fits(lean, budget_km, max_corridors):
                candidates.append(lean)
            else:
                candidates.append(self._trimmed(generous | lean, budget_km, gap_km=0.0))
            if lean_may_win:
                candidates.append(self._corridors_that_fit(lean, budget_km))
            if np.isfinite(max_corridors):
                candidates.append(self._trimmed(generous, budget_km, gap_km=np.inf))
        return candidates

    def _shortlist(self, choices: list[BoolArray], rivals: list[BoolArray]) -> list[BoolArray]:
        """The choices with the best lower bounds, the shorter first among equals, and the rivals that come near."""
        bound_min = {chosen.tobytes(): self._bound_min(chosen) for chosen in choices + rivals}

        def bound_then_length(chosen: BoolArray) -> tuple[float, float]:
            return round(bound_min[chosen.tobytes()], 1), self.lanes.km[chosen].sum()

        choices = sorted(choices, key=bound_then_length)
        limit_min = bound_min[choices[0].tobytes()] * _SHORTLIST_RATIO + _SHORTLIST_MARGIN_MIN
        contenders = _distinct(choices[:_MAX_PLANNED] + rivals)
        return [chosen for chosen in contenders if bound_min[chosen.tobytes()] <= limit_min]

    def _whole_roads(self, max_corridors: int) -> list[BoolArray]:
        """Take whole roads that relieve the minimum cut, keep what a flow needs of them, and then the best corridors.

        One choice starts from as many roads as there may be corridors, and another from half as many again.
        """
        road_of_link = np.where(self.lanes.crossover, -1, self.roads.label)

        def links_of(road: int) -> BoolArray:
            return with_connectors(self.lanes, road_of_link == road)

        spare_roads = (max_corridors + 1) // 2
        ranking = islice(self.cuts.ranked(road_of_link, links_of), max_corridors + spare_roads)
        best_roads = [links_of(road) for road, _ in ranking]
        if not best_roads:
            return []
        road_counts = {min(len(best_roads), max_corridors), len(best_roads)}
        choices = []
        for road_count in sorted(road_counts):
            allowed = np.any(best_roads[:road_count], axis=0)
            needed = self._pruned(allowed, GENEROUS, gap_km=np.inf)
            choices.append(self._best_corridors(needed, max_corridors))
        return choices

    def _best_corridors(self, chosen: BoolArray, max_corridors: int) -> BoolArray:
        """Keep the most useful corridors. One may fall into parts when the others go, and then fewer are kept."""
        for keep_count in range(max_corridors, 0, -1):
            if self._corridor_count(chosen) <= max_corridors:
                break
            corridor = corridors_of(self.lanes, chosen & ~self.lanes.forced)
            ranking = self.cuts.in_order(corridor, keep_count)
            kept = [label for label, _ in ranking[:keep_count]]
            chosen = self._pruned(np.isin(corridor, kept), GENEROUS, gap_km=np.inf)
        return chosen

    def _corridors_that_fit(self, chosen: BoolArray, budget_km: float) -> BoolArray:
        """The most useful corridors that fit. Trimming prefers short ones, and may leave much of the budget unspent."""
        corridor = corridors_of(self.lanes, chosen & ~self.lanes.forced)
        kept = [label for label, _ in self.cuts.ranked(corridor, budget_km=budget_km)]
        return prune(self.lanes, np.isin(corridor, kept)).chosen

    def _trimmed(self, allowed: BoolArray, budget_km: float, *, gap_km: float) -> BoolArray:
        """The part of `allowed` that fits the budget and gets everyone out soonest, by bisection of the horizon."""
        if self.lanes.km[allowed].sum() <= budget_km:
            return allowed
        best = self.lanes.forced
        low_min = self.cuts.minimum_cut(allowed).minutes
        high_min = self.cuts.minimum_cut(best).minutes
        for _ in range(_BISECTIONS):
            middle_min = (low_min + high_min) / 2
            chosen = self._pruned(allowed, LEAN, gap_km=gap_km, horizon_min=middle_min)
            if self.lanes.km[chosen].sum() <= budget_km:
                best = chosen
                high_min = middle_min
            else:
                low_min = middle_min
        return best

    def _pruned(
        self, allowed: BoolArray, penalty: ReversalPenalty, *, gap_km: float, horizon_min: float | None = None
    ) -> BoolArray:
        """What `prune` chooses, with the gaps of up to `gap_km` along each road filled."""
        choice = prune(self.lanes, allowed, penalty, horizon_min=horizon_min)
        if gap_km == 0:
            return choice.chosen
        return with_gaps_filled(self.lanes, self.roads, choice, gap_km)

    def _bound_min(self, chosen: BoolArray) -> float:
        """A lower bound on the clearance time with a choice.

        It is for as many vehicles as can leave with nothing reversed, so that saving more never counts against it.
        """
        scenario = self.lanes.as_links(self.lanes.scenario(chosen))
        vehicles = min(self.cuts.demand, max_evacuated(scenario))
        return lower_bound(scenario, vehicles).roads_min

    def _fits(self, chosen: BoolArray, budget_km: float, max_corridors: float) -> bool:
        is_short_enough = self.lanes.km[chosen].sum() <= budget_km + BUDGET_TOLERANCE_KM
        return is_short_enough and self._corridor_count(chosen) <= max_corridors

    def _corridor_count(self, chosen: BoolArray) -> int:
        corridor = corridors_of(self.lanes, chosen)
        return len(np.unique(corridor[corridor >= 0]))


def _distinct(choices: Iterable[BoolArray]) -> list[BoolArray]:
    """The choices in order, without repeats."""
    return list({chosen.tobytes(): chosen for chosen in choices}.values())
