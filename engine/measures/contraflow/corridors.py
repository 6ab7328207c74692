"""Strings links into corridors: unbroken runs along a road, with the ramps and crossovers that serve them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...core.arrays import BoolArray, IntArray
from ...graph.shortest import components
from ...inputs.streets import leg_bearings
from .lanes import Lanes
from .prune import Choice

# How well one link continues another is scored as the cosine of the turn (1 straight on, -1 straight back), plus these
# bonuses. Larger bonuses follow a road round sharper bends. The values are judgements: a shared name carries a road
# round a right angle, and a shared class only round a bend.
_SAME_NAME_BONUS = 1.0
_SAME_CLASS_BONUS = 0.3
_U_TURN_SCORE = -0.6  # a turn that scores less, before the bonus for its name, never continues a road
STRAIGHT_ON = 0.9  # the least score at which a road is taken to go on
ANY_TURN = -1.0  # a least score that lets every turn but a U-turn continue a run

# How many links from a road its ramps are followed. More takes in longer ramps, and more of other roads' interchanges.
# A judgement.
_MAX_RAMP_LINKS = 3


@dataclass(frozen=True)
class Runs:
    """Unbroken runs of links along a road."""

    label: IntArray  # for each link, the first link of its run; -1 if it is in none
    place: IntArray  # each link's position along its run, counted in the link's own direction

    @classmethod
    def of(cls, lanes: Lanes, links: BoolArray, least_score: float) -> Runs:
        """Join each of `links` to the one that best continues it. Ramps join only ramps, and crossovers nothing."""
        rows = np.flatnonzero(links & ~lanes.crossover)
        next_link = _continuations(lanes, rows, least_score)
        has_previous = set(next_link.values())
        label = np.full(len(links), -1)
        place = np.zeros(len(links), np.int64)
        # Links that begin a run come first. Any that are unlabelled after those lie on closed loops.
        for start in sorted(rows.tolist(), key=lambda link: link in has_previous):
            link = start
            position = 0
            while link >= 0 and label[link] < 0:
                label[link] = start
                place[link] = position
                link = next_link.get(link, -1)
                position += 1
        return cls(label, place)

    def links_of(self, label: int) -> IntArray:
        """A run's links in order."""
        rows = np.flatnonzero(self.label == label)
        return np.asarray(rows[np.argsort(self.place[rows])])


def _continuations(lanes: Lanes, rows: IntArray, least_score: float) -> dict[int, int]:
    """For each of the links `rows` that has one, the link that continues it. The best turns are matched first."""
    streets = lanes.streets
    links = pd.DataFrame({"link": rows, "ramp": lanes.connector[rows]})
    arriving = links.assign(node=streets.head[rows])
    leaving = links.assign(node=streets.tail[rows])
    turns = arriving.merge(leaving, on=["node", "ramp"], suffixes=("_from", "_to"))
    from_link = turns.link_from.to_numpy()
    to_link = turns.link_to.to_numpy()

    at_start, at_end = leg_bearings(streets.lines)
    name_code, _ = pd.factorize(lanes.links["name"])
    class_code, _ = pd.factorize(lanes.links["highway"])
    same_class = class_code[from_link] == class_code[to_link]
    same_name = (name_code[from_link] == name_code[to_link]) & (lanes.links.name.to_numpy()[from_link] != "")
    score = -np.cos(np.radians(at_end[from_link] - at_start[to_link]))  # both bearings point away from the node
    score += _SAME_CLASS_BONUS * same_class
    u_turn = (streets.road[from_link] == streets.road[to_link]) | (score < _U_TURN_SCORE)
    score += _SAME_NAME_BONUS * same_name

    best_first = np.argsort(-score, kind="stable")
    good_enough = np.count_nonzero(score >= least_score)
    next_link: dict[int, int] = {}
    has_previous: set[int] = set()
    for turn in best_first[:good_enough].tolist():
        if not u_turn[turn] and from_link[turn] not in next_link and to_link[turn] not in has_previous:
            next_link[int(from_link[turn])] = int(to_link[turn])
            has_previous.add(int(to_link[turn]))
    return next_link


def corridors_of(lanes: Lanes, chosen: BoolArray) -> IntArray:
    """For each chosen link, the first link of its corridor's main run; -1 for other links.

    Connected ramps and crossovers form a cluster, which joins a mainline run that it touches. A cluster that touches
    none is a corridor of its own. Where there are several runs to join, the highest label wins.
    """
    streets = lanes.streets
    label = Runs.of(lanes, chosen, ANY_TURN).label
    mainline = chosen & ~lanes.connector
    run_at_node = np.full(streets.node_count, -1)
    run_at_node[streets.tail[mainline]] = label[mainline]
    run_at_node[streets.head[mainline]] = label[mainline]

    connectors = np.flatnonzero(chosen & lanes.connector)
    cluster_of_node = components(streets.node_count, streets.tail[connectors], streets.head[connectors])
    cluster_of_connector = cluster_of_node[streets.tail[connectors]]
    ramp_run = np.full(streets.node_count, -1)  # of each cluster
    np.maximum.at(ramp_run, cluster_of_connector, label[connectors])
    mainline_run = np.full(streets.node_count, -1)  # of each cluster
    np.maximum.at(mainline_run, cluster_of_node, run_at_node)

    joined_run = np.where(mainline_run >= 0, mainline_run, ramp_run)[cluster_of_connector]
    label[connectors] = np.where(joined_run >= 0, joined_run, connectors)  # a lone crossover is its own corridor
    return label


def with_connectors(lanes: Lanes, run: BoolArray) -> BoolArray:
    """A run of road, and the ramps and crossovers by which reversed traffic could join or leave it."""
    connectors = lanes.connector & lanes.reversible
    ramps = connectors & ~lanes.crossover
    reached = run | (lanes.touching(run) & connectors)  # a crossover must touch the run itself
    for _ in range(_MAX_RAMP_LINKS - 1):
        reached |= lanes.touching(reached) & ramps
    return reached


def carried_past_exits(lanes: Lanes, allowed: BoolArray) -> BoolArray:
    """Some links, and the rest of their roads past the exits with the ramps there: where a contraflow could end."""
    if not lanes.onward.any():
        return allowed
    road = Runs.of(lanes, lanes.reversible, STRAIGHT_ON).label
    past_exits = np.isin(road, road[allowed & (road >= 0)]) & lanes.onward
    return allowed | (with_connectors(lanes, past_exits) & lanes.onward)


def with_gaps_filled(lanes: Lanes, roads: Runs, choice: Choice, longest_km: float) -> BoolArray:
    """The choice, plus the idle inbound stretches that lie between two reversed parts of one road.

    A gap is filled if it is at most `longest_km` long, nobody drives it, and traffic runs opposite all of it.
    """
    filled = choice.chosen.copy()
    link, opposite = lanes.opposite
    beside_traffic = np.bincount(link, choice.forward[opposite], len(filled)) > 0
    for label in np.unique(roads.label[choice.chosen & (roads.label >= 0)]):
        links = roads.links_of(label)
        # The road is split before each reversed link. The first and last stretches are not between two of them.
        stretches = np.split(links, np.flatnonzero(choice.chosen[links]))
        for stretch in stretches[1:-1]:
            gap = stretch[1:]
            if lanes.km[gap].sum() <= longest_km and not choice.forward[gap].any() and beside_traffic[gap].all():
                filled[gap] = True
    return filled
