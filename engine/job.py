"""What the planning methods need from the planner's options and layers, beyond the scenario."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from .arrays import FloatArray
from .conditions.closures import links_under
from .contraflow.pairs import heading
from .crossing.routing import Rules
from .crossing.side import drives_on_left
from .errors import InputError
from .field.districts import neighbours
from .files import numbers, projected, read_features
from .options import Options
from .planners.chosen_tree import tree_on
from .planners.tree import Tree, evacuation_tree
from .progress import Progress
from .scenario.model import Scenario
from .streets import Streets


@dataclass(frozen=True)
class Job:
    """One run's options, with the roads and origins that they refer to."""

    options: Options
    streets: Streets
    origins: gpd.GeoDataFrame
    progress: Progress

    def reporter(self, text: str) -> Callable[[float], None]:
        """Reports a long piece of planning by the share of it that is done."""
        start = self.progress.percent
        return lambda share: self.progress.step(min(start + 10 * share, 78), text)

    @cached_property
    def rules(self) -> Rules:
        """For crossing-free routes."""
        options = self.options
        if options.turn_s:
            self.progress.assume(
                f"Each turn adds {options.turn_s:g} s to the choice of routes and to total travel. The clearance "
                "time takes junction delay from the roads' speeds alone."
            )
        left_hand = drives_on_left(self.streets, options.drive_on, self.progress)
        turn_vph = options.turn_vph or np.inf
        return Rules(options.routes_per_source, options.turn_s / 60, turn_vph, left_hand, options.time_limit_s)

    @cached_property
    def neighbours(self) -> list[set[int]]:
        return neighbours(shapely.get_coordinates(self.origins.geometry.to_numpy()))

    def tree(self, scenario: Scenario) -> Tree:
        """On the planner's own roads, if there are any."""
        if not (source := self.options.tree):
            return evacuation_tree(scenario)
        plain = scenario.folded or scenario
        net, split = plain.network, self._chosen_links.reindex(plain.network.link_id).to_numpy()
        chosen = np.flatnonzero(np.isin(net.link_id, self._chosen_links.index))
        tree = tree_on(plain, chosen, split if self.options.split_field else None)
        if not len(tree.arc):
            raise InputError(f"The roads of {source} lead to no exit. Choose them all the way to one, with no gap.")
        on_tree = np.bincount(np.r_[net.tail[tree.arc], net.head[tree.arc]], minlength=net.node_count) > 0
        if (left := chosen[~(on_tree[net.tail] & on_tree[net.head])[chosen]]).size:
            self.progress.warn(
                f"Some roads of {source.name} are not in the tree, since they merge into it or lead to no exit: "
                f"{len(left)} links. They may serve as ramps."
            )
        if len(forks := tree.unbalanced_forks()):
            node = net.node_id[net.head[tree.arc[forks[0]]]]
            raise InputError(
                f"{source}: the splits at node {node} do not add up to 1. Give shares, such as 0.3 and 0.7."
            )
        if np.isin(tree.arc[tree.parent] * net.arc_count + tree.arc, plain.banned_turns @ (net.arc_count, 1))[
            tree.parent >= 0
        ].any():
            self.progress.warn(
                f"The roads of {source.name} take a turn that is normally banned, and the plan does too."
            )
        return replace(tree, scenario=scenario)

    @cached_property
    def _chosen_links(self) -> pd.Series:
        """The split of each chosen link, or NaN, by signed id. A link counts as it points; a drawn line, both ways."""
        source, lines, ids = self.options.tree, self.streets.lines, self.streets.links.link_id.to_numpy()
        if source is None:
            return pd.Series()
        frame = read_features(source, ("line",), prefer="tree")
        frame = projected(frame, self.streets.links.crs, source) if self.streets.links.crs else frame
        field, index, found = self.options.split_field, shapely.STRtree(lines), dict[int, float]()
        splits: FloatArray = numbers(frame, field, source, blank=np.nan) if field else np.full(len(frame), np.nan)
        for shape, split in zip(shapely.line_merge(frame.geometry.to_numpy(), directed=True), splits, strict=True):
            links = links_under(shape, lines, index)
            chosen = np.r_[ids[links], -ids[links]]
            if "link_id" in frame:
                middles = shapely.line_interpolate_point(lines[links], 0.5, normalized=True)
                along = (heading(lines[links], middles) * heading(np.full(len(links), shape), middles)).sum(axis=1)
                chosen = (ids[links] * np.where(along > 0, 1, -1))[shapely.dwithin(middles, shape, 1)]
            found |= dict.fromkeys(chosen.tolist(), split)
        return pd.Series(found, dtype=float)
