"""Chooses crossing-free routes: the least serving time, then the least travel (Zhang 2014, section 3.4)."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from time import monotonic

import numpy as np

from ...core.arrays import FloatArray
from ...graph.flows import LONGEST_MIN
from ...model.assignment import min_cost_flow_within, shortest_horizon_min
from ...model.bound import flow_graph
from ...model.scenario import Scenario
from .negotiate import Negotiation
from .problem import Outcome, Paths, Problem
from .turns import Turns
from .uncross import uncrossed_paths

MAX_CHOICES = 12_000  # groups, times arcs and turns, for an integer program
_SWEEP = (1.25, 1.5, 2.0, 4.0)  # times the least serving time
_HEADROOM = 0.03
_SEARCH_SHARE = 0.7  # of the time limit; the rest is for the sweep


@dataclass(frozen=True)
class Rules:
    """What the planner allows."""

    routes_per_source: int = 1
    turn_min: float = 0.0
    turn_vph: float = np.inf
    left_hand: bool = False
    limit_s: float = 60.0


@dataclass(frozen=True)
class Routing:
    """The chosen routes, and those that longer serving times would allow."""

    problem: Problem
    chosen: Outcome
    floor_min: float  # no routes serve in less, even if split without limit
    proven: bool
    sweep: list[tuple[float, Outcome]]


def choose_routes(scenario: Scenario, rules: Rules, report: Callable[[float], None] = lambda share: None) -> Routing:
    """Exact on a small network, if time allows. `report` is told the share of the work done."""
    start_s = monotonic()

    def left_s(share: float = 1.0) -> float:
        return start_s + share * rules.limit_s - monotonic()

    def go_on(done: float) -> bool:
        report(done)
        return left_s(_SEARCH_SHARE) > 0

    problem, paths, floor_min = _first_routes(scenario, rules)
    problem, paths = Negotiation(problem, paths).legal()
    best = Negotiation(problem, paths).least_serving(floor_min, go_on)
    proven = False
    program = None
    if len(problem.origin) * len(problem.cap_vph) <= MAX_CHOICES:
        from .program import Program  # its solver is slow to load, and most runs need none

        program = Program(problem, max(60 * problem.vehicles.sum() / problem.cap_vph.min(initial=1e9), best.serve_min))
        found, proven = program.least_serving(best, left_s(_SEARCH_SHARE))
        best = min(best, found, key=Outcome.rank)

    sweep: list[tuple[float, Outcome]] = []
    for limit_min in best.serve_min * np.array([1, *_SWEEP]):
        if sweep and left_s() <= 0:
            break
        options = [best, Negotiation(problem, best.paths).least_travel(limit_min)]
        if program:
            found, exact = program.least_travel(
                limit_min, min(options, key=lambda item: item.rank(limit_min)), left_s()
            )
            options = [*options, found]
            proven = proven and (exact or bool(sweep))
        best = min(options, key=lambda item: item.rank(limit_min))
        sweep.append((float(limit_min), best))
    return Routing(problem, sweep[0][1], floor_min, proven, sweep)


def _first_routes(scenario: Scenario, rules: Rules) -> tuple[Problem, Paths, float]:
    """Each origin's groups, shared out over its paths in the uncrossed flow; and that flow's serving time."""
    net = scenario.network
    graph = flow_graph(scenario)
    count = rules.routes_per_source
    arc_vph = _mean_capacity_vph(scenario)

    def capacity_by(minute: float) -> FloatArray:
        return np.concatenate([arc_vph * minute / 60, scenario.can_leave, scenario.shelter_capacity[scenario.exits]])

    floor_min = graph.shortest_horizon(capacity_by, graph.max_flow(capacity_by(LONGEST_MIN)).vehicles, 0.0).minutes
    flow, sent = min_cost_flow_within(scenario, net.time_min, capacity_by(floor_min * 1.0001 + 1e-6), _HEADROOM)
    turns = Turns.of(net, scenario.banned_turns, left_hand=rules.left_hand)
    origin = []
    vehicles = []
    paths = []
    for number, found in uncrossed_paths(turns, flow, scenario.origins.node, sent).items():
        found = [
            (size, arcs)
            for size, arcs in found
            if scenario.shelter_capacity[np.r_[scenario.origins.node[number], net.head[arcs]][-1]]
        ]
        left = np.array([size for size, _ in found])
        size = min(sent[number], scenario.can_leave[number]) / count
        for _ in range(count if found else 0):
            paths.append(found[most := int(np.argmax(left))][1])
            left[most] -= size
            origin.append(number)
            vehicles.append(size)
    problem = Problem(
        scenario,
        turns,
        np.array(origin, np.int64),
        np.array(vehicles),
        arc_vph.clip(min=1e-6),
        rules.turn_vph,
        rules.turn_min,
    )
    return problem, paths, floor_min


def _mean_capacity_vph(scenario: Scenario) -> FloatArray:
    """Each arc's capacity, averaged over the evacuation where it changes with time."""
    net = scenario.network
    if not len(scenario.reductions.arc):
        return net.cap_vph
    horizon_min = max(shortest_horizon_min(scenario), scenario.mobilisation.time_min[-1], 1.0)
    return 60 * scenario.throughput(np.zeros(net.arc_count), np.full(net.arc_count, horizon_min)) / horizon_min
