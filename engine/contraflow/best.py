"""The least clearance time within a budget of kilometres or corridors, and then the least reversal."""

from __future__ import annotations

from itertools import islice

import numpy as np

from ..arrays import BoolArray, IntArray
from ..flows.assign import shortest_horizon_min
from .corridors import STRAIGHT_ON, Runs, corridors_of, with_connectors, with_gaps_filled
from .cuts import Cuts
from .settle import Choice, settle

_SHORT_GAP_KM = 0.5  # a shorter gap between two reversals is more trouble than it saves
_HEADROOM = 0.9  # roads that could be made to clear in this share of the least time, are
_HALVINGS = 6
_SAME_TIME = 1.003


class Best:
    """Choices are compared by their least time: the shortest in which a steady flow gets everyone out."""

    def __init__(self, cuts: Cuts) -> None:
        self.cuts, self.lanes = cuts, cuts.lanes
        self.roads = Runs.of(self.lanes, self.lanes.every, STRAIGHT_ON)

    def within(self, budget_km: float, most_corridors: float) -> BoolArray:
        """The best choice found that keeps to both budgets."""
        lanes = self.lanes
        if np.isfinite(most_corridors):
            choices = self._few_corridors(int(most_corridors))
            choices = [self._trimmed(chosen, budget_km, np.inf) for chosen in choices]
        else:
            whole = settle(lanes, lanes.every)
            # With every road just wide enough, any slip in timing would be lost for good.
            roomy = settle(lanes, lanes.every, horizon_min=self.cuts.floor_min * _HEADROOM)
            for chosen in (with_gaps_filled(lanes, self.roads, roomy, _SHORT_GAP_KM), roomy.chosen):
                if (
                    self._km(chosen) <= budget_km
                    and self.least_min(chosen) <= self.least_min(whole.chosen) * _SAME_TIME
                ):
                    return chosen
            choices = [
                whole.chosen if self._km(whole.chosen) <= budget_km else self._trimmed(lanes.every, budget_km, 0)
            ]
        choices = [lanes.forced, *(chosen for chosen in choices if self._count(chosen) <= most_corridors)]
        minutes = [self.least_min(chosen) for chosen in choices]
        quickest = (chosen for chosen, own in zip(choices, minutes, strict=True) if own <= min(minutes) * _SAME_TIME)
        return min(quickest, key=self._km)

    def least_min(self, chosen: BoolArray) -> float:
        return shortest_horizon_min(self.lanes.scenario(chosen))

    def _few_corridors(self, most: int) -> list[BoolArray]:
        """Take whole roads that relieve the worst cut, keep what a flow needs of them, and then the best corridors."""
        lanes, label = self.lanes, np.where(self.lanes.crossover, -1, self.roads.label)

        def road(number: int) -> BoolArray:
            return with_connectors(lanes, label == number)

        picks = [road(number) for number, _ in islice(self.cuts.ranked(label, road), 2 * most + 2)]
        choices = []
        for count in sorted({min(len(picks), count) for count in (most, most + (most + 1) // 2, 2 * most + 2)} - {0}):
            chosen = self._joined(settle(lanes, np.any(picks[:count], axis=0)), np.inf)
            for keep in range(most, 0, -1):
                if self._count(chosen) <= most:
                    break
                corridor = corridors_of(lanes, chosen & ~lanes.forced)
                kept = [number for number, _ in islice(self.cuts.ranked(corridor, corridor.__eq__), keep)]
                chosen = self._joined(settle(lanes, np.isin(corridor, kept)), np.inf)
            choices.append(chosen)
        return choices

    def _trimmed(self, allowed: BoolArray, budget_km: float, gap_km: float) -> BoolArray:
        """The part of `allowed` that fits the budget and gets everyone out soonest, by halving the time sought."""
        if self._km(allowed) <= budget_km:
            return allowed
        found = self.lanes.forced
        low_min, high_min = self.cuts.worst(allowed).minutes, self.cuts.worst(found).minutes
        for _ in range(_HALVINGS):
            middle_min = (low_min + high_min) / 2
            chosen = self._joined(settle(self.lanes, allowed, horizon_min=middle_min), gap_km)
            if self._km(chosen) <= budget_km:
                found, high_min = chosen, middle_min
            else:
                low_min = middle_min
        return found

    def _joined(self, choice: Choice, gap_km: float) -> BoolArray:
        return with_gaps_filled(self.lanes, self.roads, choice, gap_km) if gap_km else choice.chosen

    def _km(self, chosen: BoolArray) -> float:
        return float(self.lanes.km[chosen].sum())

    def _count(self, chosen: BoolArray) -> int:
        corridor: IntArray = corridors_of(self.lanes, chosen)
        return len(np.unique(corridor[corridor >= 0]))
