"""The least clearance time within a budget of kilometres or corridors, and then the least reversal."""

from __future__ import annotations

from functools import cached_property
from itertools import islice

import numpy as np

from ...core.arrays import BoolArray
from ...model.bound import lower_bound, max_evacuated
from .corridors import STRAIGHT_ON, Runs, corridors_of, with_connectors, with_gaps_filled
from .cuts import Cuts
from .prune import GENEROUS, LEAN, ReversalPenalty, prune

_SHORT_GAP_KM = 0.5  # a shorter gap between two reversals is more trouble than it saves
_HALVINGS = 6
_FEW_CORRIDORS = 80  # with more, a lean choice leaves so many roads just wide enough that it is always slower
_RIVAL = 1.03  # a choice whose bound is within this of the best one's is worth planning
_IDLE = 1.3  # a rival this far over the budget may fit, once the links that its plan leaves idle are dropped
_MAX_PLANNED = 4


class Best:
    """Proposes a few choices, for the planner to decide between."""

    def __init__(self, cuts: Cuts) -> None:
        self.cuts = cuts
        self.lanes = cuts.lanes
        self.roads = Runs.of(self.lanes, self.lanes.every, STRAIGHT_ON)

    def within(self, budget_km: float, max_corridors: float, rivals: list[BoolArray]) -> list[BoolArray]:
        """The most promising choices that keep to both budgets, and the `rivals` that might do as well."""
        lanes = self.lanes

        def fits(chosen: BoolArray, slack: float = 1.0) -> bool:
            return lanes.km[chosen].sum() <= budget_km * slack + 1e-6 and self._count(chosen) <= max_corridors

        whole = self._pruned(lanes.every, GENEROUS, _SHORT_GAP_KM)
        few = self._count(whole) <= _FEW_CORRIDORS
        choices = [whole, self._pruned(lanes.every, LEAN, _SHORT_GAP_KM)] if few else [whole]
        if self._count(whole) > max_corridors:
            fewer = [*self._whole_roads(int(max_corridors)), self._fewer(whole, int(max_corridors))]
            choices += [self._trimmed(chosen, budget_km, np.inf) for chosen in fewer]
        elif not fits(whole):
            lean = prune(lanes, lanes.every).chosen
            choices += [lean if fits(lean) else self._trimmed(whole | lean, budget_km, 0.0)]
            choices += [self._widest_first(lean, budget_km)] if few else []
            choices += [self._trimmed(whole, budget_km, np.inf)] if np.isfinite(max_corridors) else []
        choices = list({item.tobytes(): item for item in choices if fits(item)}.values()) or [lanes.forced]
        rivals = [item for item in rivals if fits(item, _IDLE)]
        if len(choices) + len(rivals) == 1:
            return choices
        bound_min = {item.tobytes(): self._bound_min(item) for item in choices + rivals}
        choices = sorted(choices, key=lambda item: (round(bound_min[item.tobytes()], 1), lanes.km[item].sum()))
        found = {item.tobytes(): item for item in choices[:_MAX_PLANNED] + rivals}
        return [item for key, item in found.items() if bound_min[key] <= bound_min[choices[0].tobytes()] * _RIVAL + 1]

    def _whole_roads(self, most: int) -> list[BoolArray]:
        """Take whole roads that relieve the worst cut, keep what a flow needs of them, and then the best corridors."""
        label = np.where(self.lanes.crossover, -1, self.roads.label)

        def road(number: int) -> BoolArray:
            return with_connectors(self.lanes, label == number)

        picks = [road(number) for number, _ in islice(self.cuts.ranked(label, road), most + (most + 1) // 2)]
        counts = sorted({min(len(picks), most), len(picks)} - {0})
        return [self._fewer(self._pruned(np.any(picks[:count], axis=0), GENEROUS, np.inf), most) for count in counts]

    def _fewer(self, chosen: BoolArray, most: int) -> BoolArray:
        """Keep the most useful corridors. One may fall into parts when the others go, and then fewer are kept."""
        for keep in range(most, 0, -1):
            if self._count(chosen) <= most:
                break
            corridor = corridors_of(self.lanes, chosen & ~self.lanes.forced)
            kept = [number for number, _ in self.cuts.in_order(corridor, keep)][:keep]
            chosen = self._pruned(np.isin(corridor, kept), GENEROUS, np.inf)
        return chosen

    def _widest_first(self, chosen: BoolArray, budget_km: float) -> BoolArray:
        """The most useful corridors that fit. Trimming prefers short ones, and may leave much of the budget unspent."""
        corridor = corridors_of(self.lanes, chosen & ~self.lanes.forced)
        kept = [number for number, _ in self.cuts.ranked(corridor, corridor.__eq__, budget_km)]
        return prune(self.lanes, np.isin(corridor, kept)).chosen

    def _trimmed(self, allowed: BoolArray, budget_km: float, gap_km: float) -> BoolArray:
        """The part of `allowed` that fits the budget and gets everyone out soonest, by halving the time sought."""
        if self.lanes.km[allowed].sum() <= budget_km:
            return allowed
        found = self.lanes.forced
        low_min = self.cuts.minimum_cut(allowed).minutes
        high_min = self.cuts.minimum_cut(found).minutes
        for _ in range(_HALVINGS):
            middle_min = (low_min + high_min) / 2
            chosen = self._pruned(allowed, LEAN, gap_km, middle_min)
            if self.lanes.km[chosen].sum() <= budget_km:
                found = chosen
                high_min = middle_min
            else:
                low_min = middle_min
        return found

    def _pruned(
        self, allowed: BoolArray, penalty: ReversalPenalty, gap_km: float, by_min: float | None = None
    ) -> BoolArray:
        choice = prune(self.lanes, allowed, penalty, horizon_min=by_min)
        return with_gaps_filled(self.lanes, self.roads, choice, gap_km) if gap_km else choice.chosen

    def _bound_min(self, chosen: BoolArray) -> float:
        """For as many as can leave with nothing reversed, so that saving more is never held against a choice."""
        scenario = self.lanes.scenario(chosen)
        return lower_bound(scenario, min(self._evacuated, max_evacuated(scenario))).roads_min

    @cached_property
    def _evacuated(self) -> float:
        return max_evacuated(self.lanes.ordinary)

    def _count(self, chosen: BoolArray) -> int:
        corridor = corridors_of(self.lanes, chosen)
        return len(np.unique(corridor[corridor >= 0]))
