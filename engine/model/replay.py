"""Reads a plan back from its tables, which a planner may have edited."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import pandas as pd

from ..core.arrays import BoolArray, FloatArray, IntArray
from ..core.errors import InputError
from ..files.features import column, numbers
from .plan import Plan
from .scenario import Scenario

_ROUNDING = 0.001  # the share by which an origin's departures may exceed its vehicles
_TOLERANCE = 1e-4  # vehicles
_LATEST_MIN = 366 * 1440


def plan_of_tables(
    scenario: Scenario, origin_ids: IntArray, paths: pd.DataFrame, departures: pd.DataFrame, source: Path
) -> Plan:
    """The plan that `paths` and `departures` describe. `origin_ids` names the scenario's origins, in order."""
    routes = _Table(paths, "paths", source)
    times = _Table(departures, "departures", source)
    route_ids = pd.Index(routes.numbers("route_id"))
    routes.refuse(route_ids.duplicated(), "an earlier row has the same `route_id`. Give each route its own")
    origin = pd.Index(origin_ids).get_indexer(routes.numbers("origin_id")).astype(np.int64)
    routes.refuse(origin < 0, "its `origin_id` is not in `origins`")
    first_step, steps = _steps(scenario, routes)

    route = route_ids.get_indexer(times.numbers("route_id")).astype(np.int64)
    times.refuse(route < 0, "its `route_id` is not in `paths`")
    start_min, end_min, rate_vph = (times.numbers(name) for name in ("start_min", "end_min", "rate_vph"))
    times.refuse(end_min < start_min, "`end_min` is before `start_min`")
    times.refuse(end_min > _LATEST_MIN, "`end_min` is more than a year after the order. Give minutes")

    plan = Plan(scenario, origin, first_step, steps, route, start_min, end_min, rate_vph)
    _check_paths(plan, routes)
    sent = pd.Series(plan.departing).groupby(origin[route]).cumsum().to_numpy()
    vehicles = scenario.origins.vehicles
    if (over := sent > vehicles[origin[route]] * (1 + _ROUNDING) + _TOLERANCE).any():
        first = origin[route[np.argmax(over)]]
        times.refuse(
            over,
            f"origin {np.asarray(origin_ids)[first]} sends {plan.evacuated[first]:,.2f} vehicles in all, and has "
            f"{vehicles[first]:,.2f}. Lower a rate or shorten a period",
        )
    return plan


class _Table:
    """A table whose faults are reported by row."""

    def __init__(self, frame: pd.DataFrame, name: str, source: Path) -> None:
        self.frame = frame.reset_index(drop=True)
        self.source = Path(f"{source}, table `{name}`")

    def numbers(self, field: str) -> FloatArray:
        return numbers(self.frame, field, self.source, least=-np.inf if field == "origin_id" else 0)

    def refuse(self, wrong: BoolArray, fault: str) -> None:
        if wrong.any():
            raise self.fault(int(np.argmax(wrong)), fault)

    def fault(self, row: int, fault: str) -> InputError:
        route_id = column(self.frame, "route_id", self.source).iloc[row]
        return InputError(f"{self.source}, row {row + 1} (route {route_id}): {fault}.")


def _steps(scenario: Scenario, routes: _Table) -> tuple[IntArray, IntArray]:
    """The arcs of all routes, and where each route's begin."""
    arc_of = {link: arc for arc, link in enumerate(scenario.network.link_id.tolist())}
    steps: list[int] = []
    first_step = [0]
    for row, text in enumerate(column(routes.frame, "links", routes.source).astype("string").fillna("")):
        try:
            steps += [arc_of[int(word)] for word in text.split(",") if word.strip()]
        except ValueError:
            raise routes.fault(row, f"`links` is '{text[:40]}'. Give link ids with commas between") from None
        except KeyError as error:
            link = error.args[0]
            cause = "is missing, has no capacity or starts beyond safety"
            if link < 0:
                cause = "is driven in reverse, and `contraflow` does not reverse it"
            raise routes.fault(row, f"link {abs(link)} {cause}. Send the route another way") from None
        first_step.append(len(steps))
    return np.array(first_step, np.int64), np.array(steps, np.int64)


def _check_paths(plan: Plan, routes: _Table) -> None:
    """Each path runs unbroken from its origin to safety. A road that closes later is the simulation's to judge."""
    scenario = plan.scenario
    net = plan.scenario.network
    steps = plan.steps
    starts = np.diff(plan.step_route, prepend=-1) > 0
    at = np.where(starts, scenario.origins.node[plan.origin[plan.step_route]], np.roll(net.head[steps], 1))
    for wrong, fault in (
        (net.tail[steps] != at, "does not start at node {node}, where the route is by then. Close the gap"),
        (scenario.closes_min[steps] <= 0, "is closed from the order on. Send the route another way"),
    ):
        if wrong.any():
            step = int(np.argmax(wrong))
            fault = fault.format(node=net.node_id[at[step]])
            raise routes.fault(int(plan.step_route[step]), f"link {net.link_id[steps[step]]} {fault}")
    if (unsafe := scenario.shelter_capacity[plan.exit] <= 0).any():
        node = net.node_id[plan.exit[np.argmax(unsafe)]]
        routes.refuse(unsafe, f"the path ends at node {node}, which is not in `exits`. Take it on to safety")
