"""Books the few vehicles that a flow's timetables leave over.

A routing tree here is an array of the arc by which to leave each node, with -1 where there is none.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

import numpy as np

from ...core.arrays import IntArray
from ...graph.shortest import path_along, shortest_forest
from ...inputs.conditions.curve import MobilisationCurve
from ...model.plan import Plan
from ...model.scenario import Scenario
from ..scheduling.booking import book_the_rest
from ..scheduling.residual import ResidualCapacity
from .booking import TOLERANCE, Booking, Path
from .release import Request
from .slot_residual import SlotResidual

_VEHICLE_DECIMALS = 6  # bookings whose vehicles agree to this many decimals count as equally large


def last_chance_trees(scenario: Scenario) -> list[IntArray]:
    """The routing trees that stay open longest: one that avoids the hazard, and one that may pass through it."""
    return [scenario.latest_unharmed.arc, scenario.latest_out.arc]


def quickest_tree(scenario: Scenario, arcs: IntArray, exits: IntArray) -> IntArray:
    """The routing tree of the quickest paths over some arcs to some exits."""
    net = scenario.network
    forest = shortest_forest(net.node_count, net.head[arcs], net.tail[arcs], net.time_min[arcs], exits)
    scenario_arc = np.r_[arcs, -1]  # the forest counts within `arcs`, and its -1 picks the -1 at the end
    return np.asarray(scenario_arc[forest.arc])


def book_leftovers(residual: SlotResidual, arcs: IntArray, unbooked: list[Request]) -> None:
    """Book the vehicles that are still waiting. If that fills a shelter, look again for those who remain.

    They may take any path that their origin has booked or has in `unbooked`, a last-chance path, or the quickest path
    over `arcs` to an exit that is not full.
    """
    scenario = residual.scenario
    tried_exits = np.zeros(0, np.int64)
    while True:
        open_exits = np.flatnonzero(residual.shelter_capacity > TOLERANCE)
        if np.array_equal(open_exits, tried_exits):
            return
        trees = [*last_chance_trees(scenario), quickest_tree(scenario, arcs, open_exits)]
        candidates = _candidate_paths(residual, unbooked, trees)
        clear_min = residual.clear_min
        _book_candidates(residual, candidates, clear_min, unharmed=True)
        if scenario.has_leads:
            _book_candidates(residual, candidates, clear_min, unharmed=False)
        tried_exits = open_exits


def plan_with_overrun(residual: SlotResidual) -> Plan:
    """The plan that is booked. Whoever did not fit in its slots leaves after all others, if any road is still open."""
    scenario = residual.scenario
    all_ready_min = float(scenario.mobilisation.time_min[-1])
    from_min = max(residual.clear_min, all_ready_min)
    waiting = np.where(residual.waiting > TOLERANCE, residual.waiting, 0.0)
    is_cut_off = scenario.latest_out.leave_min[scenario.origins.node] < from_min
    waiting[is_cut_off] = 0.0
    if not waiting.any():
        return residual.plan()
    rest = replace(
        scenario,
        origins=replace(scenario.origins, vehicles=waiting),
        shelter_capacity=residual.shelter_capacity,
        mobilisation=MobilisationCurve(),
    )
    overrun = ResidualCapacity(rest)
    overrun.not_before_min = from_min
    book_the_rest(overrun)
    return Plan.of(scenario, [*residual.trips(), *overrun.trips()])


def _candidate_paths(
    residual: SlotResidual, unbooked: list[Request], trees: list[IntArray]
) -> dict[int, list[IntArray]]:
    """The paths of each origin that has vehicles left, quickest first. The most urgent origins come first."""
    scenario = residual.scenario
    net = scenario.network
    known_paths: defaultdict[int, list[IntArray]] = defaultdict(list)
    for request in unbooked:
        known_paths[request.path.origin].append(request.path.arcs)
    for booking in residual.bookings:
        known_paths[booking.path.origin].append(booking.path.arcs)

    origins = np.flatnonzero(residual.waiting > TOLERANCE)
    nodes = scenario.origins.node[origins]
    cut_off_min = scenario.latest_out.leave_min[nodes]
    # The last key leads: the first to be cut off, then the first to be caught, then the farthest from safety.
    most_urgent_first = np.lexsort((-scenario.to_safety_min[nodes], scenario.deadline_min[origins], cut_off_min))
    candidates = {}
    for origin in origins[most_urgent_first].tolist():
        node = int(scenario.origins.node[origin])
        tree_paths = [path_along(tree, net.head, node) for tree in trees]
        distinct = {arcs.tobytes(): arcs for arcs in (*known_paths[origin], *tree_paths)}
        candidates[origin] = sorted(distinct.values(), key=lambda arcs: net.time_min[arcs].sum())
    return candidates


def _book_candidates(
    residual: SlotResidual, candidates: dict[int, list[IntArray]], clear_min: float, *, unharmed: bool
) -> None:
    """Fill the gaps that get vehicles out by `clear_min`, for every origin. Then book the rest to arrive later.

    If `unharmed`, only departures that do not meet the hazard are booked.
    """
    paths_by_origin = {
        origin: [residual.path(origin, arcs, unharmed=unharmed) for arcs in options]
        for origin, options in candidates.items()
        if residual.waiting[origin] > TOLERANCE
    }
    for paths in paths_by_origin.values():
        for path in paths:
            in_gaps = residual.fit(path, end_slot=residual.first_late_slot(path, clear_min))
            residual.book(in_gaps)
    for paths in paths_by_origin.values():
        _book_soonest(residual, paths)


def _book_soonest(residual: SlotResidual, paths: list[Path]) -> None:
    """Book the path that takes most of an origin's vehicles, or on a tie gets them out soonest. Repeat for the rest."""

    def largest_then_soonest(booking: Booking) -> tuple[float, float]:
        return -round(booking.vehicles, _VEHICLE_DECIMALS), residual.safe_min(booking)

    for _ in range(len(paths)):
        options = (residual.fit(path, end_slot=path.end_slot) for path in paths)
        booked = residual.book(min(options, key=largest_then_soonest))
        if booked == 0:
            return
