"""The exact optimum of a small case in whole minutes, as linear programs that share no code with the engine."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import coo_array


class Optimum(NamedTuple):
    evacuated: float
    clear_min: int
    total_min: float


def optimum(case, horizon):
    """The most vehicles safe by `horizon`, the first minute by which as many can be, and their least total time."""
    most = _solve(case, horizon)[0]
    if most < 1e-6:
        return Optimum(0.0, 0, 0.0)
    too_soon, enough = 0, horizon
    while enough - too_soon > 1:
        middle = (too_soon + enough) // 2
        too_soon, enough = (too_soon, middle) if _solve(case, middle)[0] > most - 1e-6 else (middle, enough)
    return Optimum(most, enough, _solve(case, enough, most)[1])


def most_safe(case, horizon, *, unharmed=False):
    """The most vehicles safe by `horizon`; if `unharmed`, without meeting the hazard at home or on the way."""
    return _solve(case, horizon, unharmed=unharmed)[0]


def _solve(case, horizon, required=None, unharmed=False):
    """The most vehicles safe by `horizon`; or, with `required` vehicles safe, their least total time."""
    net, cuts = case.network, case.reductions
    columns, limits = [], {}  # a column: its upper bound, its minute of arrival or None, and its entry in each row
    for minute in range(horizon):
        for arc in range(net.arc_count):
            now = (cuts.arc == arc) & (cuts.start_min <= minute) & (minute < cuts.end_min)
            rows = {("road", net.tail[arc], minute): -1, ("road", net.head[arc], minute + int(net.time_min[arc])): 1}
            if not (unharmed and minute + 1 + net.time_min[arc] > net.lead_min[arc]):
                columns.append((net.cap_vph[arc] / 60 * cuts.factor[now].prod(), None, rows))
        for origin, (node, vehicles) in enumerate(zip(case.origins.node, case.origins.vehicles, strict=True)):
            before, after = np.interp([minute, minute + 1], case.mobilisation.time_min, case.mobilisation.share)
            home = ("home", origin, minute)
            columns.append((vehicles * (after - before * (minute > 0)), None, {home: 1}))
            columns.append((None, None, {home: -1, ("home", origin, minute + 1): 1}))
            if not (unharmed and minute + 1 > case.origins.lead_min[origin]):
                columns.append((None, None, {home: -1, ("road", node, minute): 1}))
        for node in np.flatnonzero(case.shelter_capacity):
            columns.append((None, minute + 0.5, {("road", node, minute): -1, ("room", node): 1}))
            limits["room", node] = min(case.shelter_capacity[node], case.origins.vehicles.sum())
    columns += [(limit, None, {row: -1}) for row, limit in limits.items()]

    number = defaultdict(lambda: len(number), {"safe": 0})
    entries = [(value, number[row], k) for k, (*_, rows) in enumerate(columns) for row, value in rows.items()]
    arrival = np.array([minute or 0 for _, minute, _ in columns])
    if required is not None:
        entries += [(1, 0, k) for k in np.flatnonzero(arrival)]
    values, *places = zip(*entries, strict=True)
    result = linprog(
        -np.sign(arrival) if required is None else arrival,
        A_eq=coo_array((values, places), shape=(len(number), len(columns))),
        b_eq=np.r_[required or 0, np.zeros(len(number) - 1)],
        bounds=[(0, upper) for upper, *_ in columns],
    )
    assert result.success, result.message
    return result.x @ np.sign(arrival), result.x @ arrival
