"""Tree-based innermost first out: upstream traffic goes first, and ramps fill what is left (So 2010, section 3.4)."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..arrays import FloatArray, IntArray
from ..flows.ledger import Ledger, Route
from ..scenario.model import Scenario
from ..scenario.plan import Plan, Trip
from .pooled import Levels
from .ramps import Feeder, feeders
from .tree import Tree, evacuation_tree


class Release(NamedTuple):
    """Vehicles let onto the tree at a node, from the street `arc` (-1 if they live there)."""

    node: int
    arc: int
    pieces: FloatArray  # rows of start_min, end_min and rate_vph, on the clock at the ramp


@dataclass(frozen=True)
class TreeControl:
    """What a T-InFO plan asks of the officers."""

    tree: Tree
    releases: list[Release]
    levels: Levels


class _Fan(NamedTuple):
    """The tree below a ramp, as its vehicles meet it: minutes after joining, and their share at each link."""

    links: IntArray
    enter_min: FloatArray
    share: FloatArray
    ends: IntArray  # positions of the last links
    paths: list[IntArray]  # of arcs, to each of them


def t_info(scenario: Scenario) -> Plan:
    """Meter each ramp to the t-capacity that upstream traffic leaves (eq. 3.5), and split by t-capacity (eq. 3.6)."""
    tree, ledger = evacuation_tree(scenario), Ledger(scenario)
    place = np.argsort(scenario.most_threatened_first())
    fine_level, split = np.r_[tree.fine_level, 0], tree.splits(tree.t_cap_vph)
    fans: dict[int, _Fan] = {}
    trips, releases, joining = [], [], np.zeros(len(tree.arc))
    assigned = feeders(tree, ledger.waiting, ledger.room) if ledger.waiting.any() else []
    to_come = np.bincount([item.origin for item in assigned], minlength=len(place))
    for feeder in sorted(assigned, key=lambda item: (-fine_level[item.link], place[item.origin])):
        to_come[feeder.origin] -= 1
        vehicles = feeder.vehicles if to_come[feeder.origin] else np.inf
        street = ledger.route(feeder.origin, feeder.arcs.copy())
        if feeder.link < 0:
            pieces = ledger.send(street, vehicles).pieces
            trips.append(Trip(feeder.origin, street.arcs, pieces))
        else:
            if feeder.link not in fans:
                fans[feeder.link] = _fan(tree, feeder.link, split)
            fan, waiting = fans[feeder.link], ledger.waiting[feeder.origin]
            pieces = ledger.send(_bundle(tree, street, fan), vehicles).pieces
            joining[feeder.link] += waiting - ledger.waiting[feeder.origin]
            trips += _trips(feeder, fan, pieces)
        arrival = (street.drive_min, street.drive_min, 0)
        releases.append(Release(int(street.exits[0]), int(np.r_[-1, feeder.arcs][-1]), pieces + arrival))
    return replace(Plan.of(scenario, trips), control=TreeControl(tree, releases, Levels.of(tree, joining)))


def _fan(tree: Tree, link: int, split: FloatArray) -> _Fan:
    links, time_min = tree.below(link), tree.scenario.network.time_min
    enter_min, share, paths = {link: 0.0}, {link: 1.0}, {link: [tree.arc[link]]}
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
    net, arcs = tree.scenario.network, tree.arc[fan.links]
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


def _trips(feeder: Feeder, fan: _Fan, pieces: FloatArray) -> list[Trip]:
    return [
        Trip(feeder.origin, np.r_[feeder.arcs, path], pieces * (1, 1, share))
        for path, share in zip(fan.paths, fan.share[fan.ends], strict=True)
    ]
