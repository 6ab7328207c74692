"""T-InFO's ideal, in which people spread across all ramps of their risk level (So 2010, eqs. 3.3 and 3.4)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.arrays import FloatArray, IntArray
from .tree import Tree

# Tolerances for floating-point error.
_NO_VEHICLES = 1e-9
_SAME_CAPACITY_VPH = 1e-6
_MIN_RAMP_VPH = 1e-12  # stands for no flow, and can be divided by


@dataclass(frozen=True)
class Levels:
    """The fine levels of the risk-indexed tree, from safety up. Each has one link of every route that reaches it."""

    t_cap_vph: FloatArray  # of all the level's links together
    vehicles: FloatArray  # that join the tree at the level

    @classmethod
    def of(cls, tree: Tree, joining: FloatArray) -> Levels:
        """The levels of a tree, given the vehicles that join it at the start of each link.

        A link spans the levels from its own start down to, but not including, the start of its children. The branches
        of a fork all count as starting at the fork, whose level is the highest of theirs.
        """
        count = len(tree.arc)
        # The level of the fork after each link, 0 at safety. Links are shifted by one, as a root's parent is -1.
        fork_level = np.zeros(count + 1, np.int64)
        np.maximum.at(fork_level, tree.parent + 1, tree.fine_level)
        end_level = fork_level[1:]
        start_level = np.where(tree.parent < 0, tree.fine_level, fork_level[tree.parent + 1])

        # Going up the levels, each link's t-capacity is added at its end and taken off at its start.
        added_vph = np.bincount(end_level, tree.t_cap_vph, count + 1)
        removed_vph = np.bincount(start_level, tree.t_cap_vph, count + 1)
        t_cap_vph = np.cumsum(added_vph - removed_vph, dtype=np.float64)[:-1]
        vehicles = np.bincount(start_level - 1, joining, count).astype(np.float64)
        return cls(t_cap_vph, vehicles)

    def bound_min(self) -> float:
        """No control of this tree clears sooner (eq. 3.4)."""
        passing = _at_or_upstream(self.vehicles)
        return float(60 * np.max(passing / self.t_cap_vph, initial=0))

    def empty_min(self) -> FloatArray:
        """When each level's ramps empty. Until then it passes its t-capacity (lemma 3.1), and upstream goes first."""
        waiting = self.vehicles.astype(np.float64)
        empty_min = np.zeros(len(self.vehicles))
        now_min = 0.0
        queued = np.flatnonzero(waiting > _NO_VEHICLES)
        while queued.size:
            # Each level's ramps get what the next queued level upstream leaves, until one of the queues empties.
            from_upstream_vph = np.r_[self.t_cap_vph[queued[1:]], 0]
            ramp_vph = (self.t_cap_vph[queued] - from_upstream_vph).clip(min=_MIN_RAMP_VPH)
            hours = (waiting[queued] / ramp_vph).min()
            now_min += 60 * hours
            waiting[queued] -= ramp_vph * hours
            empty_min[queued] = now_min
            queued = np.flatnonzero(waiting > _NO_VEHICLES)
        return empty_min

    def adapted(self) -> Levels:
        """The equilibrium if people may move upstream to get out sooner. It takes no longer (theorems 2.18 and 3.7)."""
        group = self.groups()
        # Only the most upstream level of each group is then used.
        top_level = np.flatnonzero(np.diff(group, append=np.inf))
        # For each group, and then for an empty one beyond the last: its t-capacity, and the vehicles that pass it.
        cap_vph = np.r_[self.t_cap_vph[top_level], 0]
        group_vehicles = np.bincount(group - 1, self.vehicles).astype(np.float64)
        passing = np.r_[_at_or_upstream(group_vehicles), 0]
        ramp_vph = -np.diff(cap_vph)

        # From upstream down, find the run of groups that takes longest to empty. Its people spread over its ramps
        # so that all of these empty together.
        vehicles = np.zeros(len(group))
        stop = len(top_level)
        while stop > 0:
            hours = (passing[:stop] - passing[stop]) / (cap_vph[:stop] - cap_vph[stop])
            first = int(np.argmax(hours))
            vehicles[top_level[first:stop]] = hours[first] * ramp_vph[first:stop]
            stop = first
        return Levels(self.t_cap_vph, vehicles)

    def groups(self) -> IntArray:
        """Each level's group, from 1 at safety. A group shares a minimum cut, so its order is free (section 3.6.3)."""
        change_vph = np.diff(self.t_cap_vph, prepend=self.t_cap_vph[:1])
        starts_group = change_vph < -_SAME_CAPACITY_VPH
        return np.asarray(1 + np.cumsum(starts_group))


def _at_or_upstream(vehicles: FloatArray) -> FloatArray:
    """For each level or group, its own vehicles and those of all that lie upstream."""
    return np.cumsum(vehicles[::-1])[::-1]
