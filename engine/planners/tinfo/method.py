"""Tree-based innermost first out: upstream traffic goes first, and ramps fill what is left (So 2010, section 3.4)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...core.arrays import BoolArray, FloatArray, IntArray
from ...model.plan import Plan, Trip
from ...model.scenario import Scenario
from ..scheduling.departures import sent_by
from ..scheduling.residual import TOLERANCE, ResidualCapacity, Route
from .pooled import Levels
from .ramps import Feeder, feeders
from .tree import Tree, evacuation_tree

_MAX_ROUNDS = 6


class Release(NamedTuple):
    """Vehicles let onto the tree at a node, from the street `arc` (-1 if they live there)."""

    node: int
    arc: int
    intervals: FloatArray  # rows of start_min, end_min and rate_vph, on the clock at the ramp


@dataclass(frozen=True)
class TreeControl:
    """What a T-InFO plan asks of the officers."""

    tree: Tree
    releases: list[Release]
    levels: Levels


@dataclass(frozen=True, kw_only=True)
class MeteredPlan(Plan):
    """A plan with the tree and the ramp rates that bring it about."""

    control: TreeControl


class _Fan(NamedTuple):
    """The tree below a ramp, as its vehicles meet it: minutes after joining, and their share at each link."""

    links: IntArray
    enter_min: FloatArray
    share: FloatArray
    ends: IntArray  # positions of the last links
    paths: list[IntArray]  # of arcs, to each of them


def t_info(scenario: Scenario, tree: Tree | None = None) -> MeteredPlan:
    """Meter each ramp to the t-capacity that upstream traffic leaves (eq. 3.5), and split by t-capacity (eq. 3.6).

    Whoever is cut off from their ramp by a closure or a full shelter is sent to another. Origins with a priority go
    first among the ramps that share their t-bottleneck, which costs the tree no time (section 3.6.3).
    """
    run = _Run(tree or evacuation_tree(scenario), ResidualCapacity(scenario))
    place = np.argsort(scenario.most_threatened_first())
    fine_level = np.r_[run.tree.fine_level, 0]
    waiting = run.residual.waiting
    group = np.r_[0, Levels.of(run.tree, run.joining).groups()][fine_level]
    priority = np.ones(len(place)) if scenario.origins.priority is None else scenario.origins.priority

    def turn(feeder: Feeder) -> tuple[float, ...]:
        return -group[feeder.link], -priority[feeder.origin], -fine_level[feeder.link], place[feeder.origin]

    for _ in range(_MAX_ROUNDS):
        if (before := waiting.sum()) <= TOLERANCE * len(waiting):
            break
        assigned = feeders(run.tree, run.residual)
        to_come = np.bincount([item.origin for item in assigned], minlength=len(place))
        for feeder in sorted(assigned, key=turn):
            to_come[feeder.origin] -= 1
            run.release(feeder, feeder.vehicles if to_come[feeder.origin] else np.inf)
        if waiting.sum() > before - TOLERANCE:
            break
    control = TreeControl(run.tree, run.releases, Levels.of(run.tree, run.joining))
    return MeteredPlan(**Plan.of(scenario, run.trips).parts(), control=control)


class _Run:
    """The releases so far."""

    def __init__(self, tree: Tree, residual: ResidualCapacity) -> None:
        self.tree = tree
        self.residual = residual
        self.trips: list[Trip] = []
        self.releases: list[Release] = []
        self.joining = np.zeros(len(tree.arc))
        self._stages: dict[tuple[int, bytes], list[tuple[float, _Fan]]] = {}
        self._periods: dict[bytes, list[tuple[float, FloatArray, FloatArray]]] = {}

    def release(self, feeder: Feeder, vehicles: float) -> None:
        """Send a feeder's vehicles as early as the traffic from upstream allows."""
        residual = self.residual
        street = self.residual.route(feeder.origin, feeder.arcs.copy())
        if feeder.link < 0:
            intervals = residual.send(street, vehicles).intervals
            self._record(feeder, street, intervals, [Trip(feeder.origin, street.arcs, intervals)])
            return
        full = np.zeros(0, bool)  # each shelter that fills changes the splits
        while vehicles > TOLERANCE and not np.array_equal(
            full, full := residual.shelter_capacity[self.tree.scenario.exits] <= TOLERANCE
        ):
            stages = self._stages_of(feeder.link, full)
            ends_min = [start_min for start_min, _ in stages[1:]]
            for (start_min, fan), end_min in zip(stages, [*ends_min, np.inf], strict=True):
                first_min = max(0.0, start_min - street.drive_min)
                last_min = end_min - street.drive_min
                if len(fan.ends) and min(vehicles, residual.waiting[feeder.origin]) > TOLERANCE:
                    intervals = residual.send(_bundle(self.tree, street, fan), vehicles, first_min, last_min).intervals
                    vehicles -= (sent := sent_by(intervals, np.inf))
                    self.joining[feeder.link] += sent
                    self._record(feeder, street, intervals, _trips(feeder, fan, intervals))

    def _record(self, feeder: Feeder, street: Route, intervals: FloatArray, trips: list[Trip]) -> None:
        self.trips += trips
        streets = feeder.arcs[self.tree.scenario.network.link_id[feeder.arcs] != 0]
        at_ramp = intervals + np.array([street.drive_min, street.drive_min, 0])
        self.releases.append(Release(int(street.exits[0]), int(np.r_[-1, streets][-1]), at_ramp))

    def _stages_of(self, link: int, full: BoolArray) -> list[tuple[float, _Fan]]:
        """When each set of splits starts to hold at a ramp: early enough to meet the change (section 3.6.1)."""
        if (key := (link, full.tobytes())) not in self._stages:
            if key[1] not in self._periods:
                self._periods[key[1]] = self.tree.periods(self.tree.scenario.exits[full])
            whole = _fan(self.tree, link, self.tree.splits(self.tree.t_cap_vph))
            stages: list[tuple[float, _Fan]] = []
            caps = shares = np.zeros(0)
            for minute, cap_vph, split in self._periods[key[1]]:
                was = caps
                caps = cap_vph[whole.links]
                if not np.array_equal(shares, shares := split[whole.links[1:]].round(9)) or not stages:
                    start_min = minute - whole.enter_min[caps != was].max() if stages else 0.0
                    stages.append((max(start_min, stages[-1][0] if stages else 0.0), _fan(self.tree, link, split)))
            self._stages[key] = stages
        return self._stages[key]


def _fan(tree: Tree, link: int, split: FloatArray) -> _Fan:
    links = tree.below(link)
    time_min = tree.scenario.network.time_min
    enter_min = {link: 0.0}
    share = {link: 1.0}
    paths = {link: [tree.arc[link]]}
    for lower in links[1:].tolist():
        upper = int(tree.parent[lower])
        enter_min[lower] = enter_min[upper] + time_min[tree.arc[upper]]
        share[lower] = share[upper] * split[lower]
        paths[lower] = [*paths[upper], tree.arc[lower]]
    links = np.array([lower for lower in share if share[lower] > 0])
    ends = np.flatnonzero([not tree.children[lower] for lower in links])
    return _Fan(
        links,
        np.array([enter_min[lower] for lower in links]),
        np.array([share[lower] for lower in links]),
        ends,
        [np.array(paths[lower]) for lower in links[ends]],
    )


def _bundle(tree: Tree, street: Route, fan: _Fan) -> Route:
    """A feeder street and the whole fan after it, as one route."""
    net = tree.scenario.network
    arcs = tree.arc[fan.links]
    exits, which = np.unique(net.head[arcs[fan.ends]], return_inverse=True)
    return Route(
        street.origin,
        np.r_[street.arcs, arcs],
        np.r_[street.enter_min, street.drive_min + fan.enter_min],
        np.r_[street.share, fan.share],
        street.drive_min + float((fan.enter_min + net.time_min[arcs]).max()),
        exits,
        np.bincount(which, fan.share[fan.ends]).astype(np.float64),
    )


def _trips(feeder: Feeder, fan: _Fan, intervals: FloatArray) -> list[Trip]:
    return [
        Trip(feeder.origin, np.r_[feeder.arcs, path], intervals * (1, 1, share))
        for path, share in zip(fan.paths, fan.share[fan.ends], strict=True)
    ]
