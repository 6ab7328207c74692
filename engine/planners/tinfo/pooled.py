"""T-InFO's ideal, in which people spread across all ramps of their risk level (So 2010, eqs. 3.3 and 3.4)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.arrays import FloatArray, IntArray
from .tree import Tree


@dataclass(frozen=True)
class Levels:
    """The fine levels of the risk-indexed tree, from safety up. Each has one link of every route that reaches it."""

    t_cap_vph: FloatArray
    vehicles: FloatArray

    @classmethod
    def of(cls, tree: Tree, joining: FloatArray) -> Levels:
        """A link spans the levels from its own start down to, but not including, the start of each child."""
        top = tree.fine_level
        count = len(tree.arc)
        # Going upstream past a fork, each branch runs on to the fork: the start of its highest sibling.
        fork = np.zeros(count + 1, np.int64)
        np.maximum.at(fork, tree.parent + 1, top)
        low, high = fork[1:], np.where(tree.parent < 0, top, fork[tree.parent + 1])
        change = np.bincount(low, tree.t_cap_vph, count + 1) - np.bincount(high, tree.t_cap_vph, count + 1)
        return cls(np.cumsum(change, dtype=np.float64)[:-1], np.bincount(high - 1, joining, count).astype(np.float64))

    def bound_min(self) -> float:
        """No control of this tree clears sooner (eq. 3.4)."""
        upstream = np.cumsum(self.vehicles[::-1])[::-1]
        return float(60 * np.max(upstream / self.t_cap_vph, initial=0))

    def empty_min(self) -> FloatArray:
        """When each level's ramps empty. Until then it passes its t-capacity (lemma 3.1), and upstream goes first."""
        waiting = self.vehicles.astype(np.float64)
        empty_min = np.zeros(len(self.vehicles))
        now = 0.0
        while (queued := np.flatnonzero(waiting > 1e-9)).size:
            ramp_vph = (self.t_cap_vph[queued] - np.r_[self.t_cap_vph[queued[1:]], 0]).clip(min=1e-12)
            hours = (waiting[queued] / ramp_vph).min()
            now += 60 * hours
            waiting[queued] -= ramp_vph * hours
            empty_min[queued] = now
        return empty_min

    def adapted(self) -> Levels:
        """The equilibrium if people may move upstream to get out sooner. It takes no longer (theorems 2.18 and 3.7)."""
        group = self.groups()
        top = np.flatnonzero(np.diff(group, append=np.inf))  # only the most upstream ramps of a group are then used
        cap_vph = np.r_[self.t_cap_vph[top], 0]
        nested = np.r_[np.cumsum(np.bincount(group - 1, self.vehicles)[::-1])[::-1], 0]
        vehicles = np.zeros(len(group))
        above = len(top)
        while above:
            hours = (nested[:above] - nested[above]) / (cap_vph[:above] - cap_vph[above])
            last = int(np.argmax(hours))
            vehicles[top[last:above]] = -hours[last] * np.diff(cap_vph)[last:above]
            above = last
        return Levels(self.t_cap_vph, vehicles)

    def groups(self) -> IntArray:
        """Levels that share a minimum cut, numbered from safety upwards. Their order is free (section 3.6.3)."""
        return np.asarray(1 + np.cumsum(np.diff(self.t_cap_vph, prepend=self.t_cap_vph[:1]) < -1e-6))
