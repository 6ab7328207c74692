"""One cheapest flow, with each path at one rate from first to last: quick, and near the bound if drives are short."""

from __future__ import annotations

import numpy as np
from scipy.optimize import brentq

from ..arrays import FloatArray
from ..flows.decompose import paths_of
from ..flows.ledger import Ledger, Route
from ..flows.static import LONGEST_MIN


def book_steadily(ledger: Ledger, flow: FloatArray, sent: FloatArray, horizon_min: float) -> float:
    """Book a flow that fits in the horizon, so that all its paths end together. Return the minute meant for that.

    `flow` is the vehicles on each arc, and `sent` those from each origin.
    """
    net = ledger.scenario.network
    found = _routes(ledger, flow, sent)
    if not found:
        return horizon_min
    routes, vehicles = [route for route, _ in found], np.array([count for _, count in found])
    origin, drive_min = np.array([route.origin for route in routes]), np.array([route.drive_min for route in routes])
    vehicles *= np.minimum(ledger.waiting[origin] / np.bincount(origin, vehicles)[origin], 2)  # with the rounding dust
    steps, lengths = np.concatenate([route.arcs for route in routes]), [len(route.arcs) for route in routes]

    def excess_vph(end_min: float) -> float:
        load_vph = np.bincount(steps, np.repeat(60 * vehicles / (end_min - drive_min), lengths), net.arc_count)
        return float((load_vph - net.cap_vph).max())

    end_min = max(horizon_min, drive_min.max() + 1e-3)
    if excess_vph(end_min) > 0 > excess_vph(LONGEST_MIN):
        end_min = brentq(excess_vph, end_min, LONGEST_MIN, xtol=1e-3) + 2e-3
    for route, count in zip(routes, vehicles.tolist(), strict=True):
        ledger.send_share(route, count, most_vph=60 * count / (end_min - route.drive_min))
    return float(end_min)


def _routes(ledger: Ledger, flow: FloatArray, sent: FloatArray) -> list[tuple[Route, float]]:
    scenario = ledger.scenario
    net, homes, exits = scenario.network, scenario.origins.node, scenario.exits
    # Each exit leads to one last node, since a path may end at a shelter that others drive past.
    arrived = np.bincount(np.r_[net.head, net.tail, homes], np.r_[flow, -flow, sent], net.node_count)[exits]
    tail, head = np.r_[net.tail, exits], np.r_[net.head, np.full(len(exits), net.node_count)]
    paths = paths_of(tail, head, np.r_[flow, arrived], homes, sent)
    return [
        (ledger.route(origin, path[:-1]), count) for origin, path, count in paths if head[path[-1]] == net.node_count
    ]
