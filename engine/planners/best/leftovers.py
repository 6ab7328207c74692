"""Books the few vehicles that a flow's timetables leave over."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

import numpy as np

from ...core.arrays import IntArray
from ...graph.shortest import shortest_forest
from ...inputs.conditions.curve import MobilisationCurve
from ...model.plan import Plan
from ...model.scenario import Scenario
from ..scheduling.booking import book_the_rest
from ..scheduling.residual import ResidualCapacity
from .release import Request
from .slot_residual import FEW_VEHICLES, Booking, Path, SlotResidual


def last_ways_out(scenario: Scenario) -> list[IntArray]:
    """The arc by which to leave each node: on the last unharmed way, and on the last way of all."""
    return [scenario.latest_unharmed.arc, scenario.latest_out.arc]


def quickest_way(scenario: Scenario, arcs: IntArray, exits: IntArray) -> IntArray:
    """The same on the quickest way over some arcs to some exits."""
    net = scenario.network
    forest = shortest_forest(net.node_count, net.head[arcs], net.tail[arcs], net.time_min[arcs], exits)
    return np.asarray(np.r_[arcs, -1][forest.arc])


def book_leftovers(residual: SlotResidual, roads: IntArray, unbooked: list[Request]) -> None:
    """They take any path that their origin has, or one of its ways out. If that fills a shelter, they look again."""
    with_room = np.zeros(0, np.int64)
    while not np.array_equal(with_room, np.flatnonzero(residual.shelter_capacity > FEW_VEHICLES)):
        with_room = np.flatnonzero(residual.shelter_capacity > FEW_VEHICLES)
        forests = [*last_ways_out(residual.scenario), quickest_way(residual.scenario, roads, with_room)]
        _book_on(residual, _choices(residual, unbooked, forests))


def _book_on(residual: SlotResidual, choices: dict[int, list[IntArray]]) -> None:
    """Unharmed if they can be, or else caught; and in gaps before the end of the plan, or else after it."""
    by_min = residual.clear_min
    for unharmed in (True, False)[: 1 + residual.scenario.has_leads]:
        paths = {
            origin: [residual.path(origin, arcs, unharmed=unharmed) for arcs in options]
            for origin, options in choices.items()
            if residual.waiting[origin] > FEW_VEHICLES
        }
        for options in paths.values():
            for path in options:
                residual.book(residual.fit(path, np.inf, 0, residual.last_slot(path, by_min)))
        for options in paths.values():
            _book_soonest(residual, options)


def with_overrun(residual: SlotResidual) -> Plan:
    """The ledger's plan. Whoever has found no room in it leaves after all others, if any road is still open."""
    scenario = residual.scenario
    from_min = max(residual.clear_min, float(scenario.mobilisation.time_min[-1]))
    waiting = np.where(residual.waiting > FEW_VEHICLES, residual.waiting, 0.0)
    waiting[scenario.latest_out.leave_min[scenario.origins.node] < from_min] = 0.0
    if not waiting.any():
        return residual.plan()
    rest = replace(
        scenario,
        origins=replace(scenario.origins, vehicles=waiting),
        shelter_capacity=residual.shelter_capacity,
        mobilisation=MobilisationCurve(),
    )
    later = ResidualCapacity(rest)
    later.not_before_min = from_min
    book_the_rest(later)
    return Plan.of(scenario, [*residual.trips(), *later.trips()])


def _choices(residual: SlotResidual, unbooked: list[Request], forests: list[IntArray]) -> dict[int, list[IntArray]]:
    """The paths of each origin that has vehicles left, quickest first. Those with the least time come first."""
    scenario = residual.scenario
    net = scenario.network
    known: defaultdict[int, list[IntArray]] = defaultdict(list)
    for path in [request.path for request in unbooked] + [booking.path for booking in residual.bookings]:
        known[path.origin].append(path.arcs)
    origins = np.flatnonzero(residual.waiting > FEW_VEHICLES)
    nodes = scenario.origins.node[origins]
    urgency = -scenario.to_safety_min[nodes], scenario.deadline_min[origins], scenario.latest_out.leave_min[nodes]
    choices = {}
    for origin in origins[np.lexsort(urgency)].tolist():
        followed = (_followed(scenario, leaves_by, int(scenario.origins.node[origin])) for leaves_by in forests)
        distinct = {arcs.tobytes(): arcs for arcs in (*known[origin], *followed)}
        choices[origin] = sorted(distinct.values(), key=lambda arcs: net.time_min[arcs].sum())
    return choices


def _followed(scenario: Scenario, leaves_by: IntArray, node: int) -> IntArray:
    arcs = []
    while leaves_by[node] >= 0:
        arcs.append(leaves_by[node])
        node = scenario.network.head[arcs[-1]]
    return np.array(arcs, np.int64)


def _book_soonest(residual: SlotResidual, paths: list[Path]) -> None:
    """Use the path that takes most of an origin's vehicles, or else gets them out soonest; and so on with the rest."""

    def merit(booking: Booking) -> tuple[float, float]:
        return -round(booking.vehicles, 6), residual.safe_min(booking)

    for _ in paths:
        booking = min((residual.fit(path, np.inf, 0, path.end) for path in paths), key=merit)
        if not residual.book(booking):
            return
