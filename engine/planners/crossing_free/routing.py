"""Chooses crossing-free routes: the least serving time, then the least travel (Zhang 2014, section 3.4)."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from time import monotonic
from typing import TYPE_CHECKING

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...graph.flows import LONGEST_MIN
from ...model.assignment import min_cost_flow_within, shortest_horizon_min
from ...model.bound import flow_graph
from ...model.scenario import Scenario
from .negotiate import Negotiation
from .problem import Outcome, Paths, Problem
from .turns import Turns
from .uncross import Stream, uncrossed_paths

if TYPE_CHECKING:
    from .program import Program

# The tuning values here are judgements.

# The largest integer program to try, in groups times arcs and turns. With more, the time limit is spent on programs
# that do not finish. With less, networks that could be solved exactly get no proof.
MAX_CHOICES = 12_000
# The limits on serving time in the sweep, as multiples of the least. The first gives the routes of the plan. Each
# further one adds a row to the table, and takes another search.
_SWEEP = (1.0, 1.25, 1.5, 2.0, 4.0)
# The share of each road's capacity that the first flow uses only if it must. Whole groups do not fit a road exactly,
# so with less they start with more overloads. With more, they start on longer routes.
_HEADROOM = 0.03
# The share of the time limit for finding the least serving time. With more, the sweep may be cut short. With less,
# the search is.
_SEARCH_SHARE = 0.7
# The first flow gets a slightly longer horizon than the least, so that rounding leaves no vehicle out.
_HORIZON_MARGIN = 1.0001
_HORIZON_TOLERANCE_MIN = 1e-6
# These keep serving times finite where an arc has no capacity, and defined where there is no arc.
_MIN_CAPACITY_VPH = 1e-6
_MAX_CAPACITY_VPH = 1e9


@dataclass(frozen=True)
class Rules:
    """What the planner allows."""

    routes_per_source: int = 1  # each origin is divided into this many equal groups
    turn_min: float = 0.0  # the time that a turn at a junction takes
    turn_vph: float = np.inf  # the capacity of such a turn
    left_hand: bool = False  # whether traffic keeps to the left
    limit_s: float = 60.0  # the computing time for choosing the routes


@dataclass(frozen=True)
class Routing:
    """The chosen routes, and those that longer serving times would allow."""

    problem: Problem
    chosen: Outcome
    floor_min: float  # no routes have a shorter serving time, even if split without limit
    proven: bool  # whether the integer program proved the chosen routes optimal
    sweep: list[tuple[float, Outcome]]  # each limit on serving time (min), with the routes of least travel within it


def choose_routes(scenario: Scenario, rules: Rules, report: Callable[[float], None] = lambda share: None) -> Routing:
    """The best routes found: exact on a small network, if time allows. `report` is told the share of the work done."""
    start_s = monotonic()
    search_end_s = start_s + _SEARCH_SHARE * rules.limit_s
    end_s = start_s + rules.limit_s

    def go_on(share_done: float) -> bool:
        report(share_done)
        return monotonic() < search_end_s

    problem, paths, floor_min = _first_routes(scenario, rules)
    problem, paths = Negotiation(problem, paths).legal()
    best = Negotiation(problem, paths).least_serving(floor_min, go_on)
    serving_proven = False
    program = _program_if_small(problem, best)
    if program is not None:
        solved, serving_proven = program.least_serving(best, search_end_s - monotonic())
        best = min(best, solved, key=Outcome.rank)

    least_limit_min, *longer_limits_min = best.serve_min * np.array(_SWEEP)
    chosen, travel_proven = _least_travel(problem, program, best, least_limit_min, end_s)
    sweep = [(float(least_limit_min), chosen)]
    best = chosen
    for limit_min in longer_limits_min:
        if monotonic() >= end_s:
            break
        best, _ = _least_travel(problem, program, best, limit_min, end_s)
        sweep.append((float(limit_min), best))
    return Routing(problem, chosen, floor_min, serving_proven and travel_proven, sweep)


def _program_if_small(problem: Problem, known: Outcome) -> Program | None:
    """The integer program, unless it would be too large to solve."""
    if len(problem.origin) * len(problem.cap_vph) > MAX_CHOICES:
        return None
    from .program import Program  # its solver is slow to load, and most runs need none

    all_on_narrowest_min = 60 * problem.vehicles.sum() / problem.cap_vph.min(initial=_MAX_CAPACITY_VPH)
    return Program(problem, max(all_on_narrowest_min, known.serve_min))


def _least_travel(
    problem: Problem, program: Program | None, known: Outcome, limit_min: float, end_s: float
) -> tuple[Outcome, bool]:
    """The routes of least travel within a serving time, and whether they are proven to be.

    Args:
        problem: The groups to route.
        program: Its integer program, if it has one.
        known: The best routes so far. The result is no worse.
        limit_min: The longest serving time allowed.
        end_s: The time on the monotonic clock at which the solver must stop.
    """

    def rank(outcome: Outcome) -> tuple[float, float, float]:
        return outcome.rank(limit_min)

    negotiated = Negotiation(problem, known.paths).least_travel(limit_min)
    best = min(known, negotiated, key=rank)
    if program is None:
        return best, False
    solved, proven = program.least_travel(limit_min, best, end_s - monotonic())
    return min(best, solved, key=rank), proven


def _first_routes(scenario: Scenario, rules: Rules) -> tuple[Problem, Paths, float]:
    """Each origin's groups, shared out over its paths in the uncrossed flow; and that flow's serving time (min)."""
    arc_vph = _mean_capacity_vph(scenario)
    flow, sent, floor_min = _least_serving_flow(scenario, arc_vph)
    turns = Turns.of(scenario.network, scenario.banned_turns, left_hand=rules.left_hand)
    group_origin = []
    group_vehicles = []
    paths = []
    for origin, streams in uncrossed_paths(turns, flow, scenario.origins.node, sent).items():
        streams = [stream for stream in streams if _reaches_safety(scenario, origin, stream.arcs)]
        if not streams:
            continue
        group_size = min(sent[origin], scenario.can_leave[origin]) / rules.routes_per_source
        for arcs in _share_out(streams, rules.routes_per_source, group_size):
            paths.append(arcs)
            group_origin.append(origin)
            group_vehicles.append(group_size)
    problem = Problem(
        scenario=scenario,
        turns=turns,
        origin=np.array(group_origin, np.int64),
        vehicles=np.array(group_vehicles),
        arc_vph=arc_vph.clip(min=_MIN_CAPACITY_VPH),
        turn_vph=rules.turn_vph,
        turn_min=rules.turn_min,
    )
    return problem, paths, floor_min


def _least_serving_flow(scenario: Scenario, arc_vph: FloatArray) -> tuple[FloatArray, FloatArray, float]:
    """The min-cost flow within the least serving time: its vehicles by arc and by origin, and that time (min)."""
    graph = flow_graph(scenario)

    def capacity_by(minute: float) -> FloatArray:
        return np.concatenate([arc_vph * minute / 60, scenario.can_leave, scenario.shelter_capacity[scenario.exits]])

    max_vehicles = graph.max_flow(capacity_by(LONGEST_MIN)).vehicles
    floor_min = graph.shortest_horizon(capacity_by, max_vehicles, 0.0).minutes
    capacity = capacity_by(floor_min * _HORIZON_MARGIN + _HORIZON_TOLERANCE_MIN)
    flow, sent = min_cost_flow_within(scenario, scenario.network.time_min, capacity, _HEADROOM)
    return flow, sent, floor_min


def _reaches_safety(scenario: Scenario, origin: int, arcs: IntArray) -> bool:
    """Whether a path ends at an exit or shelter. Rounding in the flow can leave one that stops short."""
    end = scenario.network.head[arcs[-1]] if len(arcs) else scenario.origins.node[origin]
    return bool(scenario.shelter_capacity[end] != 0)


def _share_out(streams: list[Stream], group_count: int, group_size: float) -> Paths:
    """A path for each of an origin's groups. Each in turn takes the stream with the most vehicles still unassigned."""
    unassigned = np.array([stream.vehicles for stream in streams])
    paths = []
    for _ in range(group_count):
        largest = int(np.argmax(unassigned))
        paths.append(streams[largest].arcs)
        unassigned[largest] -= group_size
    return paths


def _mean_capacity_vph(scenario: Scenario) -> FloatArray:
    """Each arc's capacity, averaged over the evacuation where it changes with time."""
    net = scenario.network
    if not len(scenario.reductions.arc):
        return net.cap_vph
    horizon_min = max(shortest_horizon_min(scenario), scenario.mobilisation.time_min[-1], 1.0)
    vehicles = scenario.throughput(np.zeros(net.arc_count), np.full(net.arc_count, horizon_min))
    return 60 * vehicles / horizon_min
