"""Reads a plan back from its tables, which a planner may have edited."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import pandas as pd

from ..core.arrays import BoolArray, FloatArray, IntArray
from ..core.errors import InputError
from ..files.features import column, numbers
from .feasibility import node_before_each_step
from .plan import Plan
from .scenario import Scenario

# An origin's departures may exceed its vehicles by this share, plus this many vehicles. That lets rounded figures in
# the tables pass, while a real excess is refused. Both are judgements.
_RELATIVE_TOLERANCE = 0.001
_TOLERANCE = 1e-4
_LATEST_MIN = 366 * 1440  # a year: a later time was not given in minutes
_QUOTED_CHARACTERS = 40  # of a faulty text, in a message


def plan_of_tables(
    scenario: Scenario,
    origin_ids: IntArray,
    paths: pd.DataFrame,
    departures: pd.DataFrame,
    source: Path,
    *,
    has_outlets: bool = False,
) -> Plan:
    """The plan that two tables describe. A row that is wrong raises an `InputError` that names it.

    Args:
        scenario: The roads, origins and exits that the plan is for.
        origin_ids: The `origin_id` of each of the scenario's origins, in order.
        paths: A row for each route: `route_id`, `origin_id`, and `links` and `onward` with commas between.
        departures: A row for each departure interval: `route_id`, `start_min`, `end_min` and `rate_vph`.
        source: The file that the tables came from, for messages.
        has_outlets: Whether routes go on from their exits to outlets. If not, `onward` is not read.
    """
    routes = _Table(paths, "paths", source)
    times = _Table(departures, "departures", source)
    route_ids = pd.Index(routes.numbers("route_id"))
    routes.refuse(route_ids.duplicated(), "an earlier row has the same `route_id`. Give each route its own")
    origin = pd.Index(origin_ids).get_indexer(routes.numbers("origin_id")).astype(np.int64)
    routes.refuse(origin < 0, "its `origin_id` is not in `origins`")
    first_step, steps = _steps(scenario, routes, has_outlets)

    route = route_ids.get_indexer(times.numbers("route_id")).astype(np.int64)
    times.refuse(route < 0, "its `route_id` is not in `paths`")
    start_min = times.numbers("start_min")
    end_min = times.numbers("end_min")
    rate_vph = times.numbers("rate_vph")
    times.refuse(end_min < start_min, "`end_min` is before `start_min`")
    times.refuse(end_min > _LATEST_MIN, "`end_min` is more than a year after the order. Give minutes")

    plan = Plan(scenario, origin, first_step, steps, route, start_min, end_min, rate_vph)
    _check_paths(plan, routes, has_outlets)
    _check_vehicles(plan, origin_ids, times)
    return plan


class _Table:
    """A table whose faults are reported by row."""

    def __init__(self, frame: pd.DataFrame, name: str, source: Path) -> None:
        self.frame = frame.reset_index(drop=True)
        self.source = Path(f"{source}, table `{name}`")

    def numbers(self, field: str) -> FloatArray:
        """A column of numbers. Only an `origin_id` may be negative."""
        least = -np.inf if field == "origin_id" else 0
        return numbers(self.frame, field, self.source, least=least)

    def refuse(self, wrong: BoolArray, fault: str) -> None:
        """Raise the fault for the first row that is wrong, if any is."""
        if wrong.any():
            raise self.fault(int(np.argmax(wrong)), fault)

    def fault(self, row: int, fault: str) -> InputError:
        """The error to raise for a row, counted from 0."""
        route_id = column(self.frame, "route_id", self.source).iloc[row]
        return InputError(f"{self.source}, row {row + 1} (route {route_id}): {fault}.")


def _steps(scenario: Scenario, routes: _Table, has_outlets: bool) -> tuple[IntArray, IntArray]:
    """A plan's `first_step` and `steps`: where each route's arcs begin, and the arcs of all routes."""
    arc_of = {link: arc for arc, link in enumerate(scenario.network.link_id.tolist())}
    fields = ("links", "onward") if has_outlets else ("links",)
    texts = {field: column(routes.frame, field, routes.source).astype("string").fillna("").tolist() for field in fields}
    no_way = "is missing, has no capacity or starts beyond safety"
    if has_outlets:
        no_way = "is missing, has no capacity, starts at an outlet, or joins the roads past the exits at no exit"
    steps: list[int] = []
    first_step = [0]
    for row in range(len(routes.frame)):
        for field in fields:
            text = texts[field][row]
            try:
                steps += [arc_of[int(word)] for word in text.split(",") if word.strip()]
            except ValueError:
                quoted = text[:_QUOTED_CHARACTERS]
                raise routes.fault(row, f"`{field}` is '{quoted}'. Give link ids with commas between") from None
            except KeyError as error:
                link = error.args[0]
                cause = "is driven in reverse, and `contraflow` does not reverse it" if link < 0 else no_way
                raise routes.fault(row, f"link {abs(link)} {cause}. Send the route another way") from None
        first_step.append(len(steps))
    return np.array(first_step, np.int64), np.array(steps, np.int64)


def _check_paths(plan: Plan, routes: _Table, has_outlets: bool) -> None:
    """Each path runs unbroken from its origin to its end. A road that closes later is the simulation's to judge."""
    scenario = plan.scenario
    net = scenario.network
    node_before = node_before_each_step(plan)

    def fault_at(step: int, fault: str) -> InputError:
        return routes.fault(int(plan.step_route[step]), f"link {net.link_id[plan.steps[step]]} {fault}")

    follows_gap = net.tail[plan.steps] != node_before
    if follows_gap.any():
        step = int(np.argmax(follows_gap))
        node = net.node_id[node_before[step]]
        raise fault_at(step, f"does not start at node {node}, where the route is by then. Close the gap")

    is_never_open = scenario.closes_min[plan.steps] <= 0
    if is_never_open.any():
        raise fault_at(int(np.argmax(is_never_open)), "is closed from the order on. Send the route another way")

    ends_unsafe = scenario.shelter_capacity[plan.outlet] <= 0
    if ends_unsafe.any():
        node = net.node_id[plan.outlet[np.argmax(ends_unsafe)]]
        fault = "is not in `outlets`. Take it on to one" if has_outlets else "is not in `exits`. Take it on to safety"
        routes.refuse(ends_unsafe, f"the path ends at node {node}, which {fault}")


def _check_vehicles(plan: Plan, origin_ids: IntArray, times: _Table) -> None:
    """No origin sends more vehicles than it has. The row that is named is the first to take an origin over."""
    vehicles = plan.scenario.origins.vehicles
    row_origin = plan.origin[plan.route]
    sent_so_far = pd.Series(plan.departing).groupby(row_origin).cumsum().to_numpy()
    is_over = sent_so_far > vehicles[row_origin] * (1 + _RELATIVE_TOLERANCE) + _TOLERANCE
    if is_over.any():
        origin = row_origin[np.argmax(is_over)]
        times.refuse(
            is_over,
            f"origin {np.asarray(origin_ids)[origin]} sends {plan.evacuated[origin]:,.2f} vehicles in all, and has "
            f"{vehicles[origin]:,.2f}. Lower a rate or shorten a period",
        )
