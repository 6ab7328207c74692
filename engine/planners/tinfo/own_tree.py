"""The planner's own corridor or tree, read from a layer and checked."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from ...core.arrays import IntArray, ObjectArray
from ...core.errors import InputError
from ...core.progress import Progress
from ...core.words import counted
from ...files.features import numbers, projected, read_features
from ...inputs.carriageways import heading
from ...inputs.conditions.closures import links_under
from ...inputs.streets import Streets
from ...model.scenario import Scenario
from .chosen_tree import tree_on
from .tree import Tree

_ON_LINK_M = 1.0  # a selected link lies this near to the middle of the link that it stands for


@dataclass(frozen=True)
class OwnTree:
    """The roads that a planner has chosen for the evacuation tree."""

    source: Path
    split: pd.Series  # by link id, negative for reversed lanes: the share of drivers who take the link, or NaN
    has_fixed_splits: bool

    @classmethod
    def read(cls, source: Path, split_field: str | None, streets: Streets) -> OwnTree:
        """A link that is selected from the road layer counts as it points. A drawn line counts in both directions."""
        frame = read_features(source, ("line",), prefer="tree")
        if streets.links.crs:
            frame = projected(frame, streets.links.crs, source)
        splits = numbers(frame, split_field, source, blank=np.nan) if split_field else np.full(len(frame), np.nan)
        shapes = shapely.line_merge(frame.geometry.to_numpy(), directed=True)

        link_id = streets.links.link_id.to_numpy()
        index = shapely.STRtree(streets.lines)
        split_of: dict[int, float] = {}
        for shape, split in zip(shapes, splits, strict=True):
            links = links_under(shape, streets.lines, index)
            if "link_id" in frame:
                chosen = _as_it_points(shape, streets.lines[links], link_id[links])
            else:
                chosen = np.r_[link_id[links], -link_id[links]]
            split_of |= dict.fromkeys(chosen.tolist(), split)
        return cls(source, pd.Series(split_of, dtype=float), bool(split_field))

    def on(self, scenario: Scenario, progress: Progress) -> Tree:
        """The tree that these roads make in a scenario, or an InputError if they make none."""
        plain = scenario.folded or scenario
        net = plain.network
        chosen = np.flatnonzero(np.isin(net.link_id, self.split.index) & ~net.past_exit)
        fixed_splits = self.split.reindex(net.link_id).to_numpy() if self.has_fixed_splits else None
        tree = tree_on(plain, chosen, fixed_splits)
        if not len(tree.arc):
            raise InputError(
                f"The roads of {self.source} lead to no exit. Choose them all the way to one, with no gap."
            )

        node_on_tree = np.bincount(np.r_[net.tail[tree.arc], net.head[tree.arc]], minlength=net.node_count) > 0
        left_out = np.count_nonzero(~(node_on_tree[net.tail[chosen]] & node_on_tree[net.head[chosen]]))
        if left_out:
            progress.warn(
                f"Some roads of {self.source.name} are not in the tree, since they merge into it or lead to no exit: "
                f"{counted(int(left_out), 'link', 'links')}. They may serve as ramps."
            )
        unbalanced = tree.unbalanced_forks()
        if unbalanced:
            node = net.node_id[net.head[tree.arc[unbalanced[0]]]]
            raise InputError(
                f"{self.source}: the splits at node {node} do not add up to 1. Give shares, such as 0.3 and 0.7."
            )
        if _takes_banned_turn(tree):
            progress.warn(
                f"The roads of {self.source.name} take a turn that is normally banned, and the plan does too."
            )
        return replace(tree, scenario=scenario)


def _as_it_points(shape: shapely.Geometry, lines: ObjectArray, link_id: IntArray) -> IntArray:
    """The ids of the links that a shape lies on: negative for those that run against it."""
    middles = shapely.line_interpolate_point(lines, 0.5, normalized=True)
    cosine = (heading(lines, middles) * heading(np.full(len(lines), shape), middles)).sum(axis=1)
    signed_id = np.where(cosine > 0, link_id, -link_id)
    return np.asarray(signed_id[shapely.dwithin(middles, shape, _ON_LINK_M)])


def _takes_banned_turn(tree: Tree) -> bool:
    branches = np.flatnonzero(tree.parent >= 0)
    turns = zip(tree.arc[tree.parent[branches]].tolist(), tree.arc[branches].tolist(), strict=True)
    banned = {(before, after) for before, after in tree.scenario.banned_turns.tolist()}
    return not banned.isdisjoint(turns)
