"""The best links to reverse on a small network, by the integer program of Shekhar and Kim (2006, appendix A).

The program has a flow for each arc and step, and a yes or no for each link. This file searches over horizons for its
three aims in turn, and benders.py solves it for one horizon. Unlike the paper, vehicles are continuous and wait only
at their origin, and the two links of a street are chosen independently.
"""

from __future__ import annotations

from bisect import bisect_left
from dataclasses import dataclass
from math import inf
from time import monotonic
from typing import NamedTuple

import numpy as np

from ...core.arrays import BoolArray, FloatArray, IntArray
from ...core.errors import InputError
from ...graph.chains import Chains
from ...model.scenario import Scenario
from ...planners.time_expanded.network import Expansion
from .benders import HorizonProgram

# Arcs and origins, times steps. A higher limit admits larger cases, and makes each max flow slower. A judgement.
MAX_ARC_STEPS = 50_000
_TOLERANCE_SHARE = 1e-6  # of all vehicles: flows that differ by less are equal


class Exact(NamedTuple):
    """The links to reverse, and how far from the best they may be."""

    link_ids: IntArray
    clear_min: float
    least_min: float  # no choice within the budget gets as many vehicles out sooner
    proven: bool  # of all three aims: where only the kilometres are in doubt, the two times are equal


class _Choice(NamedTuple):
    """A mask over the reversible links, the most vehicles that it ever gets out, and the steps that they take."""

    reverse: BoolArray
    vehicles: float
    steps: int


def exact(
    scenario: Scenario, kept_vph: FloatArray, *, step_min: float = 1.0, budget_km: float = inf, limit_s: float = 60
) -> Exact:
    """The reversals that get the most vehicles out, then soonest, then with the fewest kilometres.

    Args:
        scenario: The either-way network. Reversing link L opens arc -L and cuts arc +L to its `kept_vph`.
        kept_vph: For each arc, the capacity that it keeps when its link is reversed.
        step_min: The time step. A group is dated by the end of its step. Where drives are not whole steps, the
            quickest paths of the either-way network keep their true time, and the time that a link loses against
            them is rounded to the nearest step.
        budget_km: The most kilometres to reverse.
        limit_s: After this the best choice so far is returned. The network as it stands is timed however short the
            limit.
    """
    started_s = monotonic()
    origins = np.flatnonzero((scenario.can_leave > 0) & np.isfinite(scenario.shelter_capacity[scenario.origins.node]))
    if not len(origins):
        return Exact(np.zeros(0, np.int64), 0.0, 0.0, proven=True)
    program = _Program.either_way(scenario, origins, kept_vph, step_min, budget_km)
    unreversed = program.evaluate(np.zeros(len(program.link_ids), bool))
    ideal = program.evaluate(None)
    evaluation_s = monotonic() - started_s
    deadline_s = started_s + limit_s - evaluation_s  # leaves time to check the last choice

    best, vehicles_proven = _maximise_vehicles(program, unreversed, ideal, deadline_s)
    best, least_steps = _minimise_steps(program, best, deadline_s)
    best, km_proven = _minimise_km(program, best, deadline_s)
    proven = vehicles_proven and least_steps == best.steps and km_proven
    return Exact(program.link_ids[best.reverse], best.steps * step_min, least_steps * step_min, proven)


def _maximise_vehicles(program: _Program, best: _Choice, ideal: _Choice, deadline_s: float) -> tuple[_Choice, bool]:
    """The choice that gets most vehicles out, however late, and whether that is proven.

    The search closes the range between what the `best` choice gets out and an upper bound, at first that of the
    `ideal` in which every link serves both ways.
    """
    tolerance = program.tolerance
    upper_bound = ideal.vehicles
    target = ideal.vehicles - tolerance
    steps = ideal.steps
    while best.vehicles + tolerance < upper_bound:
        reverse, proven = program.over(steps, or_later=True).solve(target, deadline_s)
        if not proven:
            return best, False
        if reverse is None:
            upper_bound = target
            target = best.vehicles + tolerance
            continue
        found = program.evaluate(reverse)
        if found.vehicles >= target - tolerance / 2:
            best = found
            target = max((found.vehicles + upper_bound) / 2, found.vehicles + tolerance)
        else:
            steps = program.longer_horizon(steps)  # this one was too short to show who is left behind
    return best, True


def _minimise_steps(program: _Program, best: _Choice, deadline_s: float) -> tuple[_Choice, int]:
    """The choice that gets as many out soonest (eq. 1), by bisection, and the steps that no choice can beat."""
    target = best.vehicles - program.tolerance
    least_steps = program.fewest_steps(None, target, best.steps)
    if least_steps < best.steps and monotonic() < deadline_s:
        guess = program.over(least_steps).guess()
        steps = program.fewest_steps(guess, target, best.steps)
        if steps < best.steps and program.length_km @ guess <= program.budget_km:
            best = _Choice(guess, best.vehicles, steps)

    first_untried = least_steps
    while first_untried < best.steps:
        now_s = monotonic()
        if now_s >= deadline_s:
            break
        steps = (first_untried + best.steps - 1) // 2
        # A horizon gets half the time left, and then gives way to longer ones, which are easier to meet.
        is_longest = steps == best.steps - 1
        until_s = deadline_s if is_longest else (now_s + deadline_s) / 2
        reverse, proven = program.over(steps).solve(target, until_s)
        if reverse is None:
            first_untried = steps + 1
            if proven:
                least_steps = steps + 1
        else:
            best = _Choice(reverse, best.vehicles, program.fewest_steps(reverse, target, steps))
    return best, least_steps


def _minimise_km(program: _Program, best: _Choice, deadline_s: float) -> tuple[_Choice, bool]:
    """The choice with the fewest kilometres that does as well, and whether that is proven."""
    if not best.reverse.any():
        return best, True
    horizon = program.over(best.steps)
    target = best.vehicles - program.tolerance

    # In case the solver runs out of time, first drop the links that are not needed, the longest first.
    pruned = best.reverse.copy()
    for link in sorted(np.flatnonzero(pruned), key=lambda link: -program.length_km[link]):
        if monotonic() < deadline_s:
            pruned[link] = False
            if horizon.evacuated(pruned) < target:
                pruned[link] = True

    reverse, proven = horizon.solve(target, deadline_s)
    if reverse is not None and program.length_km @ reverse < program.length_km @ pruned:
        pruned = reverse
    return _Choice(pruned, best.vehicles, program.fewest_steps(pruned, target, best.steps)), proven


@dataclass(frozen=True)
class _Program(Expansion):
    """Roads whose capacities depend on a choice. The choice None lets every link serve both ways at once."""

    link_ids: IntArray  # the reversible links, in ascending order
    length_km: FloatArray  # of each reversible link
    link: IntArray  # each road's place among them; -1 where it cannot be reversed
    shares: FloatArray  # of each road's capacity, in two rows: as it stands, and with its link reversed
    budget_km: float

    @classmethod
    def either_way(
        cls, scenario: Scenario, origins: IntArray, kept_vph: FloatArray, step_min: float, budget_km: float
    ) -> _Program:
        """Every arc between an origin and safety is a road of its own, less reversals that alone exceed the budget.

        `origins` are those that have vehicles to send. The other parameters are those of `exact`.
        """
        net = scenario.network
        reached_min = scenario.from_nodes_min(scenario.origins.node[origins])
        on_a_way_out = np.isfinite(reached_min[net.tail] + scenario.to_safety_min[net.head]) & (net.cap_vph > 0)
        affordable = (net.link_id >= 0) | (net.length_km <= budget_km)
        every_node = np.ones(net.node_count, bool)  # ends a road, so that no arcs are joined
        roads = Chains.of(net.tail, net.head, np.flatnonzero(on_a_way_out & affordable), every_node)

        is_forward = net.link_id[roads.arcs] >= 0
        road_link_id = abs(net.link_id[roads.arcs])
        reverse_arcs = roads.arcs[~is_forward][np.argsort(road_link_id[~is_forward])]
        link_ids = -net.link_id[reverse_arcs]
        link = np.where(np.isin(road_link_id, link_ids), np.searchsorted(link_ids, road_link_id), -1)

        share_as_it_stands = np.where(is_forward, 1.0, 0.0)
        share_if_reversed = np.where(is_forward, kept_vph[roads.arcs] / net.cap_vph[roads.arcs], 1)
        return cls(
            scenario,
            step_min,
            roads,
            origins,
            reached_min,
            link_ids=link_ids,
            length_km=net.length_km[reverse_arcs],
            link=link,
            shares=np.array([share_as_it_stands, share_if_reversed], float),
            budget_km=budget_km,
        )

    @property
    def tolerance(self) -> float:
        """The least difference in vehicles that counts."""
        return _TOLERANCE_SHARE * float(self.scenario.origins.vehicles[self.origins].sum())

    def over(self, steps: int, *, or_later: bool = False) -> HorizonProgram:
        """The program over `steps`; with `or_later`, its flow is a limit on how many can ever be safe."""
        size = steps * self.arcs_per_step
        if size > MAX_ARC_STEPS:
            raise InputError(
                f"This case is too large for `--contraflow exact`: {self.arcs_per_step:,} links and origins over"
                f" {steps:,} or more steps of {self.step_min:g} min make {size:,}, and the limit is"
                f" {MAX_ARC_STEPS:,}. Use `--contraflow best`, or a longer --step-min."
            )
        graph, capacity, _ = self._graph(steps, or_later)
        copies = steps + 1
        other_arcs = len(capacity) - copies * len(self.roads)  # the roads' copies come first
        link = np.r_[np.tile(self.link, copies), np.full(other_arcs, -1)]
        shares = np.c_[np.tile(self.shares, copies), np.ones((2, other_arcs))]
        shares = np.where(link < 0, 1, shares)
        as_it_stands, if_reversed = np.minimum(shares * capacity, graph.vehicles)
        return HorizonProgram(graph, link, as_it_stands, if_reversed - as_it_stands, self.length_km, self.budget_km)

    def longer_horizon(self, steps: int) -> int:
        """Twice the horizon, with a stop at the longest that the size allows."""
        return max(steps + 1, min(2 * steps, MAX_ARC_STEPS // self.arcs_per_step))

    def evaluate(self, reverse: BoolArray | None) -> _Choice:
        """What a choice achieves. The horizon is lengthened until no later time could add a vehicle."""
        steps = 1
        while True:
            vehicles = self.over(steps).evacuated(reverse)
            upper_bound = self.over(steps, or_later=True).evacuated(reverse)
            if vehicles >= upper_bound - self.tolerance / 4:
                mask = np.ones(len(self.link_ids), bool) if reverse is None else reverse
                return _Choice(mask, vehicles, self.fewest_steps(reverse, vehicles - self.tolerance, steps))
            steps = self.longer_horizon(steps)

    def fewest_steps(self, reverse: BoolArray | None, target: float, max_steps: int) -> int:
        """The first horizon that gets `target` vehicles out, or `max_steps` if no shorter one does."""

        def is_long_enough(steps: int) -> bool:
            return self.over(steps).evacuated(reverse) >= target

        return bisect_left(range(max_steps), True, key=is_long_enough)
